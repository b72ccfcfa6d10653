//! The planes of a picture in a temporary file, read and written by runs of samples.
//!
//! A picture that another program has already corrected is made of 16-bit counts, and moving its
//! samples is much of all that it costs. So each plane is kept as counts for as many rows as
//! those give its light exactly, and as floats from there on.

use std::cell::RefCell;
use std::ops::Range;

use super::counts::{to_counts, to_light};
use super::file::ReservedFile;
use crate::error::Result;
use crate::files::large_file_folder;
use crate::line::Channel;

/// Reading over a gap of so many bytes costs about as much as a second read.
const LONGEST_GAP: u64 = 4096;
/// Runs are read together up to so many bytes, which stay in the cache.
const LONGEST_READ: u64 = 32 * 1024;

/// One plane of signed linear light for each channel, with 1 at full scale. Rows that were never
/// written are 0.
pub struct PlaneStore {
    file: ReservedFile,
    width: usize,
    height: usize,
    channels: Vec<Channel>,
    /// For each plane, how many of its first rows are kept as counts.
    counted_rows: Vec<usize>,
    counts: RefCell<Vec<u16>>,
    floats: RefCell<Vec<f32>>,
}

/// Some samples of one row, from a column on.
pub struct StoredRun<'a> {
    pub row: usize,
    pub column: usize,
    pub samples: &'a mut [f32],
}

impl PlaneStore {
    /// Makes the file in `TMPDIR`, or else on a disk. Fails if there is no room for all of it.
    pub fn create(width: usize, height: usize, channels: &[Channel]) -> Result<Self> {
        let bytes = float_bytes(width, height, channels.len());
        Ok(Self {
            file: ReservedFile::create(&large_file_folder(), bytes)?,
            width,
            height,
            channels: channels.to_vec(),
            counted_rows: vec![0; channels.len()],
            counts: RefCell::default(),
            floats: RefCell::default(),
        })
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
        let mut rows = rows.zip(band.chunks_exact_mut(self.width.max(1)));
        rows.try_for_each(|(row, samples)| {
            self.read_runs(plane, &mut [StoredRun { row, column: 0, samples }])
        })
    }

    /// Fills some runs of one plane, in as few reads as is quickest. It reorders them.
    pub fn read_runs(&self, plane: usize, mut runs: &mut [StoredRun]) -> Result<()> {
        runs.sort_unstable_by_key(|run| (run.row, run.column));
        let bytes = |run: &StoredRun| self.bytes(plane, run.row, run.column, run.samples.len());
        while let [first, others @ ..] = &*runs {
            let (mut span, is_counted) = (bytes(first), self.is_counted(plane, first.row));
            let mut count = 1;
            for run in others.iter().take_while(|run| self.is_counted(plane, run.row) == is_counted)
            {
                let Range { start, end } = bytes(run);
                if start > span.end + LONGEST_GAP || end > span.start + LONGEST_READ {
                    break;
                }
                (span.end, count) = (span.end.max(end), count + 1);
            }
            let together;
            (together, runs) = runs.split_at_mut(count);
            self.read_together(plane, span, together)?;
        }
        Ok(())
    }

    /// Reads the `span` of the file, which holds all these runs in one form.
    fn read_together(&self, plane: usize, span: Range<u64>, runs: &mut [StoredRun]) -> Result<()> {
        let length = (span.end - span.start) as usize;
        let skipped = |run: &StoredRun| {
            (self.bytes(plane, run.row, run.column, 0).start - span.start) as usize
        };
        if self.is_counted(plane, runs[0].row) {
            let mut counts = self.counts.borrow_mut();
            let counts = at_least(&mut counts, length / 2);
            self.file.read(span.start, counts)?;
            runs.iter_mut().for_each(|run| to_light(&counts[skipped(run) / 2..], run.samples));
        } else if let [only] = runs {
            self.file.read(span.start, only.samples)?;
        } else {
            let mut floats = self.floats.borrow_mut();
            let floats = at_least(&mut floats, length / 4);
            self.file.read(span.start, floats)?;
            for run in runs {
                let own = &floats[skipped(run) / 4..][..run.samples.len()];
                run.samples.copy_from_slice(own);
            }
        }
        Ok(())
    }

