//! From a file of bare bytes to its lines of samples.

use std::ops::Range;

use super::certainty::{Certainty, Guess};
use super::grid::{SampleGrid, SampleLines, mean};
use super::period::{self, LONGEST_LINE_BYTES, SHORTEST_LINE_BYTES, WINDOW_BYTES};
use super::{line_start, markers, sample_type};
use crate::error::{Error, Result};
use crate::files::{JPEG_REFUSAL, NumberKind, SampleType};

/// A longer header is not looked for.
const HEAD_BYTES: usize = 1 << 20;
/// A header's end is found within about this, where its last bytes are like samples.
const HEADER_SLACK_BYTES: usize = 128;
const MOST_ROWS: usize = 1024;
const COMPRESSED: [(&[u8], &str); 7] = [
    (b"\x1f\x8b\x08", "gzip"),
    (b"\x28\xb5\x2f\xfd", "Zstandard"),
    (b"\xfd7zXZ\0", "xz"),
    (b"BZh91AY", "bzip2"),
    (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
    (b"\x04\x22\x4d\x18", "LZ4"),
    (b"\xff\xd8\xff", "JPEG"),
];

/// A file, of which only parts are read.
pub trait DumpBytes {
    fn size(&self) -> u64;

    /// Reads up to `count` bytes, and fewer only at the end.
    fn read(&self, offset: u64, count: usize) -> Result<Vec<u8>>;
}

#[derive(Clone, Copy, Debug)]
pub struct DumpLayout {
    /// From one line's start to the next.
    pub line_bytes: Guess<usize>,
    pub sample_type: Guess<SampleType>,
    pub skip_bytes: Guess<u64>,
    /// The bytes before each line's samples, and after them.
    pub marker_bytes: Guess<[usize; 2]>,
    pub lines: usize,
    /// After the last whole line.
    pub excess_bytes: usize,
}

impl DumpLayout {
    /// Fails, with the reason, if the bytes show no lines.
    pub fn guess(file: &dyn DumpBytes) -> Result<Self> {
        let start = file.size().saturating_sub(WINDOW_BYTES as u64) / 2;
        let window = file.read(start, WINDOW_BYTES)?;
        let signature = file.read(0, 8)?;
        let compression = COMPRESSED.iter().find(|(magic, _)| signature.starts_with(magic));
        // Stored blocks keep their lines, and samples may begin like a signature by chance.
        let line_bytes =
            period::line_bytes(&window).filter(|_| compression.is_none_or(|it| it.0.len() < 4));
        let line_bytes = line_bytes.ok_or_else(|| no_lines(&window, compression.map(|it| it.1)))?;
        let length = whole_line(&window, line_bytes.value);
        let line_bytes = line_bytes.certainty.about(length);
        let head = file.read(0, HEAD_BYTES + 2 * length)?;

        // From here on, rows begin with whatever is most like a marker.
        let steady = markers::steadiest_run(&rows(&window, 0, length));
        let turn = steady.as_ref().map_or(0, |run| run.start);
        let origin = ((start + turn as u64) % length as u64) as usize;
        let column = |offset: u64| ((offset + (length - origin) as u64) % length as u64) as usize;
        let rows = rows(&window, turn, length);
        if rows.len() < 2 {
            return Err(Error::invalid(format!(
                "its lines may be {length} bytes long, but it has too few of them to tell more"
            )));
        }
        let file_end = column(file.size());
        let reading = sample_type::guess(&rows, if file_end == 0 { length } else { file_end });
        let (unsigned, offset) = (reading.value.sample_type, reading.value.offset);
        let size = unsigned.bytes();
        let marked = steady.and_then(|run| {
            let is_at_line_end = [column(0), file_end].iter().any(|&at| at <= run.len());
            markers::samples_between(&rows, run.len(), (unsigned, offset), is_at_line_end)
        });
        let samples = marked.clone().unwrap_or(offset..offset + length / size * size);
        let stored = window[turn + samples.start..].chunks(length);
        let stored: Vec<&[u8]> = stored
            .filter_map(|row| row.get(..samples.len()))
            .skip(rows.len() / 8)
            .take(MOST_ROWS)
            .collect();
        let sample_type = sample_type::with_sign(unsigned, &stored);
        let grid = decode(&stored.concat(), samples.len(), 0..samples.len(), sample_type);

        let change = mean((0..grid.width).map(|x| grid.column_change(x)));
        let change = if sample_type.kind() == NumberKind::Float { change } else { change.max(0.5) };
        let header_end =
            line_start::header_end(&head, length, (sample_type, origin + offset), change) as u64;
        // A header ends where a line starts, and so does a file that was not cut short.
        let mut ends = [file_end, column(header_end)];
        let apart = ends[0].abs_diff(ends[1]).min(length - ends[0].abs_diff(ends[1]));
        let agree = apart <= HEADER_SLACK_BYTES;
        if !agree && (header_end > 0 || file_end != column(0)) {
            ends.reverse();
        }
        let (first, marker_bytes, is_anchored) = match marked {
            Some(samples) => between_markers(samples, length, ends),
            None => {
                let to_sample = |at: usize| (at + length - offset) % length / size % grid.width;
                let breaks = line_start::breaks(&grid);
                let (x, is_anchored) = match file_end == column(0) && header_end == 0 {
                    true => (to_sample(file_end), true),
                    false => line_start::first_column(&breaks, &ends.map(to_sample)),
                };
                (offset + x * size, [0, length % size], is_anchored)
            }
        };

        let phase = ((origin + first) % length) as u64;
        let slack = HEADER_SLACK_BYTES.min(length / 2) as u64;
        let skip_bytes =
            phase + header_end.saturating_sub(phase + slack).next_multiple_of(length as u64);
        let body = file.size().saturating_sub(skip_bytes);
        let (lines, excess_bytes) =
            ((body / length as u64) as usize, (body % length as u64) as usize);
        if lines == 0 {
            return Err(no_lines(&window, None));
        }
        let start_certainty = match (is_anchored, excess_bytes, skip_bytes) {
            (true, 0, 0) => Certainty::Sure,
            (true, ..) => Certainty::Likely,
            _ => Certainty::Assumed,
        };
        Ok(Self {
            line_bytes,
            sample_type: reading.certainty.about(sample_type),
            skip_bytes: start_certainty.about(skip_bytes),
            marker_bytes: Certainty::Likely.about(marker_bytes),
            lines,
            excess_bytes,
        })
    }

    fn sample_bytes(&self) -> Range<usize> {
        let [header, trailer] = self.marker_bytes.value;
        header..self.line_bytes.value - trailer
    }
}

/// Three colours side by side repeat like three lines. Markers that come only once in three such
/// periods show that these are one line.
fn whole_line(window: &[u8], period: usize) -> usize {
    // The high byte of a dark pixel is steady too, but stands alone.
    let has_marker =
        |length| markers::steadiest_run(&rows(window, 0, length)).is_some_and(|run| run.len() > 2);
    let is_third = window.len() > 64 * period && !has_marker(period) && has_marker(3 * period);
    if is_third { 3 * period } else { period }
}

/// The column at which a line starts, its header and trailer, and whether one of `ends` says so.
fn between_markers(
    samples: Range<usize>,
    length: usize,
    ends: [usize; 2],
) -> (usize, [usize; 2], bool) {
    let markers = length - samples.len();
    let trailers = ends.map(|at| (at + 2 * length - samples.end) % length);
    let trailer = trailers.into_iter().find(|&trailer| trailer <= markers);
    let bytes = trailer.unwrap_or(0);
    ((samples.end + bytes) % length, [markers - bytes, bytes], trailer.is_some())
}

/// Rows from the middle of the window, which a short file's header does not reach.
fn rows(window: &[u8], first: usize, length: usize) -> Vec<&[u8]> {
    let all = window[first..].chunks_exact(length);
    let count = all.len();
    let skipped = (count.saturating_sub(MOST_ROWS) / 2).max(count / 5);
    all.skip(skipped).take(MOST_ROWS).collect()
}

fn decode(
    bytes: &[u8],
    length: usize,
    samples: Range<usize>,
    sample_type: SampleType,
) -> SampleGrid {
    let width = samples.len() / sample_type.bytes();
    let mut numbers = vec![0.0; bytes.len() / length * width];
    for (row, numbers) in bytes.chunks_exact(length).zip(numbers.chunks_exact_mut(width)) {
        sample_type.decode(&row[samples.clone()], numbers);
    }
    // `process` names such a sample. Here it must only not spoil every sum.
    numbers.iter_mut().filter(|number| !number.is_finite()).for_each(|number| *number = 0.0);
    SampleGrid { width, samples: numbers }
}

fn no_lines(window: &[u8], compression: Option<&str>) -> Error {
    let mut counts = [0usize; 256];
    window.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let is_even = counts.iter().all(|&count| count > window.len() / 512);
    Error::invalid(match compression {
        Some("JPEG") => JPEG_REFUSAL.into(),
        Some(name) => format!("it is compressed with {name}; unpack it, and inspect the result"),
        None if counts.contains(&window.len()) => "its bytes are all the same".into(),
        None if is_even => "its bytes look random, like those of a compressed file".into(),
        None => format!(
            "nothing in it repeats as lines of {SHORTEST_LINE_BYTES} to {LONGEST_LINE_BYTES} bytes \
             do; it may hold only one line, or no capture"
        ),
    })
}

/// A dump, read by its layout.
pub struct DumpLines<'a>(pub &'a dyn DumpBytes, pub DumpLayout);

impl SampleLines for DumpLines<'_> {
    fn width(&self) -> usize {
        self.1.sample_bytes().len() / self.1.sample_type.value.bytes()
    }

    fn lines(&self) -> usize {
        self.1.lines
    }

    fn read(&mut self, lines: Range<usize>, into: &mut Vec<f32>) -> Result<()> {
        let (Self(file, layout), length) = (&*self, self.1.line_bytes.value);
        for line in lines {
            let bytes = file.read(layout.skip_bytes.value + (line * length) as u64, length)?;
            if bytes.len() < length {
                return Err(Error::io("the file has become shorter while it was read"));
            }
            into.extend(
                decode(&bytes, length, layout.sample_bytes(), layout.sample_type.value).samples,
            );
        }
        Ok(())
    }
}
