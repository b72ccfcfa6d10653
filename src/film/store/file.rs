//! The store's temporary file. It has no name, so not even a crash leaves it behind.

use std::cell::RefCell;
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use bytemuck::Pod;
use rustix::fs::{FallocateFlags, fallocate};
use rustix::io::Errno;

use crate::error::{Error, Result};

/// Linux caches what is written in whole pieces of this size as one large page. It is then far
/// quicker to write, to read and to drop.
const PIECE_BYTES: u64 = 64 * 1024;

/// Appended bytes that wait for the rest of their piece.
struct Tail {
    offset: u64,
    bytes: Vec<u8>,
}

impl Tail {
    fn end(&self) -> u64 {
        self.offset + self.bytes.len() as u64
    }
}

pub struct ReservedFile {
    file: File,
    folder: PathBuf,
    bytes: u64,
    tails: RefCell<Vec<Tail>>,
}

impl ReservedFile {
    /// It takes all its room at once, so that a full disk is found before the scan and not at its end.
    pub fn create(folder: &Path, bytes: u64) -> Result<Self> {
        let file = reserve(folder, bytes).map_err(|cause| failure(folder, bytes, &cause))?;
        Ok(Self { file, folder: folder.to_owned(), bytes, tails: RefCell::default() })
    }

    pub fn read<T: Pod>(&self, offset: u64, values: &mut [T]) -> Result<()> {
        self.write_tails()?;
        let read = self.file.read_exact_at(bytemuck::cast_slice_mut(values), offset);
        read.map_err(|cause| failure(&self.folder, self.bytes, &cause))
    }

    pub fn write<T: Pod>(&mut self, offset: u64, values: &[T]) -> Result<()> {
        self.write_tails()?;
        self.write_now(offset, bytemuck::cast_slice(values))
    }

    /// Writes part of one of a few long runs, which must overlap no earlier part. Its last bytes
    /// may wait for the next read or write, which then reports a failure to store them.
    pub fn append<T: Pod>(&mut self, offset: u64, values: &[T]) -> Result<()> {
        let tails = self.tails.get_mut();
        let mut tail = match tails.iter().position(|tail| tail.end() == offset) {
            Some(found) => tails.swap_remove(found),
            None => Tail { offset, bytes: Vec::new() },
        };
        tail.bytes.extend_from_slice(bytemuck::cast_slice(values));
        let whole = (tail.end() / PIECE_BYTES * PIECE_BYTES).saturating_sub(tail.offset);
        self.write_now(tail.offset, &tail.bytes[..whole as usize])?;
        tail.bytes.drain(..whole as usize);
        tail.offset += whole;
        self.tails.get_mut().push(tail);
        Ok(())
    }

    fn write_tails(&self) -> Result<()> {
        self.tails.take().iter().try_for_each(|tail| self.write_now(tail.offset, &tail.bytes))
    }

    fn write_now(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        let written = self.file.write_all_at(bytes, offset);
        written.map_err(|cause| failure(&self.folder, self.bytes, &cause))
    }
}

fn reserve(folder: &Path, bytes: u64) -> io::Result<File> {
    let file = tempfile::tempfile_in(folder)?;
    // A reservation that is bound to fail would first fill the disk for every other program.
    let disk = rustix::fs::fstatvfs(&file)?;
    if disk.f_blocks > 0 && disk.f_bavail.saturating_mul(disk.f_frsize) < bytes {
        return Err(Errno::NOSPC.into());
    }
    match fallocate(&file, FallocateFlags::empty(), 0, bytes.max(1)) {
        Err(Errno::OPNOTSUPP) => file.set_len(bytes)?,
        reserved => reserved?,
    }
    Ok(file)
}

fn failure(folder: &Path, bytes: u64, cause: &io::Error) -> Error {
    Error::io(format!(
        "cannot keep the film's {} MB in a temporary file in {}: {cause}; set TMPDIR to a folder with room, or scan a smaller area",
        bytes.div_ceil(1_000_000),
        folder.display()
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_that_are_appended_in_turn_come_back_with_what_was_written_over_their_ends() {
        const RUN: usize = 90_003;
        let mut numbers: Vec<u32> = (0..2 * RUN as u32).collect();
        let mut file = ReservedFile::create(&std::env::temp_dir(), 8 * RUN as u64).unwrap();
        for first in (0..RUN).step_by(RUN / 3).flat_map(|first| [first, RUN + first]) {
            file.append(4 * first as u64, &numbers[first..first + RUN / 3]).unwrap();
        }
        file.write(4 * (RUN as u64 - 1), &[7_u32]).unwrap();
        numbers[RUN - 1] = 7;
        let mut read = vec![0_u32; 2 * RUN];
        file.read(0, &mut read).unwrap();
        assert!(read == numbers);
    }

    #[test]
    fn a_picture_that_the_disk_cannot_hold_is_refused_at_once_and_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let message = ReservedFile::create(folder.path(), 1 << 56).err().unwrap().to_string();
        assert!(message.contains("No space left") && message.contains("TMPDIR"), "{message}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
