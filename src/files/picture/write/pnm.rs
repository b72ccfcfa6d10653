//! Binary PNM, which has no place for tags.

use std::io;

use super::depth::to_big_endian;
use super::encoder::{Band, BandEncoder, usual_band_rows};
use crate::files::picture::shape::PictureShape;

pub struct PnmEncoder(pub PictureShape);

impl BandEncoder for PnmEncoder {
    fn band_rows(&self) -> usize {
        usual_band_rows(self.0)
    }

    fn header(&self) -> Vec<u8> {
        let PictureShape { width, height, channels, bits } = self.0;
        let largest = (1u32 << bits) - 1;
        let text = match (bits, channels) {
            (1, _) => format!("P4\n{width} {height}\n"),
            (_, 1) => format!("P5\n{width} {height}\n{largest}\n"),
            _ => format!("P6\n{width} {height}\n{largest}\n"),
        };
        text.into_bytes()
    }

    fn encode(&self, band: &mut Band) -> io::Result<()> {
        if self.0.bits == 16 {
            to_big_endian(&mut band.rows);
        }
        band.keep_rows();
        Ok(())
    }
}
