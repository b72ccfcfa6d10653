//! Whether the frames that were found can be believed, and what to give if they cannot.
//!
//! The finder sees only what is above a threshold, so the shadows of one photograph can pass for
//! gaps. Here the densities themselves are looked at, around the frames and outside them.

use std::ops::Range;

use super::area::FrameArea;
use super::skew::Straightened;
use super::strips::{column_counts, runs};
use crate::film::densities::quantile_of;
use crate::film::grid::Grid;
use crate::film::regions::{Exposure, Region};
use crate::film::sprockets::Sprockets;

/// A gap is looked for so many pixels outside a frame, past the blur of its edge.
const GAP_DISTANCES: [f64; 3] = [3.0, 4.0, 6.0];
/// Beside the frames' highlights: how much a gap may vary, which a slide's noisy black does most.
const UNEVEN_GAP: f32 = 0.3;
/// Beside the frames' highlights: the least exposure of a picture, and the least that it varies.
const FAINTEST: f32 = 0.1;
/// Within twice this part of a frame's width, an exposed mark is lettering, dirt or glow.
const MARK: f64 = 0.045;
/// Frames that leave out more of the picture than this are scraps of it.
const MOST_LEFT_OUT: f32 = 0.5;
/// The longer side of a panorama over its shorter one.
const LONGEST_SHAPE: f64 = 3.2;
/// A row or a column holds picture if this much of it is exposed, beside the most exposed one.
const LEAST_EXPOSED: f32 = 0.05;

/// What speaks against some frames.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Doubts {
    /// How many of them have picture running on past an edge, where a gap should be.
    pub without_gap: usize,
    /// The share of the picture that lies in no frame and in no scrap.
    pub left_out: f32,
}

impl Doubts {
    pub fn about(frames: &[FrameArea], scraps: &[FrameArea], exposure: &Exposure) -> Self {
        let Exposure { amount, is_film, least } = exposure;
        let [in_frame, in_scrap] = [frames, scraps].map(|areas| {
            let insides: Vec<_> = areas.iter().map(|area| area.contains(1.0)).collect();
            amount.like(|it| insides.iter().any(|contains| contains(amount.place(it))))
        });
        let framed: Vec<_> = amount.pixels().filter(|&it| in_frame[it] && is_film[it]).collect();
        let highlights = quantile_of(&framed, 0.9, |it| amount[it]);
        let [faintest, uneven] =
            [FAINTEST, UNEVEN_GAP].map(|it| (it * highlights).max(3.0 * least));

        let width = frames.iter().map(|it| it.size[0].min(it.size[1])).fold(0.0, f64::max);
        let is_plain = amount.like(|it| !is_film[it] || amount[it] < faintest);
        let reach = (MARK * width) as usize + 1;
        let is_near_plain = is_plain.grown(reach);
        let is_outside = |pixel: usize| !in_frame[pixel] && !in_scrap[pixel];
        let cores = amount.like(|it| !is_near_plain[it] && is_outside(it)).patches();
        let mut is_lost = amount.like(|_| false);
        // A fogged leader and the bare light beside a slide are even, which no picture is.
        cores
            .filter(|it| spread(amount, it) > faintest)
            .flatten()
            .for_each(|it| is_lost[it] = true);
        let is_lost = is_lost.grown(reach);
        let lost = amount.pixels().filter(|&it| is_lost[it] && is_outside(it)).count();
        Self {
            without_gap: frames.iter().filter(|it| !has_gaps(it, exposure, uneven)).count(),
            left_out: lost as f32 / (lost + framed.len()).max(1) as f32,
        }
    }

    /// One bad gap on a long strip, or one cut frame, does not make the other frames wrong.
    pub fn rule_out(&self, frames: &[FrameArea]) -> bool {
        let is_sliver = |it: &FrameArea| {
            it.size[0].max(it.size[1]) > LONGEST_SHAPE * it.size[0].min(it.size[1])
        };
        2 * self.without_gap >= frames.len()
            || self.left_out > MOST_LEFT_OUT
            || frames.iter().all(is_sliver)
    }
}

