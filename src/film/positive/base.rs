//! The density of a negative's unexposed film.

use crate::film::densities::{Densities, quantile_of};
use crate::film::frames::FrameArea;
use crate::film::grid::Grid;
use crate::film::regions::Exposure;

/// Unexposed film runs on for at least this part of the film's width or length. Shadows seldom do.
const LEAST_SPAN: f32 = 0.8;
/// The base is within this many times the least exposure of its own thinnest part.
const UNEVENNESS: f32 = 2.5;
/// This share of a picture is taken to be as good as unexposed.
const THINNEST_SHARE: f32 = 0.001;

/// Each layer's, from a gap between frames or from the film's edge, if either is in view.
pub fn measure(
    densities: &Densities,
    exposure: &Exposure,
    frames: &[FrameArea],
) -> Option<Vec<f32>> {
    let Exposure { amount, is_film, least } = exposure;
    let extent = |pixels: &[usize]| {
        [0, 1].map(|axis| {
            let places = pixels.iter().map(|&pixel| amount.place(pixel)[axis]);
            (places.clone().max().unwrap_or(0) - places.min().unwrap_or(0)) as f32
        })
    };
    let film = extent(&densities.sample(|it| is_film[it]));
    let spans = |patch: &Vec<usize>| {
        extent(patch).into_iter().zip(film).any(|(own, film)| own > LEAST_SPAN * film)
    };
    let is_thin = amount.like(|it| is_film[it] && amount[it] < UNEVENNESS * least);
    let mut pixels: Vec<usize> = is_thin.patches().filter(spans).flatten().collect();
    // Deep shadows join the gaps, and are a little denser.
    let insides: Vec<_> = frames.iter().map(|frame| frame.contains(1.01)).collect();
    pixels.retain(|&pixel| !insides.iter().any(|contains| contains(amount.place(pixel))));
    let median = |plane: &Grid<f32>| quantile_of(&pixels, 0.5, |it| plane[it]);
    (pixels.len() as f32 > film[0].min(film[1]) / 2.0)
        .then(|| densities.planes.iter().map(median).collect())
}

/// Each layer's thinnest tones, which are the nearest to the base that a picture comes.
pub fn estimate(densities: &Densities, exposure: &Exposure) -> Vec<f32> {
    let film = densities.sample(|it| exposure.is_film[it]);
    let planes = densities.planes.iter();
    planes.map(|plane| quantile_of(&film, THINNEST_SHARE, |it| plane[it])).collect()
}
