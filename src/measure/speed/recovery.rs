//! Raw lines in, and some time later the distance that each of them covered.

use std::collections::VecDeque;

use super::columns::ColourRows;
use super::correlator::Correlator;
use super::detail::{Grain, MARGIN_LINES};
use super::fit::SpeedFit;
use super::peak::Peak;
use super::report::SpeedReport;
use super::ridge::Ridge;
use super::search::Search;
use crate::error::Result;

/// The steps that the fit looks ahead, where the caller must hold their lines and where it need not.
const SHORT_SIGHT_STEPS: usize = 32;
const LONG_SIGHT_STEPS: usize = 1024;

/// Finds how far the subject moved in each cycle, in memory that does not grow with the lines.
pub struct SpeedRecovery {
    rows: ColourRows,
    search: Search,
    stride: f64,
    sight_steps: usize,
    sums: Vec<Vec<f32>>,
    correlators: [Correlator; 2],
    ridge: Ridge,
    fit: SpeedFit,
    report: SpeedReport,
    cycles: usize,
    /// How many steps the fit has been given.
    steps: usize,
    /// The nominal travel of the cycles that have not been pulled, of which the first `placed` have
    /// been corrected, and the first `fitted` given to the fit.
    travels: VecDeque<f64>,
    placed: usize,
    fitted: usize,
}

impl SpeedRecovery {
    /// `stride` is the usual travel of a cycle at the nominal speed, in the units of the rows' delays.
    pub fn new(rows: ColourRows, stride: f64) -> Result<Self> {
        rows.check_stride(stride)?;
        let (search, sums) = (Search::new(rows.spacing() / stride), rows.empty_sums());
        Ok(Self {
            correlators: Grain::ALL
                .map(|grain| Correlator::new(search, [sums.len(), sums[0].len()], grain)),
            ridge: Ridge::new(search),
            fit: SpeedFit::new(search),
            report: SpeedReport::new(search),
            rows,
            search,
            stride,
            sight_steps: LONG_SIGHT_STEPS,
            sums,
            cycles: 0,
            steps: 0,
            travels: VecDeque::new(),
            placed: 0,
            fitted: 0,
        })
    }

    /// Answers within a few hundred cycles, for a caller that must hold them until then. A long blank
    /// stretch is then crossed at the speed before it, since its far end comes too late.
    #[must_use]
    pub fn promptly(self) -> Self {
        Self { sight_steps: SHORT_SIGHT_STEPS, ..self }
    }

    /// Takes one line of a cycle, which must be as long as its format says.
    pub fn add_line(&mut self, turn: usize, samples: &[u16]) {
        self.rows.add(turn, samples, &mut self.sums);
    }

    /// Ends the cycle, which would have covered `travel` at the nominal speed.
    pub fn end_cycle(&mut self, travel: f64) {
        self.correlators.iter_mut().for_each(|correlator| correlator.push(&self.sums));
        self.sums.iter_mut().for_each(|sums| sums.fill(0.0));
        self.travels.push_back(travel);
        self.cycles += 1;
        self.advance(false);
    }

    /// Says that no cycle follows, so that all of them can be pulled.
    pub fn finish(&mut self) {
        self.correlators.iter_mut().for_each(Correlator::finish);
        self.advance(true);
    }

    /// The true travel of the next cycle, once that is known. It is always above 0.
    pub fn pull(&mut self) -> Option<f64> {
        self.placed = self.placed.checked_sub(1)?;
        self.fitted -= 1;
        self.travels.pop_front()
    }

    /// What has been found of the cycles that could be pulled so far.
    pub fn report(&self) -> &SpeedReport {
        &self.report
    }

    fn advance(&mut self, has_ended: bool) {
        while let [Some(fine), Some(coarse)] =
            self.correlators.each_mut().map(|it| it.pull(has_ended))
        {
            self.ridge.push([fine, coarse]);
        }
        for peak in self.ridge.pull(has_ended) {
            let cycles = self.fitted..self.travels.len().min(self.fitted + self.search.step_lines);
            self.fitted = cycles.end;
            let length = self.travels.range(cycles).sum::<f64>() / self.stride;
            self.fit.push(length, peak.filter(|peak| self.is_whole(peak)));
            self.steps += 1;
        }
        let count = match self.fit.open_steps() {
            all if has_ended => all,
            all if all >= self.sight_steps * 3 / 2 => all - self.sight_steps,
            _ => return,
        };
        for step in self.fit.settle(count) {
            let cycles = self.placed..self.fitted.min(self.placed + self.search.step_lines);
            self.placed = cycles.end;
            self.report.add(cycles.len(), step);
            self.travels.range_mut(cycles).for_each(|travel| *travel *= step.speed);
        }
    }

    /// Whether the next step's peak has both its flanks, which an end of the capture may cut off.
    fn is_whole(&self, peak: &Peak) -> bool {
        let flank = 2.0 * self.search.blur_lines(peak.lag);
        let half =
            (peak.lag.abs() + flank) / 2.0 + (MARGIN_LINES + self.search.step_lines / 2) as f64;
        (half..=self.cycles as f64 - half).contains(&self.search.middle(self.steps))
    }
}
