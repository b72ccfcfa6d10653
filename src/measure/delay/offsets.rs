//! How far red and blue lie from green, both across the line and along the travel.
//!
//! Slanted detail makes a shift look like a delay, so neither can be measured well on its own.

use std::collections::VecDeque;

use super::changes::LineChanges;
use crate::error::{Error, Result};
use crate::isa::Isa;

/// The largest offsets that are looked for, in pixels and in lines.
const MOST_ACROSS: usize = 24;
const MOST_ALONG: usize = 3;
/// How many lags each way the kernel that filters the correlation reads.
const REACH: usize = 7;
const LINES_HELD: usize = 2 * (MOST_ALONG + REACH) + 1;
/// About this many pixels of a picture are matched, in evenly spread lines.
const MATCHED_PIXELS: f64 = 1.5e6;
const LEAST_PIXELS: usize = 64;

/// The picture is dealt out to this many parts, whose differences show how sure the result is.
const PARTS: usize = 8;
/// Lines are dealt out in stretches, since neighbouring ones err alike.
const LINES_A_STRETCH: usize = 16;
/// The sizes of detail that a peak is placed by. The finest that rises above the noise is best,
/// since broad edges lie differently in each colour.
const KERNEL_WIDTHS: [f64; 2] = [1.0, 1.3];
/// A standard error that is good enough to try no coarser detail, and the most that is accepted.
const PRECISE: f64 = 0.015;
const MOST_ERROR: f64 = 0.035;
/// No other peak may reach this share of the highest.
const RIVAL: f64 = 0.7;

/// How much further along the line, and how many lines later, a colour sees a spot than green does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ColourOffset {
    pub pixels: f64,
    pub lines: f64,
}

/// Finds the offsets of colours that already lie within three lines of each other.
pub struct OffsetFinder {
    isa: Isa,
    changes: LineChanges,
    /// The latest lines' changes, oldest first.
    recent: VecDeque<[Vec<f32>; 3]>,
    lines: usize,
    /// One line in this many is matched.
    stride: usize,
    /// For red and for blue, each part's correlation with green.
    parts: [Vec<Surface>; 2],
}

impl OffsetFinder {
    /// For a picture of about this size. Fails if it is too narrow.
    pub fn new(pixels: usize, lines: f64) -> Result<Self> {
        if pixels < LEAST_PIXELS {
            return Err(too_blank());
        }
        let most_across = (pixels / 4 - REACH).min(MOST_ACROSS);
        Ok(Self {
            isa: Isa::best(),
            changes: LineChanges::default(),
            recent: VecDeque::new(),
            lines: 0,
            stride: (pixels as f64 * lines / MATCHED_PIXELS).ceil().max(1.0) as usize,
            parts: [(); 2].map(|()| vec![Surface::new(most_across + REACH); PARTS]),
        })
    }

    /// Takes the red, green and blue light of the next line.
    pub fn push(&mut self, colours: [&[f32]; 3]) {
        self.lines += 1;
        // Of a large picture, only the lines round those that are matched need any work.
        if self.stride > LINES_HELD + 1
            && (self.lines - 1) % self.stride < self.stride - LINES_HELD - 1
        {
            return;
        }
        let Some(changes) = self.changes.next(colours.map(<[f32]>::to_vec)) else { return };
        if self.recent.len() == LINES_HELD {
            self.recent.pop_front();
        }
        self.recent.push_back(changes);
        if self.recent.len() == LINES_HELD && self.lines.is_multiple_of(self.stride) {
            self.match_middle_line();
        }
    }

    fn match_middle_line(&mut self) {
        let part = self.lines / self.stride.max(LINES_A_STRETCH) % PARTS;
        let green = &self.recent[LINES_HELD / 2][1];
        for (parts, colour) in self.parts.iter_mut().zip([0, 2]) {
            let Surface { lags, products } = &mut parts[part];
            let inner = green[*lags..green.len() - *lags].as_chunks().0;
            for (line, products) in self.recent.iter().zip(products.chunks_mut(2 * *lags + 1)) {
                for (first, product) in products.iter_mut().enumerate() {
                    let shifted = line[colour][first..].as_chunks().0;
                    *product += f64::from(self.isa.dot(inner, shifted));
                }
            }
        }
    }

    /// The offsets of red, green and blue. Fails if the picture cannot tell them to 0.1 pixel.
    pub fn finish(self) -> Result<[ColourOffset; 3]> {
        let [red, blue] = self.parts.each_ref().map(|parts| locate(parts).ok_or_else(too_blank));
        Ok([red?, ColourOffset::default(), blue?])
    }
}

