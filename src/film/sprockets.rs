//! Knows the sprocket holes of 35 mm film by their pattern, where their light does not tell them.
//!
//! That is so under an uneven lamp, and where a camera's tone curve has pressed the light of the
//! holes and of the film's base together.

use super::densities::quantile_of;
use super::grid::Grid;

/// Holes are looked for below each of these densities above the thinnest pixels.
const LEVELS: [f32; 7] = [0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.45];
const FEWEST_PIXELS: usize = 30;
/// A hole fills this much of the rectangle around it.
const LEAST_FILL: f64 = 0.7;
/// Its sides differ by less than this factor, unlike the steps along a crooked edge.
const LONGEST_SHAPE: f64 = 2.0;
const FEWEST_IN_A_ROW: usize = 4;
/// Holes are 1.98 mm long and 4.75 mm apart. This is the ratio, with room for glow.
const PITCH_OVER_LENGTH: std::ops::Range<f64> = 1.8..3.2;
/// The rows lie 28.2 mm apart. This is that in pitches, with room for a camera's perspective.
const ROWS_APART: std::ops::Range<f64> = 5.2..6.6;
/// The holes leave 25.4 mm between them, and this part of the rows' distance keeps clear of them.
const BETWEEN: f64 = 0.88;

/// Two rows of holes.
pub struct Sprockets {
    rows: [Row; 2],
}

/// Places are along the row and then across it.
#[derive(Clone, Copy)]
struct Row {
    /// The picture's axis that it runs along.
    axis: usize,
    first: [f64; 2],
    last: [f64; 2],
    holes: usize,
}

struct Hole {
    centre: [f64; 2],
    size: [f64; 2],
}

impl Sprockets {
    /// Looks among the pixels that are wanted.
    pub fn find(density: &Grid<f32>, is_wanted: impl Fn(usize) -> bool) -> Option<Self> {
        let some: Vec<usize> = density.pixels().filter(|&it| is_wanted(it)).step_by(7).collect();
        let thinnest = quantile_of(&some, 0.002, |it| density[it]);
        let at_level = |level: f32| {
            let patches = density.like(|it| is_wanted(it) && density[it] < level).patches();
            let holes: Vec<Hole> = patches.filter_map(|it| Hole::of(&it, density)).collect();
            let from_each = |axis| holes.iter().map(move |first| (first, axis));
            let rows = (0..2).flat_map(from_each);
            let rows: Vec<Row> =
                rows.filter_map(|(it, axis)| Row::from(it, &holes, axis)).collect();
            let pairs = rows.iter().flat_map(|&one| rows.iter().map(move |&other| [one, other]));
            let pairs = pairs.filter(|[one, other]| one.is_opposite(other));
            pairs.map(|rows| Self { rows }).max_by_key(Self::holes)
        };
        LEVELS.iter().filter_map(|above| at_level(thinnest + above)).max_by_key(Self::holes)
    }

    fn holes(&self) -> usize {
        self.rows[0].holes + self.rows[1].holes
    }

    /// Whether a place lies between the rows, where the frames are.
    pub fn flank(&self, place: [usize; 2]) -> bool {
        let axis = self.rows[0].axis;
        let [near, far] = self.rows.map(|row| row.across_at(place[axis] as f64));
        (2.0 * place[1 - axis] as f64 - near - far).abs() < BETWEEN * (far - near)
    }

    /// The film's angle, in radians clockwise.
    pub fn lean(&self) -> f64 {
        let angle = f64::midpoint(self.rows[0].slope(), self.rows[1].slope()).atan();
        if self.rows[0].axis == 0 { angle } else { -angle }
    }
}

impl Hole {
    fn of(patch: &[usize], picture: &Grid<f32>) -> Option<Self> {
        if patch.len() < FEWEST_PIXELS {
            return None;
        }
        let ends = [0, 1].map(|axis| {
            let places = patch.iter().map(|&pixel| picture.place(pixel)[axis]);
            [places.clone().min(), places.max()].map(|end| end.unwrap_or(0) as f64)
        });
        let size = ends.map(|[first, last]| last - first + 1.0);
        let centre = ends.map(|[first, last]| f64::midpoint(first, last));
        let is_squat = size[0].max(size[1]) < LONGEST_SHAPE * size[0].min(size[1]);
        (is_squat && patch.len() as f64 > LEAST_FILL * size[0] * size[1])
            .then_some(Self { centre, size })
    }

    fn comes_before(&self, next: &Self, axis: usize) -> bool {
        let [along, across] = [axis, 1 - axis].map(|it| next.centre[it] - self.centre[it]);
        [self, next].iter().all(|hole| PITCH_OVER_LENGTH.contains(&(along / hole.size[axis])))
            && across.abs() < 0.15 * along
    }
}

impl Row {
    fn from(first: &Hole, holes: &[Hole], axis: usize) -> Option<Self> {
        let next = |hole: &&Hole| holes.iter().find(|next| hole.comes_before(next, axis));
        let (steps, last) = std::iter::successors(Some(first), next).enumerate().last()?;
        let [first, last] = [first, last].map(|hole| [hole.centre[axis], hole.centre[1 - axis]]);
        (steps + 1 >= FEWEST_IN_A_ROW).then_some(Self { axis, first, last, holes: steps + 1 })
    }

    fn pitch(&self) -> f64 {
        (self.last[0] - self.first[0]) / (self.holes - 1) as f64
    }

    fn slope(&self) -> f64 {
        (self.last[1] - self.first[1]) / (self.last[0] - self.first[0])
    }

    fn across_at(&self, along: f64) -> f64 {
        self.first[1] + self.slope() * (along - self.first[0])
    }

    fn is_opposite(&self, other: &Self) -> bool {
        let middle = f64::midpoint(self.first[0], self.last[0]);
        let apart = other.across_at(middle) - self.across_at(middle);
        self.axis == other.axis
            && (self.slope() - other.slope()).abs() < 0.1
            && [self, other].iter().all(|row| ROWS_APART.contains(&(apart / row.pitch())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At 4 pixels a millimetre, with rows of holes that begin at these heights.
    fn find(tops: [usize; 2]) -> Option<Sprockets> {
        let density = Grid::from_fn(160, 140, |x, y| {
            let is_hole = x % 19 < 8 && tops.iter().any(|&top| (top..top + 11).contains(&y));
            if is_hole { 0.1 } else { 0.2 }
        });
        Sprockets::find(&density, |_| true)
    }

    #[test]
    fn two_rows_of_holes_flank_the_frames() {
        let sprockets = find([8, 121]).unwrap();
        assert_eq!(sprockets.lean(), 0.0);
        assert_eq!(
            [18, 22, 117, 121].map(|y| sprockets.flank([80, y])),
            [false, true, true, false]
        );
    }

    #[test]
    fn the_steps_along_a_crooked_edge_are_no_holes() {
        let is_step = |x: usize, y: usize| x % 80 < 35 && [5, 480].contains(&y);
        let density = Grid::from_fn(480, 490, |x, y| if is_step(x, y) { 0.1 } else { 0.5 });
        assert!(Sprockets::find(&density, |it| density[it] < 0.3).is_none());
    }

    #[test]
    fn rows_of_windows_at_another_distance_are_no_holes() {
        assert!(find([8, 60]).is_none());
    }
}
