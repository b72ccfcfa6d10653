//! What moves in one colour row: its changes from line to line, at an even contrast.
//!
//! Only changes are matched, so the pixels' own gains and blacks, and a background that stands
//! still, have no say.

use std::collections::VecDeque;

use crate::isa::Isa;

/// The lines that a change is taken over.
const KERNEL_LINES: usize = 5;
/// The weights of the lines over which a column's contrast is taken.
const CONTRAST: [f32; 7] = [0.06, 0.13, 0.2, 0.22, 0.2, 0.13, 0.06];
/// The lines at each end of a capture that give no detail.
pub const MARGIN_LINES: usize = KERNEL_LINES / 2;
/// A line's detail comes this many lines late.
pub const LATENCY_LINES: usize = MARGIN_LINES + CONTRAST.len() / 2;

/// Columns with less than this share of the line's mean contrast are mostly noise, and stay weak.
const QUIET_SHARE: f32 = 0.7;
/// Keeps the root of a black column from being all noise.
const PEDESTAL: f32 = 64.0;
/// Far below one count, but it keeps the rounding of a constant line from becoming its detail.
const LEAST_POWER: f32 = 1e-4;

/// Each kind of detail is matched by itself.
#[derive(Clone, Copy)]
pub enum Grain {
    /// The curvature along the travel. Fine detail is mostly of brightness, which all colours share,
    /// so it gives the truest lag.
    Fine,
    /// The slope, which still shows in a soft, slow or noisy capture.
    Coarse,
}

impl Grain {
    pub const ALL: [Self; 2] = [Self::Fine, Self::Coarse];
}

pub struct Detail {
    isa: Isa,
    kernel: [f32; KERNEL_LINES],
    levels: VecDeque<Vec<f32>>,
    changes: VecDeque<Vec<f32>>,
    inverses: Vec<f32>,
}

impl Detail {
    pub fn new(isa: Isa, grain: Grain, columns: usize) -> Self {
        let kernel = match grain {
            Grain::Fine => [-1.0, 0.0, 2.0, 0.0, -1.0],
            Grain::Coarse => [-1.0, -2.0, 0.0, 2.0, 1.0],
        };
        Self {
            isa,
            kernel,
            levels: VecDeque::new(),
            changes: vec![vec![0.0; columns]; CONTRAST.len()].into(),
            inverses: Vec::new(),
        }
    }

    /// Takes the sums of a line's columns. Writes the detail of the line [`LATENCY_LINES`] before it,
    /// as a vector no longer than 1.
    /// With no `sums`, the capture has ended, and the last lines' detail is wanted.
    pub fn push(&mut self, sums: Option<&[f32]>, detail: &mut [f32]) {
        if let Some(sums) = sums {
            // The root evens out shot noise.
            let levels = recycle(&mut self.levels, KERNEL_LINES, sums.len());
            levels.iter_mut().zip(sums).for_each(|(level, sum)| *level = (sum + PEDESTAL).sqrt());
        }
        if sums.is_some() && self.levels.len() == KERNEL_LINES {
            self.add_changes();
        } else {
            recycle(&mut self.changes, CONTRAST.len(), detail.len());
        }
        self.even_out(detail);
    }

    fn add_changes(&mut self) {
        let middle = &self.levels[KERNEL_LINES / 2];
        let changes = recycle(&mut self.changes, CONTRAST.len(), middle.len());
        for (levels, weight) in self.levels.iter().zip(self.kernel) {
            changes.iter_mut().zip(levels).for_each(|(change, level)| *change += weight * level);
        }
        // A lamp's flicker changes a root in proportion to itself, and a drift of black in
        // proportion to its inverse. Over an unknown black, flicker does both.
        self.inverses.clear();
        self.inverses.extend(middle.iter().map(|level| level.recip()));
        remove_share(self.isa, &mut self.inverses, middle);
        remove_share(self.isa, changes, middle);
        remove_share(self.isa, changes, &self.inverses);
    }

    fn even_out(&self, detail: &mut [f32]) {
        let middle = CONTRAST.len() / 2;
        detail.fill(0.0);
        for (changes, weight) in self.changes.iter().zip(CONTRAST) {
            detail.iter_mut().zip(changes).for_each(|(power, it)| *power += weight * it * it);
        }
        let quiet = QUIET_SHARE * detail.iter().sum::<f32>() / detail.len() as f32 + LEAST_POWER;
        for (value, change) in detail.iter_mut().zip(&self.changes[middle]) {
            *value = change / (*value + quiet).sqrt();
        }
        let scale =
            (dot(self.isa, detail, detail) + LEAST_POWER * detail.len() as f32).sqrt().recip();
        detail.iter_mut().for_each(|value| *value *= scale);
    }
}

/// Takes out of `values` all that is in proportion to the `pattern`.
fn remove_share(isa: Isa, values: &mut [f32], pattern: &[f32]) {
    let share = dot(isa, values, pattern) / dot(isa, pattern, pattern).max(f32::MIN_POSITIVE);
    values.iter_mut().zip(pattern).for_each(|(value, part)| *value -= share * part);
}

/// Adds a line of zeros to the last `most` lines, in the memory of the one that drops out.
pub fn recycle(lines: &mut VecDeque<Vec<f32>>, most: usize, width: usize) -> &mut [f32] {
    let oldest = if lines.len() == most { lines.pop_front() } else { None };
    let mut line = oldest.unwrap_or_default();
    line.clear();
    line.resize(width, 0.0);
    let last = lines.len();
    lines.push_back(line);
    &mut lines[last]
}

/// For lines whose length is a multiple of the vectors', as all lines of columns are.
pub fn dot(isa: Isa, one: &[f32], other: &[f32]) -> f32 {
    isa.dot(one.as_chunks().0, other.as_chunks().0)
}
