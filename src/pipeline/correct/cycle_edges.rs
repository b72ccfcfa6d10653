//! Where each recent cycle lay along the travel.

use std::collections::VecDeque;

use super::footprint::{Cells, snap};
use crate::error::{Error, Result};
use crate::line::Travel;

/// The cycles as [`Cells`]. Before the first and after the last they go on at one line each.
pub struct CycleEdges {
    /// The cycle that starts at `edges[0]`.
    first: i64,
    /// Never empty.
    edges: VecDeque<f64>,
    /// The cycle from which all are one line long, and where it starts.
    even: (i64, f64),
}

impl CycleEdges {
    pub fn new() -> Self {
        Self { first: 0, edges: VecDeque::from([0.0]), even: (0, 0.0) }
    }

    pub fn push(&mut self, travel: Travel) -> Result<()> {
        let (from, to) = (self.end(), snap(travel.to));
        let follows = (travel.from - from).abs() < 1e-3 && to > from && to.is_finite();
        if !follows {
            return Err(Error::io(format!(
                "a line covers the travel from {} to {}, but the one before it ended at {from}; \
                 lines are missing or out of order",
                travel.from, travel.to
            )));
        }
        self.edges.push_back(to);
        if to - from != 1.0 {
            self.even = (self.cycles(), to);
        }
        Ok(())
    }

    /// How many cycles have come.
    pub fn cycles(&self) -> i64 {
        self.first + self.edges.len() as i64 - 1
    }

    /// Where the last cycle ended.
    pub fn end(&self) -> f64 {
        self.edges[self.edges.len() - 1]
    }

    pub fn forget_before(&mut self, cycle: i64) {
        while self.first < cycle && self.edges.len() > 1 {
            self.edges.pop_front();
            self.first += 1;
        }
    }

    /// The cell of a position that lies before the last cycle's end.
    fn search(&self, position: f64) -> i64 {
        let (start, last) = (self.edges[0], self.edges.len() - 1);
        if position < start {
            return self.first + (position - start).floor() as i64;
        }
        // The cycles are nearly even, so a guess is seldom more than one off.
        let guess = (position - start) / (self.end() - start) * last as f64;
        let mut nearest = (guess as usize).min(last.saturating_sub(1));
        while self.edges[nearest] > position {
            nearest -= 1;
        }
        while nearest < last && self.edges[nearest + 1] <= position {
            nearest += 1;
        }
        self.first + nearest as i64
    }
}

impl Cells for CycleEdges {
    #[inline]
    fn edge(&self, cell: i64) -> f64 {
        if self.are_even_from(cell) {
            return self.even.1 + (cell - self.even.0) as f64;
        }
        let known = cell.max(self.first);
        self.edges[(known - self.first) as usize] + (cell - known) as f64
    }

    #[inline]
    fn cell_at(&self, position: f64) -> i64 {
        let (cycle, edge) = self.even;
        if position >= edge { cycle + (position - edge) as i64 } else { self.search(position) }
    }

    #[inline]
    fn are_even_from(&self, cell: i64) -> bool {
        cell >= self.even.0
    }
}
