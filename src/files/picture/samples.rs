//! From the samples that files store to 16-bit ones.

use std::io::{self, Read};

use crate::isa::vectorised;

/// No Deflate stream grows more than this.
pub const DEFLATE_RATIO: u64 = 1032;

/// How a row of samples lies in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Packing {
    /// At most 16 to be read. Below 16, the first sample starts at the top bit of the first byte.
    pub bits: u32,
    pub big_endian: bool,
}

impl Packing {
    pub fn bytes(self, samples: usize) -> usize {
        (samples * self.bits as usize).div_ceil(8)
    }

    pub fn largest(self) -> u16 {
        u16::MAX >> (16 - self.bits)
    }

    /// Whether the bytes are those of 16-bit samples in memory.
    pub fn is_native(self) -> bool {
        self.bits == 16 && self.big_endian == cfg!(target_endian = "big")
    }

    /// Reads one row with its values as they are stored.
    pub fn read(self, from: &mut dyn Read, row: &mut [u16], spare: &mut Vec<u8>) -> io::Result<()> {
        if self.bits == 16 {
            from.read_exact(bytemuck::cast_slice_mut(row))?;
            if !self.is_native() {
                swap_bytes(row);
            }
            return Ok(());
        }
        spare.resize(self.bytes(row.len()), 0);
        from.read_exact(spare)?;
        if self.bits == 8 {
            row.iter_mut().zip(spare.iter()).for_each(|(sample, &byte)| *sample = byte.into());
        } else {
            self.unpack(spare, row);
        }
        Ok(())
    }

    fn unpack(self, bytes: &[u8], row: &mut [u16]) {
        let mut bytes = bytes.iter();
        let (mut held, mut held_bits) = (0u32, 0);
        for sample in row {
            while held_bits < self.bits {
                held = held << 8 | bytes.next().map_or(0, |&byte| u32::from(byte));
                held_bits += 8;
            }
            held_bits -= self.bits;
            *sample = (held >> held_bits) as u16 & self.largest();
        }
    }
}

fn swap_bytes(row: &mut [u16]) {
    vectorised(
        #[inline(always)]
        || {
            for sample in row {
                *sample = sample.swap_bytes();
            }
        },
    );
}

/// Stretches samples that go up to `largest` over 16 bits.
pub fn scale(row: &mut [u16], largest: u16) {
    if largest == u16::MAX {
        return;
    }
    if u16::MAX.is_multiple_of(largest) {
        let factor = u16::MAX / largest;
        row.iter_mut().for_each(|sample| *sample = sample.wrapping_mul(factor));
    } else {
        let largest = u32::from(largest);
        for sample in row {
            *sample = ((u32::from(*sample) * 65535 + largest / 2) / largest) as u16;
        }
    }
}

/// Copies the first `channels` of each pixel's `stored` samples, which are its colours.
pub fn keep_colours(from: &[u16], stored: usize, row: &mut [u16], channels: usize) {
    for (pixel, samples) in row.chunks_exact_mut(channels).zip(from.chunks_exact(stored)) {
        pixel.copy_from_slice(&samples[..channels]);
    }
}

/// Whether a palette holds only greys, as it does when a program has shrunk a grey picture.
pub fn is_grey<T: PartialEq>(palette: &[[T; 3]]) -> bool {
    palette.iter().all(|[red, green, blue]| red == green && green == blue)
}

/// Whether any sample is above `largest`, and so cannot be scaled.
pub fn exceeds(row: &[u16], largest: u16) -> bool {
    largest < u16::MAX && row.iter().fold(0, |most, &sample| sample.max(most)) > largest
}
