//! Three colours at every pixel from a Bayer mosaic.
//!
//! The difference between green and a pixel's own colour is estimated along its row and along its
//! column, as Hamilton and Adams do. The two are mixed by how smooth that difference is each way,
//! as in Pekkucuksen and Altunbasak's gradient-based method. The missing colours then follow from
//! the neighbours' differences. No step branches, so all of them vectorise.
//!
//! The differences are taken between square roots of the light. Those vary less across a shadow's
//! edge than linear ones do, which is worth one to four decibels on photographs.

use std::ops::Range;

use crate::isa::{Isa, greater};
use crate::line::{Channel, Mosaic};

/// How far the result at a pixel depends on its neighbours.
pub const BORDER: usize = 6;

/// Added to the light before its root is taken, so that noise around black stays signed and even.
const PEDESTAL: f32 = 0.02;

/// Lines developed at a time: few enough to stay in the cache.
pub const BAND_LINES: usize = 48;

/// Develops the lines of a frame as they are asked for, which is quickest in rising order.
pub struct Demosaicer {
    mosaic: Mosaic,
    first_pixel: usize,
    band: Band,
    /// The lines that the band holds.
    lines: Range<usize>,
}

impl Demosaicer {
    /// For a frame of at least 2 x 2, whose lines hold `pixels`.
    pub fn new(isa: Isa, mosaic: Mosaic, pixels: &Range<usize>) -> Self {
        Self { mosaic, first_pixel: pixels.start, band: Band::new(isa, pixels.len()), lines: 0..0 }
    }

    /// Writes the red, green and blue of line `y`.
    pub fn develop(&mut self, frame: &[f32], y: usize, [red, green, blue]: [&mut [f32]; 3]) {
        if !self.lines.contains(&y) {
            self.lines = y..(frame.len() / self.band.width).min(y + BAND_LINES);
            self.band.load(frame, &self.lines);
            self.band.find_differences();
        }
        let filter = |x| self.mosaic.channel(self.first_pixel + x, y);
        let green_parity = usize::from(filter(0) != Channel::Green);
        let has_red = filter(1 - green_parity) == Channel::Red;
        let (own, other) = if has_red { (red, blue) } else { (blue, red) };
        self.band.write_line(y - self.lines.start, green_parity, [own, green, other]);
    }
}

/// The red, green and blue pictures of a whole `frame`.
#[cfg(test)]
pub fn demosaic(isa: Isa, mosaic: Mosaic, pixels: &Range<usize>, frame: &[f32]) -> [Vec<f32>; 3] {
    let (width, mut demosaicer) = (pixels.len(), Demosaicer::new(isa, mosaic, pixels));
    let mut pictures = [(); 3].map(|()| vec![0.0; frame.len()]);
    for y in 0..frame.len() / width {
        demosaicer.develop(frame, y, pictures.each_mut().map(|all| &mut all[y * width..][..width]));
    }
    pictures
}

/// Some lines with their border. Each array holds them end to end, so a step along the row is 1
/// and one down the column is `stride`; what a filter carries over a line's end stays in the border.
struct Band {
    isa: Isa,
    width: usize,
    stride: usize,
    mosaic: Vec<f32>,
    /// Along the row and the column: the other colour in that direction, less the pixel's own.
    estimates: [Vec<f32>; 2],
    /// How much those change from one neighbour to the other, near each pixel.
    roughness: [Vec<f32>; 2],
    scratch: Vec<f32>,
    /// Green less the pixel's own colour. It means nothing at green pixels.
    differences: Vec<f32>,
}

impl Band {
    fn new(isa: Isa, width: usize) -> Self {
        let stride = width + 2 * BORDER;
        let array = || vec![0.0; stride * (BAND_LINES + 2 * BORDER)];
        Self {
            isa,
            width,
            stride,
            mosaic: array(),
            estimates: [array(), array()],
            roughness: [array(), array()],
            scratch: array(),
            differences: array(),
        }
    }

    fn load(&mut self, frame: &[f32], lines: &Range<usize>) {
        let (width, height) = (self.width, frame.len() / self.width);
        self.mosaic.resize(self.stride * (lines.len() + 2 * BORDER), 0.0);
        for (n, padded) in self.mosaic.chunks_exact_mut(self.stride).enumerate() {
            let line = &frame[reflect(lines.start + n, height) * width..][..width];
            self.isa.run(
                #[inline(always)]
                || {
                    for (root, light) in padded[BORDER..].iter_mut().zip(line) {
                        *root = greater(light + PEDESTAL, 0.0).sqrt();
                    }
                },
            );
            for x in (0..BORDER).chain(BORDER + width..self.stride) {
                padded[x] = padded[BORDER + reflect(x, width)];
            }
        }
    }

