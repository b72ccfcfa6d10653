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
use crate::isa::{Isa, LargeBuffer};
use crate::line::{FULL_SCALE, LineFormat, Plane, PlaneProfile};

const LINE_BINS: usize = 32;
/// A frame is large, and nothing moves over it.
const FRAME_BINS: usize = 8;

/// A bin is left out if it is further from the median than this many times a clean column's mean
/// distance, which for normal noise is about 3.5 standard deviations.
const TOLERANCE: f32 = 5.0;

/// Some consecutive views, which are lines or frames.
#[derive(Clone, Copy, Default)]
struct Bin {
    /// Which part of the storage holds the sums of their levels above black.
    slot: usize,
    views: usize,
    /// The sums of each line's black, and of its patch's level above that.
    black_sum: f64,
    patch_sum: f64,
}

impl Bin {
    fn absorb(&mut self, other: Self) {
        self.views += other.views;
        self.black_sum += other.black_sum;
        self.patch_sum += other.patch_sum;
    }
}

/// A bin's levels, as the sums of so many views.
struct Sums<'a> {
    levels: &'a mut [f32],
    views: f32,
}

/// One plane's sums. Their levels lie in a storage that all planes share, slot after slot.
pub struct Bins {
    pub plane: Plane,
    inverted: bool,
    shielded: Option<Shielded>,
    counts: Vec<u16>,
    /// The view that is coming in, and how many levels make it whole.
    view: Bin,
    view_levels: Vec<f32>,
    view_size: usize,
    /// Where in a slot its levels start, and the size of a slot.
    offset: usize,
    slot_size: usize,
    bins: Vec<Bin>,
    most_bins: usize,
    views_per_bin: usize,
}

impl Bins {
    /// The bins of each plane of a checked format, and their storage.
    pub fn for_planes(format: &LineFormat) -> (Vec<Self>, LargeBuffer<f32>) {
        let mut planes: Vec<_> = format.planes.iter().map(|it| Self::new(format, it)).collect();
        let (slot_size, mut offset) = (planes.iter().map(|plane| plane.view_size).sum(), 0);
        for plane in &mut planes {
            (plane.offset, plane.slot_size) = (offset, slot_size);
            offset += plane.view_size;
        }
        let storage = LargeBuffer::reserved(planes[0].most_bins * slot_size);
        (planes, storage)
    }

    fn new(format: &LineFormat, plane: &Plane) -> Self {
        Self {
            plane: plane.clone(),
            inverted: format.inverted,
            shielded: plane.shielded.map(|run| Shielded::new(run, format.inverted)),
            counts: vec![0; plane.samples.count],
            view: Bin { views: 1, ..Bin::default() },
            view_levels: Vec::new(),
            view_size: plane.samples.count * format.frame_lines.unwrap_or(1),
            offset: 0,
            slot_size: 0,
            bins: Vec::new(),
            most_bins: if format.frame_lines.is_some() { FRAME_BINS } else { LINE_BINS },
            views_per_bin: 1,
        }
    }

    pub fn push(&mut self, isa: Isa, samples: &[u16], storage: &mut LargeBuffer<f32>) {
        let black = self.shielded.as_mut().map_or(0.0, |shielded| shielded.read(samples));
        self.view.black_sum += f64::from(black);
        if let Some(patch) = self.plane.patch {
            let counts = patch.of(samples).map(|sample| f64::from(rising(sample, self.inverted)));
            self.view.patch_sum += counts.sum::<f64>() / patch.count as f64 - f64::from(black);
        }
        let run = self.plane.samples;
        isa.gather(&samples[run.first..], run.step, self.inverted, &mut self.counts);
        self.view_levels.extend(self.counts.iter().map(|&count| f32::from(count) - black));
        if self.view_levels.len() == self.view_size {
            self.add_view(isa, storage);
            self.view_levels.clear();
            (self.view.black_sum, self.view.patch_sum) = (0.0, 0.0);
        }
    }

    fn add_view(&mut self, isa: Isa, storage: &mut LargeBuffer<f32>) {
        if let Some(bin) = self.bins.last_mut().filter(|bin| bin.views < self.views_per_bin) {
            bin.absorb(self.view);
            let slot = bin.slot;
            return isa.add_scaled(&self.view_levels, 1.0, storage.part(self.place(slot)));
        }
        if self.bins.len() == self.most_bins {
            self.merge_pairs(isa, storage);
        }
        let slot = self.bins.len();
        storage.part(self.place(slot)).copy_from_slice(&self.view_levels);
        self.bins.push(Bin { slot, ..self.view });
    }

    fn merge_pairs(&mut self, isa: Isa, storage: &mut LargeBuffer<f32>) {
        let full = std::mem::take(&mut self.bins);
        for (slot, &[mut first, second]) in full.as_chunks().0.iter().enumerate() {
            let (merged, added) = (self.place(slot), self.place(second.slot));
            let (before, added) = storage.part(0..added.end).split_at_mut(added.start);
            before.copy_within(self.place(first.slot), merged.start);
            isa.add_scaled(added, 1.0, &mut before[merged]);
            first.absorb(second);
            self.bins.push(Bin { slot, ..first });
        }
        self.views_per_bin *= 2;
    }

