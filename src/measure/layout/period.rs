//! The length of a line in bytes, before anything is known of its samples.
//!
//! Each line looks like the one before, through the subject and through the sensor's own pattern.
//! What is correlated is only whether a byte is above or below the same byte of a nearby pixel. That
//! takes out the level, and gives the noisy low bytes of wide samples no more weight than the rest.

use super::autocorrelation::autocorrelation;
use super::certainty::{Certainty, Guess};
use super::grid::mean;
use crate::measure::statistics::median;

/// With its lags, this many bytes just fill a transform of 2^21 points.
pub const WINDOW_BYTES: usize = 3 << 19;
pub const LONGEST_LINE_BYTES: usize = 1 << 19;
pub const SHORTEST_LINE_BYTES: usize = 64;
/// A whole number of pixels, at 1, 2, 3, 4, 6, 8 or 12 bytes each.
pub const NEARBY_BYTES: usize = 24;
/// A peak is measured against the lags this far to each side, which share any pattern of taps.
const SHOULDER_BYTES: usize = 48;
/// Over this many lines, a slanted subject drifts away, and only the true length stays in step.
const MOST_MULTIPLES: usize = 24;
/// Scores in standard deviations of chance, which reaches about 5 among so many lags.
const LEAST_SIGNIFICANCE: f32 = 8.0;
/// The share of a period's score that a part of it needs to be the line. Lines that take two to
/// four colours in turn are much less like their neighbours than like the next of their own colour.
const COLOUR_SHARE: f32 = 0.3;
/// The same share where the period has more than four parts, which are then no colours.
const SAME_SHARE: f32 = 0.75;
/// The share that a line needs beside a whole colour plane, which has at least so many lines.
const PLANE_SHARE: f32 = 0.2;
const LEAST_PLANE_LINES: usize = 32;

pub fn line_bytes(window: &[u8]) -> Option<Guess<usize>> {
    let nearby = window.get(NEARBY_BYTES..)?.iter().zip(window);
    let signs: Vec<f32> =
        nearby.map(|(&next, &byte)| (next.wrapping_sub(byte) as i8).signum().into()).collect();
    let level = mean(signs.iter().copied());
    let signs: Vec<f32> = signs.iter().map(|sign| sign - level).collect();
    let lags = (signs.len() * 2 / 3).min(LONGEST_LINE_BYTES);
    if lags < 2 * (SHORTEST_LINE_BYTES + SHOULDER_BYTES) {
        return None;
    }
    let correlation = autocorrelation(&signs, lags);
    let peak = |lag: usize| {
        let left = correlation[lag.abs_diff(SHOULDER_BYTES)];
        correlation[lag] - left.midpoint(correlation[lag + SHOULDER_BYTES])
    };
    let peaks: Vec<f32> = (0..lags - SHOULDER_BYTES).map(peak).collect();
    let mut sizes: Vec<f32> = peaks.iter().map(|peak| peak.abs()).collect();
    let chance = (1.5 * median(&mut sizes)).max((signs.len() as f32).sqrt().recip());

    let multiples =
        |length: usize| peaks.iter().copied().step_by(length).skip(1).take(MOST_MULTIPLES);
    let score = |length: usize| mean(multiples(length));
    let error = |length: usize| chance / (multiples(length).len() as f32).sqrt();
    let merit = |length: usize| score(length) - 3.0 * error(length);
    let lengths = SHORTEST_LINE_BYTES..peaks.len();
    let (best, _) = lengths.clone().map(|it| (it, merit(it))).max_by(|a, b| a.1.total_cmp(&b.1))?;

    // In planes, the next colour of a whole picture can match better than the next line does.
    let thirds = 3.0 * best as f32 / window.len() as f32;
    let may_be_plane =
        (thirds - thirds.round().max(1.0)).abs() < 0.1 && window.len() < WINDOW_BYTES;
    let in_plane = (SHORTEST_LINE_BYTES..best / LEAST_PLANE_LINES)
        .filter(|&it| may_be_plane && merit(it) > PLANE_SHARE * score(best))
        .max_by(|&one, &other| merit(one).total_cmp(&merit(other)));
    let best = in_plane.unwrap_or(best);
    let mut length = best;
    let divides = |whole: usize, parts: usize| {
        let share = if parts <= 4 { COLOUR_SHARE } else { SAME_SHARE };
        let between = || multiples(whole / parts).zip(1..).filter(|(_, k)| k % parts != 0);
        whole.is_multiple_of(parts) && mean(between().map(|it| it.0)) > share * score(whole)
    };
    while let Some(parts) =
        (2..=length / SHORTEST_LINE_BYTES).rfind(|&parts| divides(length, parts))
    {
        length /= parts;
    }
    let significance = score(length) / error(length);
    let is_rival = |&other: &usize| !other.is_multiple_of(length) && !best.is_multiple_of(other);
    let rival = lengths.filter(is_rival).map(merit).fold(0.0, f32::max);
    let certainty = Certainty::of(1.0 - rival / score(best), [0.05, 0.2])
        .min(Certainty::of(significance, [LEAST_SIGNIFICANCE, 2.0 * LEAST_SIGNIFICANCE]));
    (significance >= LEAST_SIGNIFICANCE).then(|| certainty.about(length))
}
