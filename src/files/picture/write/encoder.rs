//! What every format does: it turns bands of rows, each on its own, into the bytes of a file.

use std::fs::File;
use std::io;

use crate::files::picture::shape::PictureShape;

/// Large enough that handing a band over costs little, and small enough to stay in the cache.
const BAND_BYTES: usize = 256 * 1024;

/// Some rows of a picture, and the buffers for encoding them, which are used again and again.
#[derive(Default)]
pub struct Band {
    /// The band's place in the picture, from 0.
    pub index: usize,
    /// The row before the band's first. It is empty at the top of the picture.
    pub above: Vec<u8>,
    /// Whole rows, with 16-bit samples in the host's byte order. An encoder may overwrite them.
    pub rows: Vec<u8>,
    pub scratch: Vec<u8>,
    /// What goes into the file. It is empty when an encoder gets the band.
    pub encoded: Vec<u8>,
    /// For a format whose one checksum covers all bands: this band's share.
    pub checksum: u32,
}

impl Band {
    /// Puts the rows into the file as they are.
    pub fn keep_rows(&mut self) {
        std::mem::swap(&mut self.rows, &mut self.encoded);
    }
}

/// What is remembered of a band that is in the file.
#[derive(Clone, Copy)]
pub struct StoredBand {
    pub bytes: u64,
    pub checksum: u32,
}

/// One format, set up for one picture.
pub trait BandEncoder: Send + Sync {
    /// The rows in every band but the last.
    fn band_rows(&self) -> usize;

    /// Whether 16-bit samples are rounded to 8.
    fn keeps_only_eight_bits(&self) -> bool {
        false
    }

    /// All that comes before the first band.
    fn header(&self) -> Vec<u8>;

    /// Fills [`Band::encoded`]. Several threads call this at once, in any order of bands.
    fn encode(&self, band: &mut Band) -> io::Result<()>;

    /// Completes a file that stands at the end of its last band.
    fn finish(&self, _file: &File, _bands: &[StoredBand]) -> io::Result<()> {
        Ok(())
    }
}

/// The rows of a band, where the format leaves that open.
pub fn usual_band_rows(shape: PictureShape) -> usize {
    (BAND_BYTES / shape.row_bytes()).min(shape.height).max(1)
}
