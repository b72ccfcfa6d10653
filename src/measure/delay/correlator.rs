//! The running correlation of red with green and of green with blue.

use std::collections::VecDeque;

use super::correlation::{Correlation, MOST_LAG};
use crate::isa::{Isa, LANES};

type Line = [Vec<[f32; LANES]>; 3];

pub struct Correlator {
    isa: Isa,
    /// The latest lines, newest first.
    recent: VecDeque<Line>,
    most_lag: usize,
    sums: Correlation,
}

impl Correlator {
    pub fn new(isa: Isa) -> Self {
        Self { isa, recent: VecDeque::new(), most_lag: MOST_LAG, sums: Correlation::new() }
    }

    /// Saves the work of the longer lags from now on.
    pub fn limit_lag(&mut self, most_lag: usize) {
        self.most_lag = most_lag.min(MOST_LAG);
    }

    pub fn push(&mut self, colours: [&[f32]; 3]) {
        self.recent.truncate(self.most_lag);
        self.recent.push_front(colours.map(|values| {
            let mut padded = vec![[0.0; LANES]; values.len().div_ceil(LANES)];
            padded.as_flattened_mut()[..values.len()].copy_from_slice(values);
            padded
        }));
        let (now, sums) = (&self.recent[0], &mut self.sums);
        sums.samples += colours[0].len();
        let dot = |left, right| f64::from(self.isa.dot(left, right));
        for (energy, colour) in sums.energies.iter_mut().zip(now) {
            *energy += dot(colour, colour);
        }
        for (lag, then) in self.recent.iter().enumerate() {
            for (pair, products) in sums.products.iter_mut().enumerate() {
                products[MOST_LAG + lag] += dot(&then[pair], &now[pair + 1]);
                if lag > 0 {
                    products[MOST_LAG - lag] += dot(&now[pair], &then[pair + 1]);
                }
            }
        }
    }

    /// The sums over the lines that came since the last call.
    pub fn take(&mut self) -> Correlation {
        std::mem::replace(&mut self.sums, Correlation::new())
    }
}
