//! A whole picture of linear planes, in a temporary file that is read and written by bands of rows.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use rustix::fs::{FallocateFlags, fallocate};
use rustix::io::Errno;

use crate::error::{Error, Result};
use crate::files::large_file_folder;
use crate::line::Channel;

/// One plane of signed linear light for each channel, with 1 at full scale.
///
/// The file has no name, so not even a crash leaves it behind. Rows that were never written are 0.
pub struct PlaneStore {
    file: File,
    folder: PathBuf,
    width: usize,
    height: usize,
    channels: Vec<Channel>,
}

impl PlaneStore {
    /// Makes the file in `TMPDIR`, or else on a disk. It takes all its room at once, so that a full
    /// disk is found before the scan and not at its end.
    pub fn create(width: usize, height: usize, channels: &[Channel]) -> Result<Self> {
        Self::create_in(&large_file_folder(), width, height, channels)
    }

    fn create_in(folder: &Path, width: usize, height: usize, channels: &[Channel]) -> Result<Self> {
        let bytes = file_bytes(width, height, channels.len());
        let file = reserve(folder, bytes).map_err(|cause| failure(folder, bytes, &cause))?;
        Ok(Self { file, folder: folder.to_owned(), width, height, channels: channels.to_vec() })
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    /// The light that each plane holds.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// The number of the plane that holds `channel`.
    pub fn plane_of(&self, channel: Channel) -> Option<usize> {
        self.channels.iter().position(|&own| own == channel)
    }

    /// Makes `band` these rows of one plane, one after the other.
    pub fn read(&self, plane: usize, rows: Range<usize>, band: &mut Vec<f32>) -> Result<()> {
        band.resize(rows.len() * self.width, 0.0);
        self.read_from(plane, rows.start, 0, band)
    }

    /// Fills `samples` from one plane, starting at a row and a column.
    pub fn read_from(
        &self,
        plane: usize,
        row: usize,
        column: usize,
        samples: &mut [f32],
    ) -> Result<()> {
        let offset = self.offset(plane, row * self.width + column, samples.len());
        let read = self.file.read_exact_at(bytemuck::cast_slice_mut(samples), offset);
        read.map_err(|cause| self.failure(&cause))
    }

    /// Replaces rows of one plane, from `first_row` on, with the whole rows in `band`.
    pub fn write(&mut self, plane: usize, first_row: usize, band: &[f32]) -> Result<()> {
        self.write_from(plane, first_row, 0, band)
    }

    /// Replaces samples of one plane, starting at a row and a column.
    pub fn write_from(
        &mut self,
        plane: usize,
        row: usize,
        column: usize,
        samples: &[f32],
    ) -> Result<()> {
        let offset = self.offset(plane, row * self.width + column, samples.len());
        let written = self.file.write_all_at(bytemuck::cast_slice(samples), offset);
        written.map_err(|cause| self.failure(&cause))
    }

    /// Where `count` samples of a plane lie in the file, from its sample `first` on.
    fn offset(&self, plane: usize, first: usize, count: usize) -> u64 {
        let is_inside = plane < self.channels.len() && first + count <= self.width * self.height;
        assert!(is_inside, "the samples must lie within one plane");
        file_bytes(self.width, self.height, plane) + file_bytes(first, 1, 1)
    }

    fn failure(&self, cause: &io::Error) -> Error {
        failure(&self.folder, file_bytes(self.width, self.height, self.channels.len()), cause)
    }
}

fn file_bytes(width: usize, height: usize, planes: usize) -> u64 {
    let factors = [width, height, planes, size_of::<f32>()];
    factors.into_iter().fold(1, |bytes, factor| bytes.saturating_mul(factor as u64))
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
    fn a_band_comes_back_from_its_own_plane_and_rows() {
        let mut store = PlaneStore::create(2, 3, &Channel::COLOURS).unwrap();
        store.write(1, 1, &[1.0, -2.0, 3.0, 4.0]).unwrap();
        let mut band = Vec::new();
        store.read(1, 0..2, &mut band).unwrap();
        assert_eq!(band, [0.0, 0.0, 1.0, -2.0]);
        store.read(2, 0..3, &mut band).unwrap();
        assert_eq!(band, [0.0; 6]);
    }

    #[test]
    fn a_picture_that_the_disk_cannot_hold_is_refused_at_once_and_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let created = PlaneStore::create_in(folder.path(), 1 << 26, 1 << 26, &Channel::COLOURS);
        let message = created.err().unwrap().to_string();
        assert!(message.contains("No space left") && message.contains("TMPDIR"), "{message}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
