//! Where the film, its holes, its frames and its holder are.
//!
//! A place on the film is in millimetres across and along from the strip's top left corner.

use std::ops::Range;

use crate::simulator::film_settings::{FilmFormat, FilmSettings};
use crate::simulator::random::Seed;
use crate::simulator::scene::drawing::Point;

/// The perforations of 35 mm still film, in millimetres.
const HOLE_PITCH: f64 = 4.75;
const HOLE_SIZE: Point = [2.8, 1.98];
const HOLE_RADIUS: f64 = 0.5;
const HOLE_FROM_EDGE: f64 = 2.0;
/// The maker exposes a code of bars this far from one edge, in every other stretch of this length.
const CODE_FROM_EDGE: Range<f64> = 0.4..1.6;
const CODE_LENGTH: f64 = 9.5;
const BAR_LENGTH: f64 = 0.4;

pub struct Outline {
    pub size: Point,
    pub frame_size: Point,
    /// Where each frame begins along the film.
    frame_starts: Vec<f64>,
    has_holes: bool,
    /// The strip's centre on the bed, and the sine and cosine of its angle.
    centre: Point,
    turn: (f64, f64),
    slot: Option<f64>,
}

impl Outline {
    pub fn new(settings: &FilmSettings) -> Self {
        let (width, frame_size, usual_gap) = match settings.format {
            FilmFormat::Full35 => (35.0, [24.0, 36.0], 2.0),
            FilmFormat::Half35 => (35.0, [24.0, 18.0], 1.0),
            FilmFormat::Roll645 => (61.0, [56.0, 41.5], 4.0),
            FilmFormat::Roll66 => (61.0, [56.0, 56.0], 4.0),
            FilmFormat::Roll67 => (61.0, [56.0, 70.0], 4.0),
            FilmFormat::Roll69 => (61.0, [56.0, 84.0], 4.0),
        };
        let (mut frame_starts, mut end) = (Vec::new(), 0.0);
        for frame in &settings.frames {
            let start = end + frame.gap_mm.map_or(usual_gap, |gap| gap.0);
            frame_starts.push(start);
            end = start + frame_size[1];
        }
        let size = [width, end + usual_gap];
        Self {
            size,
            frame_size,
            frame_starts,
            has_holes: matches!(settings.format, FilmFormat::Full35 | FilmFormat::Half35),
            centre: [0, 1].map(|axis| settings.corner_mm[axis].0 + size[axis] / 2.0),
            turn: settings.crooked_degrees.0.to_radians().sin_cos(),
            slot: settings.holder_slot_mm.map(|slot| slot.0),
        }
    }

    pub fn on_film(&self, on_bed: Point) -> Point {
        let ([x, y], (sine, cosine)) = ([0, 1].map(|it| on_bed[it] - self.centre[it]), self.turn);
        [self.size[0] / 2.0 + x * cosine + y * sine, self.size[1] / 2.0 - x * sine + y * cosine]
    }

    pub fn on_bed(&self, on_film: Point) -> Point {
        let ([x, y], (sine, cosine)) =
            ([0, 1].map(|it| on_film[it] - self.size[it] / 2.0), self.turn);
        [self.centre[0] + x * cosine - y * sine, self.centre[1] + x * sine + y * cosine]
    }

    /// How far a column of the bed lies inside the holder's slot.
    pub fn depth_in_slot(&self, across: f64) -> f64 {
        self.slot.map_or(f64::INFINITY, |slot| slot / 2.0 - (across - self.centre[0]).abs())
    }

    /// How far a place lies inside the film; less than 0 beside it and in a hole.
    pub fn depth_in_film(&self, place: Point) -> f64 {
        let [from_edge, from_end] = depths(place, self.size);
        let depth = from_edge.min(from_end);
        if !self.has_holes || from_edge > HOLE_FROM_EDGE + HOLE_SIZE[0] + HOLE_RADIUS {
            return depth;
        }
        let from_centre = [
            from_edge - HOLE_FROM_EDGE - HOLE_SIZE[0] / 2.0,
            place[1].rem_euclid(HOLE_PITCH) - HOLE_PITCH / 2.0,
        ];
        let [x, y] = [0, 1]
            .map(|axis| (from_centre[axis].abs() - HOLE_SIZE[axis] / 2.0 + HOLE_RADIUS).max(0.0));
        depth.min((x * x + y * y).sqrt() - HOLE_RADIUS)
    }

    /// The nearest frame's number, the place from its corner, and how far that lies inside it.
    pub fn nearest_frame(&self, [x, y]: Point) -> Option<(usize, Point, f64)> {
        let starts = &self.frame_starts;
        let later = starts.partition_point(|start| start + self.frame_size[1] < y);
        let is_nearer = |earlier: &usize| {
            starts
                .get(later)
                .is_none_or(|next| y - starts[*earlier] - self.frame_size[1] < next - y)
        };
        let number = later.checked_sub(1).filter(is_nearer).unwrap_or(later);
        let place = [x - (self.size[0] - self.frame_size[0]) / 2.0, y - starts.get(number)?];
        let [across, along] = depths(place, self.frame_size);
        Some((number, place, across.min(along)))
    }

    /// Whether a place lies on a bar of the code along the edge.
    pub fn is_marked(&self, [x, y]: Point) -> bool {
        CODE_FROM_EDGE.contains(&x)
            && ((y / CODE_LENGTH) as u64).is_multiple_of(2)
            && Seed::new((y / BAR_LENGTH) as u64).unit() < 0.5
    }
}

/// How far a place lies inside a rectangle's sides, and inside its ends.
fn depths(place: Point, size: Point) -> Point {
    [0, 1].map(|axis| place[axis].min(size[axis] - place[axis]))
}
