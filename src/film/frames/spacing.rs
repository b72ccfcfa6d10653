//! Where the frames of one strip begin and end.
//!
//! One camera made them all, so they have one length, however uneven the gaps are. For each length,
//! dynamic programming finds the frames that best explain the strip's exposed rows and the steps
//! between them. A frame that is too thin to show both of its ends then takes its length from the
//! others, and one that shows neither takes its place from them too.

use std::ops::Range;

use crate::film::grid::Grid;
use crate::film::regions::Region;
use crate::isa::greater;
use crate::measure::median;

/// A frame's length over its width: half-frame and 6 x 4.5, 6 x 6, 6 x 7, and 35 mm and 6 x 9.
const USUAL_SHAPES: [f32; 4] = [0.745, 1.0, 1.245, 1.5];
/// From a half-frame that lies across, to a panorama.
const SHAPES: Range<f32> = 0.6..3.1;
/// Dust and scratches make this share of an unexposed row look exposed.
const DIRT: f32 = 0.03;
/// A row with this share exposed is surely part of a frame.
const SURELY_EXPOSED: f32 = 0.15;
/// A frame with fewer of its rows exposed is blank.
const BLANK: f32 = 0.08;
/// An end's step is measured from this many rows outside it to as many inside.
const STEP_ROWS: isize = 2;
/// An end shows if it scores this much, of the 1 that a step across the whole strip does.
const SHOWS: f32 = 0.3;
/// What is scored for taking in as many exposed rows as the strip is wide.
const COVER_SCORE: f32 = 2.0;
/// What is scored for a frame of a usual shape, and what each frame and each width of it costs.
const SHAPE_SCORE: f32 = 0.25;
const FRAME_COST: f32 = 0.5;
const LENGTH_COST: f32 = 0.05;

/// The frames of one strip.
pub struct Spacing {
    pub frames: Vec<Range<usize>>,
    /// Frames that the end of the film or of the scan cuts, and of which most is still there.
    pub cut: usize,
    /// Exposed pieces that are too short to be given as frames.
    pub scraps: Vec<Range<usize>>,
    /// About the number of ends that border on unexposed film, less what is left unexplained.
    pub score: f32,
}

/// From 1 for a frame of just a usual shape, to 0 for one that is 4 % off or more.
pub fn usualness(length: usize, width: usize) -> f32 {
    let shape = length as f32 / width as f32;
    USUAL_SHAPES.iter().map(|usual| 1.0 - ((shape / usual - 1.0) / 0.04).abs()).fold(0.0, f32::max)
}

/// The shares of each row of a strip. Rows beyond the picture hold no film.
struct Profile {
    exposed: Vec<f32>,
    unexposed: Vec<f32>,
    /// The sum of [`Self::sureness`] before each row.
    covered: Vec<f32>,
    width: f32,
}

#[derive(Clone, Copy)]
struct End {
    row: isize,
    score: f32,
}

/// The best start and the best end near each boundary between rows.
struct Ends([Vec<End>; 2]);

pub fn spacing(regions: &Grid<Region>, columns: Range<usize>) -> Spacing {
    let profile = Profile::new(regions, columns);
    let ends = Ends::new(&profile);
    let lengths = (SHAPES.start * profile.width) as isize..(SHAPES.end * profile.width) as isize;
    let step = (profile.width as usize / 200).max(1);
    let (mut arranger, lengths) = (Arranger::new(&profile, &ends), lengths.step_by(step));
    let tried = lengths.map(|length| (arranger.score(length.max(1) as usize), length));
    let best = tried.max_by(|(one, _), (other, _)| one.total_cmp(other));
    let length = best.map_or(0, |(_, length)| length);
    let starts = best.map_or(Vec::new(), |_| arranger.starts(length.max(1) as usize));
    let found: Vec<_> =
        starts.iter().map(|&it| [ends.near(0, it), ends.near(1, it + length)]).collect();
    profile.judge(&profile.settle(&found, length))
}

impl Ends {
    fn new(profile: &Profile) -> Self {
        // The frames of one camera still differ a little in length.
        let play = (profile.width / 80.0).ceil() as isize;
        Self([1, -1].map(|inward| {
            let all: Vec<End> = (0..=profile.rows()).map(|row| profile.end(row, inward)).collect();
            let best_near = |row: isize| {
                let near =
                    &all[(row - play).max(0) as usize..=(row + play).min(profile.rows()) as usize];
                let worth =
                    |end: &End| end.score - 0.02 * (end.row - row).abs() as f32 / play as f32;
                let best = near.iter().max_by(|one, other| worth(one).total_cmp(&worth(other)));
                best.map_or(all[row as usize], |end| End { score: worth(end), ..*end })
            };
            (0..=profile.rows()).map(best_near).collect()
        }))
    }

