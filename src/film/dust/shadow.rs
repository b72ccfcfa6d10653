//! How much visible light a blemish took from each pixel, from what it took in infrared.
//!
//! The two differ: infrared is softer, never exactly in place, and dimmed more or less than visible
//! light. So the visible loss is a weighted sum of some filters of the infrared loss, with the
//! weights that leave the smoothest picture behind.

use super::speck::{Cover, Speck, Specks};
use super::surroundings::Surroundings;
use super::tile::{Tile, density};
use crate::measure::median;

const TERMS: usize = 6;
type Terms = [f32; TERMS];

/// How far a blemish's weights may stray from the usual ones, as parts of its strength. The terms
/// are the loss, its slopes across and along, its Laplacian, that of its Laplacian, and its square.
const FREEDOM: Terms = [0.07, 0.12, 0.12, 0.035, 0.004, 0.02];
/// While the usual weights are being learnt, they may stray further.
const LEARNING_FREEDOM: Terms = [0.6, 0.3, 0.3, 0.8, 0.15, 0.01];
/// The errors that a fit may be found to have, as parts of the loss's unevenness.
const MISFITS: [f32; 6] = [0.025, 0.05, 0.1, 0.2, 0.4, 0.8];
/// The part of its loss by which a fit may be wrong all over a blemish.
const LEVEL_ERROR: f32 = 0.03;
/// A step of more deviations than this is not grain.
const OUTLIER: f32 = 5.0;
/// A pixel that is thought to get less light than this is hidden.
const DARKEST: f32 = 0.02;
/// Stands for no light at all in a division.
const NO_LIGHT: f32 = 1e-3;
/// How much the loss itself counts as unevenness, beside its slope and its curvature.
const FLAT: f32 = 0.01;
/// The noise of one pixel of infrared, for each unit that is left after smoothing.
const PIXEL_NOISE: f32 = 2.5;

/// The weights of the terms.
#[derive(Clone, Copy, Debug)]
pub struct ShadowWeights(Terms);

impl ShadowWeights {
    /// For infrared that shows a blemish just as visible light does.
    pub const SAME: Self = Self([1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);

    /// The usual weights among some, if there are any.
    pub fn usual(all: &[Self]) -> Option<Self> {
        let usual = |term: usize| median(&mut all.iter().map(|it| it.0[term]).collect::<Vec<_>>());
        (!all.is_empty()).then(|| Self(std::array::from_fn(usual)))
    }

    fn strength(self) -> f32 {
        self.0[0].max(0.5)
    }
}

/// What a blemish did to one pixel.
#[derive(Clone, Copy, Default)]
pub struct Dimming {
    pub density: f32,
    /// The variance of the error in that, and of the error that its neighbours share.
    pub doubt: f32,
    pub level_doubt: f32,
}

/// Two neighbouring pixels, by their numbers in the speck. One past the last is any clean pixel.
struct Pair {
    pixels: [usize; 2],
    /// How much denser the first is, and the variance of that on clean film.
    difference: f32,
    roughness: f32,
}

pub struct Shadow {
    terms: Vec<Terms>,
    pairs: Vec<Pair>,
    noise: f32,
    pub weights: ShadowWeights,
    misfit: f32,
}

impl Shadow {
    /// Starts from the `usual` weights.
    pub fn new(
        around: &Surroundings,
        specks: &Specks,
        speck: &Speck,
        usual: ShadowWeights,
        noise: f32,
    ) -> Self {
        let width = around.region.width;
        let first = speck.pixels[0] - 2 * width;
        let length = speck.pixels[speck.pixels.len() - 1] + 2 * width + 1 - first;
        let mut losses = Tile { width, values: vec![0.0; length] };
        let mut numbers = vec![speck.pixels.len(); length];
        for (number, &at) in speck.pixels.iter().enumerate() {
            losses.values[at - first] = 1.0 - (speck.clean_shade - around.shade[at]).exp();
            numbers[at - first] = number;
        }
        let terms = speck.pixels.iter().map(|at| at - first).map(|at| {
            let (loss, [across, along]) = (losses[at], losses.slope(at));
            let laplacian = losses.laplacian(at);
            let beside = [at - 1, at + 1, at - width, at + width].map(|it| losses.laplacian(it));
            let twice = beside.iter().sum::<f32>() - 4.0 * laplacian;
            [loss, across, along, laplacian, twice, loss * loss]
        });
        let terms = terms.collect();

        let roughness = specks.roughness(speck, width, |at| around.mean[at]);
        let mut pairs = Vec::with_capacity(3 * speck.pixels.len());
        for (number, &at) in speck.pixels.iter().enumerate() {
            for (step, roughness) in [1, width].into_iter().zip(roughness) {
                let later = Some(at + step).filter(|&it| specks.covers[it] != Cover::Unusable);
                let earlier = Some(at - step).filter(|&it| specks.covers[it] == Cover::Clean);
                pairs.extend(later.into_iter().chain(earlier).map(|other| Pair {
                    pixels: [number, numbers[other - first]],
                    difference: around.mean[at] - around.mean[other],
                    roughness,
                }));
            }
        }
        Self { terms, pairs, noise: PIXEL_NOISE * noise, weights: usual, misfit: MISFITS[3] }
    }

    /// Finds this blemish's own weights, and how well they fit.
    pub fn fit(&mut self, is_learning: bool) {
        let usual = self.weights;
        let freedom = if is_learning { LEARNING_FREEDOM } else { FREEDOM };
        let freedom = freedom.map(|it| it * usual.strength());
        self.improve(usual, freedom);
        self.improve(usual, freedom);
        self.judge();
        self.improve(usual, freedom);
    }

