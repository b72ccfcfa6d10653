//! Where a file's header ends, and where in the round of bytes a line begins.

use super::grid::{SampleGrid, mean};
use crate::files::SampleType;
use crate::measure::statistics::{median, some_of};

/// The first byte of `head` from which the samples are like those a line further on. They start at
/// `offset`, and change by `usual_change` from line to line.
pub fn header_end(
    head: &[u8],
    line_bytes: usize,
    (sample_type, offset): (SampleType, usize),
    usual_change: f32,
) -> usize {
    let size = sample_type.bytes();
    let (mut here, mut below) = (vec![0.0; line_bytes / size], vec![0.0; line_bytes / size]);
    let (mut end, mut lead, mut best) = (0, 0.0, 0.0);
    // Each line is decoded apart, since markers may move the next one's samples by a byte.
    let starts = (offset % size..head.len().saturating_sub(2 * line_bytes)).step_by(line_bytes);
    for start in starts {
        sample_type.decode(&head[start..], &mut here);
        sample_type.decode(&head[start + line_bytes..], &mut below);
        for (x, (here, below)) in here.iter().zip(&below).enumerate() {
            lead += match (here - below).abs() {
                // Padding can be the same as the padding below it, so this shows nothing.
                0.0 => 0.0,
                change if change <= 8.0 * usual_change => -0.5,
                _ => 1.0,
            };
            if lead > best {
                (end, best) = (start + (x + 1) * size, lead);
            }
        }
    }
    end
}

/// For each column, how little it has to do with the pixels before it, round the row's end too.
/// It is near 0 inside a picture, and near 1 at its edge and among dark pixels.
pub fn breaks(grid: &SampleGrid) -> Vec<f32> {
    let (means, width) = (grid.mean_line(), grid.width);
    let rows: Vec<usize> =
        some_of(grid.height()).step_by(4.min(grid.height() / 64).max(1)).collect();
    let level = mean(means.iter().map(|level| level.abs())).max(f32::MIN_POSITIVE);
    let unlikeness = |x: usize, left: usize| {
        let pairs =
            rows.iter().map(|&y| (grid.at(x, y) - means[x], grid.at(left, y) - means[left]));
        // Where the subject is blank, noise hides all but a step in the level.
        let step = (means[x] - means[left]).abs() / level;
        let apart = mean(pairs.clone().map(|(one, other)| (one - other).powi(2)));
        (apart / mean(pairs.map(|(one, other)| one * one + other * other))).min(1.0) + step
    };
    // The same colour lies up to four samples back. Every colour of a pixel must break off.
    let at_distance = |distance: usize| -> Vec<f32> {
        let each: Vec<f32> =
            (0..width).map(|x| unlikeness(x, (x + width - distance) % width)).collect();
        let pixel = |x: usize| (x..x + distance).map(|x| each[x % width]).fold(f32::MAX, f32::min);
        (0..width).map(pixel).collect()
    };
    let least =
        |one: Vec<f32>, other: Vec<f32>| one.iter().zip(other).map(|(a, b)| a.min(b)).collect();
    (1..=4).map(at_distance).reduce(least).unwrap_or_default()
}

/// The first of `candidates` at which the picture breaks off, or else the column where it does most.
pub fn first_column(breaks: &[f32], candidates: &[usize]) -> (usize, bool) {
    // An edge in the subject is a weak break too, which must not win over a clear one.
    let clearest = candidates.iter().map(|&column| breaks[column]).fold(0.0, f32::max);
    let enough = (3.0 * median(&mut breaks.to_vec())).min(0.3).max(0.85 * clearest);
    match candidates.iter().find(|&&column| breaks[column] >= enough) {
        Some(&column) => (column, true),
        None => {
            let strongest = (0..breaks.len()).max_by(|&a, &b| breaks[a].total_cmp(&breaks[b]));
            (strongest.unwrap_or(0), false)
        }
    }
}
