//! Where the infrared picture lies against the visible one, from the marks that both show.

use super::cells::Cells;
use super::tile::{Region, Tile};
use crate::error::Result;
use crate::film::store::PlaneStore;
use crate::isa::{Isa, greater, lesser, vectorised};
use crate::measure::median;
use crate::stop::Stop;

/// The furthest that the infrared may lie off, in pixels.
pub const MOST_OFFSET: usize = 16;
const LAGS: usize = 2 * MOST_OFFSET + 1;
/// The darkest mark is found in each square of this many pixels, and this many of them are matched.
const SQUARE: usize = 64;
const MARKS: usize = 64;
/// A mark is compared out to this many pixels from its darkest one.
const MARK_REACH: usize = 12;
const DETAIL_REACH: usize = 3;
/// A poorer correlation than this is no match.
const LEAST_MATCH: f32 = 0.6;
/// A match places a mark along an axis only if the correlation falls this much to either side.
const LEAST_CURVATURE: f32 = 0.06;
/// With fewer matches than this, the infrared picture is taken to have the visible one's size.
const FEWEST_FOR_SCALE: usize = 8;
const MOST_SCALE: f32 = 0.01;

/// For each axis, how much further on the infrared lies at 0, and for each pixel from there.
#[derive(Clone, Copy, Debug)]
pub struct Registration([(f32, f32); 2]);

/// A place along one axis, and the offset that was found there.
type Match = (f32, f32);

impl Registration {
    /// Gives no offset along an axis that no mark could measure.
    pub fn find(
        store: &PlaneStore,
        [visible, infrared]: [usize; 2],
        cells: Cells,
        stop: &Stop,
    ) -> Result<Self> {
        let mut matches = [Vec::new(), Vec::new()];
        for [x, y] in darkest_marks(store, infrared, cells.size, stop)? {
            stop.check()?;
            let region = Region::new(x..x + 1, y..y + 1).grown(MARK_REACH);
            let mark = detail(store, infrared, region)?;
            let scores = correlate(&mark, &detail(store, visible, region.grown(MOST_OFFSET))?);
            for ((matches, lag), place) in matches.iter_mut().zip(peak(&scores)).zip([x, y]) {
                matches.extend(lag.map(|lag| (place as f32, -lag)));
            }
        }
        Ok(Self(matches.map(|matches| fit_line(&matches))))
    }

    /// How much further across and along the infrared lies, in the middle of a region.
    pub fn at(&self, region: Region) -> [f32; 2] {
        let middle = [
            region.left as f32 + region.width as f32 / 2.0,
            region.top as f32 + region.height as f32 / 2.0,
        ];
        [0, 1].map(|axis| self.0[axis].0 + self.0[axis].1 * middle[axis])
    }
}

/// The places that lie furthest below their surroundings `reach` pixels away. A speck counts for
/// more than a line, and an edge for nothing.
fn darkest_marks(
    store: &PlaneStore,
    plane: usize,
    reach: usize,
    stop: &Stop,
) -> Result<Vec<[usize; 2]>> {
    let (width, mut marks, mut band) = (store.width(), Vec::new(), Tile::default());
    let mut depths = vec![0.0; width];
    for top in (0..store.height()).step_by(SQUARE) {
        stop.check()?;
        let rows = top..(top + SQUARE).min(store.height());
        band.load(store, plane, Region::new(0..width, rows.clone()).grown(reach))?;
        // For each column, its deepest mark and the row of that.
        let mut deepest_rows = vec![0u32; width];
        depths.fill(0.0);
        for y in 0..rows.len() {
            let from = |right: usize, down: usize| &band.row(y + down)[right..];
            let across = [0, reach, 2 * reach].map(|right| from(right, reach));
            let along = [0, 2 * reach].map(|down| from(reach, down));
            vectorised(
                #[inline(always)]
                || deepen(across, along, y as u32, &mut depths, &mut deepest_rows),
            );
        }
        marks.extend((0..width).step_by(SQUARE).filter_map(|left| {
            let columns = left..(left + SQUARE).min(width);
            let x = columns.max_by(|&one, &other| depths[one].total_cmp(&depths[other]))?;
            Some((depths[x], [x, top + deepest_rows[x] as usize]))
        }));
    }
    marks.sort_unstable_by(|one, other| other.0.total_cmp(&one.0));
    Ok(marks.into_iter().take(MARKS).map(|(_, place)| place).collect())
}

