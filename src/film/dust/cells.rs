//! The picture in square cells, each about as large as a speck of dust.

use std::ops::Range;

use super::tile::Region;
use crate::line::{Dpi, Millimetres};

const CELL: Millimetres = Millimetres(0.085);
const CELL_PIXELS: Range<f64> = 4.0..32.0;
/// What is wider than this in every direction is no blemish. The film beside a sprocket hole is 2 mm wide.
const WIDEST_BLEMISH: Millimetres = Millimetres(0.85);
/// A picture of unknown resolution is taken for a 35 mm frame, or for a part of one if it is small.
const ASSUMED_WIDTH: Millimetres = Millimetres(24.0);
const LEAST_ASSUMED: Dpi = Dpi(600.0);

#[derive(Clone, Copy)]
pub struct Cells {
    /// A cell's side, in pixels.
    pub size: usize,
    pub columns: usize,
    pub rows: usize,
    /// The cells that the widest blemish spans.
    pub widest_blemish: usize,
}

impl Cells {
    pub fn new(width: usize, height: usize, resolution: Option<Dpi>) -> Self {
        let assumed = width.min(height) as f64 / Dpi(1.0).pixels(ASSUMED_WIDTH);
        let dpi = resolution.unwrap_or(Dpi(assumed.max(LEAST_ASSUMED.0)));
        let size = dpi.pixels(CELL).round().clamp(CELL_PIXELS.start, CELL_PIXELS.end);
        let widest_blemish = (dpi.pixels(WIDEST_BLEMISH) / size).round().clamp(2.0, 16.0) as usize;
        let size = size as usize;
        Self { size, columns: width.div_ceil(size), rows: height.div_ceil(size), widest_blemish }
    }

    pub fn count(self) -> usize {
        self.columns * self.rows
    }

    pub fn column_and_row(self, cell: usize) -> [usize; 2] {
        [cell % self.columns, cell / self.columns]
    }

    /// A cell and those that touch it.
    pub fn around(self, cell: usize) -> impl Iterator<Item = usize> {
        let near = |at: usize, count: usize| at.saturating_sub(1)..(at + 2).min(count);
        let [column, row] = self.column_and_row(cell);
        near(row, self.rows)
            .flat_map(move |y| near(column, self.columns).map(move |x| y * self.columns + x))
    }

    /// The pixels of a block of cells.
    pub fn region(self, columns: Range<usize>, rows: Range<usize>) -> Region {
        let pixels = |cells: Range<usize>| cells.start * self.size..cells.end * self.size;
        Region::new(pixels(columns), pixels(rows))
    }
}
