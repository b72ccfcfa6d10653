//! The lines of a capture, one after the other.

use std::sync::LazyLock;

use super::arrangement::{RowRange, RowSequence};
use super::files::CaptureFiles;
use crate::error::{Error, Result};
use crate::files::picture::PictureReader;
use crate::line::{Channel, FULL_SCALE, RawLine, Run, linear_from_srgb};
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
    /// Whether its rows hold a line's samples, all of them and in their order.
    is_whole_line: bool,
    range: usize,
    /// The next row, counted from the start of that range.
    row: usize,
    /// The file that is open, by its place among the capture's.
    open: Option<(usize, PictureReader)>,
}

impl<'a> CaptureReader<'a> {
    /// Starts at `first_line`, without decoding the lines before it where the format allows.
    pub fn new(capture: &'a CaptureFiles, first_line: usize, stop: &'a Stop) -> Self {
        let channels = capture.channels();
        let cursor = |sequence: &'a RowSequence| {
            let is_placed = |&(channel, run)| run == run_of(capture, &channels, channel);
            let is_whole_line = sequence.channels.iter().all(is_placed)
                && sequence.channels.len() == channels.len()
                && sequence.row_samples * sequence.rows_in_line == capture.shape().samples();
            let row = first_line * sequence.rows_in_line;
            SequenceCursor { sequence, is_whole_line, range: 0, row, open: None }
        };
        let cursors = capture.arrangement.sequences.iter().map(cursor).collect();
        Self { capture, channels, cursors, stored: Vec::new(), stop }
    }

    /// Fills the first of the `lines`, and as many more as come with little more effort. Gives their
    /// number.
    pub fn read_lines(&mut self, lines: &mut [RawLine]) -> Result<usize> {
        self.stop.check()?;
        if let [cursor] = &mut self.cursors[..]
            && cursor.sequence.rows_in_line == 1
            && cursor.is_whole_line
            && !self.capture.is_srgb()
            && let count @ 1.. = cursor.read_stored(self.capture, lines, self.stop)?
        {
            return Ok(count);
        }
        self.read_line(&mut lines[0].samples).map(|()| 1)
    }

    /// Fills `line`, which has as many samples as a row of [`CaptureFiles::shape`].
    pub fn read_line(&mut self, line: &mut [u16]) -> Result<()> {
        let Self { capture, channels, cursors, stored, stop } = self;
        stop.check()?;
        for cursor in cursors {
            let sequence = cursor.sequence;
            if cursor.is_whole_line {
                cursor.read(capture, line, stop)?;
                continue;
            }
            stored.resize(sequence.row_samples * sequence.rows_in_line, 0);
            cursor.read(capture, stored, stop)?;
            for &(channel, from) in &sequence.channels {
                for (index, sample) in
                    run_of(capture, channels, channel).indices().zip(from.of(stored))
                {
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

/// Where the samples of one of the capture's `channels` lie in a line.
fn run_of(capture: &CaptureFiles, channels: &[Channel], channel: Channel) -> Run {
    Run {
        first: channels.iter().position(|&other| other == channel).unwrap_or(0),
        step: channels.len(),
        count: capture.arrangement.width,
    }
}

impl<'a> SequenceCursor<'a> {
    /// Fills `samples` with the next rows.
    fn read(&mut self, capture: &CaptureFiles, samples: &mut [u16], stop: &Stop) -> Result<()> {
        for row in samples.chunks_exact_mut(self.sequence.row_samples) {
            let (range, reader) = self.reach_row(capture, stop)?;
            reader.read_row(row)?;
            if reader.has_met_transparency() {
                capture.warn_of_alpha(range);
            }
            self.row += 1;
        }
        Ok(())
    }

    /// See [`PictureReader::read_stored_rows`].
    fn read_stored(
        &mut self,
        capture: &CaptureFiles,
        lines: &mut [RawLine],
        stop: &Stop,
    ) -> Result<usize> {
        let range = self.reach_range()?;
        let lines = lines.iter_mut().take(range.unbroken_from(self.row));
        let (_, reader) = self.reach_row(capture, stop)?;
        let count = reader.read_stored_rows(lines.map(|line| &mut line.samples[..]));
        self.row += count;
        Ok(count)
    }

    /// The range that holds the next row.
    fn reach_range(&mut self) -> Result<&'a RowRange> {
        let ranges = &self.sequence.ranges;
        while let Some(passed) = ranges.get(self.range).filter(|range| self.row >= range.rows) {
            (self.range, self.row) = (self.range + 1, self.row - passed.rows);
        }
        ranges.get(self.range).ok_or_else(|| Error::invalid("no line is left"))
    }

    /// That range, and a reader that stands at the row.
    fn reach_row(
        &mut self,
        capture: &CaptureFiles,
        stop: &Stop,
    ) -> Result<(&'a RowRange, &mut PictureReader)> {
        let range = self.reach_range()?;
        let open = match self.open.take().filter(|open| open.0 == range.file) {
            Some(open) => open,
            None => (range.file, capture.open_rows(range, stop)?),
        };
        let (_, reader) = self.open.insert(open);
        reader.skip_to(range.row(self.row), stop)?;
        Ok((range, reader))
    }
}
