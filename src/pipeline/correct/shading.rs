//! From raw counts to reflectance: black, the lamp's level, dark and gain.

use super::super::kernels::{Counts, Pair, Shade};
use crate::isa::{Aligned, Isa};
use crate::line::Run;
use crate::measure::PlaneSurvey;

/// What one tap measured in one line.
#[derive(Clone, Copy, Debug, Default)]
pub struct LineLevel {
    pub black: f32,
    /// What makes up for the lamp's level in this line.
    pub lamp_gain: f32,
}

/// One line, waiting to be corrected.
#[derive(Debug)]
pub struct HeldLine {
    /// Rising with light.
    pub counts: Aligned<u16>,
    /// For the even and the odd places.
    pub levels: [LineLevel; 2],
}

/// A weighted sum of lines. Shading is linear, so it is done once, to the sum.
#[derive(Clone, Debug, Default)]
pub struct Blend {
    weights: Vec<Pair>,
    black: Pair,
    total_weight: Pair,
}

impl Blend {
    pub fn set<'a>(&mut self, terms: impl Iterator<Item = (&'a HeldLine, f32)>) {
        self.weights.clear();
        (self.black, self.total_weight) = Default::default();
        for (line, weight) in terms {
            let weights = line.levels.map(|level| weight * level.lamp_gain);
            self.weights.push(weights);
            for (side, weight) in weights.into_iter().enumerate() {
                self.black[side] += weight * line.levels[side].black;
                self.total_weight[side] += weight;
            }
        }
    }
}

/// The dark and the gain of each place in a held line; in a frame, line after line.
pub struct Shading {
    width: usize,
    dark: Aligned<f32>,
    gain: Aligned<f32>,
}

impl Shading {
    /// All black, until each tap has been filled in.
    pub fn new(width: usize, lines: usize, aligned_at: usize) -> Self {
        let table = || Aligned::zeroed(width * lines, aligned_at);
        Self { width, dark: table(), gain: table() }
    }

    /// Fills in the `places` of one tap, whose first is this capture `pixel`. Its white reference
    /// will come out as `white`.
    pub fn fill(&mut self, survey: &PlaneSurvey, places: Run, pixel: usize, white: f32) {
        let offset = (pixel - survey.pixels.first) / survey.pixels.step;
        let [mut darks, mut gains] = [(); 2].map(|()| vec![0.0; places.count]);
        for line in 0..survey.lines {
            survey.write_shading((line, offset), white, &mut darks, &mut gains);
            let start = line * self.width + places.first;
            for (table, own) in [(&mut self.dark, &darks), (&mut self.gain, &gains)] {
                match places.step {
                    1 => table[start..][..own.len()].copy_from_slice(own),
                    step => {
                        table[start..].chunks_mut(step).zip(own).for_each(|(at, own)| at[0] = *own)
                    }
                }
            }
        }
    }

    /// Makes one place of a line black.
    pub fn mask(&mut self, line: usize, place: usize) {
        self.gain[line * self.width + place] = 0.0;
    }

    /// Multiplies all that it corrects at some places of a line sensor, from now on.
    pub fn amplify(&mut self, places: Run, factor: f32) {
        places.indices().for_each(|place| self.gain[place] *= factor);
    }

    /// The darks and the gains from the `first` place of a line on. A line sensor has only line 0.
    pub fn tables(&self, line: usize, first: usize) -> (&[f32], &[f32]) {
        let start = line * self.width + first;
        (&self.dark[start..], &self.gain[start..])
    }

    /// What [`Self::correct`] would start from on a line sensor, if the blend is of `line` alone.
    pub fn counts<'a>(
        &'a self,
        line: &'a HeldLine,
        blend: &Blend,
        first: usize,
    ) -> Option<Counts<'a>> {
        let [weight] = blend.weights[..] else { return None };
        let (dark, gain) = self.tables(0, 0);
        let shade = Shade { black: blend.black, dark_weight: weight, dark, gain };
        Some(Counts { line: &line.counts, weight, shade, first })
    }

    /// Fills `out` with the reflectance of a blend of `line(0)`, `line(1)` and so on, from the
    /// `first` place on.
    #[inline]
    pub fn correct<'a>(
        &self,
        isa: Isa,
        line: impl Fn(usize) -> &'a HeldLine,
        blend: &Blend,
        (frame_line, first): (usize, usize),
        out: &mut [f32],
    ) {
        let from_first = |pair: Pair| [pair[first % 2], pair[1 - first % 2]];
        let (dark, gain) = self.tables(frame_line, first);
        let (black, dark_weight) = (from_first(blend.black), from_first(blend.total_weight));
        let term = |n: usize| (&line(n).counts[first..], from_first(blend.weights[n]));
        isa.shade(term, blend.weights.len(), Shade { black, dark_weight, dark, gain }, out);
    }
}
