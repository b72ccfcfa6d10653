//! The rows of a capture's files as raw lines.

use super::raw_capture::{LineVisitor, StoredLines};
use crate::error::Result;
use crate::files::{CaptureFiles, CaptureReader};
use crate::line::{RawLine, Travel};
use crate::stop::Stop;

/// Linux gives lines faster if it is asked for many at once, up to about this many bytes or lines.
const BATCH_BYTES: usize = 1 << 20;
const BATCH_LINES: usize = 64;
/// A batch grows by a line only after this many have been played, which then repay its memory.
const LINES_TO_GROW: u64 = 32;

/// How a line is gathered from the samples of one or more rows, laid end to end.
#[derive(Clone)]
pub struct Gather {
    pub rows: usize,
    /// For each of the line's samples, its place among those.
    pub sources: Vec<usize>,
}

pub struct PictureLines {
    files: CaptureFiles,
    /// Without it, a line is a row.
    gather: Option<Gather>,
    /// Black and the lamp are followed from the first line, so playing must start there.
    follows_black: bool,
}

impl PictureLines {
    pub fn new(files: CaptureFiles, gather: Option<Gather>, follows_black: bool) -> Self {
        Self { files, gather, follows_black }
    }
}

impl StoredLines for PictureLines {
    fn start_before(&self, travel: f64) -> u64 {
        if self.follows_black { 0 } else { travel as u64 }
    }

    fn play(&self, first_line: u64, stop: &Stop, visit: &mut LineVisitor<'_>) -> Result<()> {
        let (shape, rows) = (self.files.shape(), self.gather.as_ref().map_or(1, |it| it.rows));
        let first_row = first_line as usize * rows;
        let mut reader = CaptureReader::new(&self.files, first_row, stop);
        let mut stored = vec![0; rows * shape.samples()];
        let blank = RawLine { samples: stored.clone(), ..RawLine::default() };
        let most = (BATCH_BYTES / size_of_val(&stored[..])).clamp(1, BATCH_LINES);
        let (mut batch, mut number, mut top) = (vec![blank], 0, first_row);
        while top < shape.height {
            let count = if let Some(Gather { sources, .. }) = &self.gather {
                // A last line that lacks a row keeps that of the line before.
                for row in stored.chunks_exact_mut(shape.samples()).take(shape.height - top) {
                    reader.read_line(row)?;
                }
                batch[0].samples.clear();
                batch[0].samples.extend(sources.iter().map(|&source| stored[source]));
                1
            } else {
                reader.read_lines(&mut batch)?
            };
            for line in batch[..count].iter_mut().take(shape.height - top) {
                (line.stamp.number, line.travel) = (number, Travel::steady(number));
                if visit(line)?.is_break() {
                    return Ok(());
                }
                (number, top) = (number + 1, top + rows);
            }
            let has_repaid = number > LINES_TO_GROW * count as u64;
            if count == batch.len() && count < most && has_repaid {
                batch.push(batch[0].clone());
            }
        }
        Ok(())
    }
}
