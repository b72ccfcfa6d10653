//! What a user chooses about a picture's file, and the encoder that follows from it.

use std::io;
use std::path::Path;

use super::csv::CsvEncoder;
use super::encoder::BandEncoder;
use super::jpeg::{self, JpegEncoder};
use super::npy::NpyEncoder;
use super::png::PngEncoder;
use super::pnm::PnmEncoder;
use super::rotation::Rotation;
use super::tags::PictureTags;
use super::tiff::TiffEncoder;
use crate::error::{Error, Result};
use crate::files::file_error;
use crate::files::picture::shape::PictureShape;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TiffCompression {
    None,
    Deflate,
}

/// How a picture is to be written. Its format comes from the name of its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WriteOptions {
    pub rotation: Option<Rotation>,
    /// Only for TIFF, which is otherwise not compressed.
    pub compression: Option<TiffCompression>,
    /// Only for JPEG: from 1 to 100.
    pub quality: Option<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Tiff,
    Png,
    Pnm,
    Jpeg,
    Npy,
    Csv,
}

impl WriteOptions {
    /// Fails unless the name gives a format to which these options apply. A writer checks this too;
    /// ask first so that a slip is found before any long work.
    pub fn check(&self, path: &Path) -> Result<()> {
        self.format(path).map(drop)
    }

    fn format(&self, path: &Path) -> Result<Format> {
        let refusal = |message| Err(Error::invalid(message).within(path.display()));
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let format = match extension.as_str() {
            "tif" | "tiff" => Format::Tiff,
            "png" => Format::Png,
            "pnm" | "pbm" | "pgm" | "ppm" => Format::Pnm,
            "jpg" | "jpeg" => Format::Jpeg,
            "npy" => Format::Npy,
            "csv" => Format::Csv,
            _ => {
                return refusal(
                    "the name gives no format; end it in .tif, .png, .jpg, .pnm, .npy or .csv",
                );
            }
        };
        if self.compression.is_some() && format != Format::Tiff {
            return refusal("compression is chosen only for TIFF; end the name in .tif");
        }
        if self.quality.is_some() && format != Format::Jpeg {
            return refusal("quality is chosen only for JPEG; end the name in .jpg");
        }
        Ok(format)
    }

    /// The encoder of a picture that has this shape and these tags once it is rotated.
    pub(super) fn encoder(
        &self,
        path: &Path,
        shape: PictureShape,
        tags: PictureTags,
    ) -> Result<Box<dyn BandEncoder>> {
        let format = self.format(path)?;
        let start = || -> io::Result<Box<dyn BandEncoder>> {
            let is_deflated = self.compression == Some(TiffCompression::Deflate);
            let quality = self.quality.unwrap_or(jpeg::DEFAULT_QUALITY);
            Ok(match format {
                Format::Tiff => Box::new(TiffEncoder::new(shape, tags, is_deflated)?),
                Format::Png => Box::new(PngEncoder::new(shape, tags)?),
                Format::Pnm => Box::new(PnmEncoder(shape)),
                Format::Jpeg => Box::new(JpegEncoder::new(shape, tags, quality)?),
                Format::Npy => Box::new(NpyEncoder(shape)),
                Format::Csv => Box::new(CsvEncoder(shape)),
            })
        };
        start().map_err(|cause| file_error(path, &cause))
    }
}
