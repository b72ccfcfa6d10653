//! Solves for one quantity under a speck, from estimates that can be trusted only in part.

use super::speck::{Cover, Speck, Specks, directions};
use crate::isa::greater;

const OVER_RELAXATION: f32 = 1.6;
const SETTLED: f32 = 0.0005;
const MOST_SWEEPS: usize = 150;
/// A doubtful step is kept less than its variance alone would suggest, as errors come in runs.
const CAUTION: f32 = 2.0;
/// A step far larger than the grain is kept less still, as it is likely the blemish's edge.
const STEP_CAUTION: f32 = 0.1;
/// An error of level is shared by up to this many pixels, which so count as one witness.
const SHARED_BY: usize = 100;

/// What a pixel itself says.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub value: f32,
    /// The variance of the error that is its own, and of the one that it shares with its neighbours.
    pub doubt: f32,
    pub level_doubt: f32,
}

pub struct Solution {
    pub value: f32,
    /// The part of its fine detail that was lost.
    pub hidden: f32,
}

/// A pixel's value is `own` and its neighbours' values, each times its pull.
struct Equation {
    at: usize,
    own: f32,
    pulls: [f32; 8],
    relaxation: f32,
    hidden: f32,
}

pub struct Field<'a> {
    specks: &'a Specks,
    speck: &'a Speck,
    steps: [usize; 4],
    /// Only the rows around the speck are held, from this pixel on.
    first: usize,
    values: Vec<f32>,
    ring_mean: f32,
    /// The variance of clean film's change in each direction.
    pub roughness: [f32; 4],
}

impl<'a> Field<'a> {
    /// `value` gives the quantity as it was scanned.
    pub fn new(
        specks: &'a Specks,
        speck: &'a Speck,
        width: usize,
        value: impl Fn(usize) -> f32,
    ) -> Self {
        let first = speck.pixels[0] - width - 1;
        let end = speck.pixels[speck.pixels.len() - 1] + width + 2;
        Self {
            specks,
            speck,
            steps: directions(width),
            first,
            values: (first..end).map(&value).collect(),
            ring_mean: speck.ring.iter().map(|&at| value(at)).sum::<f32>()
                / speck.ring.len() as f32,
            roughness: specks.roughness(speck, width, &value),
        }
    }

    /// The roughness in the smoothest direction, which is mostly grain.
    pub fn grain(&self) -> f32 {
        self.roughness.into_iter().fold(f32::MAX, f32::min)
    }

    /// The likeliest value for each of the speck's pixels.
    pub fn solve(mut self, estimates: &[Estimate]) -> Vec<Solution> {
        let equations = self.equations(estimates);
        for equation in equations.iter().filter(|equation| equation.hidden > 0.9) {
            self.values[equation.at] = self.ring_mean;
        }
        let runs: Vec<_> = equations.chunk_by(|one, next| one.at + 1 == next.at).collect();
        let (values, width) = (&mut self.values[..], self.steps[1]);
        for _ in 0..MOST_SWEEPS {
            let largest =
                runs.iter().fold(0.0, |most, run| greater(relax(run, values, width), most));
            if largest < SETTLED {
                break;
            }
        }
        equations.iter().map(|it| Solution { value: values[it.at], hidden: it.hidden }).collect()
    }

    /// Each pixel is drawn to its own estimate, and to differ from each neighbour as their
    /// estimates do, or not at all where those are doubtful.
    fn equations(&mut self, estimates: &[Estimate]) -> Vec<Equation> {
        // Following the smoothest direction carries an edge across the hole.
        let pulls = self.roughness.map(|it| (self.roughness[0] / it).powi(3));
        let total = 2.0 * pulls.iter().sum::<f32>();
        let pulls = pulls.map(|pull| pull / total);
        let variance: f32 = pulls.iter().zip(self.roughness).map(|(pull, it)| pull * it).sum();
        let shared = estimates.len().min(SHARED_BY) as f32;

        let pixels = || self.speck.pixels.iter().map(|at| at - self.first).zip(estimates);
        let mut doubts = vec![0.0; self.values.len()];
        for (at, estimate) in pixels() {
            (self.values[at], doubts[at]) = (estimate.value, estimate.doubt);
        }
        let both_ways = |four: [f32; 4]| -> [f32; 8] { bytemuck::cast([four; 2]) };
        let (full_pulls, roughness) = (both_ways(pulls), both_ways(self.roughness));
        let equation = |(at, estimate): (usize, &Estimate)| {
            let trust = variance / (estimate.doubt + shared * estimate.level_doubt).max(1e-9);
            let (mut pulls, mut steps, mut step_doubts) = (full_pulls, [0.0; 8], [0.0; 8]);
            for it in 0..8 {
                let other = if it < 4 { at - self.steps[it] } else { at + self.steps[it - 4] };
                if self.specks.covers[self.first + other] == Cover::Unusable {
                    pulls[it] = 0.0;
                }
                steps[it] = estimate.value - self.values[other];
                step_doubts[it] = doubts[at] + doubts[other];
            }
            for it in 0..8 {
                let (step, roughness) = (steps[it], roughness[it]);
                let caution = CAUTION + STEP_CAUTION * step * step / roughness;
                steps[it] *= pulls[it] * roughness / (roughness + caution * step_doubts[it]);
            }
            let own = trust * estimate.value + steps.iter().sum::<f32>();
            let pull: f32 = pulls.iter().sum();
            let total = trust + pull;
            Equation {
                at,
                own: own / total,
                pulls: pulls.map(|pull| pull / total),
                relaxation: 1.0 + (OVER_RELAXATION - 1.0) * (pull / total).powi(2),
                hidden: estimate.doubt / (estimate.doubt + variance),
            }
        };
        pixels().map(equation).collect()
    }
}

/// Moves each of a run of pixels in one row towards its equation, and gives the largest change.
fn relax(run: &[Equation], values: &mut [f32], width: usize) -> f32 {
    let (left, length) = (run[0].at - 1, run.len() + 2);
    let rows = [left - width, left, left + width].map(|first| first..first + length);
    let [above, row, below] = values.get_disjoint_mut(rows).expect("a speck has a rim");
    let (mut west, mut largest) = (row[0], 0.0);
    for (x, &Equation { own, pulls, relaxation, .. }) in run.iter().enumerate() {
        let (value, east) = (row[x + 1], row[x + 2]);
        let before = pulls[1] * above[x + 1] + pulls[2] * above[x] + pulls[3] * above[x + 2];
        let after = (pulls[4] * east + pulls[5] * below[x + 1])
            + (pulls[6] * below[x + 2] + pulls[7] * below[x]);
        // The pixel to the west has only just changed, so all else is summed first.
        let others = own - value + after + before;
        largest = greater((others + pulls[0] * west).abs(), largest);
        west = (value + relaxation * others) + relaxation * pulls[0] * west;
        row[x + 1] = west;
    }
    largest
}
