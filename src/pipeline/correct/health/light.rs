//! Whether any light reached a plane at all, or its signal only ever fell below black.

use super::line::SeenLine;

/// The share of white that is the least to count as light. It is a density of 3.
const FAINTEST: f32 = 0.001;
/// A line whose mean passes this share of white is lit, however unsure its black is.
const PLAINLY_LIT: f32 = 0.01;
/// A peak stands this many times higher than the mean step between neighbours, which is noise.
const PEAK_STEPS: f32 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LightSeen {
    Lit,
    Unlit,
    /// The signal never rose above black, but fell below it, as an inverted one does.
    BelowBlack,
}

/// Looks at every line until one is lit, which in a healthy scan is the first.
pub struct LightMeter {
    /// The counts by which white exceeds dark.
    white: f32,
    is_lit: bool,
    has_dipped: bool,
    sum_of_means: f64,
    lines: u64,
}

impl LightMeter {
    pub fn new(white: f32) -> Self {
        Self { white, is_lit: false, has_dipped: false, sum_of_means: 0.0, lines: 0 }
    }

    pub fn is_lit(&self) -> bool {
        self.is_lit
    }

    pub fn watch(&mut self, line: &SeenLine) {
        let count = line.counts.len();
        if self.is_lit || count == 0 {
            return;
        }
        let (mut sum, mut steps, mut peak, mut dip) = (0.0, 0.0, 0.0_f32, 0.0_f32);
        let [mut first, mut second] = [0.0_f32; 2];
        for third in (0..count).map(|x| line.level(x)) {
            // The median of three neighbours leaves out a hot pixel.
            let level = third.max(first.min(second)).min(first.max(second));
            sum += if count < 3 { third } else { level };
            steps += (third - second).abs();
            (peak, dip) = (peak.max(level), dip.max(-level));
            [first, second] = [second, third];
        }
        let mean = sum / count as f32;
        let least = (FAINTEST * self.white).max(PEAK_STEPS * steps / count as f32);
        self.is_lit = mean > PLAINLY_LIT * self.white || peak > least.max(dip);
        self.has_dipped |= dip > least.max(PLAINLY_LIT * self.white);
        self.sum_of_means += f64::from(mean);
        self.lines += 1;
    }

    /// `None` if it has seen no pixel.
    pub fn lighting(&self) -> Option<LightSeen> {
        let mean = (self.sum_of_means / self.lines as f64) as f32 / self.white;
        (self.lines > 0).then_some(if self.is_lit || mean > FAINTEST {
            LightSeen::Lit
        } else if self.has_dipped || mean < -PLAINLY_LIT {
            LightSeen::BelowBlack
        } else {
            LightSeen::Unlit
        })
    }
}
