//! What a run of photosites looks at.

use std::ops::Range;

use super::colour::{Bands, as_colours};

/// Some photosites of one row, during one exposure.
pub struct Sightline<'a> {
    pub row: usize,
    /// Raw pixels; at least one.
    pub pixels: Range<usize>,
    /// Where their centres are along the travel, in millimetres, for equal parts of the time.
    pub path: &'a [f64],
    /// The parts of their signal that red, green, blue and infrared give, which add up to 1.
    pub spectrum: Bands,
}

impl Sightline<'_> {
    pub fn main_colour(&self) -> usize {
        let [red, green, blue] = as_colours(self.spectrum);
        if green >= red.max(blue) {
            1
        } else if red >= blue {
            0
        } else {
            2
        }
    }
}
