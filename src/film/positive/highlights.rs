//! The density of white in each layer, which tells how the layers' contrasts differ.
//!
//! Somewhere on a strip the densest tones are white, even where one frame holds nothing neutral. But
//! an overexposed sunset can be denser in red than any white. So the lightest tones of each frame
//! vote: whites agree with each other, and colours seldom do.

use crate::film::densities::{Densities, quantile_of};

/// The share of a picture that is darker than its whites.
const DARKER_SHARE: f32 = 0.9;
/// The share that must stay below the highlights in every layer.
const UNCLIPPED_SHARE: f32 = 0.997;
/// A tone that is this much denser than a picture's whites, about three stops, is a lamp or a glint.
const LAMPS_DENSITY: f32 = 0.55;
/// Film with nothing denser is all but blank, and stretching it further would show only grain.
const LEAST_DENSITY: f32 = 0.3;
/// Two balances that differ by this much still partly agree.
const AGREEMENT: f32 = 0.03;
/// That of a usual colour negative, Kodak Gold 200. It chooses among what was seen.
const USUAL_BALANCE: Balance = [-0.06, 0.08];
/// A balance loses one vote for lying this far from the usual one.
const UNUSUAL: f32 = 0.15;

/// The pictures on a negative, as densities above its base.
pub struct Layers<'a> {
    pub densities: &'a Densities,
    pub base: Vec<f32>,
}

/// The logarithms of red's and of blue's contrast over green's.
type Balance = [f32; 2];

impl Layers<'_> {
    fn at(&self, layer: usize, pixel: usize) -> f32 {
        self.densities.planes[layer][pixel] - self.base[layer]
    }

    /// The mean of three by three pixels. A scan is noisiest where the film is densest, which is
    /// in blue, so the densest single pixels are bluer than the tone that they belong to.
    fn around(&self, layer: usize, pixel: usize) -> f32 {
        let plane = &self.densities.planes[layer];
        let near = |at: usize, size: usize| [at.saturating_sub(1), at, (at + 1).min(size - 1)];
        let [x, y] = plane.place(pixel);
        let rows = near(y, plane.height).map(|y| near(x, plane.width).map(|x| plane.at(x, y)));
        rows.as_flattened().iter().sum::<f32>() / 9.0 - self.base[layer]
    }

    /// Each layer's white, from some pixels of each of the `pictures`.
    pub fn highlights(&self, pictures: &[Vec<usize>]) -> Vec<f32> {
        let contrasts = match self.base.len() {
            3 => {
                let [red, blue] = self.balance(pictures).map(f32::exp);
                vec![red, 1.0, blue]
            }
            _ => vec![1.0],
        };
        // Neither one noisy pixel nor a neighbour that is clipped at black may set the white.
        let tone = |layer, pixel| self.at(layer, pixel).min(self.around(layer, pixel));
        let peaks =
            pictures.iter().map(|pixels| densest(pixels, UNCLIPPED_SHARE, &contrasts, tone));
        let white = peaks.fold(LEAST_DENSITY, f32::max);
        contrasts.into_iter().map(|contrast| contrast * white).collect()
    }

    /// How dense some pixels get in any layer, leaving out lamps. Each layer's density counts in
    /// these `units`.
    pub fn peak(&self, pixels: &[usize], units: &[f32]) -> f32 {
        let above = |share| densest(pixels, share, units, |layer, pixel| self.at(layer, pixel));
        above(UNCLIPPED_SHARE).min(above(DARKER_SHARE) + LAMPS_DENSITY / units[units.len() / 2])
    }

    /// The balance of a picture's whites. They are ranked by their thinnest layer, since a bright
    /// colour is dense in only one or two.
    fn vote(&self, pixels: &[usize]) -> Balance {
        let [usual_red, usual_blue] = USUAL_BALANCE.map(f32::exp);
        let whiteness = |pixel: usize| {
            let [red, green, blue] = [0, 1, 2].map(|layer| self.around(layer, pixel));
            green.min(red / usual_red).min(blue / usual_blue)
        };
        let least = quantile_of(pixels, DARKER_SHARE, whiteness);
        let whites: Vec<usize> =
            pixels.iter().copied().filter(|&pixel| whiteness(pixel) >= least).collect();
        // The median passes over lamps, glints and dust.
        let [red, green, blue] = [0, 1, 2].map(|layer| {
            quantile_of(&whites, 0.5, |it| self.around(layer, it)).max(LEAST_DENSITY / 2.0)
        });
        [(red / green).ln(), (blue / green).ln()]
    }

    fn balance(&self, pictures: &[Vec<usize>]) -> Balance {
        let votes: Vec<Balance> = pictures.iter().map(|pixels| self.vote(pixels)).collect();
        let distance =
            |one: &Balance, other: &Balance| (one[0] - other[0]).hypot(one[1] - other[1]);
        let agreement =
            |one: &Balance, other: &Balance| (-(distance(one, other) / AGREEMENT).powi(2)).exp();
        let support = |own: &Balance| votes.iter().map(|vote| agreement(own, vote)).sum::<f32>();
        let worth = |own: &Balance| support(own) - distance(own, &USUAL_BALANCE) / UNUSUAL;
        let best = votes.iter().max_by(|one, other| worth(one).total_cmp(&worth(other)));
        let best = best.unwrap_or(&USUAL_BALANCE);
        // Few whites are quite neutral, so the usual balance counts too, as far as it agrees.
        let weights =
            votes.iter().chain([&USUAL_BALANCE]).map(|vote| (agreement(best, vote), vote));
        let total: f32 = weights.clone().map(|(weight, _)| weight).sum();
        [0, 1]
            .map(|it| weights.clone().map(|(weight, vote)| weight * vote[it]).sum::<f32>() / total)
    }
}

/// The tone that a `share` of the pixels stay below in every layer.
fn densest(
    pixels: &[usize],
    share: f32,
    units: &[f32],
    density: impl Fn(usize, usize) -> f32,
) -> f32 {
    quantile_of(pixels, share, |pixel| {
        let layers = units.iter().enumerate().map(|(layer, unit)| density(layer, pixel) / unit);
        layers.fold(0.0, f32::max)
    })
}