    /// A start for `side` 0, and an end for 1.
    fn near(&self, side: usize, row: isize) -> End {
        self.0[side].get(row as usize).copied().unwrap_or(End { row, score: 0.0 })
    }
}

/// Finds the best frames of one length after another.
struct Arranger {
    /// What a frame scores by starting at each boundary between rows, and by ending there.
    opening: Vec<f32>,
    closing: Vec<f32>,
    /// What it scores by ending beyond the last.
    closing_beyond: f32,
    width: f32,
    /// For each boundary, the best score of frames that end by it.
    best: Vec<f32>,
}

impl Arranger {
    fn new(profile: &Profile, ends: &Ends) -> Self {
        let cover = |row: isize| COVER_SCORE * profile.cover(0..row) / profile.width;
        let rows = || 0..=profile.rows();
        Self {
            opening: rows().map(|row| ends.near(0, row).score - cover(row)).collect(),
            closing: rows().map(|row| ends.near(1, row).score + cover(row)).collect(),
            closing_beyond: cover(profile.rows()),
            width: profile.width,
            best: Vec::new(),
        }
    }

    fn score(&mut self, length: usize) -> f32 {
        let each = SHAPE_SCORE * usualness(length, self.width as usize)
            - FRAME_COST
            - LENGTH_COST * length as f32 / self.width;
        self.best.resize(self.closing.len() - 1 + length, 0.0);
        let (best, mut so_far) = (&mut self.best[..], 0.0);
        for end in 1..best.len() {
            let before = end.checked_sub(length).map_or(0.0, |it| best[it] + self.opening[it]);
            let closing = self.closing.get(end).unwrap_or(&self.closing_beyond);
            so_far = greater(before + each + closing, so_far);
            best[end] = so_far;
        }
        so_far
    }

    fn starts(&mut self, length: usize) -> Vec<isize> {
        self.score(length);
        let (mut starts, mut end) = (Vec::new(), self.best.len() as isize - 1);
        while end > 0 {
            let ends_here = self.best[end as usize] > self.best[end as usize - 1];
            end -= if ends_here { length as isize } else { 1 };
            starts.extend(ends_here.then_some(end));
        }
        starts.reverse();
        starts
    }
}

impl Profile {
    fn new(regions: &Grid<Region>, columns: Range<usize>) -> Self {
        let share = |row: &[Region], wanted: Region| {
            row.iter().filter(|&&region| region == wanted).count() as f32 / row.len().max(1) as f32
        };
        let margin = columns.len() / 8;
        let rows = (0..regions.height).map(|y| {
            let row = regions.row(y);
            let before = &row[columns.start.saturating_sub(margin)..columns.start];
            let after = &row[columns.end..row.len().min(columns.end + margin)];
            // A fogged leader is exposed out to the film's edges, which no frame is.
            if [before, after]
                .iter()
                .all(|side| side.len() > 4 && share(side, Region::Exposed) > 0.9)
            {
                return (0.0, 0.0);
            }
            let own = &row[columns.clone()];
            ((share(own, Region::Exposed) - DIRT).max(0.0), share(own, Region::Unexposed))
        });
        let (exposed, unexposed) = rows.unzip();
        let mut profile =
            Self { exposed, unexposed, covered: vec![0.0], width: columns.len() as f32 };
        for row in 0..profile.rows() {
            profile.covered.push(profile.covered[row as usize] + profile.sureness(row));
        }
        profile
    }

    fn rows(&self) -> isize {
        self.exposed.len() as isize
    }

    fn exposed(&self, row: isize) -> f32 {
        self.exposed.get(row as usize).copied().unwrap_or(0.0)
    }

    fn unexposed(&self, row: isize) -> f32 {
        self.unexposed.get(row as usize).copied().unwrap_or(0.0)
    }

    fn is_film(&self, row: isize) -> bool {
        self.exposed(row) + self.unexposed(row) > 0.5
    }

    /// From 0 for a row of a gap to 1 for a row of a frame.
    fn sureness(&self, row: isize) -> f32 {
        (self.exposed(row) / SURELY_EXPOSED).min(1.0)
    }

    fn cover(&self, rows: Range<isize>) -> f32 {
        let before = |row: isize| self.covered[row.clamp(0, self.rows()) as usize];
        before(rows.end) - before(rows.start)
    }

