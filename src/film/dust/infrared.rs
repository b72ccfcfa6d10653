//! The infrared plane with the picture taken out of it.

use super::registration::Registration;
use super::tile::{DENSEST_SURE, Tile};
use crate::isa::vectorised;

/// The pixels at a tile's rim for which [`Evidence`] is not valid.
pub const EVIDENCE_REACH: usize = 2;
const SOFTNESS_REACH: usize = 3;
/// The dye's picture is softer in infrared and never lies exactly in place, so at an edge this
/// part of its change over two pixels may be left.
const EDGE_DOUBT: f32 = 0.2;
/// A lens spills a bright part's light over the dark beside it, which so looks thinner than it is,
/// by up to this part of the square of the contrast.
const SPILL_DOUBT: f32 = 0.6;

/// How the infrared plane relates to the picture.
pub struct InfraredModel {
    pub plane: usize,
    /// The plane whose dye infrared sees: red, where there are colours.
    pub dye_plane: usize,
    pub dye_share: f32,
    pub registration: Registration,
}

/// What a tile of infrared says of blemishes.
#[derive(Default)]
pub struct Evidence {
    /// The dye plane's density, as softly as infrared sees it.
    pub dye: Tile,
    /// Infrared's smoothed density, less the dye's share: only the base, the lamp and blemishes.
    pub excess: Tile,
    /// The least that the excess can be, in spite of the edges in the picture.
    pub least_excess: Tile,
}

impl Evidence {
    /// Weighs the light of the two planes, which must lie within a pixel or so of each other.
    pub fn weigh(&mut self, dye: &Tile, infrared: &Tile, share: f32) {
        self.dye.set_smoothed(dye);
        self.dye.take_density();
        self.excess.set_smoothed(infrared);
        self.excess.take_density();
        let width = dye.width;
        self.least_excess.width = width;
        self.least_excess.values.resize(dye.values.len(), 0.0);
        let count = dye.values.len() - 2 * width;
        let excess = &mut self.excess.values[width..][..count];
        let least = &mut self.least_excess.values[width..][..count];
        let dye = &self.dye.values;
        vectorised(
            #[inline(always)]
            || {
                let from = |start: usize| &dye[start..][..count];
                let (left, centre, right) = (from(width - 1), from(width), from(width + 1));
                let (above, below) = (from(0), from(2 * width));
                for n in 0..count {
                    let edge = (right[n] - left[n]).abs() + (below[n] - above[n]).abs();
                    excess[n] -= share * centre[n];
                    let unsure = (centre[n] - DENSEST_SURE).max(0.0);
                    let ridge = 4.0 * centre[n] - (left[n] + right[n] + above[n] + below[n]);
                    let contrast = edge + ridge.max(0.0);
                    let spilt = contrast * (SPILL_DOUBT * contrast).min(1.0);
                    least[n] = excess[n] - share * (EDGE_DOUBT * edge + spilt + unsure);
                }
            },
        );
    }

    /// The density that something dark a few pixels away may lend to a pixel in infrared, which is
    /// softer. The pixel must be clear of the rim by [`SOFTNESS_REACH`] more.
    pub fn spill_from_afar(&self, at: usize) -> f32 {
        let steps = [SOFTNESS_REACH, SOFTNESS_REACH * self.dye.width];
        let far = steps.into_iter().flat_map(|step| [self.dye[at - step], self.dye[at + step]]);
        SPILL_DOUBT * (far.fold(f32::MIN, f32::max) - self.dye[at]).max(0.0)
    }
}
