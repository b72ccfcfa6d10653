//! Turning a picture of any size, in bounded memory, through a file.
//!
//! For a half turn the file holds the rows, which are read back from the last. For a quarter turn
//! it holds stripes of rows, each stored column by column. Some rows of the turned picture then
//! take one read from every stripe.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::str::FromStr;

use super::depth::{to_eight_bits, to_one_bit};
use crate::files::picture::metadata::Resolution;
use crate::files::picture::shape::PictureShape;

/// The size of each of the two buffers, unless one row is longer.
const BUFFER_BYTES: usize = 4 << 20;
/// Columns that are gathered together, so that each line of the cache is fetched once.
const TILE_COLUMNS: usize = 32;

/// A clockwise turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rotation {
    Quarter,
    Half,
    ThreeQuarters,
}

impl Rotation {
    pub fn shape(self, shape: PictureShape) -> PictureShape {
        match self {
            Self::Half => shape,
            _ => PictureShape { width: shape.height, height: shape.width, ..shape },
        }
    }

    pub fn resolution(self, resolution: Resolution) -> Resolution {
        match self {
            Self::Half => resolution,
            _ => Resolution { across: resolution.along, along: resolution.across },
        }
    }
}

impl FromStr for Rotation {
    type Err = String;

    fn from_str(degrees: &str) -> Result<Self, String> {
        match degrees {
            "90" => Ok(Self::Quarter),
            "180" => Ok(Self::Half),
            "270" => Ok(Self::ThreeQuarters),
            _ => Err("expected 90, 180 or 270, in degrees clockwise".into()),
        }
    }
}

/// Takes all rows of a picture, and then gives those of the turned one.
pub struct Rotator {
    rotation: Rotation,
    shape: PictureShape,
    /// A picture of one bit is held at a byte a pixel.
    pixel_bytes: usize,
    buffer_bytes: usize,
    file: File,
    /// The rows that wait to be stored, and later those that wait to be given.
    rows: Vec<u8>,
    /// Part of the file.
    stored: Vec<u8>,
    converted: Vec<u8>,
    pushed: usize,
    pulled: usize,
}

impl Rotator {
    pub fn new(rotation: Rotation, shape: PictureShape, file: File) -> Self {
        Self {
            rotation,
            shape,
            pixel_bytes: shape.channels * usize::from(shape.bits).div_ceil(8),
            buffer_bytes: BUFFER_BYTES,
            file,
            rows: Vec::new(),
            stored: Vec::new(),
            converted: Vec::new(),
            pushed: 0,
            pulled: 0,
        }
    }

    /// How many rows of `width` pixels a buffer holds.
    fn buffer_rows(&self, width: usize) -> usize {
        (self.buffer_bytes / (width * self.pixel_bytes)).max(1)
    }

    pub fn push(&mut self, row: &[u8]) -> io::Result<()> {
        let PictureShape { width, height, bits, .. } = self.shape;
        let row = if bits == 1 { to_eight_bits(row, self.shape, &mut self.converted) } else { row };
        let row_bytes = row.len();
        self.rows.extend_from_slice(row);
        self.pushed += 1;
        if !self.pushed.is_multiple_of(self.buffer_rows(width)) && self.pushed < height {
            return Ok(());
        }
        let stripe = if self.rotation == Rotation::Half {
            &self.rows
        } else {
            self.stored.resize(self.rows.len(), 0);
            transpose(&self.rows, width, self.pixel_bytes, &mut self.stored);
            &self.stored
        };
        self.file.write_all_at(stripe, (self.pushed * row_bytes - stripe.len()) as u64)?;
        self.rows.clear();
        Ok(())
    }

    /// The turned picture's next row, once every row was pushed.
    pub fn pull(&mut self) -> io::Result<&[u8]> {
        let PictureShape { width, height, bits, .. } = self.rotation.shape(self.shape);
        let (row_bytes, batch) = (width * self.pixel_bytes, self.buffer_rows(width));
        // A quarter turn's rows are the columns from the first, each read from the bottom up.
        // Three quarters' are the columns from the last, and a half turn's the rows from the last.
        let index = match self.rotation {
            Rotation::Quarter => self.pulled,
            _ => height - 1 - self.pulled,
        };
        let first = index - index % batch;
        let count = batch.min(height - first);
        if self.pulled == 0 || index == self.entry(first, count) {
            self.rows.resize(count * row_bytes, 0);
            match self.rotation {
                Rotation::Half => {
                    self.file.read_exact_at(&mut self.rows, (first * row_bytes) as u64)?
                }
                _ => self.load_columns(first, count)?,
            }
        }
        self.pulled += 1;
        let row = &mut self.rows[(index - first) * row_bytes..][..row_bytes];
        if self.rotation != Rotation::ThreeQuarters {
            mirror(row, self.pixel_bytes);
        }
        Ok(if bits == 1 { to_one_bit(row, &mut self.converted) } else { row })
    }

