//! The path of the best matches through time, by the Viterbi algorithm.
//!
//! Where the subject repeats, as a train's windows do, one step's best match may be the wrong
//! repeat. The true lag is the one that goes on matching, and changes little from step to step.

use std::collections::VecDeque;

use super::detail::Grain;
use super::peak::Peak;
use super::search::Search;

/// What a path pays, in units of a perfect match, to change its lag by a line and to leap anywhere.
const DRIFT_COST: f32 = 0.16;
const LEAP_COST: f32 = 7.0;
/// A step's lag is decided when this many later steps are known, and as many are decided at once.
pub const HINDSIGHT_STEPS: usize = 24;

struct Step {
    /// For each [`Grain`].
    matches: [Vec<f32>; 2],
    /// For each lag, the lag of the step before on the best path to it.
    came_from: Vec<u16>,
}

pub struct Ridge {
    search: Search,
    /// The worth of the best path to each lag of the latest step.
    worth: Vec<f32>,
    undecided: VecDeque<Step>,
    sums: Vec<f32>,
}

impl Ridge {
    pub fn new(search: Search) -> Self {
        let worth = vec![0.0; search.lag_count()];
        Self { search, worth, undecided: VecDeque::new(), sums: Vec::new() }
    }

    pub fn push(&mut self, matches: [Vec<f32>; 2]) {
        let came_from = self.extend_paths();
        matches.iter().for_each(|matches| self.reward(matches));
        self.undecided.push_back(Step { matches, came_from });
    }

    /// The peak on the path in each of the next steps that can be decided, where there is one.
    pub fn pull(&mut self, has_ended: bool) -> Vec<Option<Peak>> {
        let count = match self.undecided.len() {
            all if has_ended => all,
            all if all >= 2 * HINDSIGHT_STEPS => HINDSIGHT_STEPS,
            _ => return Vec::new(),
        };
        let (mut path, mut lag) = (Vec::new(), self.best());
        for step in self.undecided.iter().rev() {
            path.push(lag);
            lag = step.came_from[lag].into();
        }
        let steps = self.undecided.drain(..count).zip(path.into_iter().rev());
        let best_peak = |(step, lag): (Step, usize)| {
            let grains = Grain::ALL.into_iter().zip(&step.matches);
            let peaks = grains.filter_map(|(grain, it)| Peak::near(lag, it, grain, self.search));
            peaks.max_by(|one, other| one.weight.total_cmp(&other.weight))
        };
        steps.map(best_peak).collect()
    }

    fn best(&self) -> usize {
        let lags = 0..self.worth.len();
        lags.max_by(|&one, &other| self.worth[one].total_cmp(&self.worth[other])).unwrap_or(0)
    }

    fn extend_paths(&mut self) -> Vec<u16> {
        let (best, search) = (self.best(), self.search);
        let (most, worth) = (self.worth[best], &mut self.worth);
        let mut came_from = Vec::with_capacity(worth.len());
        for (lag, worth) in worth.iter_mut().enumerate() {
            came_from.push(if *worth - most < -LEAP_COST { best } else { lag } as u16);
            *worth = (*worth - most).max(-LEAP_COST);
        }
        // A cost in proportion to the distance needs only one sweep each way.
        let (up, down) = (1..worth.len(), (1..worth.len()).rev());
        for (from, to) in up.map(|lag| (lag - 1, lag)).chain(down.map(|lag| (lag, lag - 1))) {
            let blur = search.blur_lines(to as f64 - search.reach as f64) as f32;
            let drifted = worth[from] - DRIFT_COST / blur;
            if drifted > worth[to] {
                (worth[to], came_from[to]) = (drifted, came_from[from]);
            }
        }
        came_from
    }

    /// Adds how far each lag's match stands above those around it. A broad hill says nothing.
    fn reward(&mut self, matches: &[f32]) {
        let running = matches.iter().scan(0.0, |sum, value| {
            *sum += value;
            Some(*sum)
        });
        self.sums.clear();
        self.sums.extend([0.0].into_iter().chain(running));
        let lags = self.search.lags();
        for (index, worth) in self.worth.iter_mut().enumerate() {
            let lag = (index as f64 - self.search.reach as f64).abs();
            if lags.contains(&lag) {
                let around = (4.0 * self.search.blur_lines(lag)) as usize;
                let (from, to) =
                    (index.saturating_sub(around), matches.len().min(index + around + 1));
                *worth += matches[index] - (self.sums[to] - self.sums[from]) / (to - from) as f32;
            }
        }
    }
}
