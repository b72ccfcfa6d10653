//! What speed recovery found, and which lines it could not place.

use std::ops::Range;

use super::fit::{Evidence, Settled};
use super::peak::{Peak, SURE_WEIGHT};
use super::search::Search;
use super::spread::SpeedSpread;
use crate::error::{Error, Result};

/// A stretch with no lag is bridged in silence up to this many lags, or this many lines.
const SHORT_GAP_LAGS: f64 = 2.0;
const SHORT_GAP_LINES: f64 = 24.0;
/// Fewer steps than this prove nothing, in either direction.
const LEAST_STEPS: usize = 12;
/// A stretch with no lag is a stop if the speed beside it is below this share of the mean.
const STOPPING_SHARE: f64 = 0.6;
/// The lines of only so many stretches of each kind are kept.
const MOST_NAMED: usize = 8;

/// Why a stretch of lines could not be placed.
#[derive(Clone, Copy)]
enum Doubt {
    Blank,
    Stop,
    Reversal,
}

#[derive(Clone, Debug, Default)]
struct Stretches {
    named: Vec<Range<usize>>,
    count: usize,
    lines: usize,
}

/// Speeds are multiples of the nominal one, and lines are cycles, counted from 0.
#[derive(Clone, Debug)]
pub struct SpeedReport {
    search: Search,
    lines: usize,
    /// The steps that have a lag, and their speeds.
    measured: usize,
    spread: SpeedSpread,
    speeds: [f64; 2],
    blind_lines: usize,
    first_speed: Option<f64>,
    backward: usize,
    /// The end of the last step with a sure lag; the least speed from that step on, and the steps
    /// since then that went backwards.
    gap_start: usize,
    slowest_in_gap: f64,
    backward_in_gap: usize,
    /// For each [`Doubt`].
    doubts: [Stretches; 3],
}

impl SpeedReport {
    pub(super) fn new(search: Search) -> Self {
        Self {
            search,
            lines: 0,
            measured: 0,
            spread: SpeedSpread::default(),
            speeds: [f64::INFINITY, 0.0],
            blind_lines: 0,
            first_speed: None,
            backward: 0,
            gap_start: 0,
            slowest_in_gap: f64::INFINITY,
            backward_in_gap: 0,
            doubts: Default::default(),
        }
    }

    pub(super) fn add(&mut self, lines: usize, Settled { speed, evidence, is_blind }: Settled) {
        if is_blind {
            self.blind_lines += lines;
        } else {
            self.first_speed.get_or_insert(speed);
        }
        match evidence {
            Evidence::Forward(Peak { lag, weight, .. }) => {
                let speed_over_lag = self.search.spacing / lag;
                self.measured += 1;
                self.spread.add(lines, speed, weight);
                self.speeds = [self.speeds[0].min(speed), self.speeds[1].max(speed)];
                self.slowest_in_gap = self.slowest_in_gap.min(speed_over_lag);
                if weight >= SURE_WEIGHT {
                    self.end_gap();
                    (self.gap_start, self.slowest_in_gap) = (self.lines + lines, speed_over_lag);
                }
            }
            Evidence::Backward => {
                self.backward += 1;
                self.backward_in_gap += 1;
            }
            Evidence::None => {}
        }
        self.lines += lines;
    }

    fn end_gap(&mut self) {
        let gap = self.gap_start..self.lines;
        let longest = SHORT_GAP_LINES.max(SHORT_GAP_LAGS * self.search.spacing / self.mean_speed());
        let doubt = if std::mem::take(&mut self.backward_in_gap) >= LEAST_STEPS / 2 {
            Doubt::Reversal
        } else if gap.len() as f64 <= longest {
            return;
        } else if self.slowest_in_gap < STOPPING_SHARE * self.mean_speed() {
            Doubt::Stop
        } else {
            Doubt::Blank
        };
        let stretches = &mut self.doubts[doubt as usize];
        stretches.count += 1;
        stretches.lines += gap.len();
        if stretches.named.len() < MOST_NAMED {
            stretches.named.push(gap);
        }
    }

    /// Over the lines that had something to go by; 1 if none had.
    pub fn mean_speed(&self) -> f64 {
        self.spread.mean()
    }

    /// The slowest and the fastest of those lines.
    pub fn speeds(&self) -> [f64; 2] {
        self.speeds
    }

    /// How many lines at the start had to be given the nominal speed before any was known, and the
    /// speed that came after them.
    pub fn lead_in(&self) -> (usize, f64) {
        (self.blind_lines, self.first_speed.unwrap_or(1.0))
    }

    /// The one speed of the whole capture, if it changed too little to tell from chance. It is exactly
    /// 1 if it cannot be told from that either.
    pub fn steady_speed(&self) -> Option<f64> {
        self.spread.steady_speed(self.search)
    }

    /// Fails if the subject mostly went the other way. `remedy` says how to reverse the rows.
    pub fn check_direction(&self, remedy: &str) -> Result<()> {
        if self.backward < LEAST_STEPS.max(2 * self.measured) {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "the colour rows saw the subject in the opposite order, so it moved the other way; {remedy}"
        )))
    }

    /// Fails if too few lines had anything to go by.
    pub fn check_found(&self) -> Result<()> {
        if self.measured >= LEAST_STEPS {
            return Ok(());
        }
        let (shortest, longest) = self.search.lags().into_inner();
        Err(Error::invalid(format!(
            "recover-speed found nothing to go by: no detail passes from one colour row to the next \
             in {shortest:.1} to {longest:.0} lines. The capture is too blank or too short, or its \
             colours already coincide, or row-spacing is far out"
        )))
    }

    /// How many lines could not be placed by their own detail.
    pub fn bridged_lines(&self) -> usize {
        self.all_doubts().iter().map(|stretches| stretches.lines).sum()
    }

    /// One for each kind of stretch that could not be placed, with its lines.
    pub fn warnings(&self) -> Vec<String> {
        let texts = [
            "have too little sharp detail to tell the speed by: they are blank or only streaked along \
             the travel, or the subject stopped or jerked. They were bridged, and may be stretched \
             or squeezed",
            "hold a stop, or a speed too slow to follow. They were bridged, and may show as a smear",
            "hold a reversal: the subject moved backwards, which cannot be followed. Part of it \
             shows again, with its colours apart",
        ];
        let doubts = self.all_doubts().into_iter().zip(texts).filter(|(it, _)| it.count > 0);
        doubts.map(|(stretches, text)| format!("lines {} {text}", stretches.list())).collect()
    }

    /// The stretches so far, with the one that is still open.
    fn all_doubts(&self) -> [Stretches; 3] {
        let mut ended = self.clone();
        ended.end_gap();
        ended.doubts
    }
}

impl Stretches {
    fn list(&self) -> String {
        let name = |lines: &Range<usize>| format!("{} to {}", lines.start, lines.end - 1);
        let named = self.named.iter().map(name).collect::<Vec<_>>().join(", ");
        match self.count - self.named.len() {
            0 => named,
            more => format!("{named} and {more} more stretches, {} lines in all,", self.lines),
        }
    }
}