    /// Writes the whole rows in `band` to one plane, from `first_row` on. Each is written so only once.
    pub fn write(&mut self, plane: usize, first_row: usize, band: &[f32]) -> Result<()> {
        assert!(first_row >= self.counted_rows[plane], "the rows must be new");
        let follows_counts = first_row == self.counted_rows[plane];
        let is_counted =
            follows_counts && !band.is_empty() && to_counts(band, self.counts.get_mut());
        if is_counted {
            self.counted_rows[plane] += band.len() / self.width;
        }
        let offset = self.bytes(plane, first_row, 0, band.len()).start;
        if is_counted {
            self.file.append(offset, self.counts.get_mut())
        } else {
            self.file.append(offset, band)
        }
    }

    /// Replaces samples that have been written. Among counts, they become the nearest counts.
    pub fn replace(
        &mut self,
        plane: usize,
        row: usize,
        column: usize,
        light: &[f32],
    ) -> Result<()> {
        let offset = self.bytes(plane, row, column, light.len()).start;
        if self.is_counted(plane, row) {
            to_counts(light, self.counts.get_mut());
            return self.file.write(offset, self.counts.get_mut());
        }
        self.file.write(offset, light)
    }

    fn is_counted(&self, plane: usize, row: usize) -> bool {
        row < self.counted_rows[plane]
    }

    /// Where `count` samples lie in the file. Counts take the start of the room of their floats.
    fn bytes(&self, plane: usize, row: usize, column: usize, count: usize) -> Range<u64> {
        let first = row * self.width + column;
        assert!(first + count <= self.width * self.height, "the samples must lie within one plane");
        let each = if self.is_counted(plane, row) { size_of::<u16>() } else { size_of::<f32>() };
        let start = float_bytes(self.width, self.height, plane) + first as u64 * each as u64;
        start..start + (count * each) as u64
    }
}

fn float_bytes(width: usize, height: usize, planes: usize) -> u64 {
    let factors = [width, height, planes, size_of::<f32>()];
    factors.into_iter().fold(1, |bytes, factor| bytes.saturating_mul(factor as u64))
}

/// The first values of a buffer that only grows, so that it is not filled again and again.
fn at_least<T: Copy + Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    buffer.resize(buffer.len().max(length), T::default());
    &mut buffer[..length]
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
    fn any_runs_come_back_to_the_bit_where_a_plane_of_counts_turns_to_floats() {
        const WIDTH: usize = 3000;
        let light = |at: usize| match at / WIDTH {
            4 => at as f32 / -7e3,
            _ => f32::from((at * 37) as u16) * (1.0 / 65535.0),
        };
        let mut store = PlaneStore::create(WIDTH, 8, &Channel::COLOURS).unwrap();
        for (plane, first_row) in [0, 2, 4, 6].into_iter().flat_map(|row| [(1, row), (2, row)]) {
            let band: Vec<f32> = (first_row * WIDTH..(first_row + 2) * WIDTH).map(light).collect();
            store.write(plane, first_row, &band).unwrap();
        }
        assert_eq!(store.counted_rows, [0, 4, 4]);
        let places = (0..8).rev().flat_map(|row| [0, 2950, 20, 400].map(|column| (row, column)));
        let mut buffers: Vec<_> = places.map(|place| (place, [f32::NAN; 50])).collect();
        let runs = buffers.iter_mut().map(|&mut ((row, column), ref mut samples)| StoredRun {
            row,
            column,
            samples,
        });
        store.read_runs(1, &mut runs.collect::<Vec<_>>()).unwrap();
        for ((row, column), samples) in buffers {
            assert_eq!(samples, std::array::from_fn(|x| light(row * WIDTH + column + x)));
        }
    }

    #[test]
    fn a_repair_among_counts_is_rounded_and_leaves_its_neighbours() {
        let (mut store, mut band) = (PlaneStore::create(4, 1, &[Channel::Grey]).unwrap(), vec![]);
        store.write(0, 0, &[0.0; 4]).unwrap();
        store.replace(0, 0, 1, &[2.6 / 65535.0, 1.5]).unwrap();
        store.read(0, 0..1, &mut band).unwrap();
        assert_eq!(band, [0.0, 3.0, 65535.0, 0.0].map(|count| count * (1.0 / 65535.0)));
    }
}
