//! How crooked a strip lies, and the picture of it turned straight.

use std::ops::Range;

use super::area::FrameArea;
use crate::film::grid::Grid;
use crate::film::regions::Region;

const MOST_DEGREES: f64 = 5.0;
/// The search takes these steps in degrees, each around the best angle of the one before.
const STEPS_DEGREES: [f64; 3] = [0.25, 0.05, 0.01];
/// The angle is found from about this many points.
const POINTS: usize = 6000;
/// Bins to a pixel. With only one, an angle of 0 would win for putting every point on a bin.
const BINS: usize = 4;

/// The places where exposed film meets unexposed, from the picture's centre.
pub struct Borders {
    /// Those between neighbours in a row, and those between neighbours in a column.
    points: [Vec<[f64; 2]>; 2],
    /// No point is further from the centre.
    reach: f64,
}

impl Borders {
    pub fn of(regions: &Grid<Region>) -> Self {
        let (width, height) = (regions.width, regions.height);
        let middle = [width as f64 / 2.0, height as f64 / 2.0];
        // The shadow of a holder has straight borders too, however the film lies in it.
        let is_near_holder = regions.like(|it| regions[it] == Region::NoFilm).grown(2);
        let points = [1, width].map(|step| {
            let pairs = regions.values.iter().zip(&regions.values[step.min(width * height)..]);
            let is_border = |(&one, &other): (&Region, &Region)| {
                one != other && one != Region::NoFilm && other != Region::NoFilm
            };
            let borders =
                pairs.enumerate().filter(|&(at, pair)| is_border(pair) && !is_near_holder[at]);
            let places = borders.map(|(pixel, _)| regions.place(pixel));
            // The end of one row is no neighbour of the start of the next.
            let places: Vec<_> = places.filter(|&[x, _]| x + 1 < width).collect();
            let some = places.iter().step_by((places.len() / POINTS) | 1);
            some.map(|place| [0, 1].map(|axis| place[axis] as f64 - middle[axis])).collect()
        });
        Self { points, reach: middle[0].hypot(middle[1]) }
    }

    /// Those that lie in some columns of a straightened picture.
    pub fn within(&self, straight: &Straightened, columns: Range<usize>) -> Self {
        let (sine, cosine) = straight.angle.sin_cos();
        let middle = straight.regions.width as f64 / 2.0;
        let is_within =
            |&[x, y]: &[f64; 2]| columns.contains(&((middle + x * cosine + y * sine) as usize));
        let points =
            self.points.each_ref().map(|all| all.iter().copied().filter(is_within).collect());
        Self { points, reach: self.reach }
    }

    /// The angle, in radians clockwise, at which most of them fall on straight lines.
    pub fn angle(&self) -> f64 {
        let (mut best, mut span) = (0.0, MOST_DEGREES);
        for step in STEPS_DEGREES {
            let count = (span / step).round() as i32;
            // Of equal angles the last wins, so those nearest to the best one come last.
            let steps = (0..=count).rev().flat_map(|count| [count, -count]);
            let angles = steps.map(|count| best + f64::from(count) * step);
            let scored = angles.map(|degrees: f64| (self.alignment(degrees.to_radians()), degrees));
            best = scored.max_by_key(|&(alignment, _)| alignment).map_or(best, |(_, it)| it);
            span = step;
        }
        best.to_radians()
    }

    fn alignment(&self, angle: f64) -> u64 {
        let (sine, cosine) = angle.sin_cos();
        let along = |points: &[[f64; 2]], [right, down]: [f64; 2]| {
            let mut counts = vec![0u32; (2 * self.reach as usize + 8) * BINS];
            for [x, y] in points {
                counts[((x * right + y * down + self.reach + 3.0) * BINS as f64) as usize] += 1;
            }
            let blurred =
                |counts: Vec<u32>| counts.windows(BINS).map(|it| it.iter().sum()).collect();
            let counts: Vec<u32> = blurred(blurred(counts));
            counts.into_iter().map(|count| u64::from(count).pow(2)).sum::<u64>()
        };
        along(&self.points[0], [cosine, sine]) + along(&self.points[1], [-sine, cosine])
    }
}

/// A picture turned back about its centre, on a sheet that is large enough to hold all of it.
pub struct Straightened {
    pub regions: Grid<Region>,
    angle: f64,
    /// The sheet, as it lies in the picture.
    sheet: FrameArea,
}

impl Straightened {
    pub fn new(regions: &Grid<Region>, angle: f64) -> Self {
        let (sine, cosine) = angle.sin_cos();
        let picture = FrameArea::whole(regions.width, regions.height);
        let margin = |other_side: f64| 2.0 * (other_side * sine.abs() / 2.0).ceil();
        let [width, height] = picture.size;
        let sheet =
            FrameArea { size: [width + margin(height), height + margin(width)], angle, ..picture };
        let [left, top] = sheet.place([0.5, 0.5]);
        let [columns, rows] = sheet.pixels();
        let regions = Grid::from_fn(columns, rows, |column, row| {
            let (column, row) = (column as f64, row as f64);
            let (x, y) = (left + column * cosine - row * sine, top + column * sine + row * cosine);
            let is_inside = (0.0..width).contains(&x) && (0.0..height).contains(&y);
            if is_inside { regions.at(x as usize, y as usize) } else { Region::NoFilm }
        });
        Self { regions, angle, sheet }
    }

    /// Where a rectangle on the sheet lies in the picture.
    pub fn area(&self, columns: Range<f64>, rows: Range<f64>) -> FrameArea {
        let sides = [columns, rows];
        FrameArea {
            centre: self.sheet.place(sides.each_ref().map(|side| (side.start + side.end) / 2.0)),
            size: sides.map(|side| side.end - side.start),
            angle: self.angle,
        }
    }
}
