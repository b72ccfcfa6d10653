//! Samples that are stored as differences, which compress better.

use std::io;

use crate::files::picture::section::invalid;
use crate::files::sample_type::{NumberKind, SampleType};

/// Each kind has the distance, in samples, to the one that a difference is taken from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Predictor {
    None,
    Samples(usize),
    /// Adobe's TIFF Technical Note 3: a row has the highest byte of each sample, then the next of
    /// each and so on, and the differences are those of single bytes.
    FloatBytes(usize),
}

impl Predictor {
    /// For pixels of `interleaved` samples. DNG adds the kinds that reach back two and four pixels.
    pub fn from_tag(value: u32, interleaved: usize, wide: Option<SampleType>) -> io::Result<Self> {
        let is_float = wide.is_some_and(|samples| samples.kind() == NumberKind::Float);
        Ok(match value {
            1 => Self::None,
            2 => Self::Samples(interleaved),
            34892 => Self::Samples(2 * interleaved),
            34893 => Self::Samples(4 * interleaved),
            3 if is_float => Self::FloatBytes(interleaved),
            34894 if is_float => Self::FloatBytes(2 * interleaved),
            34895 if is_float => Self::FloatBytes(4 * interleaved),
            _ => return Err(invalid(format!("TIFF with predictor {value} is not read"))),
        })
    }

    /// Restores a row of counts that go up to `largest`.
    pub fn undo_counts(self, row: &mut [u16], largest: u16) {
        let Self::Samples(distance) = self else { return };
        for index in distance..row.len() {
            row[index] = row[index].wrapping_add(row[index - distance]) & largest;
        }
    }

    /// Restores the bytes of a row of any other samples.
    pub fn undo_bytes(self, row: &mut Vec<u8>, samples: SampleType, spare: &mut Vec<u8>) {
        let size = samples.bytes();
        let place = |rank: usize| if samples.is_big_endian() { size - 1 - rank } else { rank };
        match self {
            Self::None => {}
            Self::Samples(distance) => {
                for start in (distance * size..row.len()).step_by(size) {
                    let mut carry = 0;
                    for index in (0..size).map(|rank| start + place(rank)) {
                        carry += u16::from(row[index]) + u16::from(row[index - distance * size]);
                        (row[index], carry) = (carry as u8, carry >> 8);
                    }
                }
            }
            Self::FloatBytes(distance) => {
                for index in distance..row.len() {
                    row[index] = row[index].wrapping_add(row[index - distance]);
                }
                spare.resize(row.len(), 0);
                for (rank, bytes) in row.chunks_exact(row.len() / size).rev().enumerate() {
                    for (sample, &byte) in spare.chunks_exact_mut(size).zip(bytes) {
                        sample[place(rank)] = byte;
                    }
                }
                std::mem::swap(row, spare);
            }
        }
    }
}
