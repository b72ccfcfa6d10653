//! A picture file, held in linear light.

use std::ops::Range;
use std::path::Path;

use super::colour::{Bands, Develop, Rgb, as_colours, decode_srgb};
use super::sheet::{Print, RowWeights};
use crate::error::{Error, Result};
use crate::files::PictureReader;
use crate::isa::vectorised;

/// A4 at 1200 dpi, which takes 840 MB.
const MOST_PIXELS: usize = 140_000_000;
const WHITE: f32 = u16::MAX as f32;

pub struct Photograph {
    pub size: [usize; 2],
    /// Red, green and blue, row after row.
    planes: [Vec<u16>; 3],
}

impl Photograph {
    pub fn load(path: &Path, develop: Develop) -> Result<Self> {
        let mut reader = PictureReader::open(path)?;
        reader.report();
        let shape = reader.shape();
        if shape.width.saturating_mul(shape.height) > MOST_PIXELS {
            let message = format!(
                "{} x {} pixels are above the limit of {} million for a simulated original; crop it",
                shape.width,
                shape.height,
                MOST_PIXELS / 1_000_000
            );
            return Err(Error::invalid(message).within(path.display()));
        }
        let linear: Vec<[u16; 3]> = (0..=u16::MAX)
            .map(|code| develop([decode_srgb(f32::from(code) / WHITE); 3]))
            .map(|colour| colour.map(|value| (value * WHITE).round() as u16))
            .collect();
        let mut planes = [const { Vec::new() }; 3];
        let mut row = vec![0; shape.samples()];
        for _ in 0..shape.height {
            reader.read_row(&mut row)?;
            for (colour, plane) in planes.iter_mut().enumerate() {
                let codes = row[colour % shape.channels..].iter().step_by(shape.channels);
                plane.extend(codes.map(|&code| linear[usize::from(code)][colour]));
            }
        }
        Ok(Self { size: [shape.width, shape.height], planes })
    }

    pub fn at(&self, x: usize, y: usize) -> Rgb {
        self.planes.each_ref().map(|plane| f32::from(plane[y * self.size[0] + x]) / WHITE)
    }
}

impl Print for Photograph {
    fn size(&self) -> [usize; 2] {
        self.size
    }

    fn blend(&self, rows: &RowWeights, spectrum: Bands, columns: Range<usize>, blend: &mut [f32]) {
        let spectrum = as_colours(spectrum);
        blend.fill(0.0);
        for (plane, part) in self.planes.iter().zip(spectrum).filter(|&(_, part)| part != 0.0) {
            for (row, weight) in (rows.first..).zip(&rows.weights) {
                add_row(
                    blend,
                    &plane[row * self.size[0]..][columns.clone()],
                    part * weight / WHITE,
                );
            }
        }
    }
}

fn add_row(blend: &mut [f32], row: &[u16], weight: f32) {
    vectorised(
        #[inline(always)]
        || {
            for (sum, &value) in blend.iter_mut().zip(row) {
                *sum += weight * f32::from(value);
            }
        },
    );
}
