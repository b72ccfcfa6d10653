//! Which lags are searched, and how finely time is divided.

use std::ops::RangeInclusive;

/// The speeds that are searched, as multiples of the nominal one.
const SLOWEST: f64 = 1.0 / 8.0;
const FASTEST: f64 = 6.0;
/// A shorter lag cannot be told from a change that strikes all the rows at once.
const SHORTEST_LAG: f64 = 1.25;
/// This bounds the memory and the time that a line takes.
const LONGEST_LAG: f64 = 1024.0;
/// Lags beyond the longest, which hold the flank of a peak there.
const FLANK: f64 = 1.125;
/// The speed is found about this many times while the subject passes from one row to the next.
const STEPS_A_SPACING: f64 = 8.0;

/// All lags are in lines, and all speeds are multiples of the nominal one.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    /// The lag at the nominal speed.
    pub spacing: f64,
    /// The lines in a step, which has one lag and one speed.
    pub step_lines: usize,
    /// Lines are matched up to this far apart, either way.
    pub reach: usize,
}

impl Search {
    pub fn new(spacing: f64) -> Self {
        let step_lines = ((spacing / STEPS_A_SPACING) as usize).max(2);
        let reach = ((spacing / SLOWEST).min(LONGEST_LAG) * FLANK) as usize + 4;
        Self { spacing, step_lines, reach }
    }

    /// The sizes of lag that are believed.
    pub fn lags(self) -> RangeInclusive<f64> {
        (self.spacing / FASTEST).max(SHORTEST_LAG)..=(self.spacing / SLOWEST).min(LONGEST_LAG)
    }

    /// The speeds that those lags mean.
    pub fn speeds(self) -> RangeInclusive<f64> {
        self.spacing / self.lags().end()..=self.spacing / self.lags().start()
    }

    /// How many lags are matched. Lag 0 is in the middle of them.
    pub fn lag_count(self) -> usize {
        2 * self.reach + 1
    }

    /// The moment in the middle of a step. Line n lasts from n to n + 1.
    pub fn middle(self, step: usize) -> f64 {
        (step as f64 + 0.5) * self.step_lines as f64
    }

    /// The lines over which a pixel's detail is spread at this lag, which is never less than one.
    pub fn blur_lines(self, lag: f64) -> f64 {
        (lag.abs() / self.spacing).max(1.0)
    }
}
