//! Whether a table's first column, with no heading to say so, holds an index and not samples.

use super::heading::LEAST_ORDERED;

/// Fewer rows than this may count up from 0 or 1 by chance.
const LEAST_NUMBERED_ROWS: u64 = 3;

/// How the column's numbers have moved from row to row.
#[derive(Default)]
pub struct FirstColumn {
    first: Option<f64>,
    latest: Option<f64>,
    steps: u64,
    rises: u64,
    falls: u64,
    rises_by_one: u64,
}

impl FirstColumn {
    /// Takes the next row's number. An index may start again where the row `starts_block`.
    pub fn add(&mut self, number: f64, starts_block: bool) {
        self.first.get_or_insert(number);
        if let Some(before) = self.latest.replace(number).filter(|_| !starts_block) {
            self.steps += 1;
            self.rises += u64::from(number > before);
            self.falls += u64::from(number < before);
            self.rises_by_one += u64::from(number == before + 1.0);
        }
    }

    pub fn only_rises_or_falls(&self) -> bool {
        self.rises.max(self.falls) == self.steps
    }

    /// Whether it looks like an index even beside many columns. A counter may skip, or start again.
    pub fn is_like_index(&self) -> bool {
        let rows = self.steps + 1;
        if rows >= LEAST_ORDERED as u64 {
            return self.only_rises_or_falls() || 4 * self.rises_by_one > 3 * self.steps;
        }
        let counts_up = matches!(self.first, Some(0.0 | 1.0)) && self.rises_by_one == self.steps;
        rows >= LEAST_NUMBERED_ROWS && counts_up
    }
}
