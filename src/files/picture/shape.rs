//! The size and kind of a picture, whatever its format.

use std::{fmt, io};

use super::metadata::Metadata;
use super::section::{cut_short, invalid};
use crate::files::reading_keys::ReadingKeys;
use crate::line::MAX_LINE_PIXELS;

/// A picture's size and kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PictureShape {
    pub width: usize,
    pub height: usize,
    /// 1 or 3. A picture that is read may have one more, for infrared.
    pub channels: usize,
    /// 8 or 16. A picture that is written may also have 1, with 1 for black.
    pub bits: u8,
}

impl PictureShape {
    /// The shape of a file with `stored` samples a pixel, of which a second or fourth is no colour.
    pub(super) fn checked(width: u64, height: u64, stored: usize, bits: u32) -> io::Result<Self> {
        if width == 0 || height == 0 {
            return Err(invalid(format!("the picture is empty: {width} x {height} pixels")));
        }
        if width > MAX_LINE_PIXELS as u64 {
            return Err(invalid(format!(
                "its lines have {width} pixels, above the limit of {MAX_LINE_PIXELS}"
            )));
        }
        let height = u32::try_from(height)
            .map_err(|_| invalid(format!("its header claims {height} lines; it is damaged")))?;
        Ok(Self {
            width: width as usize,
            height: height as usize,
            channels: if stored < 3 { 1 } else { 3 },
            bits: if bits <= 8 { 8 } else { 16 },
        })
    }

    /// The shape of samples that only the keys divide into lines of `width` pixels.
    pub(super) fn of_list(
        width: usize,
        lines: u64,
        keys: &ReadingKeys,
        bits: u32,
    ) -> io::Result<Self> {
        let shape = Self::checked(width as u64, lines, 1, bits)?;
        Ok(Self { width: width * keys.samples_in_line(), ..shape })
    }

    /// Samples in a row.
    pub fn samples(self) -> usize {
        self.width * self.channels
    }

    /// Bytes in a row.
    pub fn row_bytes(self) -> usize {
        (self.samples() * usize::from(self.bits)).div_ceil(8)
    }
}

impl fmt::Display for PictureShape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { width, height, channels, bits } = *self;
        let colours = match channels {
            1 => "grey",
            2 => "grey with infrared",
            3 => "RGB",
            _ => "RGB with infrared",
        };
        write!(formatter, "{width} x {height} pixels of {bits}-bit {colours}")
    }
}

pub fn too_short_for([width, height]: [u64; 2]) -> io::Error {
    cut_short(format!("it cannot hold the {width} x {height} pixels that its header claims"))
}

/// The lines of `width` pixels that a flat list of `count` samples makes.
pub fn whole_lines(
    count: u64,
    width: usize,
    keys: &ReadingKeys,
    metadata: &mut Metadata,
) -> io::Result<u64> {
    let samples = PictureShape::of_list(width, 1, keys, 16)?.samples() as u64;
    let (lines, excess) = (count / samples, count % samples);
    let size =
        format!("its {count} samples make {lines} lines of {samples}, with {excess} left over");
    if lines == 0 || excess > 0 && !keys.salvage {
        return Err(invalid(format!(
            "{size}; check --width, or keep the whole lines with --salvage"
        )));
    }
    if excess > 0 {
        metadata.salvaged = Some(format!("{size}; only the whole lines are kept"));
    }
    Ok(lines)
}
