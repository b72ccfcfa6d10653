//! The store's temporary file. It has no name, so not even a crash leaves it behind.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use bytemuck::Pod;
use rustix::fs::{FallocateFlags, fallocate};
use rustix::io::Errno;

use crate::error::{Error, Result};

pub struct ReservedFile {
    file: File,
    folder: PathBuf,
    bytes: u64,
}

impl ReservedFile {
    /// It takes all its room at once, so that a full disk is found before the scan and not at its end.
    pub fn create(folder: &Path, bytes: u64) -> Result<Self> {
        let file = reserve(folder, bytes).map_err(|cause| failure(folder, bytes, &cause))?;
        Ok(Self { file, folder: folder.to_owned(), bytes })
    }

    pub fn read<T: Pod>(&self, offset: u64, values: &mut [T]) -> Result<()> {
        let read = self.file.read_exact_at(bytemuck::cast_slice_mut(values), offset);
        read.map_err(|cause| failure(&self.folder, self.bytes, &cause))
    }

    pub fn write<T: Pod>(&mut self, offset: u64, values: &[T]) -> Result<()> {
        let written = self.file.write_all_at(bytemuck::cast_slice(values), offset);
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
    fn a_picture_that_the_disk_cannot_hold_is_refused_at_once_and_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let message = ReservedFile::create(folder.path(), 1 << 56).err().unwrap().to_string();
        assert!(message.contains("No space left") && message.contains("TMPDIR"), "{message}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
