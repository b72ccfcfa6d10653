//! How far apart a sensor's colour rows lie.

use serde::Deserialize;

use super::{MAX_DELAY_SPAN_LINES, RowDelay};
use crate::error::Result;

/// Pixel pitches from red's row to green's, and from green's to blue's. It is negative if blue sees
/// a spot first.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "f64")]
pub struct RowSpacing(f64);

impl TryFrom<f64> for RowSpacing {
    type Error = String;

    fn try_from(pitches: f64) -> std::result::Result<Self, String> {
        let most = MAX_DELAY_SPAN_LINES / 2.0;
        if (1.0..=most).contains(&pitches.abs()) {
            return Ok(Self(pitches));
        }
        Err(format!("expected from 1 to {most} pixel pitches, with either sign"))
    }
}

impl RowSpacing {
    /// The rows' delays, where so many lines are captured in a pixel's pitch.
    pub fn delay(self, lines_per_pixel: f64) -> Result<RowDelay> {
        RowDelay::spaced(self.0 * lines_per_pixel)
    }
}
