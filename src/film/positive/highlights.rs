//! The density of white in each layer, which tells how the layers' contrasts differ.
//!
//! Somewhere on a strip the densest tones are white, even where one frame holds nothing neutral. But
//! an overexposed sunset can be denser in red than any white. So the densest tones of the whole
//! strip and those of each frame vote: whites agree with each other, and colours seldom do.

use crate::film::densities::{Densities, quantile_of};

/// The share of a picture that is less dense than its whites. The rest are lamps, glints and dust.
const WHITE_SHARE: f32 = 0.99;
/// The share that must stay below the highlights in every layer.
const UNCLIPPED_SHARE: f32 = 0.997;
/// Film with nothing denser is all but blank, and stretching it further would show only grain.
const LEAST_DENSITY: f32 = 0.3;
/// Two balances that differ by this much still partly agree.
const AGREEMENT: f32 = 0.03;
/// That of a usual colour negative, Kodak Gold 200. It only decides among balances that were seen.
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

    /// Each layer's white, from some pixels of each of the `pictures`.
    pub fn highlights(&self, pictures: &[Vec<usize>]) -> Vec<f32> {
        let contrasts = match self.base.len() {
            3 => {
                let [red, blue] = self.balance(pictures).map(f32::exp);
                vec![red, 1.0, blue]
            }
            _ => vec![1.0],
        };
        let peaks = pictures.iter().map(|pixels| self.peak(pixels, &contrasts));
        let white = peaks.fold(LEAST_DENSITY, f32::max);
        contrasts.into_iter().map(|contrast| contrast * white).collect()
    }

    /// How dense some pixels get in any layer, where each layer's density counts in these `units`.
    pub fn peak(&self, pixels: &[usize], units: &[f32]) -> f32 {
        quantile_of(pixels, UNCLIPPED_SHARE, |pixel| {
            let layers = units.iter().enumerate().map(|(layer, unit)| self.at(layer, pixel) / unit);
            layers.fold(0.0, f32::max)
        })
    }

    fn balance(&self, pictures: &[Vec<usize>]) -> Balance {
        let densest = |pixels: &Vec<usize>| {
            [0, 1, 2].map(|layer| quantile_of(pixels, WHITE_SHARE, |it| self.at(layer, it)))
        };
        let each: Vec<[f32; 3]> = pictures.iter().map(densest).collect();
        let whole = [0, 1, 2].map(|layer| each.iter().map(|it| it[layer]).fold(0.0, f32::max));
        let balance_of = |white: [f32; 3]| {
            let [red, green, blue] = white.map(|density| density.max(LEAST_DENSITY / 2.0));
            [(red / green).ln(), (blue / green).ln()]
        };
        let whole = (!each.contains(&whole)).then_some(whole);
        let votes: Vec<Balance> = each.into_iter().chain(whole).map(balance_of).collect();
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
