//! Tells film from bare light and from the holder, and exposed film from unexposed.
//!
//! A raw scan from another scanner has no known white, so levels are told apart by what lies
//! next to them.

use super::densities::{Densities, density, quantile_of, share_of};
use super::grid::Grid;
use super::sprockets::Sprockets;

/// Pixels this near to bare light or to the holder hold some of it.
const FRINGE: usize = 2;
/// Beside a slide's black, the glow of bare light shows further.
const SLIDE_FRINGE: usize = 4;
/// Densities this near to each other are one level, as far as a lamp is even.
const LEVEL_WIDTH: f32 = 0.04;
/// A level that holds less of the picture than this is a speck or a glint.
const LEAST_SHARE: f32 = 0.002;
/// No film passes this much in every colour, even where it is exposed to look white.
const CLEAR: f32 = 0.98;
/// From the clearest black-and-white base to the densest orange one, above bare light.
const BASE_DENSITY: std::ops::Range<f32> = 0.06..1.4;
/// An orange mask makes blue at least this much denser than red.
const ORANGE: f32 = 0.25;
/// Above a negative's base: what stray light can make of a holder, and what no picture reaches.
const HOLDER_DENSITY: [f32; 2] = [1.2, 2.4];
/// Stray light makes a holder's density vary by this much.
const HOLDER_SPREAD: f32 = 0.3;
/// A slide's black is lost in noise from this far above its thinnest part.
const SLIDE_RANGE: f32 = 3.4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    Unexposed,
    Exposed,
    /// Bare light, the holder of a negative, or what lies beyond the scan.
    NoFilm,
}

/// A picture read as a negative or as a slide.
pub struct Exposure {
    /// How far each pixel's density lies from that of unexposed film, towards more exposure.
    pub amount: Grid<f32>,
    pub is_film: Grid<bool>,
    /// The least amount that is more than grain and noise.
    pub least: f32,
}

impl Exposure {
    /// Unexposed film is the thinnest that is not bare light. `None` if there is no film.
    pub fn of_negative(densities: &Densities) -> Option<Self> {
        let Densities { mean, slope, planes } = densities;
        let flat = LEVEL_WIDTH.max(quantile_of(&densities.sample(|_| true), 0.25, |it| slope[it]));
        let is_clear = mean.like(|it| planes.iter().all(|plane| plane[it] < density(CLEAR)));
        let mut is_bare = is_clear.grown(FRINGE);
        let thinnest = |is_bare: &Grid<bool>| {
            let pixels = densities.sample(|it| slope[it] <= flat && !is_bare[it]);
            ThinLevel::among(densities, &pixels)
        };
        let mut base = thinnest(&is_bare)?;
        // Where the lamp shows at full scale, no much denser level can be the lamp too.
        let shows_lamp = share_of(&densities.sample(|_| true), |it| is_clear[it]) > LEAST_SHARE;
        let may_be_bare = !shows_lamp || base.mean < 3.0 * LEVEL_WIDTH;
        if may_be_bare && base.is_bare_light(densities, &is_bare) {
            let is_light = mean.like(|it| is_clear[it] || mean[it] < base.mean + LEVEL_WIDTH);
            is_bare = is_light.grown(FRINGE);
            base = thinnest(&is_bare)?;
        }
        if let Some(sprockets) = Sprockets::find(mean, |it| !is_bare[it]) {
            // Where holes pass for film, the levels along the film's edges cannot be trusted.
            is_bare = mean.like(|it| is_bare[it] || !sprockets.flank(mean.place(it)));
            base = thinnest(&is_bare)?;
        }
        if base.thinnest > HOLDER_DENSITY[1] {
            return None;
        }
        let is_holder = holder(densities, base.thinnest);
        let is_glint = |pixel: usize| mean[pixel] < base.mean - 3.0 * LEVEL_WIDTH;
        let is_other = mean.like(|it| is_holder[it] || is_glint(it)).grown(FRINGE);
        Some(Self {
            amount: mean.like(|it| mean[it] - base.mean),
            is_film: mean.like(|it| !is_bare[it] && !is_other[it]),
            least: (2.0 * base.slope).max(0.01),
        })
    }

    /// Unexposed film is the densest, and is not told from a holder or a mount.
    pub fn of_slide(densities: &Densities) -> Self {
        let (mean, all) = (&densities.mean, densities.sample(|_| true));
        let thinnest = quantile_of(&all, LEAST_SHARE, |it| mean[it]);
        let black = quantile_of(&all, 0.98, |it| mean[it]).min(thinnest + SLIDE_RANGE);
        let is_light = mean.like(|it| mean[it] < thinnest + LEVEL_WIDTH);
        let is_fringe = is_light.grown(SLIDE_FRINGE - 1);
        let mut is_bare = mean.like(|_| false);
        // A white sky can be as thin as a sprocket hole, but has picture beside it and not black.
        for patch in is_light.clone().patches() {
            let around =
                patch.iter().flat_map(|&pixel| is_light.neighbours(pixel, SLIDE_FRINGE + 1));
            let around: Vec<usize> = around.filter(|&pixel| !is_fringe[pixel]).collect();
            if share_of(&around, |it| mean[it] > (thinnest + black) / 2.0) > 0.7 {
                patch.into_iter().for_each(|pixel| is_bare[pixel] = true);
            }
        }
        let is_bare = is_bare.grown(SLIDE_FRINGE);
        Self {
            amount: mean.like(|it| black - mean[it]),
            is_film: mean.like(|it| !is_bare[it]),
            least: 0.1,
        }
    }

