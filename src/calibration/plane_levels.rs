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

/// The same for the level of `white`'s patch, if it has one.
pub fn rebased_patch(
    white: &PlaneProfile,
    old: Option<&PlaneProfile>,
    new: Option<&PlaneProfile>,
    factor: f32,
) -> Option<f32> {
    let dark = |dark: Option<&PlaneProfile>| dark.and_then(|it| it.patch).unwrap_or(0.0);
    Some((white.patch? - dark(old)) * factor + dark(new))
}
