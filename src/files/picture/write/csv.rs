//! Text with a line for each row and commas between its samples. It has no title, so that every
//! program reads it as numbers.

use std::io::{self, Write};

use super::depth::to_eight_bits;
use super::encoder::{Band, BandEncoder, usual_band_rows};
use crate::files::picture::shape::PictureShape;

pub struct CsvEncoder(pub PictureShape);

impl BandEncoder for CsvEncoder {
    fn band_rows(&self) -> usize {
        usual_band_rows(self.0)
    }

    fn header(&self) -> Vec<u8> {
        Vec::new()
    }

    fn encode(&self, Band { rows, scratch, encoded, .. }: &mut Band) -> io::Result<()> {
        for row in rows.chunks_exact(self.0.row_bytes()) {
            if self.0.bits == 16 {
                let mut samples = row.as_chunks().0.iter().map(|&pair| u16::from_ne_bytes(pair));
                samples.try_for_each(|sample| write!(encoded, "{sample},"))?;
            } else {
                let mut samples = to_eight_bits(row, self.0, scratch).iter();
                samples.try_for_each(|sample| write!(encoded, "{sample},"))?;
            }
            encoded.pop();
            encoded.push(b'\n');
        }
        Ok(())
    }
}
