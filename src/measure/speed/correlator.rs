//! How well each row's detail matches the next row's, at each lag and each moment.
//!
//! A match of two lines is filed under the moment half way between them. The matches of one moment
//! are then symmetrical about the true lag, however the contrast changes along the travel.

use std::collections::VecDeque;

use super::detail::{Detail, Grain, MARGIN_LINES, dot, recycle};
use super::search::Search;
use crate::isa::Isa;

pub struct Correlator {
    isa: Isa,
    search: Search,
    rows: Vec<Detail>,
    /// The detail of the latest lines, each with its rows end to end.
    history: VecDeque<Vec<f32>>,
    lines: usize,
    /// The matches at each lag, for the steps from `first_step` on.
    steps: VecDeque<Vec<f32>>,
    first_step: usize,
}

impl Correlator {
    pub fn new(search: Search, rows: usize, grain: Grain) -> Self {
        let isa = Isa::best();
        Self {
            isa,
            search,
            rows: (0..rows).map(|_| Detail::new(isa, grain)).collect(),
            history: VecDeque::new(),
            lines: 0,
            steps: VecDeque::new(),
            first_step: 0,
        }
    }

    /// Takes the sums of the next line's columns, row by row.
    pub fn push(&mut self, sums: &[Vec<f32>]) {
        self.lines += 1;
        while self.first_step + self.steps.len() <= self.lines / self.search.step_lines + 1 {
            self.steps.push_back(vec![0.0; self.search.lag_count()]);
        }
        self.correlate(sums);
    }

    fn correlate(&mut self, sums: &[Vec<f32>]) {
        let Search { reach, step_lines, .. } = self.search;
        let columns = sums[0].len();
        let latest = recycle(&mut self.history, reach + 1, sums.len() * columns);
        for ((row, sums), detail) in self.rows.iter_mut().zip(sums).zip(latest.chunks_mut(columns))
        {
            row.push(sums, detail);
        }
        // With the rows end to end, one product matches each row with the next.
        let paired = (sums.len() - 1) * columns;
        let scale = 1.0 / ((sums.len() - 1) * step_lines) as f32;
        let latest = &self.history[self.history.len() - 1];
        let moment = self.lines as f64 - 0.5 - MARGIN_LINES as f64;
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
        let wait = if has_ended { 0 } else { 2 * step_lines + reach / 2 + MARGIN_LINES + 1 };
        if start + wait >= self.lines {
            return None;
        }
        self.first_step += 1;
        self.steps.pop_front()
    }
}
