//! The overview in density, which is the negative logarithm of what the film passes.

use super::grid::Grid;
use crate::measure::quantile;

/// Stands for no light at all, where noise leaves less.
pub const LEAST_LIGHT: f32 = 1e-5;
/// A quantile is taken from about this many pixels.
const SAMPLE_PIXELS: usize = 100_000;

pub fn density(light: f32) -> f32 {
    -light.max(LEAST_LIGHT).log10()
}

pub struct Densities {
    pub planes: Vec<Grid<f32>>,
    /// The mean of the planes. Light beyond full scale counts as full scale, since where it has
    /// saturated the sensor, shading makes it uneven.
    pub mean: Grid<f32>,
    /// The larger of the changes in the mean from left to right and from top to bottom of a pixel.
    pub slope: Grid<f32>,
}

impl Densities {
    pub fn of(mut planes: Vec<Grid<f32>>) -> Self {
        planes.iter_mut().flat_map(|plane| &mut plane.values).for_each(|it| *it = density(*it));
        let count = planes.len() as f32;
        let mean =
            planes[0].like(|it| planes.iter().map(|plane| plane[it].max(0.0)).sum::<f32>() / count);
        let (right, bottom) = (mean.width - 1, mean.height - 1);
        let slope = Grid::from_fn(mean.width, mean.height, |x, y| {
            let across = mean.at(x.saturating_sub(1), y) - mean.at(right.min(x + 1), y);
            let along = mean.at(x, y.saturating_sub(1)) - mean.at(x, bottom.min(y + 1));
            across.abs().max(along.abs())
        });
        Self { planes, mean, slope }
    }

    /// Evenly spread pixels, enough for any quantile, of those that are `wanted`.
    pub fn sample(&self, wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let all: Vec<usize> = self.mean.pixels().filter(|&pixel| wanted(pixel)).collect();
        let step = (all.len() / SAMPLE_PIXELS) | 1;
        all.into_iter().step_by(step).collect()
    }

    /// The density of the plane that passes most.
    pub fn thinnest(&self, pixel: usize) -> f32 {
        self.planes.iter().map(|plane| plane[pixel]).fold(f32::INFINITY, f32::min)
    }

    /// How much denser blue is than red, which an orange mask makes it.
    pub fn orange(&self, pixel: usize) -> f32 {
        self.planes[self.planes.len() - 1][pixel] - self.planes[0][pixel]
    }
}

/// The value that `fraction` of some pixels lie below, or 0 if there are none.
pub fn quantile_of(pixels: &[usize], fraction: f32, value: impl Fn(usize) -> f32) -> f32 {
    quantile(&mut pixels.iter().map(|&pixel| value(pixel)).collect::<Vec<_>>(), fraction)
}

/// The share of some pixels of which something `holds`, or 0 if there are none.
pub fn share_of(pixels: &[usize], holds: impl Fn(usize) -> bool) -> f32 {
    pixels.iter().filter(|&&pixel| holds(pixel)).count() as f32 / pixels.len().max(1) as f32
}
