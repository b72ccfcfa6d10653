//! A private folder of rigs, and two ways to scan them: through scanimage, and in this process.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use sane_ccdscan::Result;
use sane_ccdscan::internals::Stop;
use sane_ccdscan::internals::files::{PictureShape, PictureWriter};
use sane_ccdscan::internals::line::RawLine;
use sane_ccdscan::internals::options::Options;
use sane_ccdscan::internals::plan::{LineSink, LineSource, Prepared, Window};
use sane_ccdscan::internals::rig::{Config, Rig};
use tempfile::TempDir;

pub const TOOL: &str = env!("CARGO_BIN_EXE_ccdscan");

/// Options by name, each with its value.
pub type Choices<'a> = &'a [(&'a str, &'a str)];

pub struct Folder(TempDir);

impl Folder {
    /// To be made before any thread starts.
    pub fn new() -> Self {
        let folder = Self(TempDir::with_prefix("ccdscan-bench-").unwrap());
        let library = std::env::current_exe().unwrap().with_file_name("libsane_ccdscan.so");
        std::os::unix::fs::symlink(library, folder.path("libsane-ccdscan.so.1")).unwrap();
        // SANE's stock list has backends that broadcast on the network.
        fs::write(folder.path("dll.conf"), "ccdscan\n").unwrap();
        // SAFETY: there is no other thread yet.
        #[allow(unsafe_code)]
        unsafe {
            std::env::set_var("XDG_STATE_HOME", folder.path("state"));
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Makes the folder's one rig, with no stored calibration.
    pub fn rig(&self, keys: &str) -> Rig {
        if self.path("state").exists() {
            fs::remove_dir_all(self.path("state")).unwrap();
        }
        fs::write(self.path("ccdscan.conf"), format!("[rig.bench]\n{keys}")).unwrap();
        Config::load(&self.path("ccdscan.conf")).unwrap().rig("bench").unwrap()
    }

    pub fn simulated_rig(&self, sensor: &str) -> Rig {
        self.rig(&format!("board = \"simulated\"\nsensor = \"{sensor}\""))
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path("")).env("SANE_CONFIG_DIR", self.path(""));
        command.env("LD_LIBRARY_PATH", self.path(""));
        command
    }
}

/// Writes a 16-bit picture of this width, height and number of channels. `line` gives what gives the
/// count of each sample in that line.
pub fn write_picture<F: Fn(usize) -> u16>(
    path: &Path,
    (width, height, channels): (usize, usize, usize),
    line: impl Fn(usize) -> F,
) {
    let shape = PictureShape { width, height, channels, bits: 16 };
    let mut writer = PictureWriter::create(path, shape, None).unwrap();
    for y in 0..height {
        let row: Vec<u16> = (0..shape.samples()).map(line(y)).collect();
        writer.write_row(bytemuck::cast_slice(&row)).unwrap();
    }
    writer.finish().unwrap();
}

/// scanimage's arguments for a TIFF of the folder's rig, on its standard output.
pub fn scanimage_arguments(options: &str) -> impl Iterator<Item = &str> {
    ["--device-name", "ccdscan:bench", "--format", "tiff"]
        .into_iter()
        .chain(options.split_whitespace())
}

/// Runs a program that must succeed, and gives its standard error.
pub fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    let messages = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{command:?}: {messages}");
    messages
}

pub fn choose(options: &mut Options, choices: Choices) {
    for (name, value) in choices {
        options.set_text(name, value).unwrap();
    }
}

/// Prepares a scan, and shows each of its raw lines to `watch`.
pub fn capture(
    source: &mut dyn LineSource,
    choices: Choices,
    watch: impl FnMut(&RawLine),
) -> Prepared {
    let mut options = Options::new(source.capabilities().clone());
    choose(&mut options, choices);
    let (settings, stop) = (options.settings(), Stop::default());
    let window = Window::new(source.capabilities(), &settings).unwrap();
    let prepared = source.prepare(&settings, window, &stop).unwrap();
    source.capture(&mut Watcher(watch), &stop).unwrap();
    prepared
}

struct Watcher<F>(F);

impl<F: FnMut(&RawLine)> LineSink for Watcher<F> {
    fn push(&mut self, line: &RawLine) -> Result<()> {
        self.0(line);
        Ok(())
    }

    fn wait_for_room(&mut self, _: Duration) -> bool {
        true
    }
}
