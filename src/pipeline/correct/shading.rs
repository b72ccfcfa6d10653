//! From raw counts to reflectance: black, the lamp's level, dark and gain.

use super::super::kernels::{Counts, Pair, Shade, from_place};
use crate::isa::{Aligned, Isa, LANES};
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

    /// Whether it is of few enough lines for [`Counts`].
    pub fn is_short(&self) -> bool {
        Counts::can_sum(&self.weights)
    }
}

/// The dark and the gain of each place in a held line; in a frame, line after line.
pub struct Shading {
    width: usize,
    /// The darks, and from the middle on the gains.
    tables: Aligned<f32>,
}

impl Shading {
    /// All black, until each tap has been filled in.
    pub fn new(width: usize, lines: usize, aligned_at: usize) -> Self {
        let size = (width * lines).next_multiple_of(LANES);
        Self { width, tables: Aligned::zeroed(2 * size, aligned_at) }
    }

    fn tables_mut(&mut self) -> (&mut [f32], &mut [f32]) {
        let size = self.tables.len() / 2;
        self.tables.split_at_mut(size)
    }

    /// Fills in the `places` of one tap, whose first is this capture `pixel`. Its white reference
    /// will come out as `white`.
    pub fn fill(&mut self, survey: &PlaneSurvey, places: Run, pixel: usize, white: f32) {
        let offset = (pixel - survey.pixels.first) / survey.pixels.step;
        let (width, Run { first, step, count }) = (self.width, places);
        let (darks, gains) = self.tables_mut();
        let mut own = [Vec::new(), Vec::new()];
        for line in 0..survey.lines {
            let start = (line * width + first).min(darks.len());
            let tables = [&mut darks[start..], &mut gains[start..]];
            if step == 1 {
                let [darks, gains] = tables.map(|table| &mut table[..count]);
                survey.write_shading((line, offset), white, darks, gains);
                continue;
            }
            own.iter_mut().for_each(|own| own.resize(count, 0.0));
            let [darks, gains] = &mut own;
            survey.write_shading((line, offset), white, darks, gains);
            for (table, own) in tables.into_iter().zip(&own) {
                table.chunks_mut(step).zip(own).for_each(|(at, own)| at[0] = *own);
            }
        }
    }

    /// Makes one place of a line black.
    pub fn mask(&mut self, line: usize, place: usize) {
        let index = line * self.width + place;
        self.tables_mut().1[index] = 0.0;
    }

    /// Multiplies all that it corrects at some places of a line sensor, from now on.
    pub fn amplify(&mut self, places: Run, factor: f32) {
        let (_, gains) = self.tables_mut();
        places.indices().for_each(|place| gains[place] *= factor);
    }

    /// The darks and the gains from the `first` place of a line on. A line sensor has only line 0.
    pub fn tables(&self, line: usize, first: usize) -> (&[f32], &[f32]) {
        let start = line * self.width + first;
        let (darks, gains) = self.tables.split_at(self.tables.len() / 2);
        (&darks[start..], &gains[start..])
    }

    /// What [`Self::correct`] would start from on a line sensor, if the blend is short.
    #[inline(always)]
    pub fn counts<'a>(
        &'a self,
        lines: impl Iterator<Item = &'a mut HeldLine>,
        blend: &Blend,
        first: usize,
    ) -> Option<Counts<'a>> {
        let (dark, gain) = self.tables(0, 0);
        let shade = Shade { black: blend.black, dark_weight: blend.total_weight, dark, gain };
        Counts::new(lines.map(|line| &mut *line.counts), &blend.weights, shade, first)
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
        let (dark, gain) = self.tables(frame_line, first);
        let [black, dark_weight] =
            [blend.black, blend.total_weight].map(|it| from_place(it, first));
        let term = |n: usize| (&line(n).counts[first..], from_place(blend.weights[n], first));
        isa.shade(term, blend.weights.len(), Shade { black, dark_weight, dark, gain }, out);
    }
}
