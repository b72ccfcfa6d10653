//! What a cycle may hold beyond one exposure of each colour.

use std::time::Duration;

/// For one, two and three exposures, the light of each against the first. Sixteen times the light
/// has a quarter of the shot noise, and a sixteenth of the read noise.
const RELATIVE_EXPOSURES: [&[u32]; 3] = [&[1], &[1, 16], &[1, 8, 32]];

/// Only a camera that [takes them](super::Camera::takes_extras) is asked for any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extras {
    /// How often each colour is exposed in a cycle, from 1 to [`Self::MOST_EXPOSURES`].
    pub exposures: usize,
    /// The time for which the infrared lamp should shine, in a slot of its own after the others.
    pub infrared: Option<Duration>,
}

impl Extras {
    pub const NONE: Self = Self { exposures: 1, infrared: None };
    pub const MOST_EXPOSURES: usize = RELATIVE_EXPOSURES.len();

    /// The light of each exposure against the first, rising from 1.
    pub fn relative_exposures(self) -> &'static [u32] {
        RELATIVE_EXPOSURES[self.exposures - 1]
    }
}
