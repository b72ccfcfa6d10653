//! The pages and rows of an array.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use super::bytes::ArrayBytes;
use super::layout::ArrayLayout;
use crate::files::picture::page::{Decoder, Opacity, Page, Pages};
use crate::files::picture::samples::{Packing, scale};
use crate::files::picture::section::Section;
use crate::files::picture::shape::PictureShape;
use crate::stop::Stop;

/// The most that is held of an array whose rows are not unbroken.
const BAND_BYTES: u64 = 2 << 20;

pub struct ArrayPages {
    layout: Arc<ArrayLayout>,
    /// The pages share them, so that a deflated array is unpacked once and not for each page.
    bytes: Arc<Mutex<ArrayBytes>>,
    next: u64,
}

impl ArrayPages {
    pub fn open(file: &Section, layout: &Arc<ArrayLayout>, stop: &Stop) -> io::Result<Self> {
        let bytes = Arc::new(Mutex::new(ArrayBytes::open(file, layout.storage, stop)?));
        Ok(Self { layout: Arc::clone(layout), bytes, next: 0 })
    }
}

impl Pages for ArrayPages {
    fn next(&mut self) -> io::Result<Option<Page>> {
        let (layout, page) = (&self.layout, self.next);
        if page == layout.pages {
            return Ok(None);
        }
        self.next += 1;
        let reader = Reader {
            layout: Arc::clone(layout),
            bytes: Arc::clone(&self.bytes),
            offset: layout.offset + page * layout.strides.page,
            band: Vec::new(),
            band_top: 0,
            spare: Vec::new(),
        };
        let is_cut_short = layout.page_end(page) > layout.storage.bytes;
        Ok(Some(Page { is_cut_short, ..Page::readable(reader, layout.metadata.clone()) }))
    }

    fn end(&self) -> u64 {
        self.layout.end
    }
}

struct Reader {
    layout: Arc<ArrayLayout>,
    bytes: Arc<Mutex<ArrayBytes>>,
    offset: u64,
    /// The samples of some rows, end to end, and the first of those rows.
    band: Vec<u8>,
    band_top: usize,
    spare: Vec<u8>,
}

impl Reader {
    fn row_bytes(&self) -> usize {
        self.layout.shape.samples() * self.layout.sample_type.bytes()
    }

    fn has_unbroken_rows(&self) -> bool {
        let ArrayLayout { shape, strides, sample_type, .. } = *self.layout;
        strides.pixel == (sample_type.bytes() * shape.channels) as u64
            && (shape.channels == 1 || strides.channel == sample_type.bytes() as u64)
    }

    fn packing(&self) -> Packing {
        let big_endian = self.layout.sample_type.is_big_endian();
        Packing { bits: self.layout.shape.bits.into(), big_endian }
    }

    /// Where in the band row `y` starts, once it is there.
    fn load(&mut self, y: usize) -> io::Result<usize> {
        let rows = self.band.len() / self.row_bytes();
        if !(self.band_top..self.band_top + rows).contains(&y) {
            self.band_top = y;
            self.fill_band().inspect_err(|_| self.band.clear())?;
        }
        Ok((y - self.band_top) * self.row_bytes())
    }

    fn fill_band(&mut self) -> io::Result<()> {
        let ArrayLayout { shape, strides, sample_type, .. } = *self.layout;
        let (size, row_bytes) = (sample_type.bytes(), self.row_bytes());
        let start = self.offset + self.band_top as u64 * strides.row;
        let mut bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        if self.has_unbroken_rows() {
            self.band.resize(row_bytes, 0);
            return bytes.read_at(&mut self.band, start);
        }
        // In Fortran's order a column lies together, so each read serves a band of rows.
        let rows = (BAND_BYTES / strides.row.max(row_bytes as u64)).max(1) as usize;
        let rows = rows.min(shape.height - self.band_top);
        self.band.resize(rows * row_bytes, 0);
        self.spare.resize((rows - 1) * strides.row as usize + size, 0);
        for sample in 0..shape.samples() {
            let (pixel, channel) = (sample / shape.channels, sample % shape.channels);
            let column = pixel as u64 * strides.pixel + channel as u64 * strides.channel;
            bytes.read_at(&mut self.spare, start + column)?;
            let stored = self.spare.chunks(strides.row as usize);
            for (row, stored) in self.band.chunks_exact_mut(row_bytes).zip(stored) {
                row[sample * size..][..size].copy_from_slice(&stored[..size]);
            }
        }
        Ok(())
    }
}

impl Decoder for Reader {
    fn shape(&self) -> PictureShape {
        self.layout.shape
    }

    fn full_scale(&self) -> Option<f32> {
        self.layout.sample_type.full_scale()
    }

    fn read(&mut self, y: usize, row: &mut [u16]) -> io::Result<Opacity> {
        let (packing, start) = (self.packing(), self.load(y)?);
        packing.read(&mut &self.band[start..], row, &mut self.spare)?;
        scale(row, packing.largest());
        Ok(Opacity::Opaque)
    }

    fn read_numbers(&mut self, y: usize, row: &mut [f32]) -> io::Result<()> {
        let start = self.load(y)?;
        self.layout.sample_type.decode(&self.band[start..], row);
        Ok(())
    }

    fn stored_row(&mut self, y: usize) -> Option<Section> {
        let start = self.offset + y as u64 * self.layout.strides.row;
        let bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        let is_plain = self.has_unbroken_rows() && self.packing().is_native();
        bytes.stored(start, self.row_bytes() as u64).filter(|_| is_plain)
    }

    fn start_before(&self, y: usize) -> usize {
        y
    }
}
