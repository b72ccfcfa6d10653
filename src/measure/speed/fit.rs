//! The speeds at which the subject covers the rows' spacing in each lag that was found.
//!
//! A lag gives only the mean speed while it lasted, so the speeds are solved for together, by least
//! squares, with a preference for a smooth course. That preference also bridges the steps that have
//! no lag. Only a window of steps is solved at a time, and its oldest are then settled.

use std::collections::VecDeque;

use super::banded::BandedFit;
use super::peak::Peak;
use super::search::Search;

/// The costs of a speed that bends and of one that changes, with time counted in lags. The second
/// keeps a bridge from carrying on the acceleration at its ends.
const BEND_COST: f64 = 4e-5;
const CHANGE_COST: f64 = 2e-4;
/// The weights that hold a settled speed, and that draw a speed with nothing else to the last one.
const SETTLED_WEIGHT: f64 = 1e4;
const IDLE_WEIGHT: f64 = 1e-11;
/// A lag that misses the fit by this many lines has half its weight in the next round.
const MISS_LINES: f64 = 0.3;
const ROUNDS: usize = 3;
/// A lag is believed if the steps this near to it that agree with it have this much height together.
const NEAR_STEPS: usize = 4;
const LEAST_SUPPORT: f64 = 0.9;

/// What the rows said of a step.
#[derive(Clone, Copy, Debug)]
pub enum Evidence {
    /// The speed agrees with this peak.
    Forward(Peak),
    Backward,
    None,
}

/// A step whose speed will change no more.
#[derive(Clone, Copy, Debug)]
pub struct Settled {
    pub speed: f64,
    pub evidence: Evidence,
    /// No lag had been seen yet, so the speed is the nominal one.
    pub is_blind: bool,
}

struct Step {
    /// Its nominal travel, in lines.
    length: f64,
    peak: Option<Peak>,
    speed: f64,
}

/// One lag as an equation: the steps that it spans cover the spacing.
struct Passage {
    step: usize,
    peak: Peak,
    first: usize,
    /// The nominal travel of each step from `first` on, as far as it lies within the lag.
    lengths: Vec<f64>,
    /// How far the fit is from the lag, in units of [`MISS_LINES`].
    miss: f64,
}

pub struct SpeedFit {
    search: Search,
    steps: VecDeque<Step>,
    /// How many of the `steps` are settled, and are kept only since later lags reach back to them.
    settled: usize,
    /// Whether any of the settled speeds rests on a lag.
    has_footing: bool,
}

impl SpeedFit {
    pub fn new(search: Search) -> Self {
        Self { search, steps: VecDeque::new(), settled: 0, has_footing: false }
    }

    /// Takes the next step's nominal travel, and its peak if it has one.
    pub fn push(&mut self, length: f64, peak: Option<Peak>) {
        self.steps.push_back(Step { length, peak, speed: 1.0 });
    }

    pub fn open_steps(&self) -> usize {
        self.steps.len() - self.settled
    }

    /// Settles the oldest `count` of the open steps.
    pub fn settle(&mut self, count: usize) -> Vec<Settled> {
        let mut passages: Vec<_> =
            (0..self.steps.len()).filter_map(|it| self.passage(it)).collect();
        let mut speeds = Vec::new();
        for _ in 0..ROUNDS {
            speeds = self.solve(&passages);
            passages.iter_mut().for_each(|passage| passage.judge(&speeds, self.search));
        }
        let mut evidence: Vec<_> = (0..self.steps.len())
            .map(|step| match self.supported_peak(step) {
                Some(peak) if peak.lag < 0.0 => Evidence::Backward,
                _ => Evidence::None,
            })
            .collect();
        for passage in passages.iter().filter(|passage| passage.miss.abs() < 2.0) {
            evidence[passage.step] = Evidence::Forward(passage.peak);
        }

        self.has_footing |= !passages.is_empty();
        let (slowest, fastest) = self.search.speeds().into_inner();
        let settle = |step: usize| {
            let speed = speeds[step].clamp(slowest / 2.0, 2.0 * fastest);
            self.steps[step].speed = speed;
            Settled { speed, evidence: evidence[step], is_blind: !self.has_footing }
        };
        let settled = (self.settled..self.settled + count).map(settle).collect();
        let kept = (self.settled + count).min(self.search.reach / self.search.step_lines + 2);
        self.steps.drain(..self.settled + count - kept);
        self.settled = kept;
        settled
    }