    /// The row of a batch that is given first.
    fn entry(&self, first: usize, count: usize) -> usize {
        if self.rotation == Rotation::Quarter { first } else { first + count - 1 }
    }

    /// Fills `rows` with whole columns of the picture that was pushed.
    fn load_columns(&mut self, first: usize, count: usize) -> io::Result<()> {
        let (PictureShape { width, height, .. }, pixel_bytes) = (self.shape, self.pixel_bytes);
        let stripe_rows = self.buffer_rows(width);
        for top in (0..height).step_by(stripe_rows) {
            let part_bytes = stripe_rows.min(height - top) * pixel_bytes;
            self.stored.resize(count * part_bytes, 0);
            let offset = top * width * pixel_bytes + first * part_bytes;
            self.file.read_exact_at(&mut self.stored, offset as u64)?;
            let columns = self.rows.chunks_exact_mut(height * pixel_bytes);
            for (column, part) in columns.zip(self.stored.chunks_exact(part_bytes)) {
                column[top * pixel_bytes..][..part_bytes].copy_from_slice(part);
            }
        }
        Ok(())
    }
}

/// Calls a function with the size of a pixel as a constant, so that each pixel is moved at once.
macro_rules! with_pixel_bytes {
    ($pixel_bytes:expr, $function:ident $arguments:tt) => {
        match $pixel_bytes {
            1 => $function::<1> $arguments,
            2 => $function::<2> $arguments,
            3 => $function::<3> $arguments,
            6 => $function::<6> $arguments,
            other => unreachable!("no picture has {other} bytes a pixel"),
        }
    };
}

fn transpose(rows: &[u8], width: usize, pixel_bytes: usize, columns: &mut [u8]) {
    fn pixels<const N: usize>(rows: &[u8], width: usize, columns: &mut [u8]) {
        let (rows, columns) = (rows.as_chunks::<N>().0, columns.as_chunks_mut::<N>().0);
        let height = rows.len() / width;
        for left in (0..width).step_by(TILE_COLUMNS) {
            for (y, row) in rows.chunks_exact(width).enumerate() {
                for x in left..width.min(left + TILE_COLUMNS) {
                    columns[x * height + y] = row[x];
                }
            }
        }
    }
    with_pixel_bytes!(pixel_bytes, pixels(rows, width, columns));
}

fn mirror(row: &mut [u8], pixel_bytes: usize) {
    fn pixels<const N: usize>(row: &mut [u8]) {
        row.as_chunks_mut::<N>().0.reverse();
    }
    with_pixel_bytes!(pixel_bytes, pixels(row));
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn every_pixel_lands_where_a_clockwise_turn_puts_it_however_small_the_buffers(
            (width, height) in (1..70usize, 1..70usize),
            (channels, bits) in prop::sample::select(&[(1, 8), (1, 16), (3, 8), (3, 16)]),
            degrees in prop::sample::select(&["90", "180", "270"]),
            buffer_bytes in 1..3000usize,
        ) {
            let shape = PictureShape { width, height, channels, bits };
            let pixel = |x: usize, y: usize| {
                (0..shape.row_bytes() / width).map(move |byte| (x * 7 + y * 71 + byte * 3) as u8)
            };
            let rotator = Rotator::new(degrees.parse().unwrap(), shape, tempfile::tempfile()?);
            let mut rotator = Rotator { buffer_bytes, ..rotator };
            for y in 0..height {
                rotator.push(&(0..width).flat_map(|x| pixel(x, y)).collect::<Vec<u8>>())?;
            }
            let (columns, rows) = if degrees == "180" { (width, height) } else { (height, width) };
            for row in 0..rows {
                let expected = (0..columns).flat_map(|column| match degrees {
                    "90" => pixel(row, height - 1 - column),
                    "180" => pixel(width - 1 - column, height - 1 - row),
                    _ => pixel(width - 1 - row, column),
                });
                prop_assert_eq!(rotator.pull()?, expected.collect::<Vec<u8>>());
            }
        }
    }
}
