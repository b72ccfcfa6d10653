//! How much of each captured pixel or line belongs to an output pixel or row.
//!
//! A captured value is the mean of the light over its cell, so the running sum of the light is known
//! exactly at each edge between cells. The mean over an output pixel is the difference of that sum
//! between the pixel's own edges. Where those fall inside cells, a Lagrange polynomial through the
//! six nearest edges gives the sum. This is exact area averaging where edges meet, a plain copy at
//! a whole delay, and it moves no feature's centre of gravity, however uneven the cells are.

use std::ops::Range;

/// How many cells are read beyond those that an output pixel touches, on each side.
pub const REACH: i64 = 2;

const NODES: usize = 2 * REACH as usize + 2;

/// A row of cells without end.
pub trait Cells {
    /// Where a cell starts.
    fn edge(&self, cell: i64) -> f64;

    /// The cell that holds a position.
    fn cell_at(&self, position: f64) -> i64;

    /// Whether this cell and all after it have a width of 1.
    fn are_even_from(&self, cell: i64) -> bool;
}

/// Cells of width 1, from position 0.
pub struct Even;

impl Cells for Even {
    fn edge(&self, cell: i64) -> f64 {
        cell as f64
    }

    fn cell_at(&self, position: f64) -> i64 {
        position.floor() as i64
    }

    fn are_even_from(&self, _: i64) -> bool {
        true
    }
}

/// Rounds away the error of arithmetic, so that a window's edges equal the whole scan's, and an
/// edge that should meet a cell's does.
pub fn snap(position: f64) -> f64 {
    // A float of this size has only 20 bits left for its fraction, so adding it and taking it off
    // again rounds to those. `round` would be a slow call into the maths library.
    const LARGE: f64 = (3_u64 << 31) as f64;
    position + LARGE - LARGE
}

/// The weights of consecutive cells, which add up to 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Footprint {
    pub first: i64,
    pub weights: Vec<f32>,
    /// If the weights reach only even, captured cells: the cell in which their span starts, and the
    /// span from that cell's edge. Any other such span has the same weights.
    pattern: Option<(i64, Range<f64>)>,
}

impl Footprint {
    /// Becomes the mean over `span`. Cells outside `captured` repeat the nearest one inside.
    pub fn cover(&mut self, cells: &impl Cells, span: Range<f64>, captured: Range<i64>) {
        let (top, bottom) = (cells.cell_at(span.start), cells.cell_at(span.end));
        let is_plain = cells.are_even_from(top - REACH)
            && captured.start <= top - REACH
            && bottom + REACH < captured.end;
        let from_edge = span.start - cells.edge(top)..span.end - cells.edge(top);
        let before =
            std::mem::replace(&mut self.pattern, is_plain.then(|| (top, from_edge.clone())));
        if let Some((earlier, _)) = before.filter(|(_, own)| is_plain && *own == from_edge) {
            self.first += top - earlier;
            return;
        }
        self.weights.clear();
        if span == (cells.edge(top)..cells.edge(top + 1)) {
            self.first = top.clamp(captured.start, captured.end - 1);
            self.weights.push(1.0);
            return;
        }
        let (near, far) = (OutputEdge::new(cells, span.start), OutputEdge::new(cells, span.end));
        for cell in near.cell - REACH..=far.cell + REACH {
            let share = far.share_before(cell) - near.share_before(cell);
            if share == 0.0 {
                continue;
            }
            let width = cells.edge(cell + 1) - cells.edge(cell);
            let cell = cell.clamp(captured.start, captured.end - 1);
            if self.weights.is_empty() {
                self.first = cell;
            }
            let index = (cell - self.first) as usize;
            self.weights.resize(index + 1, 0.0);
            self.weights[index] += (share * width / (span.end - span.start)) as f32;
        }
    }

    pub fn end(&self) -> i64 {
        self.first + self.weights.len() as i64
    }
}

