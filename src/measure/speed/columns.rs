//! A sensor's colour rows in the order in which they see a spot, each reduced to a few columns.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::isa::LANES;
use crate::line::{Channel, FULL_SCALE, LineFormat, MAX_DELAY_SPAN_LINES, Plane, Run};

const MOST_COLUMNS: usize = 384;
/// A wider column would blur slanting edges along the travel.
const MOST_PIXELS_A_COLUMN: usize = 8;
/// Rows that are nearer than this at the nominal speed leave no room for a faster one.
const LEAST_SPACING_CYCLES: f64 = 2.0;
/// Delays that differ by less are the same.
const SAME_DELAY_LINES: f64 = 0.05;

/// Two or three colour rows that are evenly spaced.
#[derive(Clone)]
pub struct ColourRows {
    rows: Vec<Vec<Tap>>,
    spacing: f64,
    columns: usize,
    inverted: bool,
}

/// One plane's part in each column.
#[derive(Clone)]
struct Tap {
    turn: usize,
    samples: Run,
    places: Vec<Range<usize>>,
}

impl ColourRows {
    /// The rows that the planes' delays describe. Fails if no two colours lie apart.
    /// `shifts` are the capture pixels at which red, green and blue see one and the same spot.
    pub fn of(format: &LineFormat, shifts: [f64; 3]) -> Result<Self> {
        let first_plane = |colour| format.planes_of(colour).next().map(|(_, plane)| plane);
        let mut rows: Vec<&Plane> = Channel::COLOURS.into_iter().filter_map(first_plane).collect();
        // Under a strobed lamp the colours take turns on one row.
        let is_strobed = rows.iter().any(|row| row.turn != rows[0].turn);
        if rows.len() < 2 || is_strobed || format.frame_lines.is_some() {
            return Err(Error::invalid(
                "recover-speed needs a line sensor's separate colour rows, and these lines have none",
            ));
        }
        rows.sort_by(|one, other| one.delay_lines.total_cmp(&other.delay_lines));
        let gap = |rows: &[&Plane], row: usize| rows[row + 1].delay_lines - rows[row].delay_lines;
        if rows.len() == 3 && (gap(&rows, 0) - gap(&rows, 1)).abs() > SAME_DELAY_LINES {
            rows.remove(if gap(&rows, 0) > gap(&rows, 1) { 0 } else { 2 });
        }
        let spacing = gap(&rows, 0);
        if spacing < SAME_DELAY_LINES {
            return Err(Error::invalid(
                "recover-speed needs to know how far apart the colour rows lie; give row-spacing",
            ));
        }
        let least = shifts.into_iter().fold(f64::INFINITY, f64::min);
        let shift = |row: &Plane| (shifts[row.channel.index()] - least).round() as usize;
        let spans = rows.iter().map(|row| {
            let own = format.pixels_of(row.channel);
            own.start.saturating_sub(shift(row))..own.end.saturating_sub(shift(row))
        });
        let shared = spans.reduce(|all, own| all.start.max(own.start)..all.end.min(own.end));
        let columns = columns(shared.unwrap_or_default(), rows[0].pixels.step);
        let taps = |row: &&Plane| {
            let shifted =
                |pixels: &Range<usize>| pixels.start + shift(row)..pixels.end + shift(row);
            // A staggered row's other taps see another place, and would blur these.
            let planes = format.planes_of(row.channel).map(|(_, plane)| plane);
            planes
                .filter(|plane| (plane.delay_lines - row.delay_lines).abs() < SAME_DELAY_LINES)
                .map(|plane| Tap {
                    turn: plane.turn,
                    samples: plane.samples,
                    places: columns.iter().map(|it| plane.pixels.places(&shifted(it))).collect(),
                })
                .collect()
        };
        let rows = rows.iter().map(taps).collect();
        Ok(Self { rows, spacing, columns: columns.len(), inverted: format.inverted })
    }

    /// Fails if cycles of this travel pass from one row to the next too soon, or too late.
    pub fn check_stride(&self, stride: f64) -> Result<()> {
        let cycles = self.spacing / stride;
        if (LEAST_SPACING_CYCLES - SAME_DELAY_LINES..=MAX_DELAY_SPAN_LINES).contains(&cycles) {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "recover-speed needs colour rows that lie {LEAST_SPACING_CYCLES} to \
             {MAX_DELAY_SPAN_LINES} lines apart, and these lie {cycles:.1}"
        )))
    }

    /// The travel from one row to the next.
    pub(super) fn spacing(&self) -> f64 {
        self.spacing
    }

    /// A sum for each column of each row, all at 0.
    pub(super) fn empty_sums(&self) -> Vec<Vec<f32>> {
        vec![vec![0.0; self.columns]; self.rows.len()]
    }

    /// Adds the light in one line of a cycle to the `sums`.
    pub(super) fn add(&self, turn: usize, samples: &[u16], sums: &mut [Vec<f32>]) {
        let flip = if self.inverted { FULL_SCALE as u16 } else { 0 };
        for (taps, sums) in self.rows.iter().zip(sums) {
            for tap in taps.iter().filter(|tap| tap.turn == turn) {
                let Run { first, step, .. } = tap.samples;
                let count = |place| u32::from(samples[first + place * step] ^ flip);
                for (sum, places) in sums.iter_mut().zip(&tap.places) {
                    *sum += places.clone().map(count).sum::<u32>() as f32;
                }
            }
        }
    }
}

/// The pixels of each column. They are evenly spread, and each has a pixel from all of the `taps`.
fn columns(pixels: Range<usize>, taps: usize) -> Vec<Range<usize>> {
    let width = pixels.len().div_ceil(MOST_COLUMNS).clamp(1, MOST_PIXELS_A_COLUMN);
    let width = width.next_multiple_of(taps);
    let count = (pixels.len() / width).clamp(1, MOST_COLUMNS).next_multiple_of(LANES);
    let start = |column| pixels.start + column * pixels.len().saturating_sub(width) / (count - 1);
    (0..count).map(|column| start(column)..start(column) + width).collect()
}
