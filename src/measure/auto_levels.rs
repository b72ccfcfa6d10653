//! White balance and exposure from the picture, on the assumption that its highlights are white.

use super::statistics::median;
use crate::error::{Error, Result};

/// The brightest share of each colour, whose mean is made neutral.
const HIGHLIGHTS: f64 = 0.02;
/// This share of the brightest colour may lie above [`WHITE`], as lamps and glints do.
const GLINTS: f64 = 0.005;
const WHITE: f64 = 0.9;
/// If more than this share is clipped, it must come out white, and not in the colour of the gains.
const VISIBLE_CLIPPING: f64 = 0.001;
/// More gain than this would show only noise.
const MOST_GAIN: f64 = 1024.0;

/// Light is counted by the leading bits of its float, which gives 256 bins to each doubling.
const DROPPED_BITS: u32 = 15;
const DARKEST: f32 = 1.0 / (1 << 20) as f32;
const BRIGHTEST: f32 = 256.0;

/// Takes the rows of a picture, in memory that does not grow with them.
pub struct LevelsFinder {
    /// For each channel, the level from which each pixel may be clipped.
    clip: Vec<Vec<f32>>,
    /// For each channel, of the pixels that are clipped in none.
    histograms: Vec<Vec<u64>>,
    counted: u64,
    clipped: u64,
}

impl LevelsFinder {
    pub fn new(clip: Vec<Vec<f32>>) -> Self {
        let histograms = vec![vec![0; bin(BRIGHTEST) + 1]; clip.len()];
        Self { clip, histograms, counted: 0, clipped: 0 }
    }

    /// Takes one row of each channel's light.
    pub fn push(&mut self, row: &[Vec<f32>]) {
        for x in 0..row[0].len() {
            // A pixel that the references leave black is neither counted nor clipped.
            if self.clip.iter().any(|clip| clip[x] <= 0.0) {
                continue;
            }
            if row.iter().zip(&self.clip).any(|(light, clip)| light[x] >= clip[x]) {
                self.clipped += 1;
                continue;
            }
            self.counted += 1;
            for (histogram, light) in self.histograms.iter_mut().zip(row) {
                histogram[bin(light[x])] += 1;
            }
        }
    }

    /// The factor on each channel. Fails if the picture is black or clipped throughout.
    pub fn finish(self) -> Result<Vec<f64>> {
        if self.counted == 0 {
            return Err(Error::invalid("all of the picture is saturated or unlit"));
        }
        let channels = 0..self.histograms.len();
        let balance: Vec<f64> = channels
            .clone()
            .map(|channel| 1.0 / self.brightest(channel, HIGHLIGHTS).mean)
            .collect();
        let top = |channel: usize| balance[channel] * self.brightest(channel, GLINTS).least;
        let mut exposure = WHITE / channels.map(top).fold(0.0, f64::max);
        if self.clipped as f64 > VISIBLE_CLIPPING * self.counted as f64 {
            for (clip, balance) in self.clip.iter().zip(&balance) {
                let usual = median(&mut clip.clone());
                exposure = exposure.max(1.0 / (balance * f64::from(usual)));
            }
        }
        let gains: Vec<f64> = balance.iter().map(|balance| balance * exposure).collect();
        if gains.iter().any(|&gain| gain > MOST_GAIN) {
            return Err(Error::invalid(
                "the picture, or one of its colours, has too little light to take levels from",
            ));
        }
        Ok(gains)
    }

    fn brightest(&self, channel: usize, share: f64) -> Brightest {
        let wanted = (share * self.counted as f64).ceil();
        let (mut missing, mut sum, mut least) = (wanted, 0.0, 0.0);
        for (bin, &count) in self.histograms[channel].iter().enumerate().rev() {
            let taken = missing.min(count as f64);
            least = middle_of(bin);
            sum += taken * least;
            missing -= taken;
            if missing == 0.0 {
                break;
            }
        }
        Brightest { mean: sum / wanted, least }
    }
}

/// The levels in the brightest share of a channel.
struct Brightest {
    mean: f64,
    least: f64,
}

fn bin(light: f32) -> usize {
    let light = if light.is_nan() { 0.0 } else { light };
    ((light.clamp(DARKEST, BRIGHTEST).to_bits() - DARKEST.to_bits()) >> DROPPED_BITS) as usize
}

fn middle_of(bin: usize) -> f64 {
    f32::from_bits(DARKEST.to_bits() + ((2 * bin as u32 + 1) << (DROPPED_BITS - 1))).into()
}
