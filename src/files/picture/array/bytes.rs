//! The bytes of an array, whether they are stored as they are or deflated in an archive.

use std::io::{self, BufReader, Read, Write};

use flate2::bufread::DeflateDecoder;

use crate::files::access::large_temporary_file;
use crate::files::picture::section::Section;
use crate::stop::Stop;

/// Bytes that are unpacked between two looks for a cancel.
const BLOCK_BYTES: u64 = 1 << 20;

/// A part of a file.
#[derive(Clone, Copy, Debug)]
pub struct Storage {
    pub start: u64,
    pub stored_bytes: u64,
    pub is_deflated: bool,
    /// The bytes that it gives.
    pub bytes: u64,
}

impl Storage {
    pub fn whole(file: &Section) -> Self {
        Self { start: 0, stored_bytes: file.len(), is_deflated: false, bytes: file.len() }
    }

    /// All its bytes, in order.
    pub fn stream(&self, file: &Section) -> io::Result<Box<dyn Read>> {
        let stored = file.part(self.start, self.stored_bytes)?.buffered();
        Ok(if self.is_deflated { Box::new(DeflateDecoder::new(stored)) } else { Box::new(stored) })
    }
}

/// Reads at any offset. Deflated bytes are streamed for as long as the offsets rise.
pub struct ArrayBytes {
    stored: Section,
    inflater: Option<DeflateDecoder<BufReader<Section>>>,
    stop: Stop,
}

impl ArrayBytes {
    pub fn open(file: &Section, storage: Storage, stop: &Stop) -> io::Result<Self> {
        let stored = file.part(storage.start, storage.stored_bytes)?;
        let inflater = storage.is_deflated.then(|| DeflateDecoder::new(stored.buffered()));
        Ok(Self { stored, inflater, stop: stop.clone() })
    }

    /// Some of the bytes, unless they are deflated.
    pub fn stored(&self, offset: u64, len: u64) -> Option<Section> {
        self.stored.part(offset, len).ok().filter(|_| self.inflater.is_none())
    }

    pub fn read_at(&mut self, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        let Some(inflater) = &mut self.inflater else {
            return self.stored.read_exact_at(bytes, offset);
        };
        if let Some(gap) = offset.checked_sub(inflater.total_out()) {
            copy(&mut inflater.take(gap), &mut io::sink(), &self.stop)?;
            return inflater.read_exact(bytes);
        }
        // An array in Fortran's order is read to and fro, which only an unpacked copy allows.
        let mut unpacked = large_temporary_file()?;
        copy(&mut DeflateDecoder::new(self.stored.buffered()), &mut unpacked, &self.stop)?;
        (self.stored, self.inflater) = (Section::whole(unpacked)?, None);
        self.read_at(bytes, offset)
    }
}

/// [`io::copy`], with a look for a cancel now and then.
pub fn copy(from: &mut impl Read, to: &mut impl Write, stop: &Stop) -> io::Result<()> {
    while io::copy(&mut from.take(BLOCK_BYTES), to)? == BLOCK_BYTES {
        stop.check().map_err(io::Error::other)?;
    }
    Ok(())
}