/// Whether the film along each of a frame's sides is even, wherever it is in view.
fn has_gaps(frame: &FrameArea, exposure: &Exposure, uneven: f32) -> bool {
    let Exposure { amount, is_film, .. } = exposure;
    let film_at = |[x, y]: [f64; 2]| {
        let is_inside =
            (0.0..amount.width as f64).contains(&x) && (0.0..amount.height as f64).contains(&y);
        is_inside.then(|| y as usize * amount.width + x as usize).filter(|&it| is_film[it])
    };
    let is_even = |axis: usize, at: f64| {
        let length = frame.pixels()[1 - axis];
        let places = (0..length).map(|along| {
            let mut place = [along as f64 + 0.5; 2];
            place[axis] = at;
            frame.place(place)
        });
        let pixels: Vec<usize> = places.filter_map(film_at).collect();
        pixels.len() < length / 2 || spread(amount, &pixels) < uneven
    };
    (0..2).all(|axis| {
        GAP_DISTANCES.iter().any(|distance| is_even(axis, -distance))
            && GAP_DISTANCES.iter().any(|distance| is_even(axis, frame.size[axis] + distance))
    })
}

/// How much the exposure of some pixels varies, dust apart. Less than none is only noise.
fn spread(amount: &Grid<f32>, pixels: &[usize]) -> f32 {
    let [low, high] = [0.1, 0.9].map(|part| quantile_of(pixels, part, |it| amount[it].max(0.0)));
    high - low
}

/// The rectangle around all that is exposed between any sprocket holes, or `None` if nothing is.
pub fn exposed_area(exposure: &Exposure) -> Option<FrameArea> {
    let mut regions = exposure.regions(exposure.least);
    let sprockets = Sprockets::find(&exposure.amount, |_| true);
    if let Some(sprockets) = &sprockets {
        let is_between = |pixel: usize| sprockets.flank(regions.place(pixel));
        regions = regions.like(|it| if is_between(it) { regions[it] } else { Region::NoFilm });
    }
    let sheet = Straightened::new(&regions, sprockets.map_or(0.0, |it| it.lean()));
    let extent = |regions: &Grid<Region>| -> Option<Range<f64>> {
        let runs = runs(&column_counts(regions, |it| it == Region::Exposed), LEAST_EXPOSED);
        Some(runs.first()?.start as f64..runs.last()?.end as f64)
    };
    Some(sheet.area(extent(&sheet.regions)?, extent(&sheet.regions.transposed())?))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Film of 60 x 200 pixels, with a picture in columns 10 to 50 of some rows.
    fn film(pictures: &[(usize, usize)]) -> Exposure {
        let amount = Grid::from_fn(60, 200, |x, y| {
            let is_picture = (10..50).contains(&x)
                && pictures.iter().any(|&(start, end)| (start..end).contains(&y));
            if is_picture { 0.3 + 0.02 * (x - 10) as f32 } else { 0.0 }
        });
        Exposure { is_film: amount.like(|_| true), amount, least: 0.01 }
    }

    fn frame((start, end): (usize, usize)) -> FrameArea {
        let (start, end) = (start as f64, end as f64);
        FrameArea { centre: [30.0, (start + end) / 2.0], size: [40.0, end - start], angle: 0.0 }
    }

    const THREE: [(usize, usize); 3] = [(5, 60), (70, 125), (135, 190)];

    #[test]
    fn frames_between_even_gaps_raise_no_doubt() {
        let frames = THREE.map(frame);
        let doubts = Doubts::about(&frames, &[], &film(&THREE));
        assert_eq!(doubts, Doubts::default());
        assert!(!doubts.rule_out(&frames));
    }

    #[test]
    fn one_picture_in_two_pieces_is_ruled_out_and_given_whole() {
        let (film, pieces) = (film(&[(20, 140)]), [(20, 78), (82, 140)].map(frame));
        let doubts = Doubts::about(&pieces, &[], &film);
        assert_eq!(doubts.without_gap, 2);
        assert!(doubts.rule_out(&pieces));
        assert_eq!(exposed_area(&film), Some(frame((20, 140))));
    }

    #[test]
    fn a_missed_picture_counts_as_left_out_unless_it_is_a_known_scrap() {
        let (film, frames) = (film(&THREE), THREE.map(frame));
        let one_missed = Doubts::about(&frames[..2], &[], &film);
        assert!((one_missed.left_out - 1.0 / 3.0).abs() < 0.01, "{one_missed:?}");
        assert!(!one_missed.rule_out(&frames[..2]));
        assert!(Doubts::about(&frames[..1], &[], &film).rule_out(&frames[..1]));
        assert_eq!(Doubts::about(&frames[..2], &frames[2..], &film), Doubts::default());
    }

    #[test]
    fn an_evenly_fogged_leader_is_no_picture() {
        let mut film = film(&THREE[..2]);
        film.amount.values[140 * 60..].fill(2.0);
        assert_eq!(Doubts::about(&THREE.map(frame)[..2], &[], &film), Doubts::default());
    }

    #[test]
    fn a_sliver_is_no_frame() {
        assert!(Doubts::default().rule_out(&[frame((20, 30))]));
    }
}
