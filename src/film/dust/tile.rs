//! A rectangle of one plane in memory, and the filters that run over all of it.

use std::ops::{Index, Range};

use crate::error::Result;
use crate::film::store::{PlaneStore, StoredRun};
use crate::isa::{Isa, vectorised};

/// Light is raised by this before its logarithm is taken, since noise can make it 0 or less.
const PEDESTAL: f32 = 2e-4;

/// Noise and stray light make a density beyond this too low.
pub const DENSEST_SURE: f32 = 5.5;

/// Some pixels of a picture. It may reach beyond the picture's edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    pub left: isize,
    pub top: isize,
    pub width: usize,
    pub height: usize,
}

impl Region {
    pub fn new(columns: Range<usize>, rows: Range<usize>) -> Self {
        let (left, top) = (columns.start as isize, rows.start as isize);
        Self { left, top, width: columns.len(), height: rows.len() }
    }

    pub fn grown(self, by: usize) -> Self {
        let (width, height) = (self.width + 2 * by, self.height + 2 * by);
        Self { width, height, ..self.moved([-(by as isize); 2]) }
    }

    pub fn moved(self, [across, along]: [isize; 2]) -> Self {
        Self { left: self.left + across, top: self.top + along, ..self }
    }

    /// The picture's column and row for the pixel that has this index in a tile of the region.
    pub fn place(self, index: usize) -> [isize; 2] {
        [self.left + (index % self.width) as isize, self.top + (index / self.width) as isize]
    }

    /// The first column that it reads of a picture of this `width`, and which of its own are read.
    fn columns_within(self, width: usize) -> (usize, Range<usize>) {
        let first = nearest(self.left, width);
        let count = nearest(self.left + self.width as isize - 1, width) + 1 - first;
        let before = (first as isize - self.left).clamp(0, (self.width - count) as isize) as usize;
        (first, before..before + count)
    }
}

fn nearest(at: isize, count: usize) -> usize {
    at.clamp(0, count as isize - 1) as usize
}

/// Values row after row. A filter runs straight on from one row into the next, so that it is one
/// long loop; it spoils a rim as wide as its reach, for which the caller reads a margin.
#[derive(Clone, Default)]
pub struct Tile {
    pub width: usize,
    pub values: Vec<f32>,
}

impl Index<usize> for Tile {
    type Output = f32;

    fn index(&self, index: usize) -> &f32 {
        &self.values[index]
    }
}

impl Tile {
    /// Reads a region of a plane, whose edge pixels stand for all that lies beyond them.
    pub fn read(store: &PlaneStore, plane: usize, region: Region) -> Result<Self> {
        let mut tile = Self::default();
        tile.load(store, plane, region)?;
        Ok(tile)
    }

    /// The same, into the memory that this tile already has.
    pub fn load(&mut self, store: &PlaneStore, plane: usize, region: Region) -> Result<()> {
        Self::load_all(std::slice::from_mut(self), store, plane, &[region])
    }

    /// Reads several regions, which is quicker than one by one where they share rows.
    pub fn read_all(store: &PlaneStore, plane: usize, regions: &[Region]) -> Result<Vec<Self>> {
        let mut tiles = vec![Self::default(); regions.len()];
        Self::load_all(&mut tiles, store, plane, regions)?;
        Ok(tiles)
    }

    fn load_all(
        tiles: &mut [Self],
        store: &PlaneStore,
        plane: usize,
        regions: &[Region],
    ) -> Result<()> {
        let mut runs = Vec::new();
        for (tile, region) in tiles.iter_mut().zip(regions) {
            let (column, inside) = region.columns_within(store.width());
            tile.width = region.width;
            tile.values.resize(region.width * region.height, 0.0);
            let rows = (region.top..).zip(tile.values.chunks_exact_mut(region.width));
            runs.extend(rows.map(|(y, values)| StoredRun {
                row: nearest(y, store.height()),
                column,
                samples: &mut values[inside.clone()],
            }));
        }
        store.read_runs(plane, &mut runs)?;
        for (tile, region) in tiles.iter_mut().zip(regions) {
            let (_, inside) = region.columns_within(store.width());
            for row in
                tile.values.chunks_exact_mut(region.width).filter(|it| it.len() > inside.len())
            {
                let ends = [row[inside.start], row[inside.end - 1]];
                row[..inside.start].fill(ends[0]);
                row[inside.end..].fill(ends[1]);
            }
        }
        Ok(())
    }

