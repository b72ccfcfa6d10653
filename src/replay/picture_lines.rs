//! The rows of a capture's files as raw lines.

use super::raw_capture::{LineVisitor, StoredLines};
use crate::error::Result;
use crate::files::{CaptureFiles, CaptureReader};
use crate::line::{RawLine, Travel};
use crate::stop::Stop;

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
        let mut line = RawLine { samples: stored.clone(), ..RawLine::default() };
        for (number, top) in (0..).zip((first_row..shape.height).step_by(rows)) {
            if let Some(Gather { sources, .. }) = &self.gather {
                // A last line that lacks a row keeps that of the line before.
                for row in stored.chunks_exact_mut(shape.samples()).take(shape.height - top) {
                    reader.read_line(row)?;
                }
                line.samples.clear();
                line.samples.extend(sources.iter().map(|&source| stored[source]));
            } else {
                reader.read_line(&mut line.samples)?;
            }
            (line.stamp.number, line.travel) = (number, Travel::steady(number));
            if visit(&line)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}
