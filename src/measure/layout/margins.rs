//! The pixels at a line's ends that see no light, which also tell which way light moves the counts.
//!
//! They lie at one level, beyond all of the picture's. They are quiet, and end in a sharp step.

use std::ops::Range;

use super::certainty::Certainty;
use super::grid::{SampleGrid, mean};
use crate::measure::statistics::{median, quantile};

/// Each margin is at most this part of the line.
const WIDEST_PART: usize = 6;
const SHORTEST_RUN: usize = 4;
/// The pixels beside a shield are partly lit, and charge lags into those after the picture.
const EDGE_PIXELS: usize = 6;
/// The light inside an edge is the median of so many pixels. A steady rise then makes no sharp step.
const INSIDE_PIXELS: usize = 16;
const GUARD_PIXELS: usize = 2;
/// A margin is level to within this part of the picture's height above it.
const FLATNESS: f32 = 0.04;
/// Taps and spikes may spoil the level of some pixels in a row.
const MOST_SPIKES: usize = 2;

pub struct Margins {
    pub active: Range<usize>,
    pub shielded: Range<usize>,
    pub is_inverted: bool,
    pub certainty: Certainty,
}

/// One end of the line, with pixels counted from that end.
struct Margin {
    dark: Range<usize>,
    first_lit: usize,
    /// How far the step exceeds the margin's unevenness.
    clearness: f32,
}

/// `spread` are lines from the whole capture, and `run` are lines that follow each other.
pub fn guess(spread: &SampleGrid, run: &SampleGrid) -> Option<Margins> {
    let (means, width) = (spread.mean_line(), spread.width);
    let noise: Vec<f32> = (0..width).map(|x| run.column_change(x)).collect();
    let deviation = |x: usize| mean(spread.column(x).map(|it| (it - means[x]).abs()));
    let wander: Vec<f32> = (0..width).map(deviation).collect();
    let with_sign = |sign: f32| {
        let (mut levels, mut noise): (Vec<f32>, _) =
            (means.iter().map(|it| sign * it).collect(), noise.clone());
        let mut wander = wander.clone();
        let left = margin(&levels, &noise, &wander, sign < 0.0);
        levels.reverse();
        noise.reverse();
        wander.reverse();
        let right = margin(&levels, &noise, &wander, sign < 0.0);
        let lit = |end: &Option<Margin>| end.as_ref().map_or(0, |it| it.first_lit);
        let active = lit(&left)..width - lit(&right);
        let right =
            right.map(|it| Margin { dark: width - it.dark.end..width - it.dark.start, ..it });
        let Margin { dark, clearness, .. } =
            right.into_iter().chain(left).max_by_key(|it| it.dark.len())?;
        // A white border round a dark subject is much like the shield of an inverted sensor.
        let most = if sign < 0.0 { Certainty::Likely } else { Certainty::Sure };
        let certainty = Certainty::of(clearness, [0.0, 4.0]).min(most);
        Some(Margins { active, shielded: dark, is_inverted: sign < 0.0, certainty })
    };
    with_sign(1.0).or_else(|| with_sign(-1.0))
}

/// The margin at the start of `levels`, in which more light is more. `noise` is each pixel's
/// change from line to line, and `wander` its distance from its mean over the whole capture.
fn margin(levels: &[f32], noise: &[f32], wander: &[f32], is_inverted: bool) -> Option<Margin> {
    let widest = levels.len() / WIDEST_PART;
    let middle = |values: &[f32]| median(&mut values.to_vec());
    let mut picture = levels[widest..levels.len() - widest].to_vec();
    let (darkest, usual) = (quantile(&mut picture, 0.02), median(&mut picture));
    // Light adds noise. A margin at the top of the range must show that clearly, or it may be white.
    let most_noise = if is_inverted { 1.2 } else { 2.0 };
    let ending_at = |end: usize| {
        let last = end.saturating_sub(2 * SHORTEST_RUN).min(end - SHORTEST_RUN)..end;
        let (black, quiet) = (middle(&levels[last.clone()]), middle(&noise[last.clone()]));
        let mut steps: Vec<f32> = levels[last].windows(2).map(|it| (it[1] - it[0]).abs()).collect();
        let tolerance = (FLATNESS * (usual - black)).max(3.0 * median(&mut steps)).max(3.0 * quiet);
        let is_dark = |x: usize| (levels[x] - black).abs() <= tolerance;
        let inside = end + 2..end + 2 + INSIDE_PIXELS;
        let step = middle(levels.get(inside.clone())?) - black;
        let is_margin = (end - SHORTEST_RUN..end).all(is_dark)
            && middle(&wander[end - SHORTEST_RUN..end]) <= 0.7 * tolerance
            && levels[end] > black + tolerance
            && step > 1.5 * tolerance
            && usual > black + 2.0 * tolerance
            && darkest > black - tolerance
            && quiet <= most_noise * middle(&noise[inside])
            // Clipped highlights are level and quiet too, but have no noise at all.
            && (quiet > 0.0 || !is_inverted)
            && mean(levels[..end].iter().map(|&it| u8::from(it <= black + tolerance).into())) > 0.7;
        let is_lit = |&x: &usize| levels[x] - black >= 0.75 * step;
        let first_lit = (end..=end + EDGE_PIXELS).find(is_lit).filter(|_| is_margin)?;
        let ends_run = |&x: &usize| (x.saturating_sub(MOST_SPIKES + 1)..x).all(|x| !is_dark(x));
        let start = (0..end).rfind(ends_run).unwrap_or(0);
        let start = (start..end).find(|&x| is_dark(x))?;
        let guard = if end - start >= 3 * SHORTEST_RUN { GUARD_PIXELS } else { 0 };
        Some(Margin { dark: start..end - guard, first_lit, clearness: step / tolerance })
    };
    // Dummy pixels further out may have a level of their own, so the innermost step is the shield's.
    // The picture's own dark edge would be another, but the step to it must not hide the shield.
    let found: Vec<Margin> = (SHORTEST_RUN..=widest).filter_map(ending_at).collect();
    let quietest = found.iter().map(|it| middle(&noise[it.dark.clone()])).fold(f32::MAX, f32::min);
    let is_quiet = |it: &Margin| {
        quietest == 0.0 || middle(&noise[it.dark.end - 2..it.dark.end]) <= 1.5 * quietest
    };
    found.into_iter().rfind(is_quiet)
}
