//! The header of one Netpbm picture.

use std::io;

use super::words::Words;
use crate::files::picture::samples::Packing;
use crate::files::picture::section::invalid;
use crate::files::picture::shape::PictureShape;

pub struct Header {
    pub shape: PictureShape,
    /// Samples a pixel, with one that is no colour.
    pub stored: usize,
    pub has_alpha: bool,
    pub largest: u16,
    /// The samples are text.
    pub is_plain: bool,
}

impl Header {
    pub fn read(words: &mut Words) -> io::Result<Self> {
        let magic = words.next()?;
        let ([width, height, stored, largest], has_alpha) = match magic.as_str() {
            "P2" | "P5" => ([words.number()?, words.number()?, 1, words.number()?], false),
            "P3" | "P6" => ([words.number()?, words.number()?, 3, words.number()?], false),
            "P7" => pam_header(words)?,
            _ => return Err(invalid("only grey and colour PNM pictures are read, not bitmaps")),
        };
        let (largest @ 1..=65535, stored @ 1..=4) = (largest, stored) else {
            return Err(invalid(format!(
                "its header claims {stored} samples a pixel that go up to {largest}; the limits are 4 and 65535"
            )));
        };
        let (largest, stored) = (largest as u16, stored as usize);
        let shape = PictureShape::checked(width, height, stored, largest.ilog2() + 1)?;
        let is_plain = matches!(magic.as_str(), "P2" | "P3");
        Ok(Self { shape, stored, has_alpha, largest, is_plain })
    }

    pub fn packing(&self) -> Packing {
        Packing { bits: self.shape.bits.into(), big_endian: true }
    }
}

/// The width, height, samples a pixel and largest value; and whether the last sample is alpha.
fn pam_header(words: &mut Words) -> io::Result<([u64; 4], bool)> {
    let (mut values, mut has_alpha) = ([0; 4], false);
    let not_read = |word| invalid(format!("its header's {word} is not grey or RGB PAM"));
    loop {
        match words.next()?.as_str() {
            "WIDTH" => values[0] = words.number()?,
            "HEIGHT" => values[1] = words.number()?,
            "DEPTH" => values[2] = words.number()?,
            "MAXVAL" => values[3] = words.number()?,
            "TUPLTYPE" => match words.next()? {
                kind if kind.starts_with("CMYK") => return Err(not_read(kind)),
                kind => has_alpha = kind.ends_with("_ALPHA"),
            },
            "ENDHDR" => return Ok((values, has_alpha)),
            other => return Err(not_read(other.to_owned())),
        }
    }
}