    pub fn row(&self, y: usize) -> &[f32] {
        &self.values[y * self.width..][..self.width]
    }

    /// Turns light into density.
    pub fn take_density(&mut self) {
        vectorised(
            #[inline(always)]
            || self.values.iter_mut().for_each(|value| *value = density(*value)),
        );
    }

    /// Makes this tile `source` blurred by 1, 2, 1 each way.
    pub fn set_smoothed(&mut self, source: &Self) {
        let width = source.width;
        self.width = width;
        self.values.resize(source.values.len(), 0.0);
        let count = source.values.len() - 2 * width - 2;
        let out = &mut self.values[width + 1..][..count];
        vectorised(
            #[inline(always)]
            || {
                let from = |start: usize| &source.values[start..][..count];
                let (a, b, c) = (from(0), from(1), from(2));
                let (d, e, f) = (from(width), from(width + 1), from(width + 2));
                let (g, h, i) = (from(2 * width), from(2 * width + 1), from(2 * width + 2));
                for n in 0..count {
                    let (corners, sides) = (a[n] + c[n] + g[n] + i[n], b[n] + d[n] + f[n] + h[n]);
                    out[n] = corners / 16.0 + sides / 8.0 + e[n] / 4.0;
                }
            },
        );
    }

    pub fn smoothed(&self) -> Self {
        let mut smoothed = Self::default();
        smoothed.set_smoothed(self);
        smoothed
    }

    /// The values that lie these fractions of a pixel further across and along, by Lanczos's kernel.
    pub fn resampled(&self, fractions: [f32; 2]) -> Self {
        let across = self.filtered(1, lanczos(fractions[0]));
        across.filtered(self.width, lanczos(fractions[1]))
    }

    fn filtered(&self, stride: usize, weights: [f32; 2 * RESAMPLING_REACH + 1]) -> Self {
        let mut values = vec![0.0; self.values.len()];
        let inner = RESAMPLING_REACH * stride..values.len() - RESAMPLING_REACH * stride;
        for (tap, weight) in weights.into_iter().enumerate() {
            Isa::best().add_scaled(
                &self.values[tap * stride..],
                weight,
                &mut values[inner.clone()],
            );
        }
        Self { width: self.width, values }
    }

    /// How far a pixel's four neighbours together lie above it.
    pub fn laplacian(&self, at: usize) -> f32 {
        self[at - 1] + self[at + 1] + self[at - self.width] + self[at + self.width] - 4.0 * self[at]
    }

    /// The change from one pixel to the next, across and along.
    pub fn slope(&self, at: usize) -> [f32; 2] {
        [1, self.width].map(|step| (self[at + step] - self[at - step]) / 2.0)
    }
}

pub const RESAMPLING_REACH: usize = 3;

fn lanczos(fraction: f32) -> [f32; 2 * RESAMPLING_REACH + 1] {
    let sinc = |turns: f32| {
        let angle = std::f32::consts::PI * turns;
        if angle == 0.0 { 1.0 } else { angle.sin() / angle }
    };
    let reach = RESAMPLING_REACH as f32;
    let weights = std::array::from_fn(|tap| {
        let distance = tap as f32 - reach - fraction;
        sinc(distance) * sinc(distance / (reach + 0.5))
    });
    let total: f32 = weights.iter().sum();
    weights.map(|weight| weight / total)
}

/// The density that passes this much light, within 0.0001. It vectorises.
#[inline(always)]
pub fn density(light: f32) -> f32 {
    const ROOT_HALF: u32 = std::f32::consts::FRAC_1_SQRT_2.to_bits();
    let bits = (light.max(0.0) + PEDESTAL).to_bits();
    let exponent = bits.wrapping_sub(ROOT_HALF) as i32 >> 23;
    let mantissa = f32::from_bits(bits.wrapping_sub((exponent << 23) as u32));
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    -(exponent as f32 * std::f32::consts::LN_2 + ratio * (2.0 + 0.677 * ratio * ratio))
}

pub fn light(density: f32) -> f32 {
    (-density).exp() - PEDESTAL
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn density_is_the_logarithm_and_light_undoes_it() {
        for step in 0..2000 {
            let passed = 4.0 * 0.995f32.powi(step);
            assert!((density(passed) + (passed + PEDESTAL).ln()).abs() < 1e-4, "{passed}");
            assert!((light(density(passed)) - passed).abs() < 2e-4 * passed.max(1e-3), "{passed}");
        }
    }
}
