//! The run of `inspect`: from a file of any kind to its report.

use std::path::{Path, PathBuf};

use clap::Args;
use sane_ccdscan::internals::Stop;
use sane_ccdscan::internals::files::{CaptureFiles, ColourArrangement, ReadingKeys, files_of};
use sane_ccdscan::internals::layout::{
    ColourLayout, DumpBytes, DumpLayout, DumpLines, LineFindings, SampleLines,
};
use sane_ccdscan::internals::line::{Channel, Mosaic};
use sane_ccdscan::internals::replay::is_recording;
use sane_ccdscan::{Error, Result};

use super::report::{Report, Storage};
use super::source::{CaptureLines, DumpFile};
use crate::flags::Common;
use crate::interrupt;
use crate::standard_input::SpooledInput;
use crate::terminal::{Progress, say_json};

/// No more of standard input is read, since it may never end.
const MOST_PIPED_BYTES: u64 = 256 << 20;

/// Says what an unknown capture is, and prints the `process` command for it
///
/// It guesses the length of a line, the type of the samples, headers and markers, the colours, the
/// bits in use, the polarity, the shielded and active pixels, the taps and the row delay, and says
/// how sure it is of each. It changes nothing, and reads only part of a large file.
#[derive(Args)]
#[command(after_help = "\
Examples:
  ccdscan inspect dump.bin
  ccdscan inspect raw.tif --json
  zcat dump.bin.gz | ccdscan inspect -")]
pub struct Inspect {
    /// The capture, or a folder of them; - is standard input
    raw: PathBuf,
}

impl Inspect {
    pub fn run(self, common: &Common) -> Result<()> {
        let (stop, mut path) = (interrupt::stop()?, self.raw.clone());
        let _spooled = SpooledInput::replace_dash_up_to([&mut path], MOST_PIPED_BYTES, &stop)?;
        let progress = Progress::spinner(common, "Measuring");
        let mut report = examine(&path, &self.raw, &stop)?;
        drop(progress);
        stop.check()?;
        if path != self.raw {
            report.note("Pipe the capture into the command below as you did into this one.");
            if DumpFile::open(&path)?.size() >= MOST_PIPED_BYTES {
                report.note(format!(
                    "Only the first {} MiB were read. The whole capture has more lines, and may \
                     not need --salvage.",
                    MOST_PIPED_BYTES >> 20
                ));
            }
        }
        if common.json { say_json(&report.json(&self.raw)) } else { report.print(&self.raw) }
    }
}

/// `name` is what the user called the file.
fn examine(path: &Path, name: &Path, stop: &Stop) -> Result<Report> {
    let mut report = Report::default();
    if !path.is_dir() && is_recording(path)? {
        report.state("format", "recording");
        report.note("A recording holds its own layout and references, so it needs no flags.");
        return Ok(report);
    }
    let open = |path: &Path, keys| CaptureFiles::open(&[path.to_owned()], &[], &keys, stop);
    let refusal = match open(path, ReadingKeys::default()) {
        Ok(capture) => return described(&capture, report, stop),
        Err(refusal) => refusal,
    };
    if let Ok(capture) = open(path, ReadingKeys { salvage: true, ..ReadingKeys::default() }) {
        report.add_salvage("The file was cut short, so only its whole lines can be kept.".into());
        return described(&capture, report, stop);
    }
    let first = files_of(path, &[])?.files.swap_remove(0);
    if CaptureFiles::is_described(&first, stop)? {
        return Err(refusal);
    }
    let file = DumpFile::open(&first)?;
    let layout = DumpLayout::guess(&file).map_err(|cause| {
        Error::new(cause.kind(), format!("cannot tell what this is: {cause}"))
            .within(name.display())
    })?;
    bare(&file, layout, report)
}

fn bare(file: &DumpFile, layout: DumpLayout, mut report: Report) -> Result<Report> {
    let found = LineFindings::of(&mut DumpLines(file, layout), None)?;
    report.state("format", "bare");
    report.add_dump(&layout, &found);
    let is_by_line = found.colours.value == ColourLayout::Three(ColourArrangement::ByLine);
    let spare_lines = if is_by_line { layout.lines % 3 } else { 0 };
    let excess = layout.excess_bytes + spare_lines * layout.line_bytes.value;
    if excess > 0 {
        report.add_salvage(format!(
            "{excess} bytes follow the last whole line. The file may have been cut short."
        ));
    }
    report.add_colours(found.colours, false);
    report.add_lines(found, Storage::Bare(layout.sample_type.value));
    Ok(report)
}

fn described(capture: &CaptureFiles, mut report: Report, stop: &Stop) -> Result<Report> {
    capture.report();
    let (shape, mut lines) = (capture.shape(), CaptureLines::new(capture, stop));
    let stated = match (lines.colours(), capture.mosaic()) {
        (3, _) => Some(ColourLayout::Three(ColourArrangement::Interleaved)),
        (_, mosaic) => mosaic.map(|mosaic| ColourLayout::Bayer {
            starts_with_green: matches!(mosaic, Mosaic::Grbg | Mosaic::Gbrg),
        }),
    };
    let mut found = LineFindings::of(&mut lines, stated)?;
    found.range[1] = found.range[1].max(lines.greatest.into());
    report.state("format", "described");
    report.state("width", found.width);
    report.state("lines", found.colours.value.size(lines.width(), shape.height).1);
    if lines.lines() < shape.height {
        report.note(format!("Only the first {} lines were read.", lines.lines()));
    }
    if capture.channels().contains(&Channel::Infrared) {
        report.note("It has an infrared plane, by which --remove-dust cleans film.");
    }
    report.add_colours(found.colours, stated.is_some());
    let holds_counts = capture.holds_counts();
    report.add_lines(found, Storage::Described { bits: shape.bits, holds_counts });
    Ok(report)
}
