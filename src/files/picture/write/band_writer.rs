//! Gathering rows into bands, having them encoded, and storing them in order.

use std::io::{self, Write};
use std::num::NonZero;
use std::sync::Arc;

use rustix::fs::{Advice, fadvise};

use super::band_pool::BandPool;
use super::encoder::{Band, BandEncoder, StoredBand};
use crate::files::AtomicFile;
use crate::files::picture::shape::PictureShape;

/// The disk is given this much at a time, so that little is left to wait for at the end.
const WRITE_BACK_BYTES: u64 = 4 << 20;

pub struct BandWriter {
    file: AtomicFile,
    encoder: Arc<dyn BandEncoder>,
    pool: BandPool,
    band: Band,
    band_bytes: usize,
    stored: Vec<StoredBand>,
    file_bytes: u64,
    written_back: u64,
}

impl BandWriter {
    pub fn new(
        file: AtomicFile,
        encoder: Arc<dyn BandEncoder>,
        shape: PictureShape,
    ) -> io::Result<Self> {
        let header = encoder.header();
        file.file().write_all(&header)?;
        Ok(Self {
            file,
            pool: BandPool::new(&encoder, shape.height.div_ceil(encoder.band_rows()))?,
            band: Band::default(),
            band_bytes: encoder.band_rows() * shape.row_bytes(),
            encoder,
            stored: Vec::new(),
            file_bytes: header.len() as u64,
            written_back: 0,
        })
    }

    pub fn push(&mut self, row: &[u8]) -> io::Result<()> {
        self.band.rows.reserve_exact(self.band_bytes - self.band.rows.len());
        self.band.rows.extend_from_slice(row);
        if self.band.rows.len() < self.band_bytes {
            return Ok(());
        }
        let spare = if self.pool.is_full() { self.store_next()? } else { None };
        let mut next = spare.unwrap_or_default();
        next.index = self.band.index + 1;
        next.rows.clear();
        row.clone_into(&mut next.above);
        self.pool.give(std::mem::replace(&mut self.band, next))
    }

    fn store_next(&mut self) -> io::Result<Option<Band>> {
        let Some(band) = self.pool.take()? else { return Ok(None) };
        self.file.file().write_all(&band.encoded)?;
        let bytes = band.encoded.len() as u64;
        self.stored.push(StoredBand { bytes, checksum: band.checksum });
        self.file_bytes += bytes;
        let waiting = self.file_bytes - self.written_back;
        if waiting >= WRITE_BACK_BYTES {
            // Linux answers by starting to write these pages. It is only advice, so it may fail.
            let (file, length) = (self.file.file(), NonZero::new(waiting));
            let _ = fadvise(file, self.written_back, length, Advice::DontNeed);
            self.written_back = self.file_bytes;
        }
        Ok(Some(band))
    }

    pub fn finish(mut self) -> io::Result<AtomicFile> {
        if !self.band.rows.is_empty() {
            self.pool.give(std::mem::take(&mut self.band))?;
        }
        while self.store_next()?.is_some() {}
        self.encoder.finish(self.file.file(), &self.stored)?;
        Ok(self.file)
    }
}
