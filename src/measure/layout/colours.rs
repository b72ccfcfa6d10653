//! Whether lines have colours, and where those lie.
//!
//! Where colours take turns, a sample is more like the next of its own colour than like its
//! neighbour. Where they lie far apart, the three parts show the same detail, perhaps some lines late.

use std::ops::Range;

use super::certainty::{Certainty, Guess};
use super::grid::{SampleGrid, SampleLines, mean};
use crate::error::Result;
use crate::files::ColourArrangement;
use crate::measure::statistics::some_of;

/// How much smaller the step to the same colour must be than the other steps.
const CLOSER: f32 = 0.9;
/// The correlation of fine detail from which two parts show one subject. Chance gives about 0.03.
const SAME_SUBJECT: f32 = 0.15;
const MOST_DELAY_LINES: usize = 96;
const COMPARED_COLUMNS: usize = 128;
const COMPARED_LINES: usize = 256;

/// Which colour is which cannot be told from the samples, so red is taken to come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColourLayout {
    Grey,
    /// Three colours, in any arrangement within one file.
    Three(ColourArrangement),
    /// Each pixel has a fourth sample, which is either constant or taken for infrared.
    Four {
        is_padded: bool,
    },
    Bayer {
        starts_with_green: bool,
    },
}

impl ColourLayout {
    /// The pixels of a line and the number of lines, for stored lines of this size.
    pub fn size(self, samples: usize, lines: usize) -> (usize, usize) {
        use ColourArrangement::{ByLine, Planar};
        match self {
            Self::Grey | Self::Bayer { .. } => (samples, lines),
            Self::Three(ByLine | Planar) => (samples, lines / 3),
            Self::Three(_) => (samples / 3, lines),
            Self::Four { .. } => (samples / 4, lines),
        }
    }

    /// Appends lines to a grid for each colour, or to one for grey and mosaics.
    pub(super) fn read(
        self,
        source: &mut dyn SampleLines,
        lines: Range<usize>,
        planes: &mut Vec<SampleGrid>,
    ) -> Result<()> {
        use ColourArrangement::{ByLine, Interleaved, Planar};
        let (width, height) = self.size(source.width(), source.lines());
        let count = if matches!(self, Self::Grey | Self::Bayer { .. }) { 1 } else { 3 };
        planes.resize(count, SampleGrid { width, samples: Vec::new() });
        if count == 1 || self == Self::Three(Planar) {
            return planes.iter_mut().enumerate().try_for_each(|(colour, plane)| {
                let first = colour * height + lines.start;
                source.read(first..first + lines.len(), &mut plane.samples)
            });
        }
        let (rows, colour_step, pixel_step) = match self {
            Self::Three(ByLine) => (3, width, 1),
            Self::Three(Interleaved) => (1, 1, 3),
            Self::Three(_) => (1, width, 1),
            _ => (1, 1, 4),
        };
        let stored = SampleGrid::read(source, rows * lines.start..rows * lines.end)?;
        for line in stored.samples.chunks_exact(rows * stored.width) {
            for (colour, plane) in planes.iter_mut().enumerate() {
                plane
                    .samples
                    .extend(line[colour * colour_step..].iter().step_by(pixel_step).take(width));
            }
        }
        Ok(())
    }
}

/// Judges by about `budget` samples from the middle of the capture.
pub fn guess(source: &mut dyn SampleLines, budget: usize) -> Result<Guess<ColourLayout>> {
    use ColourArrangement::{Planar, SideBySide};
    let (width, lines) = (source.width(), source.lines());
    let count = (budget / width).clamp(6, 3 * COMPARED_LINES).min(lines);
    // Starting at a multiple of six keeps the place of colours that take turns by line.
    let first = (lines - count) / 12 * 6;
    let in_turn = taking_turns(&SampleGrid::read(source, first..first + count)?);
    if let Some(layout) = in_turn {
        return Ok(layout);
    }
    for (arrangement, whole) in [(SideBySide, width), (Planar, lines)] {
        let (layout, mut planes) = (ColourLayout::Three(arrangement), Vec::new());
        let (pixels, height) = layout.size(width, lines);
        let count = (budget / 3 / pixels.max(1)).min(COMPARED_LINES).min(height);
        if whole.is_multiple_of(3) && count >= 8 && pixels >= 16 {
            layout.read(source, (height - count) / 2..(height + count) / 2, &mut planes)?;
            let details: Vec<SampleGrid> = planes.iter().map(detail).collect();
            let likeness =
                likeness(&details[0], &details[1]).min(likeness(&details[1], &details[2]));
            if likeness > SAME_SUBJECT {
                return Ok(Certainty::of(likeness, [SAME_SUBJECT, 0.4]).about(layout));
            }
        }
    }
    Ok(Certainty::of(count as f32, [8.0, f32::INFINITY]).about(ColourLayout::Grey))
}