    fn find_differences(&mut self) {
        let (isa, row) = (self.isa, self.stride as isize);
        let size = self.mosaic.len();
        // Each step is valid one line further in than those that it reads.
        let inner = |lines: usize| lines * (self.stride + 1)..size - lines * (self.stride + 1);
        for (way, (step, sideways)) in [(1, row), (row, 1)].into_iter().enumerate() {
            let (estimates, roughness) = (&mut self.estimates[way], &mut self.roughness[way]);
            let taps = [-2, -1, 0, 1, 2].map(|n| (&self.mosaic[..], n * step));
            stencil(isa, taps, inner(2), estimates, |[a, b, c, d, e]| {
                (b + d - c) * 0.5 - (a + e) * 0.25
            });
            let taps = [-2, -1, 0, 1, 2].map(|n| (&estimates[..], n * step));
            stencil(isa, taps, inner(3), &mut self.scratch, |[a, b, c, d, e]| {
                (a - c).abs() + (b - d).abs() + (c - e).abs()
            });
            let taps = [-1, 0, 1].map(|n| (&self.scratch[..], n * sideways));
            stencil(isa, taps, inner(4), roughness, |[a, b, c]| a + b + c);
        }
        let ([across, down], rough) = (&self.estimates, &self.roughness);
        let taps = [
            (&across[..], -1),
            (across, 0),
            (across, 1),
            (down, -row),
            (down, 0),
            (down, row),
            (&rough[0], 0),
            (&rough[1], 0),
        ];
        stencil(isa, taps, inner(4), &mut self.differences, |[a, b, c, d, e, f, across, down]| {
            // At the green neighbours the estimates have the opposite sign.
            let (by_row, by_column) = (b * 0.5 - (a + c) * 0.25, e * 0.5 - (d + f) * 0.25);
            let (across, down) = (across * across + 1e-12, down * down + 1e-12);
            (by_row * down + by_column * across) / (across + down)
        });
    }

    /// Writes the colour that a line has beside green, green, and the colour that it lacks.
    fn write_line(&self, line: usize, green_parity: usize, out: [&mut [f32]; 3]) {
        let (width, row) = (self.width, self.stride);
        let start = (line + BORDER) * row + BORDER;
        self.isa.run(
            #[inline(always)]
            move || {
                let [own, green, other] = out;
                let (own, green, other) =
                    (&mut own[..width], &mut green[..width], &mut other[..width]);
                let mosaic = &self.mosaic[start..][..width];
                let at = |index: usize| &self.differences[index..][..width];
                let (west, here, east) = (at(start - 1), at(start), at(start + 1));
                let (north, south) = (at(start - row), at(start + row));
                let (north_west, north_east) = (at(start - row - 1), at(start - row + 1));
                let (south_west, south_east) = (at(start + row - 1), at(start + row + 1));
                for x in 0..width {
                    let is_green = x as u32 & 1 == green_parity as u32;
                    let (value, difference) = (mosaic[x], here[x]);
                    let beside = (west[x] + east[x]) * 0.5;
                    let above = (north[x] + south[x]) * 0.5;
                    let corners =
                        (north_west[x] + north_east[x] + south_west[x] + south_east[x]) * 0.25;
                    let level = value + if is_green { 0.0 } else { difference };
                    own[x] = light(value - if is_green { beside } else { 0.0 });
                    green[x] = light(level);
                    other[x] = light(level - if is_green { above } else { corners });
                }
            },
        );
    }
}

#[inline(always)]
fn light(root: f32) -> f32 {
    greater(root, 0.0) * root - PEDESTAL
}

/// Sets each of `out[range]` to `filter` of some arrays, each read at an offset from there.
fn stencil<const N: usize>(
    isa: Isa,
    taps: [(&[f32], isize); N],
    range: Range<usize>,
    out: &mut [f32],
    filter: impl Fn([f32; N]) -> f32,
) {
    let mut taps = taps.map(|(array, offset)| &array[range.start.wrapping_add_signed(offset)..]);
    let out = &mut out[range];
    isa.run(
        #[inline(always)]
        move || {
            for tap in &mut taps {
                *tap = &tap[..out.len()];
            }
            for x in 0..out.len() {
                let mut values = [0.0; N];
                for n in 0..N {
                    values[n] = taps[n][x];
                }
                out[x] = filter(values);
            }
        },
    );
}

/// The index that a place in the padded picture shows. Mirroring about the outermost pixel, unlike
/// repeating it, keeps the order of the colours.
fn reflect(padded: usize, count: usize) -> usize {
    let period = 2 * (count - 1);
    let index = padded.abs_diff(BORDER) % period;
    index.min(period - index)
}
