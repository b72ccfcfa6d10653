//! Finding that a white was clipped, where nobody has said at which count its signal ends.
//!
//! No two pixels answer exactly alike, so many that share the highest count were cut off there. A
//! white that was drawn or simulated may be truly flat, and coarse samples fall on few counts, so
//! the rest of the references must show that this sensor's pixels do differ.

use super::statistics::some_of;
use crate::isa::count_where;
use crate::isa::vectorised;
use crate::line::PlaneProfile;

/// Means that lie closer than this many counts are the same.
const SAME: f32 = 0.05;
/// The top must hold more than this many times the pixels of the next count below it.
const PILE: usize = 4;
/// Fewer coarse samples than this may share the top by chance.
const FEWEST_AT_TOP: usize = 8;
/// It takes this many pixels, each between two neighbours, to show that a profile is rough.
const FEWEST_TRIPLES: usize = 8;

/// Whether a converter of 12 to 15 bits ends at this count, also if its lowest bits are unused.
pub fn is_end_of_converter(count: f32) -> bool {
    (12..16).any(|bits| (0.5..=16.5).contains(&((1 << bits) as f32 - count)))
}

/// The level above black from which `white` is clipped, if it has a flat top. Every `period`th
/// pixel has the same filter.
pub fn flat_top(white: &PlaneProfile, dark: Option<&PlaneProfile>, period: usize) -> Option<f32> {
    let levels = &white.levels[..];
    let top = highest_below(levels, f32::INFINITY) - SAME;
    let from = |least: f32| count_where(levels, |level| level >= least);
    let at_top = from(top);
    if at_top < FEWEST_AT_TOP || at_top <= PILE * (from(highest_below(levels, top) - SAME) - at_top)
    {
        return None;
    }
    let is_all_flat = at_top >= levels.len() - levels.len() / 20;
    let is_clipped = is_end_of_converter(white.black + top)
        || is_rough(levels, period, |level| (top / 2.0..top).contains(&level))
        || (is_all_flat && dark.is_some_and(|dark| is_rough(&dark.levels, period, |_| true)));
    is_clipped.then_some(top)
}

/// The highest level under `limit`, or 0 if none is above 0.
fn highest_below(levels: &[f32], limit: f32) -> f32 {
    // Positive floats are in the order of their bits, and a search among whole numbers vectorises.
    let bits = levels.iter().map(|&level| if level < limit { level.to_bits() as i32 } else { 0 });
    let highest = vectorised(
        #[inline(always)]
        || bits.fold(0, i32::max),
    );
    f32::from_bits(highest as u32)
}

/// Whether the levels that count go up and down from pixel to pixel. Of random ones, two in three
/// lie above or below both neighbours; of a smooth curve, hardly any.
fn is_rough(levels: &[f32], period: usize, counts: impl Fn(f32) -> bool) -> bool {
    let starts = some_of(levels.len().saturating_sub(2 * period));
    let triples = starts.map(|x| [0, 1, 2].map(|n| levels[x + n * period]));
    let triples = triples.filter(|triple| triple.iter().all(|&level| counts(level)));
    let (mut all, mut turning) = (0, 0);
    for [left, middle, right] in triples {
        all += 1;
        turning += usize::from(middle > left.max(right) + SAME || middle < left.min(right) - SAME);
    }
    all >= FEWEST_TRIPLES && 3 * turning > all
}