/// One edge of an output pixel.
struct OutputEdge {
    cell: i64,
    /// For the cells within reach, how much of each the running sum holds at this edge.
    shares: [f64; NODES - 1],
}

impl OutputEdge {
    fn new(cells: &impl Cells, position: f64) -> Self {
        let cell = cells.cell_at(position);
        let mut shares = [0.0; NODES - 1];
        if position == cells.edge(cell) {
            shares[..REACH as usize].fill(1.0);
            return Self { cell, shares };
        }
        let nodes: [f64; NODES] = std::array::from_fn(|n| cells.edge(cell - REACH + n as i64));
        // The sum at a node holds every cell before it.
        let mut share = 0.0;
        for node in (1..NODES).rev() {
            let others = (0..NODES).filter(|&other| other != node).map(|other| nodes[other]);
            let at = |x: f64| others.clone().map(|other| x - other).product::<f64>();
            share += at(position) / at(nodes[node]);
            shares[node - 1] = share;
        }
        Self { cell, shares }
    }

    fn share_before(&self, cell: i64) -> f64 {
        match usize::try_from(cell - self.cell + REACH) {
            Ok(index) => self.shares.get(index).copied().unwrap_or(0.0),
            Err(_) => 1.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::cycle_edges::CycleEdges;
    use super::*;
    use crate::line::Travel;

    fn footprint(span: Range<f64>, captured: Range<i64>) -> (i64, Vec<f32>) {
        let mut footprint = Footprint::default();
        footprint.cover(&Even, span, captured);
        (footprint.first, footprint.weights)
    }

    #[test]
    fn whole_edges_give_a_copy_or_a_plain_mean() {
        assert_eq!(footprint(7.0..8.0, 0..20), (7, vec![1.0]));
        assert_eq!(footprint(4.0..8.0, 0..20), (4, vec![0.25; 4]));
    }

    #[test]
    fn half_a_cell_gives_the_textbook_six_point_weights() {
        let weights = [3.0, -25.0, 150.0, 150.0, -25.0, 3.0].map(|weight| weight / 256.0);
        assert_eq!(footprint(7.5..8.5, 0..20), (5, weights.to_vec()));
    }

    #[test]
    fn past_the_edge_the_edge_is_repeated() {
        let weights = [128.0, 150.0, -25.0, 3.0].map(|weight| weight / 256.0);
        assert_eq!(footprint(0.5..1.5, 0..20), (0, weights.to_vec()));
        assert_eq!(footprint(30.0..32.0, 0..20), (19, vec![1.0]));
    }

    proptest! {
        #[test]
        fn a_footprint_that_moves_on_equals_a_new_one(delay in 0.0..1.0_f64, uneven in 0..20) {
            let (mut cells, mut moving) = (CycleEdges::new(), Footprint::default());
            for cell in 0..20 {
                let (from, width) = (cells.end(), if cell == uneven { 2.0 } else { 1.0 });
                cells.push(Travel { from, to: from + width }).unwrap();
            }
            for top in (0..21).map(|row| snap(f64::from(row) + delay)) {
                let mut new = Footprint::default();
                new.cover(&cells, top..top + 1.0, 0..20);
                moving.cover(&cells, top..top + 1.0, 0..20);
                prop_assert_eq!((moving.first, &moving.weights), (new.first, &new.weights));
            }
        }

        #[test]
        fn a_parabola_is_averaged_exactly(from in 5.0..6.0_f64, width in 0.1..9.0_f64) {
            let mean = |from: f64, to: f64| (to.powi(3) - from.powi(3)) / 3.0 / (to - from);
            let (first, weights) = footprint(from..from + width, 0..30);
            let found: f64 = (first..)
                .zip(weights)
                .map(|(cell, weight)| f64::from(weight) * mean(cell as f64, cell as f64 + 1.0))
                .sum();
            prop_assert!((found - mean(from, from + width)).abs() < 1e-4);
        }
    }
}
