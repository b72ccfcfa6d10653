//! A photograph that passes three colour rows, and how straight a picture of it came out.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::OnceLock;

use crate::support::{Picture, largest, linear_from_srgb, photograph};

/// Rows of a subject in each pixel of its picture.
const FINENESS: usize = 2;
const BAND_ROWS: usize = 20;

/// 256 x 700 pixels of flowers and the ground, in linear light, with [`FINENESS`] each way.
pub fn flowers() -> &'static Picture {
    static MADE: OnceLock<Picture> = OnceLock::new();
    MADE.get_or_init(|| photograph().crop(500, 500, 1400, 512).transposed().map(linear_from_srgb))
}

/// A speed in pixels a line, which swings by 30 % around `mean` once in 200 pixels.
pub fn wandering(mean: f64) -> impl Fn(f64) -> f64 {
    move |line| mean * (1.0 + 0.3 * (TAU * line * mean / 200.0 + 1.0).sin())
}

/// From -1 to 1, with no pattern from one seed to the next.
fn scatter(seed: usize) -> f32 {
    let bits = (seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((bits ^ bits >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as f32 / (1 << 23) as f32 - 1.0
}

pub struct Subject {
    /// The sum of all the fine rows before each one, at the picture's width.
    sums: Vec<Vec<f64>>,
    width: usize,
    pub rows: usize,
}

impl Subject {
    pub fn new(fine: &Picture) -> Self {
        let width = fine.width / FINENESS;
        let mut sums = vec![vec![0.0; 3 * width]];
        for y in 0..fine.height {
            let light = |at: usize| {
                let parts = (0..FINENESS).map(|part| fine.at(at / 3 * FINENESS + part, y, at % 3));
                f64::from(parts.sum::<f32>()) / FINENESS as f64
            };
            sums.push((0..3 * width).map(|at| sums[y][at] + light(at)).collect());
        }
        Self { sums, width, rows: fine.height / FINENESS }
    }

    /// The mean light of one column and colour between two places along the travel, in pixels.
    fn light(&self, x: usize, colour: usize, from: f64, to: f64) -> f32 {
        let (from, to) = (from.min(to), from.max(to) + 1e-6);
        let sum = |place: f64| {
            let fine = place * FINENESS as f64;
            let row = (fine as usize).min(self.sums.len() - 2);
            let rows = [row.max(1) - 1, row, row + 1, (row + 2).min(self.sums.len() - 1)];
            let ([a, b, c, d], t) =
                (rows.map(|row| self.sums[row][3 * x + colour]), fine - row as f64);
            // A Catmull-Rom curve, since straight lines would blur some offsets more than others.
            let bend = (1.0 - t) * (a - 2.0 * b + c) + t * (b - 2.0 * c + d);
            b + (c - b) * t - t * (1.0 - t) / 2.0 * bend
        };
        ((sum(to) - sum(from)) / (to - from) / FINENESS as f64) as f32
    }

    /// The raw lines of rows that lie `spacing` apart, with uneven gains and blacks, and noise. The
    /// sensor's odd pixels trail by `stagger`. The last of all rows starts at the subject's top.
    pub fn capture(&self, spacing: f64, stagger: f64, speed: impl Fn(f64) -> f64) -> Picture {
        let span = 2.0 * spacing.abs() + stagger;
        let mut edges = vec![span];
        while edges[edges.len() - 1] < self.rows as f64 - 4.0 {
            edges.push(edges[edges.len() - 1] + speed(edges.len() as f64 - 0.5));
        }
        Picture::from_fn(self.width, edges.len() - 1, 3, |x, y, colour| {
            let row = if spacing > 0.0 { colour } else { 2 - colour };
            let delay = row as f64 * spacing.abs() + (x % 2) as f64 * stagger;
            let light = self.light(x, colour, edges[y] - delay, edges[y + 1] - delay);
            let column = 3 * x + colour;
            let level = 0.7 * light.max(0.0) * (1.0 + 0.07 * scatter(column));
            let noise = (0.0015 + 0.01 * level.sqrt()) * scatter((y + 2) * 3 * self.width + column);
            level + 0.02 + 0.003 * scatter(3 * self.width + column) + noise
        })
    }

    /// Judges some `columns` of a picture whose first row should be the subject's row `top`.
    pub fn judge(&self, picture: &Picture, top: f64, columns: Range<usize>) -> Geometry {
        let mut bands: Vec<[f64; 3]> = Vec::new();
        let rows = picture.height.min(self.rows - top as usize - 4);
        for first in (2..rows - BAND_ROWS - 1).step_by(BAND_ROWS) {
            let before = bands.last().map_or(top, |band| band[1]);
            let offset = |colour| self.offset(picture, (columns.clone(), first, colour), before);
            bands.push([0, 1, 2].map(offset));
        }
        let middle = (bands.len() - 1) as f64 / 2.0;
        let points = || bands.iter().enumerate().map(|(n, band)| (n as f64 - middle, band[1]));
        let mean = points().map(|(_, offset)| offset).sum::<f64>() / bands.len() as f64;
        let slope = points().map(|(n, offset)| n * offset).sum::<f64>()
            / points().map(|(n, _)| n * n).sum::<f64>();
        let spread = |[r, g, b]: &[f64; 3]| (r - g).abs().max((b - g).abs());
        Geometry {
            top_px: (bands[0][1] - top).abs(),
            bend_px: largest(points().map(|(n, offset)| (offset - mean - slope * n).abs())),
            length_percent: 100.0 * (slope / BAND_ROWS as f64).abs(),
            colours_px: largest(bands.iter().map(spread)),
        }
    }

    /// How far down the subject a band's rows lie, by the best match of their changes `near` there.
    fn offset(&self, picture: &Picture, band: (Range<usize>, usize, usize), near: f64) -> f64 {
        let (columns, first, colour) = band;
        let likeness = |offset: f64| {
            let (mut product, mut power) = (0.0, 0.0);
            for x in columns.clone() {
                let rows: [f32; BAND_ROWS + 4] = std::array::from_fn(|row| {
                    let top = (first + row - 2) as f64 + offset;
                    self.light(x, colour, top, top + 1.0)
                });
                for (y, near) in (first..).zip(rows.windows(5)) {
                    let expected = near[4] - near[0];
                    product +=
                        expected * (picture.at(x, y + 2, colour) - picture.at(x, y - 2, colour));
                    power += expected * expected;
                }
            }
            product / power.sqrt()
        };
        [(1.0, 4), (0.2, 3), (0.04, 3)].into_iter().fold(near, |best, (step, reach)| {
            let trials =
                (-reach..=reach).map(|n| best + f64::from(n) * step).map(|it| (it, likeness(it)));
            trials.max_by(|one, other| one.1.total_cmp(&other.1)).unwrap().0
        })
    }
}

/// The worst that any band of rows is out of place.
#[derive(Debug)]
pub struct Geometry {
    pub top_px: f64,
    /// From the best straight line through all the bands' places.
    pub bend_px: f64,
    pub length_percent: f64,
    pub colours_px: f64,
}

impl Geometry {
    #[track_caller]
    pub fn assert_true(&self, case: &str) {
        println!("{case}: {self:.2?}");
        assert!(
            self.top_px.max(self.bend_px) <= 1.0
                && self.length_percent <= 0.5
                && self.colours_px <= 0.3,
            "{case}: {self:.2?}"
        );
    }
}
