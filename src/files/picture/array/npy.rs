//! NumPy's `.npy`: a Python dictionary that describes one array, and then its samples.

use std::io::{self, Read};

use byteorder::{LE, ReadBytesExt};

use super::bytes::Storage;
use super::layout::{ArrayLayout, Strides};
use crate::files::picture::metadata::Metadata;
use crate::files::picture::section::{Section, invalid};
use crate::files::picture::shape::{PictureShape, whole_lines};
use crate::files::reading_keys::{ColourArrangement, ReadingKeys};
use crate::files::sample_type::{NumberKind, SampleType};

const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy itself refuses more than 10,000 unless it is told otherwise.
const MOST_HEADER_BYTES: u32 = 1 << 16;
/// More than any disk holds, and little enough that offsets cannot overflow.
const MOST_ARRAY_BYTES: u64 = 1 << 56;

pub fn describe(file: &Section, keys: &ReadingKeys) -> io::Result<ArrayLayout> {
    NpyHeader::read(&mut file.buffered())?.layout(Storage::whole(file), keys)
}

pub struct NpyHeader {
    /// The type, as Python's text for it.
    description: String,
    is_fortran_order: bool,
    pub dimensions: Vec<u64>,
    bytes: u64,
}

fn damaged() -> io::Error {
    invalid("the header of the NumPy array is damaged")
}

/// The text that follows a key of the dictionary.
fn value<'a>(dictionary: &'a str, key: &str) -> Option<&'a str> {
    let (_, rest) = dictionary.split_once(&format!("'{key}'"))?;
    Some(rest.trim_start().strip_prefix(':')?.trim_start())
}

impl NpyHeader {
    pub fn read(from: &mut impl Read) -> io::Result<Self> {
        let mut start = [0; 8];
        from.read_exact(&mut start)?;
        let (length, length_bytes) = match start.strip_prefix(MAGIC) {
            Some([1, _]) => (from.read_u16::<LE>()?.into(), 2),
            Some([2 | 3, _]) => (from.read_u32::<LE>()?, 4),
            _ => return Err(damaged()),
        };
        if length > MOST_HEADER_BYTES {
            return Err(damaged());
        }
        let mut text = vec![0; length as usize];
        from.read_exact(&mut text)?;
        let bytes = start.len() as u64 + length_bytes + u64::from(length);
        Self::parse(&String::from_utf8_lossy(&text).replace('"', "'"), bytes).ok_or_else(damaged)
    }

    fn parse(dictionary: &str, bytes: u64) -> Option<Self> {
        let description = value(dictionary, "descr")?;
        let description = match description.strip_prefix('\'') {
            Some(quoted) => quoted.split_once('\'')?.0,
            None => "records",
        };
        let (sizes, _) = value(dictionary, "shape")?.strip_prefix('(')?.split_once(')')?;
        let sizes = sizes.split(',').map(str::trim).filter(|size| !size.is_empty());
        Some(Self {
            description: description.to_owned(),
            is_fortran_order: value(dictionary, "fortran_order")?.starts_with("True"),
            // Python 2 wrote an L after a long number.
            dimensions: sizes
                .map(|size| size.trim_end_matches('L').parse().ok())
                .collect::<Option<_>>()?,
            bytes,
        })
    }

    pub fn is_pickled(&self) -> bool {
        self.description.trim_start_matches(['<', '>', '|', '=']).starts_with('O')
    }

    pub fn sample_type(&self) -> io::Result<SampleType> {
        if self.is_pickled() {
            return Err(invalid(
                "the array holds pickled Python objects, which are never loaded; \
                 save it with a type such as uint16, and with lines of equal length",
            ));
        }
        let parse = || {
            let code = self.description.trim_start_matches(['<', '>', '|', '=']);
            let (letter, bytes) = code.split_at_checked(1)?;
            let kind = match letter {
                "u" => NumberKind::Unsigned,
                "i" => NumberKind::Signed,
                "f" => NumberKind::Float,
                _ => return None,
            };
            SampleType::new(kind, bytes.parse().ok()?, self.description.starts_with('>'))
        };
        parse().ok_or_else(|| {
            invalid(format!(
                "the array's type is {:.20}; save it as whole numbers or floats",
                self.description
            ))
        })
    }

    /// The size of each dimension, and the bytes of a step along it. Then the array's own bytes.
    fn axes(&self, sample_type: SampleType) -> io::Result<(Vec<(u64, u64)>, u64)> {
        let mut axes: Vec<_> = self.dimensions.iter().map(|&size| (size, 0)).collect();
        let mut bytes = sample_type.bytes() as u64;
        for step in 0..axes.len() {
            let axis = if self.is_fortran_order { step } else { axes.len() - 1 - step };
            axes[axis].1 = bytes;
            bytes = bytes.saturating_mul(axes[axis].0);
        }
        match bytes {
            0 => Err(invalid("the array is empty")),
            MOST_ARRAY_BYTES.. => Err(damaged()),
            _ => Ok((axes, bytes)),
        }
    }

    /// The last dimensions are the lines and their pixels, and then perhaps three or four colours.
    /// One before those counts pages.
    pub fn layout(&self, storage: Storage, keys: &ReadingKeys) -> io::Result<ArrayLayout> {
        let sample_type = self.sample_type()?;
        let (size, mut metadata) = (sample_type.bytes() as u64, Metadata::default());
        let (mut axes, bytes) = self.axes(sample_type)?;
        let has_colours = axes.len() > 2 && matches!(axes.last(), Some((1 | 3 | 4, _)));
        let (channels, channel) = axes.pop_if(|_| has_colours).unwrap_or((1, size));
        let checked = |width, height| {
            let shape = PictureShape::checked(width, height, 1, 8 * size as u32)?;
            io::Result::Ok(PictureShape { channels: channels as usize, ..shape })
        };
        let (pages, shape, strides) = match (&axes[..], keys.width) {
            (&[(count, _)], Some(width)) => {
                let lines = whole_lines(count, width, keys, &mut metadata)?;
                let shape = PictureShape::of_list(width, lines, keys, 8 * size as u32)?;
                let row = shape.samples() as u64 * size;
                (1, shape, Strides::of_rows(row, sample_type, shape.channels))
            }
            (&[(width, _)] | &[(width, _), (1, _)], _) if channels == 1 => {
                (1, checked(width, 1)?, Strides::of_rows(bytes, sample_type, 1))
            }
            (&[(height, row), (width, pixel)], _) => {
                (1, checked(width, height)?, Strides { page: 0, row, pixel, channel })
            }
            (&[(pages, page), (height, row), (width @ 3.., pixel)], _) => {
                metadata.colours = match (pages, height, channels) {
                    (3, _, 1) => Some(ColourArrangement::Planar),
                    (_, 3, 1) => Some(ColourArrangement::ByLine),
                    _ => None,
                };
                (pages, checked(width, height)?, Strides { page, row, pixel, channel })
            }
            _ => {
                return Err(invalid(format!(
                    "an array of shape {:?} is no capture; save it as (lines, pixels) or \
                     (lines, pixels, colours)",
                    self.dimensions
                )));
            }
        };
        let (offset, end) = (self.bytes, self.bytes + bytes);
        Ok(ArrayLayout { storage, offset, sample_type, shape, pages, strides, metadata, end })
    }
}
