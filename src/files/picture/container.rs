//! Telling a file's format by its contents.

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::array::{self, ArrayLayout, ArrayPages};
use super::page::{FourthSample, Pages};
use super::section::{Section, invalid};
use super::table::{TableLayout, TablePages, is_text};
use super::{png, pnm, tiff};
use crate::files::reading_keys::ReadingKeys;
use crate::stop::Stop;

pub const JPEG_REFUSAL: &str = "it is a JPEG picture, which is not read; save it as PNG or TIFF, \
    and give --input-encoding sRGB";

const TEXT_EXTENSIONS: [&str; 3] = ["csv", "tsv", "txt"];

/// A file's format, with whatever about it takes long to find out.
#[derive(Clone)]
pub enum Container {
    Tiff,
    Png,
    Pnm,
    Bare(Arc<ArrayLayout>),
    NumPy(Arc<ArrayLayout>),
    Table(Arc<TableLayout>),
}

impl Container {
    /// The format that the file's first bytes announce. Each signature is long enough that bare
    /// samples will not start with it by chance.
    pub fn by_signature(
        file: &Section,
        keys: &ReadingKeys,
        stop: &Stop,
    ) -> io::Result<Option<Self>> {
        let mut start = Vec::new();
        file.clone().take(8).read_to_end(&mut start)?;
        Ok(Some(match start[..] {
            [] => return Err(invalid("the file is empty")),
            [b'I', b'I', b'*' | b'+', 0, ..] | [b'M', b'M', 0, b'*' | b'+', ..] => Self::Tiff,
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [b'P', b'1'..=b'7', b' ' | b'\t' | b'\r' | b'\n' | b'#', next, ..]
                if next.is_ascii_alphanumeric() || b" \t\r\n#".contains(&next) =>
            {
                Self::Pnm
            }
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Self::NumPy(array::npy(file, keys)?.into()),
            [b'P', b'K', 3, 4, ..] => Self::NumPy(array::npz(file, keys, stop)?.into()),
            _ => return Ok(None),
        }))
    }

    /// A file with no signature is text, or else bare samples if the keys describe them.
    pub fn without_signature(
        file: &Section,
        path: &Path,
        keys: &ReadingKeys,
        stop: &Stop,
    ) -> io::Result<Self> {
        // Bare 8-bit samples can look like text, so a stated sample type leaves it to the name.
        let extension = path.extension().unwrap_or_default();
        let may_be_text = keys.sample_type.is_none()
            || TEXT_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
        let is_text = may_be_text && is_text(file)?;
        if is_text && let Some(table) = TableLayout::survey(file, keys, stop)? {
            return Ok(Self::Table(table.into()));
        }
        match keys.width {
            Some(width) => Ok(Self::Bare(array::bare(file, width, keys)?.into())),
            None if ["jpg", "jpeg"].iter().any(|jpeg| extension.eq_ignore_ascii_case(jpeg)) => {
                Err(invalid(JPEG_REFUSAL))
            }
            None if is_text => Err(invalid(
                "this is not a TIFF, PNG or PNM picture but text, and no line of it holds only \
                 numbers; remove any columns of words, or ask `ccdscan inspect` what it is",
            )),
            None => Err(invalid(
                "this is not a TIFF, PNG or PNM picture, a NumPy array or a table of numbers; if \
                 it holds bare samples, give their --width, which `ccdscan inspect` can find",
            )),
        }
    }

    pub fn pages(
        &self,
        file: &Section,
        fourth: FourthSample,
        stop: &Stop,
    ) -> io::Result<Box<dyn Pages>> {
        Ok(match self {
            Self::Tiff => Box::new(tiff::TiffPages::open(file.clone(), fourth)?),
            Self::Png => Box::new(png::PngPages::new(file.clone(), fourth)),
            Self::Pnm => Box::new(pnm::PnmPages::new(file.clone(), fourth)),
            Self::Bare(layout) | Self::NumPy(layout) => {
                Box::new(ArrayPages::open(file, layout, stop)?)
            }
            Self::Table(layout) => Box::new(TablePages::new(file.clone(), layout)),
        })
    }
}
