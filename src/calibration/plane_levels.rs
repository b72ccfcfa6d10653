//! Arithmetic on the levels of one plane of a reference.

use std::ops::Range;

use crate::line::PlaneProfile;

/// A plane's levels among some capture pixels.
pub fn levels_within(plane: &PlaneProfile, pixels: &Range<usize>) -> Vec<f32> {
    let levels = plane.pixels.indices().cycle().zip(&plane.levels);
    levels.filter(|(pixel, _)| pixels.contains(pixel)).map(|(_, &level)| level).collect()
}

/// Scales the light in each of `white`'s levels, and puts it on another dark.
pub fn rebase(
    white: &mut PlaneProfile,
    old: Option<&PlaneProfile>,
    new: Option<&PlaneProfile>,
    factor: impl Fn(usize) -> f32,
) {
    let dark = |dark: Option<&PlaneProfile>, pixel: usize| {
        *dark.and_then(|it| it.levels.get(pixel)).unwrap_or(&0.0)
    };
    for (pixel, level) in white.levels.iter_mut().enumerate() {
        *level = (*level - dark(old, pixel)) * factor(pixel) + dark(new, pixel);
    }
}
