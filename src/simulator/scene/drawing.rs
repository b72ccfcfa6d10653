//! Flat shapes on plain paper. They are kept as their edges, so that no size of sheet costs memory.

use std::f64::consts::TAU;
use std::ops::Range;

use super::colour::{Bands, Develop, Rgb, weigh};
use super::sheet::{Print, RowWeights};

/// The sheet is cut into this many bands, each of which lists the edges in it.
const BANDS: usize = 256;
/// Sums are whole numbers of this unit, so they do not depend on which columns are asked for.
const UNIT: f64 = 1.0 / (1 << 26) as f64;
const CIRCLE_CORNERS: usize = 32;

/// Across and along, in millimetres from the top left corner.
pub type Point = [f64; 2];

/// A straight edge, in pixels, with the change of colour from its left to its right.
#[derive(Clone, Copy)]
struct Edge {
    top: f64,
    bottom: f64,
    top_x: f64,
    slope: f64,
    change: Rgb,
}

pub struct Drawing {
    size: [usize; 2],
    pitch_mm: f64,
    develop: Develop,
    paper: Rgb,
    bands: Vec<Vec<Edge>>,
}

impl Drawing {
    pub fn new(size_mm: Point, pitch_mm: f64, paper: Rgb, develop: Develop) -> Self {
        let size = size_mm.map(|mm| (mm / pitch_mm).round().max(1.0) as usize);
        Self { size, pitch_mm, develop, paper: develop(paper), bands: vec![Vec::new(); BANDS] }
    }

    /// Fills a polygon whose corners go clockwise, and which overlaps no other.
    pub fn polygon(&mut self, corners: &[Point], colour: Rgb) {
        let colour = (self.develop)(colour);
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let [from, to] = [from, to].map(|corner| corner.map(|mm| mm / self.pitch_mm));
            if from[1] == to[1] {
                continue;
            }
            // Going clockwise, an edge that leads up has the shape on its right.
            let (upper, lower, sign) =
                if to[1] < from[1] { (to, from, 1.0) } else { (from, to, -1.0) };
            let edge = Edge {
                top: upper[1],
                bottom: lower[1],
                top_x: upper[0],
                slope: (lower[0] - upper[0]) / (lower[1] - upper[1]),
                change: [0, 1, 2].map(|part| sign * (colour[part] - self.paper[part])),
            };
            let bands = self.band(edge.top as usize)..=self.band(edge.bottom as usize);
            self.bands[bands].iter_mut().for_each(|band| band.push(edge));
        }
    }

    pub fn rectangle(&mut self, [left, top]: Point, [width, height]: Point, colour: Rgb) {
        let (right, bottom) = (left + width, top + height);
        self.polygon(&[[left, top], [right, top], [right, bottom], [left, bottom]], colour);
    }

    pub fn disc(&mut self, centre: Point, radius: f64, colour: Rgb) {
        let corner = |corner: usize| around(centre, radius, corner as f64 / CIRCLE_CORNERS as f64);
        self.polygon(&std::array::from_fn::<_, CIRCLE_CORNERS, _>(corner), colour);
    }

    fn band(&self, row: usize) -> usize {
        (row * BANDS / self.size[1]).min(BANDS - 1)
    }
}

/// The point at some part of a turn, clockwise from the right, on a circle.
pub fn around([x, y]: Point, radius: f64, turns: f64) -> Point {
    let (sine, cosine) = (TAU * turns).sin_cos();
    [x + radius * cosine, y + radius * sine]
}

impl Print for Drawing {
    fn size(&self) -> [usize; 2] {
        self.size
    }

    /// Each edge notes its change of colour in the columns that it crosses; a running sum then fills.
    fn blend(&self, rows: &RowWeights, spectrum: Bands, columns: Range<usize>, blend: &mut [f32]) {
        let mut changes = vec![0i32; columns.len() + 1];
        let mut note = |x: f64, change: f64| {
            let (whole, column) = ((change / UNIT) as i32, x as u32);
            let later = (change / UNIT * (x - f64::from(column)).max(0.0)) as i32;
            for (column, part) in [(column, whole - later), (column + 1, later)] {
                let index = (column as usize).clamp(columns.start, columns.end) - columns.start;
                changes[index] = changes[index].wrapping_add(part);
            }
        };
        for (row, &weight) in (rows.first..).zip(&rows.weights) {
            for edge in &self.bands[self.band(row)] {
                let (top, bottom) = (edge.top.max(row as f64), edge.bottom.min(row as f64 + 1.0));
                if top >= bottom {
                    continue;
                }
                let (x, width) =
                    (edge.top_x + edge.slope * (top - edge.top), edge.slope * (bottom - top));
                let pieces = width.abs() as usize + 1;
                let change = f64::from(weight * weigh(edge.change, spectrum)) * (bottom - top)
                    / pieces as f64;
                for piece in 0..pieces {
                    note(x + width * (piece as f64 + 0.5) / pieces as f64, change);
                }
            }
        }
        let paper = rows.weights.iter().sum::<f32>() * weigh(self.paper, spectrum);
        let mut sum = 0i32;
        for change in &mut changes {
            sum = sum.wrapping_add(*change);
            *change = sum;
        }
        for (value, sum) in blend.iter_mut().zip(changes) {
            *value = paper + sum as f32 * UNIT as f32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pixel_has_the_area_that_a_shape_covers() {
        let mut drawing = Drawing::new([5.0, 2.0], 1.0, [0.0; 3], |colour| colour);
        drawing.rectangle([0.75, 0.0], [1.75, 0.5], [1.0; 3]);
        drawing.polygon(&[[0.0, 1.0], [4.0, 2.0], [0.0, 2.0]], [1.0; 3]);
        for (row, expected) in
            [[0.125, 0.5, 0.25, 0.0, 0.0], [0.875, 0.625, 0.375, 0.125, 0.0]].iter().enumerate()
        {
            let mut blend = [0.0; 5];
            drawing.blend(
                &RowWeights { first: row, weights: vec![1.0] },
                [0.0, 1.0, 0.0, 0.0],
                0..5,
                &mut blend,
            );
            assert!(blend.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.025), "{blend:?}");
        }
    }
}
