//! The search for the delay: over the whole picture for its value, and stretch by stretch to see
//! whether it stays the same.

use super::changes::LineChanges;
use super::columns::{columns, wide_columns};
use super::correlation::{Correlation, KERNEL_REACH, MOST_LAG, Peak};
use super::correlator::Correlator;
use super::estimate::DelayEstimate;
use super::spread::Spread;
use crate::error::{Error, Result};
use crate::isa::Isa;

/// An estimate less sure than this is not given.
const LEAST_CONFIDENCE: f64 = 0.25;

/// If the two pairs of colours differ by more, the rows are unevenly spaced or the picture is too soft.
const MOST_DISAGREEMENT_LINES: f64 = 1.0;

/// Lags at which the colours share fewer lines than this are not judged.
const LEAST_SHARED_LINES: usize = 8;

/// Few enough for the speed to change little within them, and enough to match the colours by.
const LINES_A_STRETCH: usize = 32;

/// After each so many lines, the estimate is settled if it is as sure as this.
const LINES_A_ROUND: usize = 64 * LINES_A_STRETCH;
const AMPLE_CONFIDENCE: f64 = 0.6;

/// From then on, stretches are matched up to this multiple of the delay, and these lines more.
const WATCHED_FACTOR: f64 = 3.0;
const WATCHED_MARGIN_LINES: usize = 16;

/// Finds the delay between evenly spaced colour rows, in memory that does not grow with the lines.
pub struct DelayFinder {
    columns: fn(&[f32]) -> Vec<f32>,
    changes: LineChanges,
    /// How many lines have been correlated, and up to which lag.
    lines: usize,
    most_lag: usize,
    /// Correlates the changes less their mean across the line, which a flickering lamp cannot fool.
    detail: Correlator,
    /// Correlates that mean, which is all that bars across the whole line have.
    bars: Correlator,
    /// The sums of those two over all the stretches so far.
    totals: [Correlation; 2],
    settled: Option<[Peak; 2]>,
    spread: Spread,
}

impl Default for DelayFinder {
    fn default() -> Self {
        let isa = Isa::best();
        Self {
            columns,
            changes: LineChanges::default(),
            lines: 0,
            most_lag: MOST_LAG,
            detail: Correlator::new(isa),
            bars: Correlator::new(isa),
            totals: [Correlation::new(), Correlation::new()],
            settled: None,
            spread: Spread::default(),
        }
    }
}

impl DelayFinder {
    /// For colours that may also lie some pixels apart along the line, which makes it less exact.
    pub fn of_shifted_colours() -> Self {
        Self { columns: wide_columns, ..Self::default() }
    }

    /// Takes the red, green and blue reflectance of the next line. The lines must be evenly spaced
    /// along their travel, since that is what a delay counts in.
    pub fn push(&mut self, colours: [&[f32]; 3]) {
        let Some(mut changes) = self.changes.next(colours.map(self.columns)) else { return };
        let means = changes.each_mut().map(|changes| {
            let mean = changes.iter().sum::<f32>() / changes.len() as f32;
            changes.iter_mut().for_each(|change| *change -= mean);
            [mean]
        });
        self.detail.push(changes.each_ref().map(Vec::as_slice));
        self.bars.push(means.each_ref().map(|mean| &mean[..]));
        self.lines += 1;
        if self.lines.is_multiple_of(LINES_A_STRETCH) {
            self.end_stretch();
        }
        if self.lines.is_multiple_of(LINES_A_ROUND) && self.settled.is_none() {
            self.settle();
        }
    }

    fn end_stretch(&mut self) {
        let (detail, bars) = (self.detail.take(), self.bars.take());
        if let Some(peaks) = detail.peaks(self.judged_lag()) {
            self.spread.add(peaks);
        }
        self.totals[0].add(&detail);
        self.totals[1].add(&bars);
    }

    /// Keeps the estimate if it is sure, so that the rest of a long capture needs far fewer lags.
    fn settle(&mut self) {
        let Some(peaks) = self.sure_peaks() else { return };
        if let Ok(DelayEstimate { lines, confidence, .. }) = evenly_spaced(peaks)
            && confidence > AMPLE_CONFIDENCE
        {
            self.settled = Some(peaks);
            let watched = (WATCHED_FACTOR * lines.abs()) as usize + WATCHED_MARGIN_LINES;
            self.most_lag = watched + KERNEL_REACH as usize;
            self.detail.limit_lag(self.most_lag);
            self.bars.limit_lag(0);
        }
    }

    fn judged_lag(&self) -> usize {
        self.lines.saturating_sub(LEAST_SHARED_LINES).min(self.most_lag)
    }

    /// Fails if the picture is too blank to tell, or its colours are not evenly spaced.
    pub fn finish(mut self) -> Result<DelayEstimate> {
        let peaks = self.finish_pairs();
        self.spread
            .unsteady_estimate()
            .map_or_else(|| evenly_spaced(peaks.ok_or_else(too_blank)?), Ok)
    }

    /// Each colour's own delay after red's, and their mean spacing. Fails if the picture is too blank.
    pub fn finish_each(mut self) -> Result<([f64; 3], DelayEstimate)> {
        let peaks = self.finish_pairs();
        if let Some(estimate) = self.spread.unsteady_estimate() {
            return Ok(([0.0, estimate.lines, 2.0 * estimate.lines], estimate));
        }
        let [first, second] = peaks.ok_or_else(too_blank)?;
        let (blue, confidence) =
            (first.lines + second.lines, first.confidence.min(second.confidence));
        Ok(([0.0, first.lines, blue], DelayEstimate { lines: blue / 2.0, confidence, range: None }))
    }

    /// The delays from red to green and from green to blue, after the last line, if both are sure.
    pub(super) fn finish_pairs(&mut self) -> Option<[Peak; 2]> {
        if !self.lines.is_multiple_of(LINES_A_STRETCH) {
            self.end_stretch();
        }
        self.settled.or_else(|| self.sure_peaks())
    }

    fn sure_peaks(&self) -> Option<[Peak; 2]> {
        let is_sure = |peaks: &[Peak; 2]| peaks.iter().all(|it| it.confidence >= LEAST_CONFIDENCE);
        let [detail, bars] =
            self.totals.each_ref().map(|total| total.peaks(self.judged_lag()).filter(is_sure));
        // Bars that match at no delay cannot be told from flicker.
        detail.or(bars.filter(|peaks| peaks[0].lines.abs() > 0.5))
    }
}

fn evenly_spaced([first, second]: [Peak; 2]) -> Result<DelayEstimate> {
    let disagreement = (first.lines - second.lines).abs();
    if disagreement > MOST_DISAGREEMENT_LINES {
        let delays = [0.0, first.lines, first.lines + second.lines];
        let least = delays.into_iter().fold(0.0, f64::min);
        return Err(Error::invalid(format!(
            "green follows red by {:.1} lines but blue follows green by {:.1}, so no one delay \
             fits; unless the picture is too blank or soft to tell, try row-delay = {:.1?}, or \
             add shift-px = \"auto\" to measure each colour's own",
            first.lines,
            second.lines,
            delays.map(|delay| delay - least)
        )));
    }
    Ok(DelayEstimate {
        lines: (first.lines + second.lines) / 2.0,
        confidence: first.confidence.min(second.confidence) * (1.0 - disagreement / 2.0),
        range: None,
    })
}

fn too_blank() -> Error {
    Error::invalid(
        "the picture is too blank, soft, short or repetitive to tell the row delay from, or its \
         speed varies too much; give row-delay as a number, or use a capture with more detail",
    )
}