    /// One for each of the speck's pixels. A pixel that would be left standing out from its
    /// neighbours is doubted the more, as far as the worst misfit can explain it.
    pub fn dimmings(&self) -> Vec<Dimming> {
        let mut dimmings = self.modelled();
        dimmings.push(Dimming::default());
        let mut left = vec![0.0f32; dimmings.len()];
        for pair in &self.pairs {
            let [one, other] = pair.pixels;
            let error = pair.difference - dimmings[one].density + dimmings[other].density;
            for pixel in pair.pixels {
                left[pixel] = left[pixel].max(error * error - OUTLIER.powi(2) * pair.roughness);
            }
        }
        dimmings.pop();
        for ((dimming, terms), left) in dimmings.iter_mut().zip(&self.terms).zip(left) {
            let worst = self.doubt(terms, MISFITS[MISFITS.len() - 1]);
            dimming.doubt = dimming.doubt.max(left.min(worst));
        }
        dimmings
    }

    fn modelled(&self) -> Vec<Dimming> {
        self.terms.iter().map(|terms| self.dimming(terms, self.misfit)).collect()
    }

    fn passed(&self, terms: &Terms) -> f32 {
        (1.0 - dot(terms, &self.weights.0)).max(DARKEST)
    }

    fn dimming(&self, terms: &Terms, misfit: f32) -> Dimming {
        let passed = self.passed(terms);
        let level_doubt = (LEVEL_ERROR * (1.0 - passed) / passed).powi(2);
        Dimming { density: density(passed), doubt: self.doubt(terms, misfit), level_doubt }
    }

    fn doubt(&self, terms: &Terms, misfit: f32) -> f32 {
        let [loss, across, along, laplacian, ..] = *terms;
        let unevenness =
            across * across + along * along + 0.5 * laplacian * laplacian + FLAT * loss * loss;
        let error = (misfit * misfit * unevenness + self.noise * self.noise).sqrt();
        let error = self.weights.strength() * error;
        (error / (self.passed(terms) - DARKEST - error).max(NO_LIGHT)).powi(2)
    }

    /// One step of Gauss and Newton, in which a pair that fits badly counts for little.
    fn improve(&mut self, usual: ShadowWeights, freedom: Terms) {
        let mut dimmings = self.modelled();
        dimmings.push(Dimming::default());
        let gradient = |terms: &Terms| {
            let scale = 1.0 / self.passed(terms);
            terms.map(|term| term * scale)
        };
        let gradients: Vec<Terms> = self.terms.iter().map(gradient).chain([[0.0; TERMS]]).collect();
        let (mut matrix, mut right) = ([[0.0; TERMS]; TERMS], [0.0; TERMS]);
        for pair in &self.pairs {
            let [one, other] = pair.pixels;
            let error = pair.difference - dimmings[one].density + dimmings[other].density;
            let variance = pair.roughness + dimmings[one].doubt + dimmings[other].doubt;
            let weight = 1.0 / (variance + error * error / 4.0);
            let change: Terms = std::array::from_fn(|it| gradients[one][it] - gradients[other][it]);
            for term in 0..TERMS {
                let weighted = weight * change[term];
                right[term] += weighted * error;
                matrix[term] = std::array::from_fn(|it| matrix[term][it] + weighted * change[it]);
            }
        }
        for term in 0..TERMS {
            let stiffness = freedom[term].powi(-2);
            matrix[term][term] += stiffness;
            right[term] += stiffness * (usual.0[term] - self.weights.0[term]);
        }
        for (weight, step) in self.weights.0.iter_mut().zip(solve(matrix, right)) {
            *weight += step;
        }
    }

    /// Chooses the misfit that makes what is left of the blemish likeliest.
    fn judge(&mut self) {
        let densities: Vec<f32> =
            self.modelled().iter().map(|it| it.density).chain([0.0]).collect();
        let surprise = |misfit: f32| -> f32 {
            let doubts = self.terms.iter().map(|terms| self.doubt(terms, misfit));
            let doubts: Vec<f32> = doubts.chain([0.0]).collect();
            let each = self.pairs.iter().map(|pair| {
                let [one, other] = pair.pixels;
                let error = pair.difference - densities[one] + densities[other];
                let variance = pair.roughness + doubts[one] + doubts[other];
                -density(1e4 * variance) + (error * error / variance).min(16.0)
            });
            each.sum()
        };
        let judged = MISFITS.map(|misfit| (surprise(misfit), misfit));
        self.misfit = judged.into_iter().fold(judged[0], |a, b| if b.0 < a.0 { b } else { a }).1;
    }
}

fn dot(one: &Terms, other: &Terms) -> f32 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}

/// Solves equations whose matrix is symmetric and positive definite.
fn solve(matrix: [Terms; TERMS], right: Terms) -> Terms {
    let (mut matrix, mut right) = (matrix.map(|row| row.map(f64::from)), right.map(f64::from));
    for pivot in 0..TERMS {
        let (pivot_row, pivot_right) = (matrix[pivot], right[pivot]);
        for row in (0..TERMS).filter(|&row| row != pivot) {
            let factor = matrix[row][pivot] / pivot_row[pivot];
            matrix[row] = std::array::from_fn(|it| matrix[row][it] - factor * pivot_row[it]);
            right[row] -= factor * pivot_right;
        }
    }
    std::array::from_fn(|term| (right[term] / matrix[term][term]) as f32)
}
