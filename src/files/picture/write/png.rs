//! PNG. All rows form one zlib stream, of which each band is a piece that needs no other, in an
//! IDAT chunk of its own.

use std::fs::File;
use std::io::{self, Write};

use super::date::UtcDate;
use super::depth::to_big_endian;
use super::encoder::{Band, BandEncoder, StoredBand, usual_band_rows};
use super::tags::{PictureTags, SOFTWARE, ToneCurve};
use super::{deflate, icc_profile, png_filter};
use crate::files::picture::png::{METRES_PER_INCH, SIGNATURE};
use crate::files::picture::section::invalid;
use crate::files::picture::shape::PictureShape;

/// sRGB's white, red, green and blue, as x and y times 100,000.
const CHROMATICITIES: [u32; 8] = [31_270, 32_900, 64_000, 33_000, 30_000, 60_000, 15_000, 6_000];
/// The exponents, times 100,000, for readers that know neither sRGB nor profiles.
const SRGB_GAMMA: u32 = 45_455;
const LINEAR_GAMMA: u32 = 100_000;

pub struct PngEncoder {
    shape: PictureShape,
    tags: PictureTags,
}

impl PngEncoder {
    pub fn new(shape: PictureShape, tags: PictureTags) -> io::Result<Self> {
        i32::try_from(shape.width.max(shape.height))
            .map_err(|_| invalid("the picture is too long for PNG; use .tif"))?;
        Ok(Self { shape, tags })
    }

    fn append_tone(&self, tone: ToneCurve, file: &mut Vec<u8>) {
        match tone {
            ToneCurve::Srgb => {
                // With the perceptual rendering intent.
                chunk(file, b"sRGB", |data| data.push(0));
                chunk(file, b"gAMA", |data| words(data, &[SRGB_GAMMA]));
            }
            ToneCurve::Linear => {
                // Many viewers pass over gAMA, and heed only a profile.
                chunk(file, b"iCCP", |data| {
                    data.extend(icc_profile::name(tone, self.shape.channels).bytes().chain([0, 0]));
                    deflate::append_zlib(&icc_profile::profile(tone, self.shape.channels), data);
                });
                chunk(file, b"gAMA", |data| words(data, &[LINEAR_GAMMA]));
            }
        }
        chunk(file, b"cHRM", |data| words(data, &CHROMATICITIES));
    }
}

impl BandEncoder for PngEncoder {
    fn band_rows(&self) -> usize {
        usual_band_rows(self.shape)
    }

    fn header(&self) -> Vec<u8> {
        let PictureShape { width, height, channels, bits } = self.shape;
        let mut file = SIGNATURE.to_vec();
        chunk(&mut file, b"IHDR", |data| {
            words(data, &[width as u32, height as u32]);
            data.extend([bits, if channels == 1 { 0 } else { 2 }, 0, 0, 0]);
        });
        if let Some(tone) = self.tags.tone.filter(|_| bits > 1) {
            self.append_tone(tone, &mut file);
        }
        if let Some(resolution) = self.tags.resolution {
            let per_metre = [resolution.across, resolution.along]
                .map(|dpi| (dpi.0 / METRES_PER_INCH).round() as u32);
            chunk(&mut file, b"pHYs", |data| {
                words(data, &per_metre);
                data.push(1);
            });
        }
        chunk(&mut file, b"tEXt", |data| data.extend(format!("Software\0{SOFTWARE}").bytes()));
        if let Some(UtcDate { year, month, day, hour, minute, second }) = self.tags.date {
            chunk(&mut file, b"tIME", |data| {
                data.extend(year.to_be_bytes());
                data.extend([month, day, hour, minute, second]);
            });
        }
        file
    }

    fn encode(&self, band: &mut Band) -> io::Result<()> {
        let Band { index, above, rows, scratch, encoded, checksum } = band;
        for bytes in [&mut *above, &mut *rows] {
            match self.shape.bits {
                16 => to_big_endian(bytes),
                1 => bytes.iter_mut().for_each(|byte| *byte = !*byte),
                _ => {}
            }
        }
        // Above the picture, filters see zeros.
        above.resize(self.shape.row_bytes(), 0);
        let pixel_bytes = (self.shape.row_bytes() / self.shape.width).max(1);
        png_filter::filter_rows(above, rows, pixel_bytes, scratch);
        *checksum = deflate::adler(scratch);
        chunk(encoded, b"IDAT", |data| {
            if *index == 0 {
                data.extend(deflate::ZLIB_HEADER);
            }
            deflate::append_piece(scratch, data);
        });
        Ok(())
    }

    fn finish(&self, mut file: &File, bands: &[StoredBand]) -> io::Result<()> {
        let (band_rows, height) = (self.band_rows(), self.shape.height);
        let rows = (0..height).step_by(band_rows).map(|top| band_rows.min(height - top));
        let checksum = bands.iter().zip(rows).fold(deflate::adler(&[]), |so_far, (band, rows)| {
            deflate::join_adlers(so_far, band.checksum, rows * (self.shape.row_bytes() + 1))
        });
        let mut end = Vec::new();
        chunk(&mut end, b"IDAT", |data| deflate::append_end(checksum, data));
        chunk(&mut end, b"IEND", |_| {});
        file.write_all(&end)
    }
}

/// Appends a chunk whose data `fill` appends.
fn chunk(file: &mut Vec<u8>, kind: &[u8; 4], fill: impl FnOnce(&mut Vec<u8>)) {
    let start = file.len();
    file.extend([0; 4].iter().chain(kind));
    fill(file);
    let length = (file.len() - start - 8) as u32;
    file[start..][..4].copy_from_slice(&length.to_be_bytes());
    let crc = crc32fast::hash(&file[start + 4..]);
    file.extend(crc.to_be_bytes());
}

fn words(data: &mut Vec<u8>, values: &[u32]) {
    data.extend(values.iter().flat_map(|value| value.to_be_bytes()));
}