    /// The row that lies `depth` inside the boundary above `row`, or outside it if that is negative.
    fn inside(row: isize, inward: isize, depth: isize) -> isize {
        if inward > 0 { row + depth } else { row - 1 - depth }
    }

    /// The boundary above `row` as the start of a frame if `inward` is 1, and as its end if -1.
    fn end(&self, row: isize, inward: isize) -> End {
        let step = |rows: isize| {
            let [inner, outer] = [rows - 1, -rows].map(|depth| Self::inside(row, inward, depth));
            (self.exposed(inner) - self.exposed(outer)).max(0.0)
        };
        let outside = Self::inside(row, inward, -STEP_ROWS);
        // The narrow step only picks the steepest place within the wide one.
        let sharpness = (0.8 * step(STEP_ROWS) + 0.2 * step(1)).sqrt();
        End { row, score: sharpness - self.sureness(outside) }
    }

    /// Each frame's rows, from its own ends as far as they show.
    fn settle(&self, found: &[[End; 2]], rough_length: isize) -> Vec<Range<isize>> {
        let shows = |end: &End| end.score >= SHOWS;
        let whole = found.iter().filter(|ends| ends.iter().all(shows));
        let mut lengths: Vec<f32> =
            whole.map(|[start, end]| (end.row - start.row) as f32).collect();
        let length = if lengths.is_empty() { rough_length } else { median(&mut lengths) as isize };
        let anchored = found.iter().map(|[start, end]| match (shows(start), shows(end)) {
            (true, true) => Some(start.row..end.row),
            (true, false) => Some(start.row..start.row + length),
            (false, true) => Some(end.row - length..end.row),
            (false, false) => None,
        });
        let anchored: Vec<_> = anchored.collect();
        let starts: Vec<isize> = anchored.iter().flatten().map(|rows| rows.start).collect();
        let pitches = starts.windows(2).map(|pair| (pair[1] - pair[0]) as f32);
        let mut pitches: Vec<f32> = pitches.filter(|&pitch| pitch < 1.5 * length as f32).collect();
        let pitch = median(&mut pitches).max(1.05 * length as f32);
        let by_neighbours = |rough: isize| {
            let nearest = starts.iter().min_by_key(|&&start| (start - rough).abs());
            let expected = nearest.map_or(rough, |&start| {
                start + (((rough - start) as f32 / pitch).round() * pitch) as isize
            });
            // It moves towards that place only as far as it loses none of its picture.
            let least = self.cover(rough..rough + length) - 1.0;
            let may_start = |start: &isize| self.cover(*start..start + length) >= least;
            let between = (rough.min(expected)..=rough.max(expected)).filter(may_start);
            let start = between.min_by_key(|start| (start - expected).abs()).unwrap_or(rough);
            start..start + length
        };
        let settled = anchored.iter().cloned().zip(found);
        settled.map(|(rows, [start, _])| rows.unwrap_or_else(|| by_neighbours(start.row))).collect()
    }

    /// Keeps what lies on film of the frames that are neither blank nor mostly cut off.
    fn judge(&self, frames: &[Range<isize>]) -> Spacing {
        let mut spacing = Spacing { frames: Vec::new(), cut: 0, scraps: Vec::new(), score: 0.0 };
        let mut unexplained = self.cover(0..self.rows());
        for frame in frames {
            let Some(first) = frame.clone().find(|&row| self.is_film(row)) else { continue };
            let rows = first..frame.clone().rfind(|&row| self.is_film(row)).unwrap_or(first) + 1;
            let ends = [(rows.start, 1), (rows.end, -1)].map(|(row, inward)| {
                // Every picture has a step at the scan's edge or at a holder, so that says little.
                let trust = 0.2 + 0.8 * self.unexposed(Self::inside(row, inward, -STEP_ROWS));
                let score = self.end(row, inward).score;
                score.min(score * trust)
            });
            let cover = self.cover(rows.clone());
            if cover < BLANK * frame.len() as f32
                || ends.iter().any(|&score| score < -0.9) && ends.iter().all(|&score| score < SHOWS)
            {
                continue;
            }
            unexplained -= cover;
            spacing.score += ends[0] + ends[1];
            match rows.len() as f32 / frame.len() as f32 {
                ..0.5 => spacing.scraps.push(rows.start as usize..rows.end as usize),
                part => {
                    spacing.cut += usize::from(part < 0.95 && frames.len() > 1);
                    spacing.frames.push(rows.start as usize..rows.end as usize);
                }
            }
        }
        spacing.score -= COVER_SCORE * unexplained / self.width;
        spacing
    }
}