    /// Whether no more of the film is exposed than the lettering along its edges would be.
    pub fn is_blank(&self) -> bool {
        let film: Vec<usize> = self.amount.pixels().filter(|&it| self.is_film[it]).collect();
        share_of(&film, |it| self.amount[it] > 3.0 * self.least) < 0.03
    }

    /// Film counts as exposed from this `threshold` on.
    pub fn regions(&self, threshold: f32) -> Grid<Region> {
        self.amount.like(|pixel| match self.is_film[pixel] {
            false => Region::NoFilm,
            true if self.amount[pixel] < threshold => Region::Unexposed,
            true => Region::Exposed,
        })
    }
}

/// The thinnest even level of a picture, by the medians of its pixels.
struct ThinLevel {
    mean: f32,
    thinnest: f32,
    orange: f32,
    slope: f32,
}

impl ThinLevel {
    fn among(densities: &Densities, pixels: &[usize]) -> Option<Self> {
        let limit = quantile_of(pixels, LEAST_SHARE, |it| densities.mean[it]) + LEVEL_WIDTH;
        let own: Vec<_> = pixels.iter().copied().filter(|&it| densities.mean[it] < limit).collect();
        (!own.is_empty()).then(|| Self {
            mean: quantile_of(&own, 0.5, |it| densities.mean[it]),
            thinnest: quantile_of(&own, 0.5, |it| densities.thinnest(it)),
            orange: quantile_of(&own, 0.5, |it| densities.orange(it)),
            slope: quantile_of(&own, 0.5, |it| densities.slope[it]),
        })
    }

    /// Bare light has the even base around it, whereas the base has pictures around it.
    fn is_bare_light(&self, densities: &Densities, is_clear: &Grid<bool>) -> bool {
        let mean = &densities.mean;
        let is_own = mean.like(|it| !is_clear[it] && mean[it] < self.mean + LEVEL_WIDTH);
        let is_near = is_own.grown(FRINGE);
        let is_around = is_near.grown(FRINGE);
        let may_be_film = |pixel: usize| {
            !is_near[pixel] && !is_clear[pixel] && mean[pixel] < self.mean + BASE_DENSITY.end
        };
        let around = densities.sample(|it| is_around[it] && may_be_film(it));
        // Blurred edges put many thinner pixels here, so only the median is sure to be the base.
        let level = quantile_of(&around, 0.5, |it| mean[it]);
        if !BASE_DENSITY.contains(&(level - self.mean)) {
            return false;
        }
        if quantile_of(&around, 0.1, |it| densities.orange(it)) > self.orange.max(0.0) + ORANGE {
            return true;
        }
        let film = densities.sample(|it| may_be_film(it) && densities.slope[it] < LEVEL_WIDTH);
        let has_pictures = share_of(&film, |it| mean[it] > level + 2.0 * LEVEL_WIDTH) > 0.01;
        // Light that has saturated the sensor comes out uneven, so some of it lies beyond its level.
        let between = self.mean + 0.2 * (level - self.mean)..level - 1.5 * LEVEL_WIDTH;
        share_of(&around, |it| (mean[it] - level).abs() < LEVEL_WIDTH) > 0.5
            && share_of(&film, |it| between.contains(&mean[it])) < 0.02
            && (has_pictures || self.orange < ORANGE)
    }
}

/// What is opaque, or is very dense and flanks the film on two sides. A sky has only one.
fn holder(densities: &Densities, base: f32) -> Grid<bool> {
    let above_base = densities.mean.like(|it| densities.thinnest(it) - base);
    let (width, height) = (above_base.width, above_base.height);
    let row = |y: usize| (0..width).map(|x| y * width + x).collect();
    let column = |x: usize| (0..height).map(|y| y * width + x).collect();
    let sides: [Vec<usize>; 4] = [row(0), row(height - 1), column(0), column(width - 1)];
    let [top, bottom, left, right] =
        sides.each_ref().map(|it| quantile_of(it, 0.1, |it| above_base[it]));
    let flanks = top.min(bottom).max(left.min(right));
    let mut is_holder = above_base.like(|it| above_base[it] > HOLDER_DENSITY[1]);
    if flanks > HOLDER_DENSITY[0] {
        let limit = (flanks - HOLDER_SPREAD).min(HOLDER_DENSITY[1]);
        let mut is_at_edge = above_base.like(|_| false);
        sides.into_iter().flatten().for_each(|pixel| is_at_edge[pixel] = true);
        let patches = above_base.like(|it| above_base[it] > limit).patches();
        let outer = patches.filter(|patch| patch.iter().any(|&pixel| is_at_edge[pixel]));
        outer.flatten().for_each(|pixel| is_holder[pixel] = true);
    }
    is_holder
}
