//! The columns that the frames of each strip cover.

use std::ops::Range;

use crate::film::grid::Grid;
use crate::film::regions::Region;

/// A column belongs to the frames if this much of it is exposed, beside the most exposed column.
const LEAST_EXPOSED: f32 = 0.12;
/// With less than this just inside it, a side may be only where a shadow ends.
const FAINT_SIDE: f32 = 0.3;
/// A column that passes through sprocket holes still has this much film.
const LEAST_FILM: f32 = 0.15;
/// Beside the widest run of columns, a narrower one is the lettering along the film's edge.
const LETTERING: f32 = 0.15;
/// Beside their joint width, two runs that lie nearer are one strip with a shadow down its length.
const SHADOW: f32 = 0.09;
/// Beside the widest strip, a narrower one is part of a neighbour or of the holder.
const NARROWEST: f32 = 0.4;

/// From left to right, in a picture whose strips run straight down.
pub fn strips(regions: &Grid<Region>) -> Vec<Range<usize>> {
    let mut exposed = column_counts(regions, |region| region == Region::Exposed);
    let has_holes = sprocket_columns(regions, &exposed);
    // The glow between the holes looks exposed.
    exposed.iter_mut().zip(&has_holes).for_each(|(count, &holes)| *count *= u32::from(!holes));
    let mut runs = runs(&exposed, LEAST_EXPOSED);
    keep_wider_than(LETTERING, &mut runs);
    runs.dedup_by(|next, run| {
        let is_shadow = ((next.start - run.end) as f32) < SHADOW * (next.end - run.start) as f32
            && !has_holes[run.end..next.start].contains(&true);
        if is_shadow {
            run.end = next.end;
        }
        is_shadow
    });
    keep_wider_than(NARROWEST, &mut runs);
    runs.into_iter().map(|run| sharpened(run, &exposed)).collect()
}

/// The strip's columns, if it has a side that no frame shows, and is as far from the film's edge as
/// its other side. That is so where all frames have a deep shadow on the same side.
pub fn centred_on_film(regions: &Grid<Region>, columns: &Range<usize>) -> Option<Range<usize>> {
    let films = runs(&column_counts(regions, |region| region != Region::NoFilm), LEAST_FILM);
    let film = films.into_iter().find(|it| it.start <= columns.start && columns.end <= it.end)?;
    let (before, after) = (columns.start - film.start, film.end - columns.end);
    let exposed = column_counts(regions, |region| region == Region::Exposed);
    let near_side = if before > after { columns.start + 2 } else { columns.end - 3 };
    let is_faint = (exposed[near_side] as f32) < FAINT_SIDE * most(&exposed);
    let margin = before.min(after);
    (is_faint && before.abs_diff(after) > columns.len() / 80)
        .then(|| film.start + margin..film.end - margin)
}

/// A column through the holes leaves the film far more often than the most exposed column does.
fn sprocket_columns(regions: &Grid<Region>, exposed: &[u32]) -> Vec<bool> {
    let mut breaks = vec![0u32; regions.width];
    for y in 1..regions.height {
        for ((count, &above), &own) in breaks.iter_mut().zip(regions.row(y - 1)).zip(regions.row(y))
        {
            *count += u32::from(own == Region::NoFilm && above != Region::NoFilm);
        }
    }
    let usual = exposed.iter().zip(&breaks).max().map_or(0, |(_, &breaks)| breaks);
    breaks.into_iter().map(|breaks| breaks > 2 * usual + 3).collect()
}

pub fn column_counts(regions: &Grid<Region>, counts: impl Fn(Region) -> bool) -> Vec<u32> {
    let mut sums = vec![0; regions.width];
    for y in 0..regions.height {
        sums.iter_mut().zip(regions.row(y)).for_each(|(sum, &it)| *sum += u32::from(counts(it)));
    }
    sums
}

fn most(counts: &[u32]) -> f32 {
    counts.iter().copied().max().unwrap_or(0) as f32
}

/// The runs of columns that have more than a `part` of the highest count.
pub fn runs(counts: &[u32], part: f32) -> Vec<Range<usize>> {
    let (mut runs, least) = (Vec::<Range<usize>>::new(), part * most(counts));
    for at in (0..counts.len()).filter(|&at| counts[at] as f32 > least) {
        match runs.last_mut() {
            Some(run) if run.end == at => run.end += 1,
            _ => runs.push(at..at + 1),
        }
    }
    runs
}

fn keep_wider_than(part_of_widest: f32, runs: &mut Vec<Range<usize>>) {
    let widest = runs.iter().map(Range::len).max().unwrap_or(0);
    runs.retain(|run| run.len() as f32 >= part_of_widest * widest as f32);
}

/// Moves each side in to the steepest step near it, past any glow or dirt that lies outside.
fn sharpened(run: Range<usize>, exposed: &[u32]) -> Range<usize> {
    let at = |x: Option<usize>| x.and_then(|x| exposed.get(x)).map_or(0, |&count| i64::from(count));
    let rise = |x: usize| at(Some(x)) - at(x.checked_sub(1));
    let reach = run.len() / 100 + 1;
    let start = (run.start..=run.start + reach).rev().max_by_key(|&x| rise(x));
    let end = (run.end.saturating_sub(reach)..=run.end).max_by_key(|&x| -rise(x));
    start.unwrap_or(run.start)..end.unwrap_or(run.end)
}
