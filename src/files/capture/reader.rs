//! The lines of a capture, one after the other.

use std::sync::LazyLock;

use super::arrangement::RowSequence;
use super::files::CaptureFiles;
use crate::error::{Error, Result};
use crate::files::picture::PictureReader;
use crate::line::{Channel, FULL_SCALE, Run, linear_from_srgb};
use crate::stop::Stop;

/// The light of each 16-bit sRGB code.
static LINEAR_FROM_SRGB: LazyLock<Vec<u16>> = LazyLock::new(|| {
    (0..=u16::MAX)
        .map(|code| (linear_from_srgb(f32::from(code) / FULL_SCALE) * FULL_SCALE).round() as u16)
        .collect()
});

/// Gives lines of linear 16-bit counts, in which each pixel has its channels together.
pub struct CaptureReader<'a> {
    capture: &'a CaptureFiles,
    channels: Vec<Channel>,
    cursors: Vec<SequenceCursor<'a>>,
    stored: Vec<u16>,
    stop: &'a Stop,
}

/// A place in a sequence of rows.
struct SequenceCursor<'a> {
    sequence: &'a RowSequence,
    range: usize,
    /// The next row, counted from the start of that range.
    row: usize,
    /// The file that is open, by its place among the capture's.
    open: Option<(usize, PictureReader)>,
}

impl<'a> CaptureReader<'a> {
    /// Starts at `first_line`, without decoding the lines before it where the format allows.
    pub fn new(capture: &'a CaptureFiles, first_line: usize, stop: &'a Stop) -> Self {
        let cursor = |sequence: &'a RowSequence| {
            let row = first_line * sequence.rows_in_line;
            SequenceCursor { sequence, range: 0, row, open: None }
        };
        let cursors = capture.arrangement.sequences.iter().map(cursor).collect();
        Self { capture, channels: capture.channels(), cursors, stored: Vec::new(), stop }
    }

    /// Fills `line`, which has as many samples as a row of [`CaptureFiles::shape`].
    pub fn read_line(&mut self, line: &mut [u16]) -> Result<()> {
        let Self { capture, channels, cursors, stored, stop } = self;
        stop.check()?;
        let run_of = |channel| Run {
            first: channels.iter().position(|&other| other == channel).unwrap_or(0),
            step: channels.len(),
            count: capture.arrangement.width,
        };
        for cursor in cursors {
            let sequence = cursor.sequence;
            let samples = sequence.row_samples * sequence.rows_in_line;
            let is_in_order =
                sequence.channels.iter().all(|&(channel, run)| run == run_of(channel));
            if is_in_order && samples == line.len() && sequence.channels.len() == channels.len() {
                cursor.read(capture, line, stop)?;
                continue;
            }
            stored.resize(samples, 0);
            cursor.read(capture, stored, stop)?;
            for &(channel, from) in &sequence.channels {
                for (index, sample) in run_of(channel).indices().zip(from.of(stored)) {
                    line[index] = sample;
                }
            }
        }
        if capture.is_srgb() {
            let table = &LINEAR_FROM_SRGB[..];
            line.iter_mut().for_each(|sample| *sample = table[usize::from(*sample)]);
        }
        Ok(())
    }
}

impl SequenceCursor<'_> {
    /// Fills `samples` with the next rows.
    fn read(&mut self, capture: &CaptureFiles, samples: &mut [u16], stop: &Stop) -> Result<()> {
        let ranges = &self.sequence.ranges;
        for row in samples.chunks_exact_mut(self.sequence.row_samples) {
            while let Some(passed) = ranges.get(self.range).filter(|range| self.row >= range.rows) {
                (self.range, self.row) = (self.range + 1, self.row - passed.rows);
            }
            let range = ranges.get(self.range).ok_or_else(|| Error::invalid("no line is left"))?;
            let (_, reader) = match &mut self.open {
                Some(open) if open.0 == range.file => open,
                other => other.insert((range.file, capture.open_rows(range, stop)?)),
            };
            reader.skip_to(range.row(self.row), stop)?;
            reader.read_row(row)?;
            if reader.has_met_transparency() {
                capture.warn_of_alpha(range);
            }
            self.row += 1;
        }
        Ok(())
    }
}
