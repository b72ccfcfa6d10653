//! Gives a speck's pixels their densities back: from themselves as far as they can be trusted, and
//! from their neighbours and some borrowed grain for the rest.
//!
//! Dust is nearly grey, so an error in its shadow is the same in every colour. The colours' mean
//! and their differences from it are therefore found apart, and the differences survive under all
//! but the darkest dust.

use super::field::{Estimate, Field, Solution};
use super::shadow::Dimming;
use super::speck::{Cover, Speck, Specks, directions};
use super::surroundings::Surroundings;

/// A blemish's density in one colour may differ from its mean by this part.
const TINT: f32 = 0.045;
/// The part of that error's variance which changes from pixel to pixel.
const UNEVEN_TINT: f32 = 0.25;
/// The part of clean film's roughness that is the sensor's noise, which dimming magnifies.
const SENSOR_NOISE: f32 = 0.01;
/// A pixel is left alone if the blemish is thought to have less density there.
const LEAST_CHANGE: f32 = 0.028;
/// A pixel looks for a donor of grain this many pixels away, the nearest first.
const DONOR_DISTANCES: [usize; 6] = [7, 12, 20, 33, 54, 88];
/// A donor that stands out by more deviations than this lies on a detail, which is not copied.
const MOST_GRAIN: f32 = 2.0;

/// A pixel's densities after its repair, in as many of the three places as there are planes.
pub struct Repaired {
    pub at: usize,
    pub densities: [f32; 3],
    pub is_filled: bool,
}

/// The pixels of a speck that fall to this group and need a change.
pub fn repair(
    around: &Surroundings,
    specks: &Specks,
    speck: &Speck,
    dimmings: &[Dimming],
) -> Vec<Repaired> {
    let (filler, mean) = (Filler { specks, speck, width: around.region.width }, &around.mean);
    let means = filler.restore(
        |at| mean[at],
        |number, scanned, _| {
            let Dimming { density, doubt, level_doubt } = dimmings[number];
            Estimate { value: scanned - density, doubt, level_doubt }
        },
    );
    let pixels = || speck.pixels.iter().zip(&means);
    let shadows: Vec<f32> = pixels().map(|(&at, it)| (mean[at] - it.value).max(0.0)).collect();
    let mut repaired: Vec<Repaired> = pixels()
        .map(|(&at, it)| Repaired { at, densities: [it.value; 3], is_filled: it.hidden > 0.9 })
        .collect();
    for (colour, plane) in around.planes.iter().enumerate().filter(|_| around.planes.len() > 1) {
        let differences = filler.restore(
            |at| plane[at] - mean[at],
            |number, value, grain| {
                let level_doubt = (TINT * shadows[number]).powi(2);
                let noise = SENSOR_NOISE * grain * (2.0 * shadows[number]).exp_m1();
                Estimate { value, doubt: noise + UNEVEN_TINT * level_doubt, level_doubt }
            },
        );
        for (pixel, difference) in repaired.iter_mut().zip(differences) {
            pixel.densities[colour] += difference.value;
        }
    }
    let is_dimmed = |number: usize| {
        let Dimming { density, doubt, .. } = dimmings[number];
        shadows[number] > 0.0 && density.max(shadows[number].min(doubt.sqrt())) > LEAST_CHANGE
    };
    let changed =
        (0..).zip(repaired).filter(|(it, pixel)| around.is_own[pixel.at] && is_dimmed(*it));
    changed.map(|(_, pixel)| pixel).collect()
}

struct Filler<'a> {
    specks: &'a Specks,
    speck: &'a Speck,
    width: usize,
}

impl Filler<'_> {
    /// Restores a quantity that was `scanned`. `estimate` is given a pixel's number in the speck,
    /// its scanned value and the variance of the grain.
    fn restore(
        &self,
        scanned: impl Fn(usize) -> f32,
        estimate: impl Fn(usize, f32, f32) -> Estimate,
    ) -> Vec<Solution> {
        let field = Field::new(self.specks, self.speck, self.width, &scanned);
        let (pixels, grain) = (&self.speck.pixels, field.grain());
        let estimates = (0..).zip(pixels).map(|(number, &at)| estimate(number, scanned(at), grain));
        let mut solutions = field.solve(&estimates.collect::<Vec<_>>());
        let most = MOST_GRAIN * grain.sqrt();
        for (solution, &at) in solutions.iter_mut().zip(pixels).filter(|it| it.0.hidden > 0.5) {
            if let Some(donor) = self.donor(at) {
                let beside = self.beside(donor).map(&scanned).sum::<f32>() / 8.0;
                // A pixel that is partly hidden already has some of its neighbours' grain.
                solution.value +=
                    solution.hidden.powi(4) * (scanned(donor) - beside).clamp(-most, most);
            }
        }
        solutions
    }

    /// A clean pixel nearby that can lend its grain. Neighbours mostly borrow from neighbours, so
    /// that the grain keeps its size.
    fn donor(&self, at: usize) -> Option<usize> {
        let is_clean = |at: usize| self.specks.covers.get(at) == Some(&Cover::Clean);
        let jumps =
            DONOR_DISTANCES.iter().flat_map(|far| directions(self.width).map(|it| far * it));
        let mut places = jumps.flat_map(|jump| [at.wrapping_sub(jump), at + jump]);
        places.find(|&at| is_clean(at) && self.beside(at).all(is_clean))
    }

    /// The eight pixels against which a pixel's grain is measured.
    fn beside(&self, at: usize) -> impl Iterator<Item = usize> {
        directions(self.width).into_iter().flat_map(move |step| [at - 2 * step, at + 2 * step])
    }
}
