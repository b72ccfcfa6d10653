//! The one pass over every pixel, which finds clean film's level and the cells that stand out.

use std::ops::Range;

use super::cells::Cells;
use super::infrared::{EVIDENCE_REACH, Evidence, InfraredModel};
use super::tile::Tile;
use crate::error::Result;
use crate::film::store::PlaneStore;
use crate::isa::{greater, vectorised};
use crate::measure::{median, quantile};
use crate::stop::Stop;

/// A blemish stands this many deviations of the noise above clean film, and by at least this density.
const DEVIATIONS: f32 = 5.5;
const FAINTEST: f32 = 0.018;
/// A step this high in clean film's level is the edge of the film, of a hole or of the holder.
const EDGE_STEP: f32 = 0.06;
/// What lies this far above the film's usual level is the holder.
const OPAQUE: f32 = 1.5;
/// The standard deviation of normal noise, for each unit of its median size.
const DEVIATIONS_PER_MEDIAN: f32 = 1.4826;
/// Infrared is useless with more noise than this, or with less than one cell in this many on film.
const MOST_NOISE: f32 = 0.1;
const LEAST_FILM_IN: usize = 50;
/// Less noise than this is only rounding.
const NO_NOISE: f32 = 1e-5;
/// A group spans no more cells than this each way, so that a scratch is repaired piece by piece.
const GROUP_SPAN: usize = 16;

/// Cells that stand out and touch each other, with the cells around them.
pub struct Group {
    pub number: u32,
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    /// How far its densest pixel lies above clean film.
    pub height: f32,
}

pub struct DustMap {
    pub cells: Cells,
    /// Clean film's excess density in each cell, which follows the lamp's uneven light.
    pub levels: Vec<f32>,
    /// The highest level in or next to each cell, or infinity where that is not film.
    pub ceilings: Vec<f32>,
    /// The number of the group that repairs each cell, or 0.
    pub owners: Vec<u32>,
    /// In the order of their first rows.
    pub groups: Vec<Group>,
    /// The standard deviation of clean film's excess.
    pub noise: f32,
    /// How far a blemish stands above its cell's ceiling.
    pub threshold: f32,
}

/// Each cell's excess density.
#[derive(Default)]
struct Summary {
    means: Vec<f32>,
    /// The highest of what it is at least.
    peaks: Vec<f32>,
    /// That of its middle pixel.
    samples: Vec<f32>,
}

impl DustMap {
    pub fn new(
        store: &PlaneStore,
        model: &InfraredModel,
        cells: Cells,
        stop: &Stop,
    ) -> Result<Self> {
        let Summary { means, peaks, samples } = summarise(store, model, cells, stop)?;
        let across = running_medians(&means, cells.columns, cells.widest_blemish, stop)?;
        let levels = running_medians(&across, cells.rows, cells.widest_blemish, stop)?;
        let ceilings = ceilings(&levels, cells, stop)?;
        let on_film = (0..cells.count()).filter(|&cell| ceilings[cell].is_finite());
        let mut errors: Vec<f32> = on_film.map(|it| (samples[it] - levels[it]).abs()).collect();
        let noise = DEVIATIONS_PER_MEDIAN * median(&mut errors);
        let threshold = FAINTEST.max(DEVIATIONS * noise);
        let owners = vec![0; cells.count()];
        let mut map =
            Self { cells, levels, ceilings, owners, groups: Vec::new(), noise, threshold };
        map.find_groups(&peaks, stop)?;
        Ok(map)
    }

    /// What makes the infrared plane useless, if anything does.
    pub fn flaw(&self) -> Option<&'static str> {
        let on_film = self.ceilings.iter().filter(|ceiling| ceiling.is_finite()).count();
        if on_film * LEAST_FILM_IN < self.cells.count() || self.noise > MOST_NOISE {
            Some("is too dark or too uneven; check its lamp, and that no filter blocks it")
        } else if self.noise < NO_NOISE && self.groups.is_empty() {
            Some("is blank; it may be saturated, or be an alpha channel")
        } else {
            None
        }
    }

    fn find_groups(&mut self, peaks: &[f32], stop: &Stop) -> Result<()> {
        let (cells, owners) = (self.cells, &mut self.owners);
        let height = |cell: usize| peaks[cell] - self.ceilings[cell];
        let stands_out = |cell: usize| height(cell) > self.threshold;
        for first in (0..cells.count()).filter(|&cell| stands_out(cell)) {
            if owners[first] != 0 {
                continue;
            }
            stop.check()?;
            let [x, y] = cells.column_and_row(first);
            let number = self.groups.len() as u32 + 1;
            let mut group = Group { number, columns: x..x + 1, rows: y..y + 1, height: 0.0 };
            owners[first] = number;
            let mut open = vec![first];
            while let Some(cell) = open.pop() {
                group.height = group.height.max(height(cell));
                for next in cells.around(cell) {
                    let [x, y] = cells.column_and_row(next);
                    let columns = group.columns.start.min(x)..group.columns.end.max(x + 1);
                    let rows = group.rows.start.min(y)..group.rows.end.max(y + 1);
                    let fits = columns.len().max(rows.len()) <= GROUP_SPAN;
                    if owners[next] == 0 && (fits || !stands_out(next)) {
                        owners[next] = number;
                        (group.columns, group.rows) = (columns, rows);
                        open.extend(stands_out(next).then_some(next));
                    }
                }
            }
            self.groups.push(group);
        }
        self.groups.sort_by_key(|group| group.rows.start);
        Ok(())
    }
}

