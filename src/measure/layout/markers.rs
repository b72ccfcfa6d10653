//! Bytes between the lines that are no samples: marker words, counters and checksums.
//!
//! A sample has noise. A marker is the same in every line, or goes up by the same step.

use std::ops::Range;

use super::grid::{SampleGrid, mean};
use crate::files::SampleType;
use crate::measure::statistics::{median, quantile};

const LONGEST_MARKER_BYTES: usize = 256;
/// A word that is merely repeated could be clipped pixels, if there were more of it than this.
const LONGEST_REPEAT_BYTES: usize = 16;
/// Rows times bytes. Over fewer, some quiet pixel of a long line is steady by chance.
const LEAST_STEADY_BYTES: usize = 24;

/// The step by which a column of bytes changes in nearly all rows.
fn steady_step(rows: &[&[u8]], column: usize) -> Option<u8> {
    let steps = || rows.windows(2).map(|pair| pair[1][column].wrapping_sub(pair[0][column]));
    let fits = |step: &u8| steps().filter(|other| other != step).nth(rows.len() / 32).is_none();
    steps().take(2).find(fits)
}

/// The run of steady columns that is most like a marker. It may reach round the row's end.
pub fn steadiest_run(rows: &[&[u8]]) -> Option<Range<usize>> {
    let length = rows[0].len();
    let steps: Vec<Option<u8>> = (0..length).map(|column| steady_step(rows, column)).collect();
    let step = |column: usize| steps[column % length];
    let starts = (0..length).filter(|&at| step(at).is_some() && step(at + length - 1).is_none());
    let runs = starts.map(|start| start..(start..).find(|&at| step(at).is_none()).unwrap_or(start));
    let merit = |run: &Range<usize>| {
        let counts = run.clone().any(|at| step(at) != Some(0));
        let is_varied = run.clone().any(|at| rows[0][at % length] != rows[0][run.start]);
        (counts, is_varied, run.len())
    };
    runs.filter(|run| {
        rows.len() * run.len() >= LEAST_STEADY_BYTES && run.len() <= LONGEST_MARKER_BYTES
    })
    .max_by_key(merit)
}

/// The bytes of each row that are samples, where the rows start with `steady` steady bytes, and the
/// samples at `offset`. It is `None` if those bytes could be samples too. `is_at_line_end` says that
/// the file starts or ends among them.
pub fn samples_between(
    rows: &[&[u8]],
    steady: usize,
    (sample_type, offset): (SampleType, usize),
    is_at_line_end: bool,
) -> Option<Range<usize>> {
    let (size, length) = (sample_type.bytes(), rows[0].len());
    let grid_of = |bytes: Range<usize>| {
        let width = bytes.len() / size;
        let mut samples = vec![0.0; width * rows.len()];
        for (row, numbers) in rows.iter().zip(samples.chunks_exact_mut(width.max(1))) {
            sample_type.decode(&row[bytes.clone()], numbers);
        }
        SampleGrid { width, samples }
    };
    // The high bytes of the pixels on either side may be steady too.
    let first = offset + steady.saturating_sub(offset) / size * size;
    let begin = (length - offset).wrapping_neg() % size;
    let pixels = grid_of(first..length);
    if pixels.width < 8 || first <= begin {
        return None;
    }
    let mut changes: Vec<f32> = (0..pixels.width).map(|x| pixels.column_change(x)).collect();
    let wild = 8.0 * quantile(&mut changes, 0.9);
    let is_wild = |x: &usize| !(..=wild).contains(&pixels.column_change(*x));
    let (before, after) = (
        (0..pixels.width / 4).take_while(is_wild).count(),
        (0..pixels.width).rev().take(pixels.width / 4).take_while(is_wild).count(),
    );

    let mut levels = pixels.mean_line();
    let beside = [levels[before], levels[pixels.width - 1 - after]];
    let span = quantile(&mut levels, 0.99) - quantile(&mut levels, 0.01);
    let leap = (0.2 * span).max(16.0 * median(&mut changes)).min(span.max(wild));
    let words = grid_of(begin..first);
    let values = words.samples.get(..words.width).unwrap_or_default();
    let is_apart =
        |value: &f32| beside.iter().all(|level| !(..=leap).contains(&(value - level).abs()));
    let is_varied = values.iter().any(|value| !(..=leap).contains(&(value - values[0]).abs()));
    let is_repeat = first <= LONGEST_REPEAT_BYTES && values.iter().any(|&value| value != 0.0);
    let counts = (0..first).any(|column| steady_step(rows, column).is_some_and(|step| step != 0));
    let is_noisy = mean(changes.iter().copied()) > 0.0;
    let is_marker = counts
        || !length.is_multiple_of(size)
        || is_noisy && values.iter().any(is_apart) && (is_varied || is_repeat && is_at_line_end);
    // The last sample may end in the steady bytes with which the next row starts.
    let end = first + (length - first).div_ceil(size) * size - after * size;
    is_marker.then_some(first + before * size..end)
}