fn locate(parts: &[Surface]) -> Option<ColourOffset> {
    let mut whole = Surface::new(parts[0].lags);
    parts.iter().for_each(|part| whole.add(part, 1.0));
    let with_error = |width: f64| {
        let peak = whole.climb(whole.lone_peak(width)?, width)?;
        let mut squares = [0.0; 2];
        for part in parts {
            let mut rest = whole.clone();
            rest.add(part, -1.0);
            let moved = rest.climb(peak, width)?;
            (0..2).for_each(|axis| squares[axis] += (moved[axis] - peak[axis]).powi(2));
        }
        // The jackknife's standard error, in the worse direction.
        Some((peak, (squares[0].max(squares[1]) * (PARTS - 1) as f64 / PARTS as f64).sqrt()))
    };
    let fits: Vec<_> = KERNEL_WIDTHS.into_iter().filter_map(with_error).collect();
    let surest = || fits.iter().min_by(|a, b| a.1.total_cmp(&b.1));
    let &([pixels, lines], error) = fits.iter().find(|fit| fit.1 < PRECISE).or_else(surest)?;
    (error < MOST_ERROR).then_some(ColourOffset { pixels, lines })
}

/// Sums of products, for each lag along the travel and within that for each lag across.
#[derive(Clone)]
struct Surface {
    /// The largest lag across.
    lags: usize,
    products: Vec<f64>,
}

impl Surface {
    fn new(lags: usize) -> Self {
        Self { lags, products: vec![0.0; LINES_HELD * (2 * lags + 1)] }
    }

    fn add(&mut self, other: &Self, factor: f64) {
        self.products.iter_mut().zip(&other.products).for_each(|(sum, it)| *sum += factor * it);
    }

    /// The largest whole lags, across and along, at which [`Self::at`] can be read.
    fn limits(&self) -> [f64; 2] {
        [(self.lags - REACH) as f64, MOST_ALONG as f64]
    }

    /// The correlation of the detail of one `width`, at any lag. The lines' changes already hold
    /// only detail along the travel, so the kernel picks it out across the line alone.
    fn at(&self, [across, along]: [f64; 2], width: f64) -> f64 {
        let bell = |lag: f64| (-0.5 * (lag / width).powi(2)).exp();
        let near = |lag: f64, middle: usize| {
            let first = lag.round() - REACH as f64;
            let place = move |n: usize| (first + (middle + n) as f64) as usize;
            (0..=2 * REACH).map(move |n| (place(n), first + n as f64 - lag))
        };
        let hat = |(x, off): (usize, f64)| (x, (1.0 - (off / width).powi(2)) * bell(off));
        let hats: Vec<_> = near(across, self.lags).map(hat).collect();
        let row = |(y, off): (usize, f64)| {
            let products = &self.products[y * (2 * self.lags + 1)..];
            bell(off) * hats.iter().map(|&(x, hat)| hat * products[x]).sum::<f64>()
        };
        near(along, LINES_HELD / 2).map(row).sum()
    }

    /// The whole lag of the highest peak, unless one elsewhere is nearly as high.
    fn lone_peak(&self, width: f64) -> Option<[f64; 2]> {
        let [across, along] = self.limits().map(|most| (-most as i32..=most as i32).map(f64::from));
        let lags = along.flat_map(|y| across.clone().map(move |x| [x, y]));
        let heights: Vec<_> = lags.map(|lag| (lag, self.at(lag, width))).collect();
        let &(best, height) = heights.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let is_far = |[x, y]: [f64; 2]| (x - best[0]).hypot(y - best[1]) > 2.0 * width + 1.0;
        let is_rival = |&(lag, other): &([f64; 2], f64)| is_far(lag) && other > RIVAL * height;
        (height > 0.0 && !heights.iter().any(is_rival)).then_some(best)
    }

    /// The top of the peak near `start`, by Newton's method. A ridge has none.
    fn climb(&self, start: [f64; 2], width: f64) -> Option<[f64; 2]> {
        const NUDGE: f64 = 0.1;
        let (mut lag, limits) = (start, self.limits());
        for _ in 0..12 {
            if (0..2).any(|axis| lag[axis].abs() >= limits[axis] + 0.5 - NUDGE) {
                return None;
            }
            let at = |x: f64, y: f64| self.at([lag[0] + x * NUDGE, lag[1] + y * NUDGE], width);
            let (left, right, up, down) = (at(-1., 0.), at(1., 0.), at(0., -1.), at(0., 1.));
            let slope = [(right - left) / 2.0, (down - up) / 2.0];
            let (xx, yy) = (left + right - 2.0 * at(0., 0.), up + down - 2.0 * at(0., 0.));
            let xy = (at(1., 1.) + at(-1., -1.) - at(1., -1.) - at(-1., 1.)) / 4.0;
            let determinant = xx * yy - xy * xy;
            let step = if xx < 0.0 && determinant > 0.0 {
                [xy * slope[1] - yy * slope[0], xy * slope[0] - xx * slope[1]]
                    .map(|part| (NUDGE * part / determinant).clamp(-0.3, 0.3))
            } else {
                slope.map(|slope| NUDGE.copysign(slope))
            };
            lag = [lag[0] + step[0], lag[1] + step[1]];
            if step[0].hypot(step[1]) < 1e-3 {
                return Some(lag);
            }
        }
        None
    }
}

fn too_blank() -> Error {
    Error::invalid(format!(
        "the picture is too blank, soft, small or repetitive to tell the colours' sideways shift \
         from, or they lie more than {MOST_ACROSS} pixels or {MOST_ALONG} lines apart; check \
         row-delay, give shift-px as numbers, or use a capture with more detail"
    ))
}