    /// A step's peak, unless it stands so alone that it may be chance.
    fn supported_peak(&self, step: usize) -> Option<Peak> {
        let peak = self.steps[step].peak?;
        let near = step.saturating_sub(NEAR_STEPS)..self.steps.len().min(step + NEAR_STEPS + 1);
        let agreeing = near.filter_map(|other| {
            let lines = (other.abs_diff(step) * self.search.step_lines) as f64;
            self.steps[other].peak.filter(|other| (other.lag - peak.lag).abs() <= lines)
        });
        (agreeing.map(|other| other.height).sum::<f64>() >= LEAST_SUPPORT).then_some(peak)
    }

    fn passage(&self, step: usize) -> Option<Passage> {
        let peak = self.supported_peak(step).filter(|peak| peak.lag > 0.0)?;
        let half = peak.lag / 2.0 / self.search.step_lines as f64;
        let (from, to) = (step as f64 + 0.5 - half, step as f64 + 0.5 + half);
        if from < 0.0 || to > self.steps.len() as f64 {
            return None;
        }
        let within = |step: usize| to.min(step as f64 + 1.0) - from.max(step as f64);
        let spanned = from as usize..to.ceil() as usize;
        let lengths = spanned.map(|step| within(step) * self.steps[step].length).collect();
        Some(Passage { step, peak, first: from as usize, lengths, miss: 0.0 })
    }

    fn solve(&self, passages: &[Passage]) -> Vec<f64> {
        let Search { spacing, step_lines, .. } = self.search;
        let band = passages.iter().map(|passage| passage.lengths.len()).fold(3, usize::max);
        let mut fit = BandedFit::new(self.steps.len(), band);
        for Passage { peak, first, lengths, miss, .. } in passages {
            let weight = peak.weight / (1.0 + miss * miss) / (spacing * spacing);
            fit.add(*first, lengths, spacing, weight * (peak.lag / spacing).powi(2));
        }
        let last_speed = self.settled.checked_sub(1).map_or(1.0, |last| self.steps[last].speed);
        let lag = match passages.len() {
            0 => spacing / last_speed,
            count => passages.iter().map(|passage| passage.peak.lag).sum::<f64>() / count as f64,
        };
        // The costs are of changes in proportion to the usual speed.
        let (steps, scale) = ((lag / step_lines as f64).max(6.0), (lag / spacing).powi(2));
        for (index, step) in self.steps.iter().enumerate() {
            if index < self.settled && self.has_footing {
                fit.add(index, &[1.0], step.speed, SETTLED_WEIGHT * scale);
            } else {
                fit.add(index, &[1.0], last_speed, IDLE_WEIGHT * scale);
            }
            if index >= 1 {
                fit.add(index - 1, &[-1.0, 1.0], 0.0, CHANGE_COST * steps.powi(2) * scale);
            }
            if index >= 2 {
                fit.add(index - 2, &[1.0, -2.0, 1.0], 0.0, BEND_COST * steps.powi(4) * scale);
            }
        }
        fit.solve()
    }
}

impl Passage {
    fn judge(&mut self, speeds: &[f64], search: Search) {
        let covered: f64 = self.lengths.iter().zip(&speeds[self.first..]).map(|(a, b)| a * b).sum();
        let lines = (covered / search.spacing - 1.0) * self.peak.lag;
        self.miss = lines / (MISS_LINES * search.blur_lines(self.peak.lag));
    }
}