fn taking_turns(grid: &SampleGrid) -> Option<Guess<ColourLayout>> {
    let (width, height, means) = (grid.width, grid.height(), grid.mean_line());
    if width < 16 {
        return None;
    }
    // The mean step to the sample `dx` along and `dy` down, from every `every`th column.
    let step_from = |[first, every]: [usize; 2], [dx, dy]: [usize; 2], levels: f32| {
        let rows = some_of(height.saturating_sub(dy)).take(1 + (1 << 19) / width);
        let places = rows.flat_map(|y| (first..width - 4).step_by(every).map(move |x| (x, y)));
        let at = |x: usize, y: usize| grid.at(x, y) - levels * means[x];
        mean(places.map(|(x, y)| (at(x + dx, y + dy) - at(x, y)).abs()))
    };
    let [a1, a2, a3] = [1, 2, 3].map(|dx| step_from([0, 1], [dx, 0], 0.0));
    // Without the columns' own levels, taps cannot pass for colours.
    let [c1, c2, c3, c4] = [1, 2, 3, 4].map(|dx| step_from([0, 1], [dx, 0], 1.0));
    let [d1, d2, d3] = [1, 2, 3].map(|dy| step_from([0, 1], [0, dy], 0.0));
    let found = |ratio: f32, layout| {
        (ratio < CLOSER).then(|| Certainty::of(1.0 - ratio, [0.0, 0.3]).about(layout))
    };

    let three = || {
        // A grey subject has small steps within each pixel, and a large one to the next.
        let [red, green, blue] = [0, 1, 2].map(|first| step_from([first, 3], [1, 0], 1.0));
        let ratio = (a3 / a1.min(a2)).min(c3 / c1.min(c2)).min(1.2 * red.max(green) / blue);
        found(ratio, ColourLayout::Three(ColourArrangement::Interleaved))
    };
    let four = || {
        let is_padded = step_from([3, 4], [4, 0], 0.0) == 0.0;
        found(c4 / c1.min(c2).min(c3), ColourLayout::Four { is_padded })
    };
    let by_line = || found(d3 / d1.min(d2), ColourLayout::Three(ColourArrangement::ByLine));
    let bayer = || {
        let diagonal = |green: usize| {
            let rows = (0..height - 1).step_by(2).take(1 + (1 << 19) / width);
            let cells = rows.flat_map(|y| (0..width - 1).step_by(2).map(move |x| (x, y)));
            mean(cells.map(|(x, y)| (grid.at(x + green, y) - grid.at(x + 1 - green, y + 1)).abs()))
        };
        let starts_with_green = diagonal(0) < diagonal(1);
        found((c2 / c1).max(d2 / d1), ColourLayout::Bayer { starts_with_green })
    };
    (width.is_multiple_of(3).then(three).flatten())
        .or_else(|| width.is_multiple_of(4).then(four).flatten())
        .or_else(|| (height >= 6).then(by_line).flatten())
        .or_else(|| (height >= 4).then(bayer).flatten())
}

/// Each line's change from the last, in a few columns, less that of the next column. What the whole
/// line shares, such as a lamp's flicker, would make any two parts look alike.
fn detail(plane: &SampleGrid) -> SampleGrid {
    let group = plane.width.div_ceil(COMPARED_COLUMNS);
    let steps = |row: &[f32]| -> Vec<f32> {
        let sums: Vec<f32> = row.chunks_exact(group).map(|pixels| pixels.iter().sum()).collect();
        sums.windows(2).map(|pair| pair[1] - pair[0]).collect()
    };
    let (width, steps) =
        (plane.width / group - 1, plane.rows().flat_map(steps).collect::<Vec<f32>>());
    // The root keeps one bright spot from deciding.
    let change = |(one, next): (&f32, &f32)| (next - one).abs().sqrt().copysign(next - one);
    SampleGrid { width, samples: steps.iter().zip(&steps[width..]).map(change).collect() }
}

/// The greatest correlation at any delay.
fn likeness(one: &SampleGrid, other: &SampleGrid) -> f32 {
    let product = |a: &[f32], b: &[f32]| mean(a.iter().zip(b).map(|(a, b)| a * b));
    let (a, b) = (&one.samples[..], &other.samples[..]);
    let delays = (0..=MOST_DELAY_LINES.min(one.height() / 2)).map(|delay| delay * one.width);
    let best = delays.map(|at| product(a, &b[at..]).max(product(&a[at..], b))).fold(0.0, f32::max);
    best / (product(a, a) * product(b, b)).sqrt().max(f32::MIN_POSITIVE)
}
