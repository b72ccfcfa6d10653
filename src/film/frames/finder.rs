//! Tries each way of reading a picture as strips of film, and keeps the one that explains it best.

use std::ops::Range;

use super::area::FrameArea;
use super::check::{Doubts, exposed_area};
use super::skew::{Borders, Straightened};
use super::spacing::{spacing, usualness};
use super::strips::{centred_on_film, strips};
use crate::error::Result;
use crate::film::grid::Grid;
use crate::film::regions::{Exposure, Region};
use crate::stop::Stop;

/// Multiples of the least exposure that shows. The first finds the thinnest frames, and the others
/// see past an uneven lamp, fog and stray light.
const THRESHOLDS: [f32; 4] = [1.0, 3.0, 8.0, 20.0];
/// What a reading loses for having its strips run the picture's short way, and for not being first.
const HANDICAP: f32 = 0.3;
/// Frames are cut this many pixels inside their blurred edges, so that no unexposed film shows.
const INSET: f64 = 1.0;
/// A strip of fewer pixels across cannot be judged.
const FEWEST_COLUMNS: usize = 16;

/// The frames in a picture, strip by strip.
#[derive(Default)]
pub struct Layout {
    pub frames: Vec<FrameArea>,
    /// How many of them the end of the film or of the scan cuts.
    pub cut: usize,
    /// Those that were left out, since less than half of each is there.
    pub scraps: Vec<FrameArea>,
    pub doubts: Doubts,
    /// No frames could be believed, so the one frame is all that is exposed.
    pub is_undivided: bool,
    score: f32,
}

/// The picture may be any of these `exposures`. No strip is narrower than `narrowest` pixels.
pub fn find_frames(exposures: &[&Exposure], narrowest: usize, stop: &Stop) -> Result<Layout> {
    let mut best = Layout::default();
    let mut best_rank = 0;
    for (rank, exposure) in exposures.iter().enumerate() {
        for threshold in THRESHOLDS {
            let upright = exposure.regions(threshold * exposure.least);
            let is_wide = upright.width > upright.height;
            for lies_across in [is_wide, !is_wide] {
                stop.check()?;
                let regions = if lies_across { &upright.transposed() } else { &upright };
                let mut layout = layout(regions, narrowest.max(FEWEST_COLUMNS));
                if lies_across {
                    let areas = layout.frames.iter_mut().chain(&mut layout.scraps);
                    areas.for_each(|area| *area = area.transposed());
                }
                layout.score -= HANDICAP * (rank + usize::from(lies_across != is_wide)) as f32;
                let is_better = best.frames.is_empty() || layout.score > best.score;
                if is_better && !layout.frames.is_empty() {
                    (best, best_rank) = (layout, rank);
                }
            }
        }
    }
    stop.check()?;
    Ok(if best.frames.is_empty() { best } else { best.checked(exposures[best_rank]) })
}

/// The frames of strips that run down the picture.
fn layout(regions: &Grid<Region>, narrowest: usize) -> Layout {
    let borders = Borders::of(regions);
    let straight = Straightened::new(regions, borders.angle());
    let mut all = strips(&straight.regions);
    all.retain(|columns| columns.len() >= narrowest);
    let mut layout = Layout::default();
    for columns in &all {
        if all.len() == 1 {
            layout.add_strip(&straight, columns.clone());
            continue;
        }
        // Each strip in a holder leans in its own way.
        let margin = columns.len() / 10;
        let own =
            borders.within(&straight, columns.start.saturating_sub(margin)..columns.end + margin);
        let own = Straightened::new(regions, own.angle());
        let offset = |columns: &Range<usize>, sheet: &Straightened| {
            (columns.start + columns.end) as isize - sheet.regions.width as isize
        };
        let distance =
            |other: &Range<usize>| offset(other, &own).abs_diff(offset(columns, &straight));
        match strips(&own.regions).into_iter().find(|other| distance(other) < columns.len() / 2) {
            Some(columns) => layout.add_strip(&own, columns),
            None => layout.add_strip(&straight, columns.clone()),
        }
    }
    if layout.score >= 0.5 {
        return layout;
    }
    // With no edge of a frame in view, the angle was that of something in the photograph.
    let (as_it_lies, mut layout) = (Straightened::new(regions, 0.0), Layout::default());
    for columns in strips(regions).into_iter().filter(|columns| columns.len() >= narrowest) {
        layout.add_strip(&as_it_lies, columns);
    }
    layout
}

impl Layout {
    /// These frames if they can be believed, and else all that is exposed as one.
    fn checked(self, exposure: &Exposure) -> Self {
        let doubts = Doubts::about(&self.frames, &self.scraps, exposure);
        if self.score > 0.0 && !doubts.rule_out(&self.frames) {
            return Self { doubts, ..self };
        }
        let frames = exposed_area(exposure).into_iter().collect();
        Self { frames, is_undivided: true, ..Self::default() }
    }

    fn add_strip(&mut self, sheet: &Straightened, columns: Range<usize>) {
        let spaced = |columns: Range<usize>| (spacing(&sheet.regions, columns.clone()), columns);
        let centred =
            centred_on_film(&sheet.regions, &columns).map(spaced).filter(|(it, columns)| {
                it.frames.iter().any(|rows| usualness(rows.len(), columns.len()) > 0.5)
            });
        let (spacing, columns) = centred.unwrap_or_else(|| spaced(columns));
        let inset = |side: &Range<usize>| side.start as f64 + INSET..side.end as f64 - INSET;
        let area = |rows: &Range<usize>| sheet.area(inset(&columns), inset(rows));
        self.frames.extend(spacing.frames.iter().map(area));
        self.cut += spacing.cut;
        self.scraps.extend(spacing.scraps.iter().map(area));
        self.score += spacing.score;
    }
}
