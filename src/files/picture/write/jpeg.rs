//! Baseline JPEG. Each band is encoded as a picture of its own, with the same tables, and the bands'
//! data are joined by restart markers, at which a decoder starts afresh. ITU-T T.81, annex B.

use std::fs::File;
use std::io::{self, Write};

use jpeg_encoder::{ColorType, Encoder, PixelDensity, PixelDensityUnit, SamplingFactor};

use super::depth::to_eight_bits;
use super::encoder::{Band, BandEncoder, StoredBand, usual_band_rows};
use super::icc_profile;
use super::tags::PictureTags;
use super::tiff_directory::{descriptive_fields, directory};
use crate::files::picture::section::invalid;
use crate::files::picture::shape::PictureShape;

pub const DEFAULT_QUALITY: u8 = 92;
/// The format allows 65,535, but libjpeg, which most programs read with, stops here.
const LONGEST_SIDE: usize = 65_500;
const BLOCK_SIDE: usize = 8;

const START_OF_FRAME: u8 = 0xc0;
const FIRST_RESTART: u8 = 0xd0;
const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];

pub struct JpegEncoder {
    shape: PictureShape,
    tags: PictureTags,
    quality: u8,
}

impl JpegEncoder {
    pub fn new(shape: PictureShape, tags: PictureTags, quality: u8) -> io::Result<Self> {
        if shape.width.max(shape.height) > LONGEST_SIDE {
            return Err(invalid(format!(
                "JPEG holds at most {LONGEST_SIDE} pixels a side, and this picture is {} x {}; \
                 use .png or .tif",
                shape.width, shape.height
            )));
        }
        Ok(Self { shape, tags, quality })
    }

    /// Encodes rows of 8 bits as a whole JPEG file, with the picture's tags if it `is_first`.
    fn compress(&self, rows: &[u8], is_first: bool, file: &mut Vec<u8>) -> io::Result<()> {
        let PictureShape { width, channels, .. } = self.shape;
        let mut encoder = Encoder::new(file, self.quality);
        // Colour keeps its full resolution, which a sensor with three rows really has.
        encoder.set_sampling_factor(SamplingFactor::F_1_1);
        let blocks = width.div_ceil(BLOCK_SIDE) * (self.band_rows() / BLOCK_SIDE);
        encoder.set_restart_interval(u16::try_from(blocks).map_err(io::Error::other)?);
        if is_first {
            if let Some(resolution) = self.tags.resolution {
                let [x, y] = [resolution.across, resolution.along].map(|dpi| dpi.0.round() as u16);
                let density = (x.max(1), y.max(1));
                encoder.set_density(PixelDensity { density, unit: PixelDensityUnit::Inches });
            }
            let exif = directory(descriptive_fields(&self.tags), false);
            encoder.add_exif_metadata(&exif).map_err(io::Error::other)?;
            if let Some(tone) = self.tags.tone {
                let profile = icc_profile::profile(tone, channels);
                encoder.add_icc_profile(&profile).map_err(io::Error::other)?;
            }
        }
        let colours = if channels == 1 { ColorType::Luma } else { ColorType::Rgb };
        let height = rows.len() / self.shape.samples();
        encoder.encode(rows, width as u16, height as u16, colours).map_err(io::Error::other)
    }
}

impl BandEncoder for JpegEncoder {
    fn band_rows(&self) -> usize {
        // A narrow picture's band must not have more blocks than a restart interval can count.
        usual_band_rows(self.shape).min(4096).next_multiple_of(BLOCK_SIDE)
    }

    fn keeps_only_eight_bits(&self) -> bool {
        true
    }

    fn header(&self) -> Vec<u8> {
        // The first band brings it.
        Vec::new()
    }

    fn encode(&self, Band { index, rows, scratch, encoded, .. }: &mut Band) -> io::Result<()> {
        self.compress(to_eight_bits(rows, self.shape, scratch), *index == 0, encoded)?;
        encoded.truncate(encoded.len() - END_OF_IMAGE.len());
        if *index == 0 {
            // The frame's segment starts with its length, the samples' bits and the height.
            let frame = segment(encoded, START_OF_FRAME)?.start;
            encoded[frame + 3..][..2].copy_from_slice(&(self.shape.height as u16).to_be_bytes());
        } else {
            let restart = [0xff, FIRST_RESTART + ((*index - 1) % 8) as u8];
            encoded.splice(..segment(encoded, START_OF_SCAN)?.end, restart);
        }
        Ok(())
    }

    fn finish(&self, mut file: &File, _: &[StoredBand]) -> io::Result<()> {
        file.write_all(&END_OF_IMAGE)
    }
}

/// Where the segment lies that follows `marker` among a file's headers.
fn segment(file: &[u8], marker: u8) -> io::Result<std::ops::Range<usize>> {
    let mut at = 2;
    while let Some(&[0xff, found, high, low]) = file.get(at..at + 4) {
        let range = at + 2..at + 2 + usize::from(u16::from_be_bytes([high, low]));
        if found == marker {
            return Ok(range);
        }
        at = range.end;
    }
    Err(io::Error::other("the JPEG encoder left out a header"))
}