/// Notes the `row` in each column where its centre lies further below its neighbours than any before.
#[inline(always)]
fn deepen(
    [left, centre, right]: [&[f32]; 3],
    [above, below]: [&[f32]; 2],
    row: u32,
    depths: &mut [f32],
    rows: &mut [u32],
) {
    let width = depths.len();
    let (left, centre, right) = (&left[..width], &centre[..width], &right[..width]);
    let (above, below, rows) = (&above[..width], &below[..width], &mut rows[..width]);
    for x in 0..width {
        let (across, along) = (lesser(left[x], right[x]), lesser(above[x], below[x]));
        let (speck, line) = (lesser(across, along), greater(across, along));
        let depth = greater(speck - centre[x], 0.0) + 0.25 * (line - centre[x]);
        // Both are written in every column: as plain choices they would compile to masked stores,
        // which are slow. Rows come in rising order, so the greater row is the newer one.
        rows[x] = rows[x].max(if depth > depths[x] { row } else { 0 });
        depths[x] += greater(depth - depths[x], 0.0);
    }
}

/// A region's fine detail, without its noise.
fn detail(store: &PlaneStore, plane: usize, region: Region) -> Result<Tile> {
    let light = Tile::read(store, plane, region.grown(DETAIL_REACH))?.smoothed();
    let blurred = light.smoothed().smoothed();
    let inner = |at: usize| {
        (at / region.width + DETAIL_REACH) * light.width + at % region.width + DETAIL_REACH
    };
    let values = (0..region.width * region.height).map(inner).map(|at| light[at] - blurred[at]);
    Ok(Tile { width: region.width, values: values.collect() })
}

/// The normalised correlation of `mark` with each part of `area`, lag by lag.
fn correlate(mark: &Tile, area: &Tile) -> Tile {
    let span = (LAGS - 1) * area.width + LAGS;
    let (mut products, mut energies) = (vec![0.0; span], vec![0.0; span]);
    let squares: Vec<f32> = area.values.iter().map(|value| value * value).collect();
    // Leaving out the faint pixels keeps the picture around the mark from drowning it.
    let faint = 0.1 * mark.values.iter().fold(0.0, |most: f32, value| most.max(value.abs()));
    let (isa, mut energy) = (Isa::best(), 0.0);
    for (at, &value) in mark.values.iter().enumerate().filter(|(_, it)| it.abs() > faint) {
        let first = at / mark.width * area.width + at % mark.width;
        isa.add_scaled(&area.values[first..], value, &mut products);
        isa.add_scaled(&squares[first..], 1.0, &mut energies);
        energy += value * value;
    }
    let lags = (0..LAGS * LAGS).map(|lag| lag / LAGS * area.width + lag % LAGS);
    let scores = lags.map(|at| products[at] / (energy * energies[at]).sqrt().max(1e-12));
    Tile { width: LAGS, values: scores.collect() }
}

/// The lag of the best score along each axis that it is sure of, to a fraction of a pixel.
fn peak(scores: &Tile) -> [Option<f32>; 2] {
    let lags = 0..scores.values.len();
    let best = lags.max_by(|&one, &other| scores[one].total_cmp(&scores[other])).unwrap_or(0);
    let is_inside = |lag: usize| (1..LAGS - 1).contains(&lag);
    let is_match = scores[best] > LEAST_MATCH && is_inside(best % LAGS) && is_inside(best / LAGS);
    [(1, best % LAGS), (LAGS, best / LAGS)].map(|(step, lag)| {
        let (before, after) = is_match.then(|| (scores[best - step], scores[best + step]))?;
        let curvature = 2.0 * scores[best] - before - after;
        (curvature > LEAST_CURVATURE)
            .then(|| lag as f32 - MOST_OFFSET as f32 + (after - before) / (2.0 * curvature))
    })
}

/// The offset at 0 and its slope, by Siegel's repeated medians, which bear nearly half of the
/// matches being wrong.
fn fit_line(matches: &[Match]) -> (f32, f32) {
    let slope_from = |one: &Match| {
        let others = matches.iter().filter(|other| (other.0 - one.0).abs() > SQUARE as f32);
        median(&mut others.map(|other| (other.1 - one.1) / (other.0 - one.0)).collect::<Vec<_>>())
    };
    let slope = if matches.len() < FEWEST_FOR_SCALE {
        0.0
    } else {
        median(&mut matches.iter().map(slope_from).collect::<Vec<_>>())
    };
    let slope = slope.clamp(-MOST_SCALE, MOST_SCALE);
    let mut offsets: Vec<f32> = matches.iter().map(|(at, offset)| offset - slope * at).collect();
    (median(&mut offsets), slope)
}
