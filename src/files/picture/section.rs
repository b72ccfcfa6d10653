//! Parts of one open file, each read from a position of its own.

use std::fs::File;
use std::io::{self, BufReader, IoSliceMut, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

const BUFFER_BYTES: u64 = 32 * 1024;

#[derive(Clone)]
pub struct Section {
    file: Arc<File>,
    start: u64,
    len: u64,
    position: u64,
}

impl Section {
    pub fn whole(file: File) -> io::Result<Self> {
        let len = file.metadata()?.len();
        Ok(Self { file: Arc::new(file), start: 0, len, position: 0 })
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// The `len` bytes from `start`, if they are all there.
    pub fn part(&self, start: u64, len: u64) -> io::Result<Self> {
        if start.checked_add(len).is_none_or(|end| end > self.len) {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(Self { file: Arc::clone(&self.file), start: self.start + start, len, position: 0 })
    }

    /// All the bytes from `start` on.
    pub fn rest(&self, start: u64) -> io::Result<Self> {
        self.part(start, self.len.saturating_sub(start))
    }

    pub fn read_exact_at(&self, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        self.part(offset, bytes.len() as u64)?.read_exact(bytes)
    }

    /// Whether it starts where an `earlier` part of its file ends.
    pub fn follows(&self, earlier: &Self) -> bool {
        self.start == earlier.start + earlier.len
    }

    /// Reads from its start, and on into what follows it, in one call to Linux. Gives the number of
    /// bytes that came.
    pub fn read_onwards(&self, parts: &mut [IoSliceMut]) -> io::Result<usize> {
        Ok(rustix::io::preadv(&self.file, parts, self.start)?)
    }

    pub fn buffered(&self) -> BufReader<Self> {
        BufReader::with_capacity(self.len.clamp(1, BUFFER_BYTES) as usize, self.clone())
    }
}

impl Read for Section {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let wanted = self.len.saturating_sub(self.position).min(bytes.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let count = self.file.read_at(&mut bytes[..wanted], self.start + self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Section {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.len.checked_add_signed(offset),
        }
        .ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// The error for bytes that cannot be read as a picture.
pub fn invalid(reason: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason.into())
}

/// The error for a file that ends too soon. The detail follows "the file is cut short:".
pub fn cut_short(detail: String) -> io::Error {
    io::Error::new(io::ErrorKind::UnexpectedEof, detail)
}
