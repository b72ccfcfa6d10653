//! How well each row's detail matches the next row's, at each lag and each moment.
//!
//! A match of two lines is filed under the moment half way between them. The matches of one moment
//! are then symmetrical about the true lag, however the contrast changes along the travel.

use std::collections::VecDeque;

use super::detail::{Detail, Grain, LATENCY_LINES, dot, recycle};
use super::search::Search;
use crate::isa::Isa;

pub struct Correlator {
    isa: Isa,
    search: Search,
    rows: Vec<Detail>,
    columns: usize,
    /// The detail of the latest lines, each with its rows end to end.
    history: VecDeque<Vec<f32>>,
    lines: usize,
    /// The matches at each lag, for the steps from `first_step` on.
    steps: VecDeque<Vec<f32>>,
    first_step: usize,
}

impl Correlator {
    pub fn new(search: Search, [rows, columns]: [usize; 2], grain: Grain) -> Self {
        let isa = Isa::best();
        Self {
            isa,
            search,
            rows: (0..rows).map(|_| Detail::new(isa, grain, columns)).collect(),
            columns,
            history: VecDeque::new(),
            lines: 0,
            steps: VecDeque::new(),
            first_step: 0,
        }
    }

    /// Takes the sums of the next line's columns, row by row.
    pub fn push(&mut self, sums: &[Vec<f32>]) {
        self.add_line(Some(sums));
    }

    /// Matches the last lines, whose detail was still to come.
    pub fn finish(&mut self) {
        (0..LATENCY_LINES).for_each(|_| self.add_line(None));
        self.lines -= LATENCY_LINES;
    }

    fn add_line(&mut self, sums: Option<&[Vec<f32>]>) {
        self.lines += 1;
        while self.first_step + self.steps.len() <= self.lines / self.search.step_lines + 1 {
            self.steps.push_back(vec![0.0; self.search.lag_count()]);
        }
        let latest =
            recycle(&mut self.history, self.search.reach + 1, self.rows.len() * self.columns);
        for (row, detail) in latest.chunks_mut(self.columns).enumerate() {
            self.rows[row].push(sums.map(|sums| &sums[row][..]), detail);
        }
        self.correlate();
    }

    fn correlate(&mut self) {
        let Search { reach, step_lines, .. } = self.search;
        // With the rows end to end, one product matches each row with the next.
        let (pairs, columns) = (self.rows.len() - 1, self.columns);
        let (paired, scale) = (pairs * columns, 1.0 / (pairs * step_lines) as f32);
        let latest = &self.history[self.history.len() - 1];
        let moment = self.lines as f64 - 0.5 - LATENCY_LINES as f64;
        for (lag, earlier) in self.history.iter().rev().enumerate() {
            let step = (moment - lag as f64 / 2.0) / step_lines as f64 - 0.5;
            if step < 0.0 {
                break;
            }
            let forward = scale * dot(self.isa, &earlier[..paired], &latest[columns..]);
            let backward = scale * dot(self.isa, &latest[..paired], &earlier[columns..]);
            let (before, share) = (step as usize, (step - (step as usize) as f64) as f32);
            for (step, share) in [(before, 1.0 - share), (before + 1, share)] {
                let matches = &mut self.steps[step - self.first_step];
                matches[reach + lag] += share * forward;
                if lag > 0 {
                    matches[reach - lag] += share * backward;
                }
            }
        }
    }

    /// The next step's matches, from -1 to 1, once no later line can add to them.
    pub fn pull(&mut self, has_ended: bool) -> Option<Vec<f32>> {
        let Search { reach, step_lines, .. } = self.search;
        let start = self.first_step * step_lines;
        let wait = if has_ended { 0 } else { 2 * step_lines + reach / 2 + LATENCY_LINES + 1 };
        if start + wait >= self.lines {
            return None;
        }
        self.first_step += 1;
        self.steps.pop_front()
    }
}
