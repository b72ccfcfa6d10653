//! TIFF in the host's byte order, with a strip for each band. It is BigTIFF if it reaches 4 GiB.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use tiff::tags::Tag;

use super::encoder::{Band, BandEncoder, StoredBand, usual_band_rows};
use super::tags::PictureTags;
use super::tiff_directory::{Field, Kind, descriptive_fields, directory};
use super::{deflate, icc_profile};
use crate::files::picture::section::invalid;
use crate::files::picture::shape::PictureShape;

/// The first strip starts at a multiple of this, so that a reader can map the samples into memory.
const ALIGNMENT: usize = 16;

pub struct TiffEncoder {
    shape: PictureShape,
    tags: PictureTags,
    is_deflated: bool,
    /// The room before the first strip. The directory is written into it last, when the strips'
    /// lengths are known.
    header_bytes: usize,
}

impl TiffEncoder {
    pub fn new(shape: PictureShape, tags: PictureTags, is_deflated: bool) -> io::Result<Self> {
        u32::try_from(shape.width.max(shape.height))
            .map_err(|_| invalid("the picture is too long for TIFF; use .npy"))?;
        let mut encoder = Self { shape, tags, is_deflated, header_bytes: 0 };
        let strips = vec![0; shape.height.div_ceil(encoder.band_rows())];
        encoder.header_bytes = encoder.directory(&strips, true).len().next_multiple_of(ALIGNMENT);
        Ok(encoder)
    }

    /// Whether each sample is stored as its difference from the pixel before.
    fn is_predicted(&self) -> bool {
        self.is_deflated && self.shape.bits > 1
    }

    fn final_directory(&self, strip_bytes: &[u64]) -> Vec<u8> {
        let end = self.header_bytes as u64 + strip_bytes.iter().sum::<u64>();
        self.directory(strip_bytes, end > u32::MAX.into())
    }

    fn directory(&self, strip_bytes: &[u64], is_big: bool) -> Vec<u8> {
        let PictureShape { width, height, channels, bits } = self.shape;
        let photometric = match (bits, channels) {
            (1, _) => 0,
            (_, 1) => 1,
            _ => 2,
        };
        let offsets = strip_bytes.iter().scan(self.header_bytes as u64, |next, bytes| {
            Some(std::mem::replace(next, *next + bytes))
        });
        let mut fields = descriptive_fields(&self.tags);
        fields.extend([
            Field::one(Tag::ImageWidth, Kind::Long, width as u64),
            Field::one(Tag::ImageLength, Kind::Long, height as u64),
            Field::list(Tag::BitsPerSample, Kind::Short, vec![bits.into(); channels]),
            Field::one(Tag::Compression, Kind::Short, if self.is_deflated { 8 } else { 1 }),
            Field::one(Tag::PhotometricInterpretation, Kind::Short, photometric),
            Field::list(Tag::StripOffsets, Kind::offset(is_big), offsets),
            Field::one(Tag::SamplesPerPixel, Kind::Short, channels as u64),
            Field::one(Tag::RowsPerStrip, Kind::Long, self.band_rows() as u64),
            Field::list(Tag::StripByteCounts, Kind::offset(is_big), strip_bytes.iter().copied()),
            Field::one(Tag::PlanarConfiguration, Kind::Short, 1),
        ]);
        if self.is_predicted() {
            fields.push(Field::one(Tag::Predictor, Kind::Short, 2));
        }
        if let Some(tone) = self.tags.tone.filter(|_| bits > 1) {
            let profile = icc_profile::profile(tone, channels).into_iter().map(u64::from);
            fields.push(Field::list(Tag::IccProfile, Kind::Undefined, profile));
        }
        directory(fields, is_big)
    }

    fn predict(&self, rows: &[u8], into: &mut Vec<u8>) {
        let pixel_bytes = self.shape.row_bytes() / self.shape.width;
        into.clear();
        for row in rows.chunks_exact(self.shape.row_bytes()) {
            let (first, rest) = row.split_at(pixel_bytes);
            into.extend(first);
            if self.shape.bits == 16 {
                let pairs = rest.as_chunks().0.iter().zip(row.as_chunks().0);
                into.extend(pairs.flat_map(|(&here, &left)| {
                    u16::from_ne_bytes(here).wrapping_sub(u16::from_ne_bytes(left)).to_ne_bytes()
                }));
            } else {
                into.extend(rest.iter().zip(row).map(|(here, &left)| here.wrapping_sub(left)));
            }
        }
    }
}

impl BandEncoder for TiffEncoder {
    fn band_rows(&self) -> usize {
        usual_band_rows(self.shape)
    }

    fn header(&self) -> Vec<u8> {
        vec![0; self.header_bytes]
    }

    fn encode(&self, band: &mut Band) -> io::Result<()> {
        if self.is_predicted() {
            self.predict(&band.rows, &mut band.scratch);
            deflate::append_zlib(&band.scratch, &mut band.encoded);
        } else if self.is_deflated {
            deflate::append_zlib(&band.rows, &mut band.encoded);
        } else {
            band.keep_rows();
        }
        Ok(())
    }

    fn finish(&self, file: &File, bands: &[StoredBand]) -> io::Result<()> {
        let strip_bytes: Vec<u64> = bands.iter().map(|band| band.bytes).collect();
        file.write_all_at(&self.final_directory(&strip_bytes), 0)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    #[test]
    fn a_picture_beyond_4_gib_gets_a_bigtiff_directory_that_reaches_its_last_row() {
        let shape = PictureShape { width: 10_000, height: 80_000, channels: 3, bits: 16 };
        let encoder = TiffEncoder::new(shape, PictureTags::default(), false).unwrap();
        let bytes = encoder.final_directory(&vec![4 * 60_000; 20_000]);
        assert!(bytes.len() <= encoder.header_bytes);
        assert_eq!(u16::from_ne_bytes([bytes[2], bytes[3]]), 43);
        let mut tiff = tiff::decoder::Decoder::new(Cursor::new(&bytes)).unwrap();
        assert_eq!(tiff.dimensions().unwrap(), (10_000, 80_000));
        let mut last = |tag| *tiff.get_tag_u64_vec(tag).unwrap().last().unwrap();
        let end = last(Tag::StripOffsets) + last(Tag::StripByteCounts);
        assert_eq!(end, encoder.header_bytes as u64 + 4_800_000_000);
    }
}
