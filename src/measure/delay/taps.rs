//! The delay of each tap of a sensor whose rows are staggered.

use super::finder::DelayFinder;
use crate::error::{Error, Result};

/// This many pixels of a tap are averaged, so that two taps see nearly the same stretch of the line.
const PIXELS_A_COLUMN: usize = 4;
/// A delay that clutter could have moved by more lines than this is not given.
const MOST_UNCERTAIN_LINES: f64 = 0.04;

/// Matches each tap with the next, and the last with the first one's next pixel.
pub struct TapDelayFinder {
    taps: usize,
    /// Each takes three neighbouring taps as if they were colours, and so matches two pairs.
    finders: Vec<DelayFinder>,
    columns: [Vec<f32>; 3],
}

impl TapDelayFinder {
    /// Fails if rows of so many `pixels` are too short.
    pub fn new(taps: usize, pixels: usize) -> Result<Self> {
        if pixels < taps * (2 * PIXELS_A_COLUMN + 2) {
            return Err(too_blank());
        }
        let finders = (0..taps.div_ceil(2)).map(|_| DelayFinder::default()).collect();
        Ok(Self { taps, finders, columns: Default::default() })
    }

    /// Takes one row of each channel's light, in which no tap has been delayed.
    pub fn push(&mut self, row: &[Vec<f32>]) {
        let (taps, span) = (self.taps, self.taps * PIXELS_A_COLUMN);
        for (first, finder) in (0..).step_by(2).zip(&mut self.finders) {
            for (tap, columns) in (first..).zip(&mut self.columns) {
                columns.clear();
                for light in row {
                    let groups = light[tap..][..light.len() - taps - 1].chunks_exact(span);
                    let sums = groups.map(|group| group.iter().step_by(taps).sum::<f32>());
                    columns.extend(sums.map(|sum| sum / PIXELS_A_COLUMN as f32));
                }
            }
            finder.push(self.columns.each_ref().map(Vec::as_slice));
        }
    }

    /// The delay of the row's first pixel, which is 0, of its second, and so on for each tap.
    pub fn finish(self) -> Result<Vec<f64>> {
        let mut peaks = Vec::new();
        for mut finder in self.finders {
            peaks.extend(finder.finish_pairs().ok_or_else(too_blank)?);
        }
        peaks.truncate(self.taps);
        // Slanted detail reaches each next pixel a little later. Once round the taps, the true
        // delays add up to nothing, so what is left is that slant.
        let slant = peaks.iter().map(|peak| peak.lines).sum::<f64>() / self.taps as f64;
        if slant.abs() > 1.0 || peaks.iter().any(|peak| peak.uncertainty > MOST_UNCERTAIN_LINES) {
            return Err(too_blank());
        }
        let after = |tap: usize| peaks[..tap].iter().map(|peak| peak.lines - slant).sum();
        Ok((0..self.taps).map(after).collect())
    }
}

fn too_blank() -> Error {
    Error::invalid(
        "the picture is too blank, soft, small or repetitive to tell the taps' delays from; give \
         tap-delay as numbers, or use a capture with more detail",
    )
}
