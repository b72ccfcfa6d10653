//! What the fuzz targets share. Any error is a fine answer; a panic, a hang or a huge allocation is not.

mod sessions;
mod tape;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use sane_ccdscan::internals::files::{ColourArrangement, ReadingKeys};
use sane_ccdscan::internals::line::{Mosaic, RawLine};
use sane_ccdscan::internals::plan::{Depth, LineSink, LineSource, Window};
use sane_ccdscan::internals::replay::{Player, Replay};
use sane_ccdscan::internals::rig::Config;
use sane_ccdscan::internals::{Hardware, LinkOpener, Pipeline, Stop, link_opener};
use sane_ccdscan::{Error, Result};
pub use sessions::Session;
use tempfile::TempDir;

/// A scan that is sound this far is ended, since a long one only takes longer.
const MOST_BYTES: usize = 1 << 18;

/// A folder that lasts as long as the fuzzer does.
pub fn folder() -> &'static Path {
    static FOLDER: LazyLock<TempDir> =
        LazyLock::new(|| TempDir::with_prefix("ccdscan-fuzz-").expect("no temporary folder"));
    FOLDER.path()
}

/// A file of that folder, with these contents.
pub fn file(name: &str, contents: &[u8]) -> PathBuf {
    let path = folder().join(name);
    let written = fs::create_dir_all(path.parent().unwrap_or(folder()));
    written.and_then(|()| fs::write(&path, contents)).expect("cannot write the input");
    path
}

/// A short simulated bed under the fixtures' small sensor, with further keys.
pub fn small_rig(keys: &str) -> (Hardware, LinkOpener) {
    rig(Path::new("sensor-1.toml"), &format!("length-mm = 2\n{keys}"))
}

/// A simulated rig that calibrates quickly. A relative path starts from the fixtures.
fn rig(sensor: &Path, keys: &str) -> (Hardware, LinkOpener) {
    let text = format!(
        "[rig.small]\nboard = 'simulated'\nsensor = {sensor:?}\n\
         calibration.lines = 2\nsimulation.noise = false\n{keys}"
    );
    let place = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/ccdscan.conf");
    let rig = Config::parse(text, &place).and_then(|config| config.rig("small"));
    rig.and_then(|rig| link_opener(&rig)).expect("the small rig is sound")
}

/// Scans a picture or a recording.
pub fn replay(contents: &[u8]) -> Result<()> {
    replay_with(contents, ReadingKeys::default())
}

/// Scans a capture as it describes itself, and then with keys that its last byte chooses.
pub fn capture(contents: &[u8], keys: &ReadingKeys) {
    use ColourArrangement::{ByLine, Files, Grey, Interleaved, Pages, Planar, SideBySide};
    _ = replay_with(contents, keys.clone());
    let choice = usize::from(contents.last().copied().unwrap_or(0));
    let colours = [Grey, Interleaved, ByLine, SideBySide, Planar, Pages, Files];
    let reading = ReadingKeys {
        colours: colours.get(choice % 8).copied(),
        order: (choice & 8 > 0).then(|| "bgri".parse().expect("a sound order")),
        mosaic: (choice & 16 > 0).then_some(Mosaic::Grbg),
        width: keys.width.or((choice & 32 > 0).then_some(5)),
        salvage: true,
        ..keys.clone()
    };
    _ = replay_with(contents, reading);
}

fn replay_with(contents: &[u8], reading: ReadingKeys) -> Result<()> {
    let replay = Replay { raw: file("raw", contents), reading, ..Replay::default() };
    scan(&mut Player::open(&replay, &Stop::default())?)
}

/// Scans the whole bed, and throws the picture away.
pub fn scan(source: &mut dyn LineSource) -> Result<()> {
    let (mut settings, stop) = (source.capabilities().default_settings(), Stop::default());
    settings.depth = Depth::Sixteen;
    let window = Window::new(source.capabilities(), &settings)?;
    let prepared = source.prepare(&settings, window, &stop)?;
    let pipeline = Pipeline::new(&prepared.plan, &prepared.references)?;
    let mut drain = Drain { pipeline, row: vec![0; window.row_bytes(&settings)], bytes: 0 };
    source.capture(&mut drain, &stop)?;
    drain.pipeline.finish()?;
    drain.pull()
}

struct Drain {
    pipeline: Pipeline,
    row: Vec<u8>,
    bytes: usize,
}

impl Drain {
    fn pull(&mut self) -> Result<()> {
        while self.pipeline.pull(&mut self.row) {
            // A row of one pixel costs as much as a few dozen.
            self.bytes += self.row.len().max(256);
            if self.bytes > MOST_BYTES {
                return Err(Error::cancelled());
            }
        }
        Ok(())
    }
}

impl LineSink for Drain {
    fn push(&mut self, line: &RawLine) -> Result<()> {
        self.pipeline.push(line)?;
        self.pull()
    }

    fn wait_for_room(&mut self, _: Duration) -> bool {
        true
    }
}
