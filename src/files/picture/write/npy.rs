//! NumPy's format, version 1.0: an array of rows, pixels and, in colour, channels.

use std::io;

use super::depth::to_eight_bits;
use super::encoder::{Band, BandEncoder, usual_band_rows};
use crate::files::picture::shape::PictureShape;

const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// NumPy starts the samples at a multiple of this, so that they can be mapped into memory.
const ALIGNMENT: usize = 64;

pub struct NpyEncoder(pub PictureShape);

impl BandEncoder for NpyEncoder {
    fn band_rows(&self) -> usize {
        usual_band_rows(self.0)
    }

    fn header(&self) -> Vec<u8> {
        let PictureShape { width, height, channels, bits } = self.0;
        let kind = match bits {
            16 if cfg!(target_endian = "big") => ">u2",
            16 => "<u2",
            _ => "|u1",
        };
        let colours = if channels == 1 { String::new() } else { format!(", {channels}") };
        let text = format!(
            "{{'descr': '{kind}', 'fortran_order': False, 'shape': ({height}, {width}{colours}), }}"
        );
        let before = MAGIC.len() + size_of::<u16>();
        let length = (before + text.len() + 1).next_multiple_of(ALIGNMENT) - before;
        let padded = format!("{text:0$}\n", length - 1);
        [MAGIC, &(length as u16).to_le_bytes(), padded.as_bytes()].concat()
    }

    fn encode(&self, band: &mut Band) -> io::Result<()> {
        if self.0.bits == 1 {
            to_eight_bits(&band.rows, self.0, &mut band.encoded);
        } else {
            band.keep_rows();
        }
        Ok(())
    }
}
