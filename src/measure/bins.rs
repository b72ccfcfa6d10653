//! One plane's sums over the lines of a reference.
//!
//! Lines are summed into a few dozen bins of consecutive lines, which are merged in pairs whenever
//! they run out, so memory does not grow with the lines. A speck spoils a few bins of a few columns,
//! and each column's mean leaves out the bins that stand apart from its median. Bins that saw
//! another view altogether, such as the table beside a white card, are left out whole.

use std::ops::Range;

use super::black::{Shielded, rising};
use super::columns::middles;
use super::statistics::{median, quantile, some_of};
use super::steadiness::{StrayLines, strays};
use super::usable::DIMMEST_WHITE;
use crate::isa::Isa;
use crate::line::{FULL_SCALE, LineFormat, Plane, PlaneProfile};

const LINE_BINS: usize = 32;
/// A frame is large, and nothing moves over it.
const FRAME_BINS: usize = 8;

/// A bin is left out if it is further from the median than this many times a clean column's mean
/// distance, which for normal noise is about 3.5 standard deviations.
const TOLERANCE: f32 = 5.0;

/// The levels above black of some consecutive views, which are lines or frames.
#[derive(Default)]
struct Bin {
    levels: Vec<f32>,
    views: usize,
    /// The sums of each line's black, and of its patch's level above that.
    black_sum: f64,
    patch_sum: f64,
}

impl Bin {
    fn absorb(&mut self, isa: Isa, other: &Self) {
        if self.levels.is_empty() {
            self.levels.clone_from(&other.levels);
        } else {
            isa.add_scaled(&other.levels, 1.0, &mut self.levels);
        }
        self.views += other.views;
        self.black_sum += other.black_sum;
        self.patch_sum += other.patch_sum;
    }

    /// The level of one view in some hundreds of the columns.
    fn some_levels(&self) -> Vec<f32> {
        some_of(self.levels.len()).map(|x| self.levels[x] / self.views as f32).collect()
    }
}

/// One plane's sums.
pub struct Bins {
    pub plane: Plane,
    inverted: bool,
    shielded: Option<Shielded>,
    counts: Vec<u16>,
    /// The view that is coming in, and how many levels make it whole.
    view: Bin,
    view_size: usize,
    bins: Vec<Bin>,
    most_bins: usize,
    views_per_bin: usize,
}

impl Bins {
    pub fn new(format: &LineFormat, plane: &Plane) -> Self {
        Self {
            plane: plane.clone(),
            inverted: format.inverted,
            shielded: plane.shielded.map(|run| Shielded::new(run, format.inverted)),
            counts: vec![0; plane.samples.count],
            view: Bin { views: 1, ..Bin::default() },
            view_size: plane.samples.count * format.frame_lines.unwrap_or(1),
            bins: Vec::new(),
            most_bins: if format.frame_lines.is_some() { FRAME_BINS } else { LINE_BINS },
            views_per_bin: 1,
        }
    }

    pub fn push(&mut self, isa: Isa, samples: &[u16]) {
        let black = self.shielded.as_mut().map_or(0.0, |shielded| shielded.read(samples));
        self.view.black_sum += f64::from(black);
        if let Some(patch) = self.plane.patch {
            let counts = patch.of(samples).map(|sample| f64::from(rising(sample, self.inverted)));
            self.view.patch_sum += counts.sum::<f64>() / patch.count as f64 - f64::from(black);
        }
        let run = self.plane.samples;
        isa.gather(&samples[run.first..], run.step, self.inverted, &mut self.counts);
        self.view.levels.extend(self.counts.iter().map(|&count| f32::from(count) - black));
        if self.view.levels.len() == self.view_size {
            self.open_bin(isa);
            if let Some(bin) = self.bins.last_mut() {
                bin.absorb(isa, &self.view);
            }
            self.view.levels.clear();
            (self.view.black_sum, self.view.patch_sum) = (0.0, 0.0);
        }
    }

    /// Sees that the last bin has room for a view.
    fn open_bin(&mut self, isa: Isa) {
        if self.bins.last().is_some_and(|bin| bin.views < self.views_per_bin) {
            return;
        }
        if self.bins.len() == self.most_bins {
            let mut full = std::mem::take(&mut self.bins).into_iter();
            while let (Some(mut first), Some(second)) = (full.next(), full.next()) {
                first.absorb(isa, &second);
                self.bins.push(first);
            }
            self.views_per_bin *= 2;
        }
        self.bins.push(Bin::default());
    }

    pub fn views(&self) -> usize {
        self.bins.iter().map(|bin| bin.views).sum()
    }

    /// Drops the bins that saw another view than the rest, and tells of those that lay beyond the
    /// `unnoticed` counts.
    pub fn drop_strays(&mut self, isa: Isa, unnoticed: &Range<f32>) -> StrayLines {
        let (views, mut left_out) = (self.views() as f32, StrayLines::default());
        let mut excesses = strays(&brightnesses(isa, &self.bins)).into_iter();
        self.bins.retain(|bin| {
            let Some(excess) = excesses.next().flatten() else { return true };
            let side = if excess < 0.0 { &mut left_out.darker } else { &mut left_out.brighter };
            *side += if unnoticed.contains(&excess) { 0.0 } else { bin.views as f32 / views };
            false
        });
        left_out
    }

