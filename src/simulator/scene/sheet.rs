//! A picture at its place on the rig, as photosites see it: first along the travel, then across.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::colour::{Bands, Rgb, weigh};
use super::lens::Lens;
use super::sightline::Sightline;
use crate::isa::vectorised;

/// Each pixel's weights come in groups of this many.
const GROUP: usize = 4;

/// A weight for each of some neighbouring rows.
pub struct RowWeights {
    pub first: usize,
    pub weights: Vec<f32>,
}

/// Something printed on a sheet: square pixels, each of one colour throughout.
pub trait Print: Send + Sync {
    /// Its columns and rows.
    fn size(&self) -> [usize; 2];

    /// Sets `blend` to these columns of the weighted sum of some rows, seen in one `spectrum`.
    fn blend(&self, rows: &RowWeights, spectrum: Bands, columns: Range<usize>, blend: &mut [f32]);
}

/// A sheet's pixels along one axis, in millimetres. The outermost ones reach out over a margin.
#[derive(Clone, Copy)]
struct Grid {
    start: f64,
    pitch: f64,
    count: usize,
    margin: f64,
}

impl Grid {
    /// The edge before a pixel.
    fn edge(&self, pixel: usize) -> f64 {
        let margin = match pixel {
            0 => -self.margin,
            _ if pixel == self.count => self.margin,
            _ => 0.0,
        };
        self.start + pixel as f64 * self.pitch + margin
    }

    /// The pixel at a place, or the nearest one.
    fn pixel(&self, place: f64) -> usize {
        (((place - self.start) / self.pitch) as usize).min(self.count - 1)
    }
}

/// How each raw pixel of one row weighs the sheet's columns.
struct Taps {
    /// The first column that each pixel sees.
    firsts: Vec<u32>,
    /// For each pixel in turn, the weights of the columns from its first.
    weights: Vec<[f32; GROUP]>,
    groups: usize,
    /// The part of each pixel's view that misses the sheet.
    missing: Vec<f32>,
}

impl Taps {
    fn new(grid: Grid, lens: &Lens, row: usize, colour: usize) -> Self {
        let spread = &lens.across;
        let groups = ((2.0 * spread.reach / grid.pitch).ceil() as usize + 1).div_ceil(GROUP);
        let mut taps =
            Self { firsts: Vec::new(), weights: Vec::new(), groups, missing: Vec::new() };
        for pixel in 0..lens.line_pixels {
            let centre = lens.place(row, colour, pixel);
            let first = grid.pixel(centre - spread.reach);
            let before = |column: usize| spread.before(grid.edge(column.min(grid.count)) - centre);
            let weight = |column: usize| (before(column + 1) - before(column)) as f32;
            let group =
                |group: usize| std::array::from_fn(|tap| weight(first + group * GROUP + tap));
            taps.firsts.push(first as u32);
            taps.weights.extend((0..groups).map(group));
            taps.missing.push((1.0 - (before(grid.count) - before(0))) as f32);
        }
        taps
    }
}

pub struct Sheet {
    print: Arc<dyn Print>,
    grids: [Grid; 2],
    /// What lies to either side of it.
    surround: Rgb,
    /// By the sensor's row and the colour of the light.
    taps: HashMap<(usize, usize), Taps>,
    blend: Vec<f32>,
}

impl Sheet {
    /// A sheet with its top left corner at `corner`, whose edge pixels reach out over `margin`.
    pub fn new(
        print: Arc<dyn Print>,
        corner: [f64; 2],
        pitch: f64,
        margin: f64,
        surround: Rgb,
    ) -> Self {
        let grids = [0, 1].map(|axis| Grid {
            start: corner[axis],
            pitch,
            count: print.size()[axis],
            margin,
        });
        Self { print, grids, surround, taps: HashMap::new(), blend: Vec::new() }
    }

    /// Adds what the photosites see of the sheet to `seen`, and gives its share of their view.
    ///
    /// That view lies `within` some stretch of the travel, and `before` gives the part of it that
    /// lies before any place.
    pub fn add_to(
        &mut self,
        seen: &mut [f32],
        lens: &Lens,
        sightline: &Sightline<'_>,
        within: &Range<f64>,
        before: impl Fn(f64) -> f64,
    ) -> f32 {
        let [across, along] = self.grids;
        if within.end <= along.edge(0) || within.start >= along.edge(along.count) {
            return 0.0;
        }
        let first = along.pixel(within.start);
        let mut passed = before(along.edge(first));
        let weights = (first..=along.pixel(within.end)).map(|row| {
            let earlier = std::mem::replace(&mut passed, before(along.edge(row + 1)));
            (passed - earlier) as f32
        });
        let rows = RowWeights { first, weights: weights.collect() };
        let share: f32 = rows.weights.iter().sum();
        if share == 0.0 {
            return 0.0;
        }

        let colour = sightline.main_colour();
        let taps = self
            .taps
            .entry((sightline.row, colour))
            .or_insert_with(|| Taps::new(across, lens, sightline.row, colour));
        let firsts = &taps.firsts[sightline.pixels.clone()];
        let ends = [firsts[0], firsts[firsts.len() - 1]].map(|first| first as usize);
        let (start, end) = (ends[0].min(ends[1]), ends[0].max(ends[1]) + taps.groups * GROUP);
        self.blend.resize(across.count + taps.groups * GROUP, 0.0);
        let columns = start..end.min(across.count);
        self.print.blend(&rows, sightline.spectrum, columns.clone(), &mut self.blend[columns]);

        let weights = &taps.weights[sightline.pixels.start * taps.groups..];
        match taps.groups {
            1 => add_filtered::<1>(seen, &self.blend, firsts, weights, 1),
            2 => add_filtered::<2>(seen, &self.blend, firsts, weights, 2),
            groups => add_filtered::<0>(seen, &self.blend, firsts, weights, groups),
        }
        let surround = share * weigh(self.surround, sightline.spectrum);
        for (seen, missing) in seen.iter_mut().zip(&taps.missing[sightline.pixels.start..]) {
            *seen += surround * missing;
        }
        share
    }
}

/// Adds each pixel's weighted columns. `KNOWN` is `groups` as a constant, or 0.
fn add_filtered<const KNOWN: usize>(
    seen: &mut [f32],
    columns: &[f32],
    firsts: &[u32],
    weights: &[[f32; GROUP]],
    groups: usize,
) {
    vectorised(
        #[inline(always)]
        || {
            let groups = if KNOWN == 0 { groups } else { KNOWN };
            for ((seen, &first), weights) in
                seen.iter_mut().zip(firsts).zip(weights.chunks_exact(groups))
            {
                let (values, _) = columns[first as usize..][..groups * GROUP].as_chunks::<GROUP>();
                let mut sums = [0.0; GROUP];
                for (values, weights) in values.iter().zip(weights) {
                    sums = std::array::from_fn(|tap| sums[tap] + values[tap] * weights[tap]);
                }
                *seen += (sums[0] + sums[2]) + (sums[1] + sums[3]);
            }
        },
    );
}
