//! A recovered speed, in a user's terms.

use std::fmt;

use crate::measure::SpeedReport;

/// What `recover-speed` found.
#[derive(Clone, Copy, Debug)]
pub struct MeasuredSpeed {
    /// The lines that were captured while the subject moved by a pixel, at its mean speed.
    pub lines_per_pixel: f64,
    /// The same at its fastest and its slowest. `None` if its speed was steady.
    pub range: Option<[f64; 2]>,
    /// The lines that had too little to go by.
    pub bridged_lines: usize,
}

impl MeasuredSpeed {
    /// `nominal` is the lines a pixel at a speed of 1.
    pub(super) fn new(report: &SpeedReport, nominal: f64) -> Self {
        let (steady, [slowest, fastest]) = (report.steady_speed(), report.speeds());
        Self {
            lines_per_pixel: nominal / steady.unwrap_or(report.mean_speed()),
            range: steady.is_none().then_some([nominal / fastest, nominal / slowest]),
            bridged_lines: report.bridged_lines(),
        }
    }
}

impl fmt::Display for MeasuredSpeed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mean = self.lines_per_pixel;
        match self.range {
            Some([least, most]) => write!(
                formatter,
                "the speed varied from {least:.2} to {most:.2} lines a pixel, around {mean:.2}"
            ),
            None => write!(formatter, "the speed was steady, at {mean:.3} lines a pixel"),
        }
    }
}
