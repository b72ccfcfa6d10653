//! What picture files and recordings have in common, once they are open.

use std::ops::ControlFlow;

use super::findings::Findings;
use super::measured_delay::MeasuredDelay;
use super::measured_speed::MeasuredSpeed;
use crate::error::Result;
use crate::files::Resolution;
use crate::line::{Channel, Dpi, LineFormat, Mosaic, RawLine, References, RowDelay};
use crate::measure::Averager;
use crate::plan::{Axis, Bed, Capabilities, Settings, Source};
use crate::stop::Stop;

/// A span that rounding leaves just above a whole number must not cost a row.
const ROUNDING_LINES: f64 = 1e-9;

/// Takes a line, and says whether it wants the next.
pub type LineVisitor<'a> = dyn FnMut(&RawLine) -> Result<ControlFlow<()>> + 'a;

/// A file of lines that can be played any number of times.
pub trait StoredLines: Send {
    /// The last line from which playing may start and still cover `travel` as it would from line 0.
    fn start_before(&self, _travel: f64) -> u64 {
        0
    }

    /// Visits the lines from `first_line` on, with their travel counted from it. That line is 0, or
    /// one that [`Self::start_before`] gave.
    fn play(&self, first_line: u64, stop: &Stop, visit: &mut LineVisitor<'_>) -> Result<()>;

    /// Adds up all the lines, as those of a reference.
    fn averaged(&self, format: &LineFormat, stop: &Stop) -> Result<Averager> {
        let mut averager = Averager::new(format);
        self.play(0, stop, &mut |line| {
            averager.push(&line.samples);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(averager)
    }
}

/// Stands in while the lines are moved into a stage.
struct NoLines;

impl StoredLines for NoLines {
    fn play(&self, _: u64, _: &Stop, _: &mut LineVisitor<'_>) -> Result<()> {
        Ok(())
    }
}

/// The kind of file that lines come from.
#[derive(Clone, Debug)]
pub enum Origin {
    /// Without `has_dpi`, lengths and resolutions are made up, and only their ratios mean anything.
    /// `tagged` is the resolution in the file, which is too often a placeholder to resample by.
    Picture { bits: u8, has_dpi: bool, tagged: Option<Resolution> },
    /// With the settings of the scan that was recorded.
    Recording(Box<Settings>),
}

/// Where the stored lines end. How many rows they hold also depends on the planes' delays.
#[derive(Clone, Copy, Debug)]
pub struct CaptureEnd {
    /// The travel at the end of the last line. A whole frame has no such end, and gives infinity.
    pub travel: f64,
    /// The rows of the scan that was recorded. Lines beyond those are only a margin.
    pub planned_rows: Option<usize>,
    /// By how much of its height the last row may overhang the lines.
    pub overhang: f64,
}

impl CaptureEnd {
    pub fn after_lines(lines: usize) -> Self {
        Self { travel: lines as f64, planned_rows: None, overhang: 0.0 }
    }
}

/// Raw lines, and the whole picture that they hold at its own resolution.
pub struct RawCapture {
    pub stored: Box<dyn StoredLines>,
    pub origin: Origin,
    pub format: LineFormat,
    pub references: References,
    /// The filter over lines that are still cells of 2 x 2 sites.
    pub mosaic: Option<Mosaic>,
    /// The sensor's spacing, which a picture's planes get unless `row-delay` is given.
    pub default_delay: Option<RowDelay>,
    pub measured_delay: Option<MeasuredDelay>,
    pub measured_speed: Option<MeasuredSpeed>,
    pub findings: Findings,
    pub dpi: Dpi,
    pub width: usize,
    pub end: CaptureEnd,
    pub across: [Axis; 3],
    pub along: Axis,
    pub matrix: Option<[[f32; 3]; 3]>,
}

impl RawCapture {
    /// Puts a stage between the stored lines and all that reads them from now on.
    pub fn wrap_lines<S: StoredLines + 'static>(
        &mut self,
        stage: impl FnOnce(Box<dyn StoredLines>) -> S,
    ) {
        let stored = std::mem::replace(&mut self.stored, Box::new(NoLines));
        self.stored = Box::new(stage(stored));
    }

    /// The rows that the lines cover in every plane. A picture's lines of another pitch need not
    /// fill the last one.
    pub fn length(&self) -> f64 {
        let CaptureEnd { travel, planned_rows, overhang } = self.end;
        let covered = (travel - self.format.longest_delay() - self.along.start).max(0.0);
        let rows = match self.origin {
            Origin::Picture { .. } => (covered + ROUNDING_LINES).floor() / self.along.step,
            Origin::Recording(_) => (covered / self.along.step + overhang + ROUNDING_LINES).floor(),
        };
        planned_rows.map_or(rows, |planned| rows.min(planned as f64))
    }

    pub fn capabilities(&self) -> Capabilities {
        let source = match &self.origin {
            Origin::Recording(settings) => settings.source,
            Origin::Picture { .. } => Source::Flatbed,
        };
        Capabilities {
            optical_dpi: self.dpi,
            has_colour: self.format.has_colour(),
            beds: vec![Bed {
                source,
                width: self.dpi.length(self.width as f64),
                length: self.dpi.length(self.length()),
                has_infrared: self.format.has_infrared(),
            }],
            controls: None,
        }
    }

    /// Whether black is measured, by a dark reference or by shielded pixels.
    pub fn has_black(&self) -> bool {
        self.references.dark.is_some() || self.format.planes[0].shielded.is_some()
    }

    /// Leaves the counts as they are and the colour rows apart.
    pub fn leave_uncorrected(&mut self) {
        (self.references, self.matrix) = (References::default(), None);
        for plane in &mut self.format.planes {
            (plane.shielded, plane.delay_lines) = (None, 0.0);
        }
    }

    /// Multiplies each sample's light by the `gain` of its channel, capture pixel and line of a
    /// frame, if it has one.
    pub fn amplify(&mut self, gain: impl Fn(Channel, usize, usize) -> Option<f32>) {
        let (format, all) = (&self.format, &mut self.references.pixel_gains);
        all.resize(format.planes.len(), Vec::new());
        for (plane, gains) in format.planes.iter().zip(all) {
            gains.resize(plane.pixels.count * format.frame_lines.unwrap_or(1), 1.0);
            for (line, gains) in gains.chunks_exact_mut(plane.pixels.count).enumerate() {
                for (own, pixel) in gains.iter_mut().zip(plane.pixels.indices()) {
                    *own *= gain(plane.channel, pixel, line).unwrap_or(1.0);
                }
            }
        }
    }
}