fn summarise(
    store: &PlaneStore,
    model: &InfraredModel,
    cells: Cells,
    stop: &Stop,
) -> Result<Summary> {
    let (mut summary, mut evidence) = (Summary::default(), Evidence::default());
    let (mut dye, mut infrared) = (Tile::default(), Tile::default());
    let width = cells.columns * cells.size;
    let (mut sums, mut peaks) = (vec![0.0; width], vec![0.0; width]);
    for row in 0..cells.rows {
        stop.check()?;
        let region = cells.region(0..cells.columns, row..row + 1).grown(EVIDENCE_REACH);
        let offset = model.registration.at(region).map(|offset| offset.round() as isize);
        dye.load(store, model.dye_plane, region)?;
        infrared.load(store, model.plane, region.moved(offset))?;
        evidence.weigh(&dye, &infrared, model.dye_share);

        sums.fill(0.0);
        peaks.fill(f32::MIN);
        for y in EVIDENCE_REACH..EVIDENCE_REACH + cells.size {
            let excess = &evidence.excess.row(y)[EVIDENCE_REACH..][..width];
            let least = &evidence.least_excess.row(y)[EVIDENCE_REACH..][..width];
            let (sums, peaks) = (&mut sums[..width], &mut peaks[..width]);
            vectorised(
                #[inline(always)]
                || {
                    for x in 0..width {
                        sums[x] += excess[x];
                        peaks[x] = greater(peaks[x], least[x]);
                    }
                },
            );
        }
        let area = (cells.size * cells.size) as f32;
        summary.means.extend(sums.chunks(cells.size).map(|it| it.iter().sum::<f32>() / area));
        let highest = |peaks: &[f32]| peaks.iter().copied().fold(f32::MIN, f32::max);
        summary.peaks.extend(peaks.chunks(cells.size).map(highest));
        let middle = EVIDENCE_REACH + cells.size / 2;
        let middles = evidence.excess.row(middle)[middle..].iter().step_by(cells.size);
        summary.samples.extend(middles.take(cells.columns));
    }
    Ok(summary)
}

/// The medians along each row, out to `reach`, with rows and columns swapped. A median takes out
/// what is narrow and leaves a step where it is, so that no edge looks like a blemish.
fn running_medians(values: &[f32], width: usize, reach: usize, stop: &Stop) -> Result<Vec<f32>> {
    let height = values.len() / width;
    let (mut medians, mut sorted) = (vec![0.0; values.len()], Vec::new());
    for (y, row) in values.chunks_exact(width).enumerate() {
        stop.check()?;
        let padded = |at: usize| row[at.saturating_sub(reach).min(width - 1)];
        sorted.clear();
        sorted.extend((0..=2 * reach).map(padded));
        sorted.sort_unstable_by(f32::total_cmp);
        for x in 0..width {
            medians[x * height + y] = sorted[reach];
            let rank = |sorted: &[f32], value: f32| sorted.iter().filter(|&&it| it < value).count();
            let (leaving, entering) = (padded(x), padded(x + 2 * reach + 1));
            sorted.remove(rank(&sorted, leaving));
            sorted.insert(rank(&sorted, entering), entering);
        }
    }
    Ok(medians)
}

fn ceilings(levels: &[f32], cells: Cells, stop: &Stop) -> Result<Vec<f32>> {
    let thinnest = quantile(&mut levels.to_vec(), 0.02);
    let mut ceilings = Vec::with_capacity(levels.len());
    for cell in 0..levels.len() {
        stop.check()?;
        let (lowest, highest) = cells.around(cell).fold((f32::MAX, f32::MIN), |(low, high), it| {
            (low.min(levels[it]), high.max(levels[it]))
        });
        let is_film = highest - lowest < EDGE_STEP && highest < thinnest + OPAQUE;
        ceilings.push(if is_film { highest } else { f32::INFINITY });
    }
    Ok(ceilings)
}
