//! The stagger of a sensor's taps, as rigs and the tool's flags state it.

use super::MAX_DELAY_SPAN_LINES;
use super::layout::MAX_TAPS;
use super::or_auto::NumberList;

/// For each tap, the lines after the first one that it sees a spot. The smallest is 0.
#[derive(Clone, Debug, PartialEq)]
pub struct TapDelays(Vec<f64>);

impl TapDelays {
    pub fn lines(&self) -> &[f64] {
        &self.0
    }
}

impl NumberList for TapDelays {
    const FORM: &str = "a number of lines for each of 2 to 16 taps, within 512 of each other";

    fn from_numbers(mut lines: Vec<f64>) -> Option<Self> {
        let first = lines.iter().copied().fold(f64::INFINITY, f64::min);
        lines.iter_mut().for_each(|delay| *delay -= first);
        let is_near = lines.iter().all(|&delay| delay <= MAX_DELAY_SPAN_LINES);
        ((2..=MAX_TAPS).contains(&lines.len()) && is_near).then_some(Self(lines))
    }
}
