//! Lines of samples whose meaning is not yet known.

use std::ops::Range;

use crate::error::Result;

/// A capture's lines as they are stored, which can be read in any order.
pub trait SampleLines {
    /// Samples in a line.
    fn width(&self) -> usize;

    fn lines(&self) -> usize;

    /// Appends the samples of some lines.
    fn read(&mut self, lines: Range<usize>, into: &mut Vec<f32>) -> Result<()>;
}

/// Some lines, held in memory. There is at least one.
#[derive(Clone)]
pub struct SampleGrid {
    pub width: usize,
    pub samples: Vec<f32>,
}

impl SampleGrid {
    pub(super) fn read(source: &mut dyn SampleLines, lines: Range<usize>) -> Result<Self> {
        let mut samples = Vec::with_capacity(lines.len() * source.width());
        source.read(lines, &mut samples)?;
        Ok(Self { width: source.width(), samples })
    }

    pub(super) fn height(&self) -> usize {
        self.samples.len() / self.width
    }

    pub(super) fn rows(&self) -> std::slice::ChunksExact<'_, f32> {
        self.samples.chunks_exact(self.width)
    }

    pub(super) fn at(&self, x: usize, y: usize) -> f32 {
        self.samples[y * self.width + x]
    }

    pub(super) fn column(&self, x: usize) -> impl Iterator<Item = f32> + Clone {
        self.rows().map(move |row| row[x])
    }

    pub(super) fn mean_line(&self) -> Vec<f32> {
        let mut sums = vec![0.0; self.width];
        for row in self.rows() {
            sums.iter_mut().zip(row).for_each(|(sum, &sample)| *sum += f64::from(sample));
        }
        sums.iter().map(|sum| (sum / self.height() as f64) as f32).collect()
    }

    /// The mean size of a column's change from one line to the next.
    pub(super) fn column_change(&self, x: usize) -> f32 {
        mean(self.column(x).zip(self.column(x).skip(1)).map(|(one, next)| (next - one).abs()))
    }
}

/// 0 if there are no values.
pub fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), it| (sum + f64::from(it), count + 1));
    (sum / f64::from(count.max(1))) as f32
}