    /// Where in the storage the levels of a slot lie.
    fn place(&self, slot: usize) -> Range<usize> {
        let start = slot * self.slot_size + self.offset;
        start..start + self.view_size
    }

    fn sums<'a>(&self, storage: &'a mut LargeBuffer<f32>) -> Vec<Sums<'a>> {
        let own = |(slot, levels): (usize, &'a mut [f32])| {
            let bin = self.bins.iter().find(|bin| bin.slot == slot)?;
            Some(Sums { levels: &mut levels[self.place(0)], views: bin.views as f32 })
        };
        let end = self.bins.last().map_or(0, |bin| self.place(bin.slot).end);
        storage.part(0..end).chunks_mut(self.slot_size).enumerate().filter_map(own).collect()
    }

    pub fn views(&self) -> usize {
        self.bins.iter().map(|bin| bin.views).sum()
    }

    /// Drops the bins that saw another view than the rest, and tells of those that lay beyond the
    /// `unnoticed` counts.
    pub fn drop_strays(
        &mut self,
        isa: Isa,
        unnoticed: &Range<f32>,
        storage: &mut LargeBuffer<f32>,
    ) -> StrayLines {
        let (views, mut left_out) = (self.views() as f32, StrayLines::default());
        let mut excesses = strays(&brightnesses(isa, &self.sums(storage))).into_iter();
        self.bins.retain(|bin| {
            let Some(excess) = excesses.next().flatten() else { return true };
            let side = if excess < 0.0 { &mut left_out.darker } else { &mut left_out.brighter };
            *side += if unnoticed.contains(&excess) { 0.0 } else { bin.views as f32 / views };
            false
        });
        left_out
    }

    pub fn finish(&self, isa: Isa, storage: &mut LargeBuffer<f32>) -> PlaneProfile {
        let lines = (self.views() * self.view_size / self.plane.samples.count) as f64;
        let mean = |sum: fn(&Bin) -> f64| (self.bins.iter().map(sum).sum::<f64>() / lines) as f32;
        let (black, patch) = (mean(|bin| bin.black_sum), mean(|bin| bin.patch_sum));
        let mut bins = self.sums(storage);
        let factors = lamp_factors(isa, &bins);
        for (&mut Sums { ref mut levels, views }, factor) in bins.iter_mut().zip(factors) {
            isa.run(
                #[inline(always)]
                move || levels.iter_mut().for_each(|level| *level = *level / views * factor),
            );
        }
        PlaneProfile {
            pixels: self.plane.pixels,
            levels: clean_means(isa, &bins),
            black,
            patch: self.plane.patch.map(|_| patch),
        }
    }
}

/// For each bin, one view's level in some hundreds of the columns. With them comes each such
/// column's place in those rows, and its median.
fn sample(isa: Isa, bins: &[Sums]) -> (Vec<Vec<f32>>, Vec<(usize, f32)>) {
    let row = |bin: &Sums| some_of(bin.levels.len()).map(|x| bin.levels[x] / bin.views).collect();
    let rows: Vec<Vec<f32>> = bins.iter().map(row).collect();
    let usual = middles(isa, &rows, |_, upper| upper).into_iter().enumerate().collect();
    (rows, usual)
}

/// The level of one view in each bin, over most of the lit columns, so that a speck does not move it.
fn brightnesses(isa: Isa, bins: &[Sums]) -> Vec<f32> {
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
fn lamp_factors(isa: Isa, bins: &[Sums]) -> Vec<f32> {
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
    let steady = || bins.iter().zip(&lamps).filter_map(|(bin, &lamp)| Some((bin.views, lamp?)));
    let mean = steady().map(|(views, lamp)| views * lamp).sum::<f32>()
        / steady().map(|(views, _)| views).sum::<f32>();
    lamps.iter().map(|lamp| lamp.map_or(1.0, |lamp| mean / lamp)).collect()
}

/// Each column's mean over the bins that lie near its median. Their levels are one view's by now.
fn clean_means(isa: Isa, bins: &[Sums]) -> Vec<f32> {
    let rows: Vec<_> = bins.iter().map(|bin| &*bin.levels).collect();
    let mut centres = middles(isa, &rows, |lower, upper| (lower + upper) / 2.0);
    let distance = |x: usize| {
        bins.iter().map(|bin| (bin.levels[x] - centres[x]).abs()).sum::<f32>() / bins.len() as f32
    };
    // Dust may touch most columns, but hardly three in four.
    let mut distances: Vec<f32> = some_of(centres.len()).map(distance).collect();
    let tolerance = TOLERANCE * quantile(&mut distances, 0.25);

    let (mut offsets, mut views) = (vec![0.0; centres.len()], vec![0.0; centres.len()]);
    for bin in bins {
        let weight = bin.views;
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
