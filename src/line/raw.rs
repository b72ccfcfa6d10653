//! One line as it was captured.

use std::time::Duration;

/// What the board noted when a line's exposure ended. Lines from a picture file have only a number.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stamp {
    pub number: u64,
    /// Since the capture began.
    pub time: Duration,
    pub exposure: Duration,
    pub motor_steps: f64,
    pub encoder_counts: i32,
}

/// How far the view moved during a cycle's exposure, in capture lines from the capture's start.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Travel {
    pub from: f64,
    pub to: f64,
}

impl Travel {
    /// The travel of the given cycle at a steady speed.
    pub fn steady(cycle: u64) -> Self {
        Self { from: cycle as f64, to: cycle as f64 + 1.0 }
    }
}

/// Uncorrected samples, in the order that a [`LineFormat`](super::LineFormat) describes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RawLine {
    pub stamp: Stamp,
    /// The same for each line of a cycle. Each cycle starts where the one before it ended, the
    /// first at 0, and covers some distance.
    pub travel: Travel,
    pub samples: Vec<u16>,
}
