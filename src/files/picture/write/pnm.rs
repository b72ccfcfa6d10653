//! Binary PNM, which has no place for tags.

use std::io;

use super::depth::to_big_endian;
use super::encoder::{Band, BandEncoder, usual_band_rows};
use crate::files::picture::pnm;
use crate::files::picture::shape::PictureShape;

pub struct PnmEncoder(pub PictureShape);

impl BandEncoder for PnmEncoder {
    fn band_rows(&self) -> usize {
        usual_band_rows(self.0)
    }

    fn header(&self) -> Vec<u8> {
        pnm::header(self.0).into_bytes()
    }

    fn encode(&self, band: &mut Band) -> io::Result<()> {
        if self.0.bits == 16 {
            to_big_endian(&mut band.rows);
        }
        band.keep_rows();
        Ok(())
    }
}
