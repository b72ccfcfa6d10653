//! Where a long exposure of one channel is saturated, or may hold charge that has bloomed.

use std::collections::VecDeque;
use std::ops::Range;

use super::super::footprint::REACH;
use crate::error::Result;
use crate::line::{LineFormat, Plane, RawLine, References};
use crate::measure::{PlaneSurvey, median};

/// A sample counts as saturated from this part of its range, before the response bends.
const SATURATED: f32 = 0.9;
/// Blooming fills the neighbours one after another, so it ends just beyond the last saturated one.
/// A real sensor also smears, so this many pixels on each side are left out.
const MARGIN: usize = 4;
/// Over this many more the exposure fades in, so that the change in noise leaves no outline.
const FADE: usize = 4;

/// A plane whose samples tell where the exposure is overloaded.
struct Witness {
    plane: Plane,
    ceiling: f32,
    /// How many times more light the exposure has than this plane.
    factor: f32,
    /// Hot pixels are always saturated, and are repaired instead. In rising order.
    flaws: Vec<usize>,
}

/// The overloaded pixels of one line of a witness.
struct OverloadedLine {
    /// The part of the original whose rows the line has a share in.
    reach: Range<f64>,
    runs: Vec<Range<usize>>,
}

pub struct OverloadMap {
    pixels: Range<usize>,
    inverted: bool,
    witnesses: Vec<Witness>,
    lines: VecDeque<OverloadedLine>,
    /// For each pixel of the selected row, from 0 to 1.
    trust: Vec<f32>,
}

impl OverloadMap {
    pub fn new(pixels: Range<usize>, inverted: bool) -> Self {
        let trust = vec![1.0; pixels.len()];
        Self { pixels, inverted, witnesses: Vec::new(), lines: VecDeque::new(), trust }
    }

    /// Adds the plane at `index` as a witness, of an exposure that has `factor` times its light.
    ///
    /// The exposure's own samples are not enough: a line may be the mean of several cycles, of which
    /// only some were saturated.
    pub fn watch(
        &mut self,
        (format, references): (&LineFormat, &References),
        index: usize,
        ceiling: f32,
        factor: f32,
    ) -> Result<()> {
        let plane = format.planes[index].clone();
        // With no black to count from, light cannot be multiplied.
        if factor == 1.0 || plane.shielded.is_some() {
            let flaws = PlaneSurvey::new(format, references, index)?.flaws(0).collect();
            self.witnesses.push(Witness { plane, ceiling, factor, flaws });
        }
        Ok(())
    }

    pub fn push(&mut self, line: &RawLine, turn: usize) {
        let flip = if self.inverted { u16::MAX } else { 0 };
        let count = |sample: u16| f32::from(sample ^ flip);
        let spread = REACH as f64 * (line.travel.to - line.travel.from);
        for Witness { plane, ceiling, factor, flaws } in &self.witnesses {
            if plane.turn != turn {
                continue;
            }
            let shielded = plane.shielded.map(|run| run.of(&line.samples).map(count).collect());
            let black = shielded.map_or(0.0, |mut counts: Vec<f32>| median(&mut counts));
            let limit = black + SATURATED * (ceiling - black) / factor;
            let mut runs: Vec<Range<usize>> = Vec::new();
            if black >= SATURATED * ceiling {
                // Charge has flooded the shielded pixels, so the whole line's black is lost.
                runs.push(self.pixels.clone());
            }
            for (pixel, sample) in plane.pixels.indices().zip(plane.samples.of(&line.samples)) {
                if count(sample) < limit || flaws.binary_search(&pixel).is_ok() {
                    continue;
                }
                match runs.last_mut() {
                    Some(run) if pixel <= run.end + 2 * MARGIN => run.end = run.end.max(pixel + 1),
                    _ => runs.push(pixel..pixel + 1),
                }
            }
            if !runs.is_empty() {
                let [from, to] = [line.travel.from - spread, line.travel.to + spread]
                    .map(|travel| travel - plane.delay_lines);
                self.lines.push_back(OverloadedLine { reach: from..to, runs });
            }
        }
    }

    /// Lets go of the lines that no row from `top` on has a share in.
    pub fn forget_before(&mut self, top: f64) {
        while self.lines.pop_front_if(|line| line.reach.end <= top).is_some() {}
    }

    /// Works out the trust in the row that covers `span` of the travel.
    pub fn select(&mut self, span: Range<f64>) {
        // Rounding must not let in a line that only touches the row, since it may not have come yet.
        const TOUCH: f64 = 1e-4;
        self.trust.fill(1.0);
        let near = self.lines.iter().filter(|OverloadedLine { reach, .. }| {
            reach.start < span.end - TOUCH && reach.end > span.start + TOUCH
        });
        for run in near.flat_map(|line| &line.runs) {
            let first = run.start.saturating_sub(MARGIN + FADE).max(self.pixels.start);
            for pixel in first..(run.end + MARGIN + FADE).min(self.pixels.end) {
                let distance =
                    run.start.saturating_sub(pixel).max((pixel + 1).saturating_sub(run.end));
                let fade = distance.saturating_sub(MARGIN) as f32 / (FADE + 1) as f32;
                let trust = &mut self.trust[pixel - self.pixels.start];
                // The exposure outweighs the first many times, so its weight must start gently.
                *trust = trust.min(fade * fade * fade);
            }
        }
    }

    /// The trust in some capture pixels of the selected row.
    pub fn trust(&self, pixels: Range<usize>) -> &[f32] {
        &self.trust[pixels.start - self.pixels.start..][..pixels.len()]
    }
}