    pub fn finish(&mut self, isa: Isa) -> PlaneProfile {
        let lines = (self.views() * self.view_size / self.plane.samples.count) as f64;
        let mean = |sum: fn(&Bin) -> f64| (self.bins.iter().map(sum).sum::<f64>() / lines) as f32;
        let (black, patch) = (mean(|bin| bin.black_sum), mean(|bin| bin.patch_sum));
        let factors = lamp_factors(isa, &self.bins);
        for (bin, factor) in self.bins.iter_mut().zip(factors) {
            let (views, levels) = (bin.views as f32, &mut bin.levels[..]);
            isa.run(
                #[inline(always)]
                move || levels.iter_mut().for_each(|level| *level = *level / views * factor),
            );
        }
        PlaneProfile {
            pixels: self.plane.pixels,
            levels: clean_means(isa, &self.bins),
            black,
            patch: self.plane.patch.map(|_| patch),
        }
    }
}

/// Each bin's [`Bin::some_levels`], and those columns' numbers with their medians.
fn sample(isa: Isa, bins: &[Bin]) -> (Vec<Vec<f32>>, Vec<(usize, f32)>) {
    let rows: Vec<_> = bins.iter().map(Bin::some_levels).collect();
    let usual = middles(isa, &rows, |_, upper| upper).into_iter().enumerate().collect();
    (rows, usual)
}

/// The level of one view in each bin, over most of the lit columns, so that a speck does not move it.
fn brightnesses(isa: Isa, bins: &[Bin]) -> Vec<f32> {
    let (rows, mut columns) = sample(isa, bins);
    let usuals = |columns: &[(usize, f32)]| columns.iter().map(|it| it.1).collect::<Vec<_>>();
    let bright = quantile(&mut usuals(&columns), 0.9);
    columns.retain(|&(_, usual)| usual >= bright.min(bright / 4.0));
    let common = median(&mut usuals(&columns));
    let brightness = |row: &Vec<f32>| {
        let excesses = columns.iter().map(|&(x, usual)| row[x] - usual);
        common + median(&mut excesses.collect::<Vec<_>>())
    };
    rows.iter().map(brightness).collect()
}

/// What brings each bin of a lit reference to the lamp's mean level, so that flicker hides no dust.
fn lamp_factors(isa: Isa, bins: &[Bin]) -> Vec<f32> {
    let (rows, mut lit) = sample(isa, bins);
    lit.retain(|&(_, level)| level > DIMMEST_WHITE * FULL_SCALE);
    // A few bright columns are a dark's hot pixels, and say nothing of a lamp.
    if lit.len() < 32 {
        return vec![1.0; bins.len()];
    }
    let lamp = |row: &Vec<f32>| {
        let mut ratios: Vec<f32> = lit.iter().map(|&(x, level)| row[x] / level).collect();
        // A bin that is far off is a fault, not flicker, and is left to stand out.
        Some(median(&mut ratios)).filter(|lamp| (0.7..1.4).contains(lamp))
    };
    let lamps: Vec<Option<f32>> = rows.iter().map(lamp).collect();
    let steady =
        || bins.iter().zip(&lamps).filter_map(|(bin, &lamp)| Some((bin.views as f32, lamp?)));
    let mean = steady().map(|(views, lamp)| views * lamp).sum::<f32>()
        / steady().map(|(views, _)| views).sum::<f32>();
    lamps.iter().map(|lamp| lamp.map_or(1.0, |lamp| mean / lamp)).collect()
}

/// Each column's mean over the bins that lie near its median.
fn clean_means(isa: Isa, bins: &[Bin]) -> Vec<f32> {
    let rows: Vec<_> = bins.iter().map(|bin| &bin.levels).collect();
    let mut centres = middles(isa, &rows, |lower, upper| (lower + upper) / 2.0);
    let distance = |x: usize| {
        bins.iter().map(|bin| (bin.levels[x] - centres[x]).abs()).sum::<f32>() / bins.len() as f32
    };
    // Dust may touch most columns, but hardly three in four.
    let mut distances: Vec<f32> = some_of(centres.len()).map(distance).collect();
    let tolerance = TOLERANCE * quantile(&mut distances, 0.25);

    let (mut offsets, mut views) = (vec![0.0; centres.len()], vec![0.0; centres.len()]);
    for bin in bins {
        let weight = bin.views as f32;
        let columns = offsets.iter_mut().zip(&mut views).zip(bin.levels.iter().zip(&centres));
        isa.run(
            #[inline(always)]
            move || {
                for ((sum, views), (level, centre)) in columns {
                    let weight = if (level - centre).abs() <= tolerance { weight } else { 0.0 };
                    *sum += weight * (level - centre);
                    *views += weight;
                }
            },
        );
    }
    for ((centre, sum), views) in centres.iter_mut().zip(offsets).zip(views) {
        *centre += sum / f32::max(views, 1.0);
    }
    centres
}
