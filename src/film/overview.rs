//! A reduced copy of the picture, made as its rows come in. All that is measured is measured on it.

use super::grid::Grid;
use crate::isa::vectorised;
use crate::line::{Dpi, Millimetres};

/// Fine enough to place a frame's edge, and coarse enough to average the grain away.
const PITCH: Millimetres = Millimetres(0.1);
/// The shorter side keeps this many pixels, whether or not the resolution is known and true.
const SHORTER_SIDE: [usize; 2] = [300, 2400];
/// With no resolution, the shorter side is taken to be about one film's width.
const SHORTER_SIDE_OF_ONE_FILM: usize = 400;
/// This bounds the memory and the time that measuring takes.
const MOST_PIXELS: f64 = 4e6;

/// The means of squares of the picture's pixels. Rows and columns that fill no square are left out.
pub struct Overview {
    /// The side of each square.
    pub factor: usize,
    /// Red, green and blue, or a single plane.
    pub planes: Vec<Grid<f32>>,
    /// For each plane, the sum of the rows since the last whole square.
    sums: Vec<Vec<f32>>,
    rows_summed: usize,
}

impl Overview {
    pub fn new([width, height]: [usize; 2], planes: usize, dpi: Option<Dpi>) -> Self {
        let shorter = width.min(height);
        let wanted = dpi.map_or(shorter / SHORTER_SIDE_OF_ONE_FILM, |dpi| {
            (dpi.pixels(PITCH).round() as usize)
                .clamp(shorter / SHORTER_SIDE[1], shorter / SHORTER_SIDE[0])
        });
        let least = (width as f64 * height as f64 / MOST_PIXELS).sqrt().ceil() as usize;
        let factor = wanted.max(least).clamp(1, shorter);
        Self {
            factor,
            planes: vec![Grid { width: width / factor, height: 0, values: Vec::new() }; planes],
            sums: vec![vec![0.0; width]; planes],
            rows_summed: 0,
        }
    }

    /// Takes the row that ends each of `planes`.
    pub fn push(&mut self, planes: &[Vec<f32>]) {
        for (sums, plane) in self.sums.iter_mut().zip(planes) {
            let row = &plane[plane.len() - sums.len()..];
            vectorised(
                #[inline(always)]
                || sums.iter_mut().zip(row).for_each(|(sum, light)| *sum += light),
            );
        }
        self.rows_summed = (self.rows_summed + 1) % self.factor;
        if self.rows_summed > 0 {
            return;
        }
        let area = (self.factor * self.factor) as f32;
        for (sums, plane) in self.sums.iter_mut().zip(&mut self.planes) {
            let squares = sums.chunks_exact(self.factor);
            plane.values.extend(squares.map(|square| square.iter().sum::<f32>() / area));
            plane.height += 1;
            sums.fill(0.0);
        }
    }
}
