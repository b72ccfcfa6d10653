//! Writes what the scanner gives: one picture, or one for each frame of a strip of film.

use std::path::Path;
use std::sync::Once;

use sane_ccdscan::Result;
use sane_ccdscan::internals::files::{PictureShape, Resolution};
use sane_ccdscan::internals::plan::Encoding;
use sane_ccdscan::internals::replay::Replay;
use sane_ccdscan::internals::{ScanShape, Scanner, Stop};
use serde_json::{Value, json};

use super::film::{frame_path, report_place, report_values};
use super::output_flags::OutputFlags;
use crate::commands::overwrite::refuse_overwriting;
use crate::flags::Common;
use crate::terminal::{Progress, remark};

pub struct Pictures<'a> {
    pub scanner: Scanner,
    pub flags: &'a OutputFlags,
    pub resolution: Option<Resolution>,
    pub stop: &'a Stop,
    pub common: &'a Common,
}

impl Pictures<'_> {
    /// Gives the JSON of what was written. No frame may take the name of one of the `inputs`.
    pub fn write(mut self, output: &Path, inputs: &Replay) -> Result<Value> {
        let mut result = if self.scanner.options().settings().find_frames {
            self.write_frames(output, inputs)?
        } else {
            let shape = self.start()?;
            self.write_picture(output, shape, "Correcting")?
        };
        if let Some(report) = self.scanner.film_report() {
            report_values(report, &mut result, self.common);
        }
        Ok(result)
    }

    fn write_frames(&mut self, pattern: &Path, inputs: &Replay) -> Result<Value> {
        frame_path(pattern, 1)?;
        let progress = Progress::spinner(self.common, "Finding frames");
        let mut first = Some(self.start()?);
        drop(progress);
        let areas = self.scanner.film_report().map_or(Vec::new(), |it| it.pictures.clone());
        let paths = (1..=areas.len()).map(|number| frame_path(pattern, number));
        let paths = paths.collect::<Result<Vec<_>>>()?;
        paths.iter().try_for_each(|path| refuse_overwriting(path, inputs))?;
        let mut frames = Vec::new();
        for (area, path) in areas.iter().zip(&paths) {
            let shape = first.take().map_or_else(|| self.start(), Ok)?;
            let mut frame = self.write_picture(path, shape, "Writing a frame")?;
            report_place(area, &mut frame);
            frames.push(frame);
        }
        let next = frame_path(pattern, paths.len() + 1)?;
        if next.exists() {
            log::warn!(
                "{} is left from an earlier strip, whose first frames have been replaced; give \
                 each strip a name of its own, such as strip2-%d",
                next.display()
            );
        }
        let noun = if frames.len() == 1 { "frame" } else { "frames" };
        remark(self.common, format_args!("Wrote {} {noun} to {}", frames.len(), pattern.display()));
        Ok(json!({ "frames": frames }))
    }

    fn start(&mut self) -> Result<ScanShape> {
        self.stop.check().and_then(|()| self.scanner.start())
    }

    fn write_picture(
        &mut self,
        path: &Path,
        shape: ScanShape,
        task: &'static str,
    ) -> Result<Value> {
        let ScanShape { width, height, channels, bits } = shape;
        let height = height.expect("a file is never scanned endlessly");
        let shape = PictureShape { width, height, channels, bits };
        let encoding = self.scanner.options().settings().encoding;
        let mut writer = self.flags.writer(path, shape, self.resolution, encoding, self.stop)?;
        if writer.shape().bits < bits {
            warn_of_eight_bits(encoding);
        }
        let progress = Progress::lines(self.common, task, Some(height as u64));
        for row in 0..height {
            self.stop.check()?;
            writer.write_row(self.scanner.read(shape.row_bytes())?)?;
            progress.reach(row as u64);
        }
        let PictureShape { width, height, channels, bits } = writer.shape();
        let resolution = writer.resolution();
        writer.finish()?;
        log::info!("wrote {width} x {height} pixels to {}", path.display());
        Ok(json!({
            "output": path.to_string_lossy(),
            "width": width,
            "height": height,
            "channels": channels,
            "depth": bits,
            "dpi": resolution.map(|resolution| resolution.across.0),
        }))
    }
}

/// Warns once, however many frames there are.
fn warn_of_eight_bits(encoding: Encoding) {
    static WARNED: Once = Once::new();
    WARNED.call_once(|| match encoding {
        Encoding::Linear => log::warn!(
            "JPEG holds 8 bits, which are too few for the shadows of a linear picture; use .png or \
             .tif to keep all 16"
        ),
        Encoding::Srgb => log::warn!("JPEG holds 8 bits, so the picture's 16 are rounded to 8"),
    });
}
