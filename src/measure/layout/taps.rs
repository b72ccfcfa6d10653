//! How many outputs take a line's pixels in turn, by the pattern that their levels leave.

use super::certainty::{Certainty, Guess};
use crate::measure::statistics::median;

/// In standard errors.
const SIGNIFICANCE: [f32; 2] = [5.0, 10.0];

/// A pattern below this share of the picture's level is the clocks' interference, and does no harm.
const FAINTEST: f32 = 0.004;

/// From stretches of the mean line, in a picture whose usual level lies `signal` from black. Dark
/// stretches show taps best, since they have no uneven response.
pub fn guess(stretches: &[&[f32]], signal: f32) -> Guess<usize> {
    let clearest = |taps: usize, faintest: f32| {
        let patterns =
            stretches.iter().flat_map(|line| (0..taps / 2).map(|tap| bump(line, tap, taps)));
        let found = patterns.filter(|it| it.size > faintest && it.significance >= SIGNIFICANCE[0]);
        let clearest = found.max_by(|one, other| one.significance.total_cmp(&other.significance));
        clearest.map(|bump| (taps, bump))
    };
    let two = clearest(2, FAINTEST * signal);
    // Four taps differ among themselves about as much as odd and even ones do.
    let four = clearest(4, two.map_or(0.0, |(_, bump)| bump.size / 3.0).max(FAINTEST * signal));
    if let Some((taps, bump)) = four.or(two) {
        return Certainty::of(bump.significance, SIGNIFICANCE).about(taps);
    }
    // Taps that are well matched leave no pattern, and then they do not matter.
    Certainty::Likely.about(1)
}

#[derive(Clone, Copy)]
struct Bump {
    size: f32,
    significance: f32,
}

/// How one pixel of each `taps` differs from those half as many to either side.
fn bump(line: &[f32], tap: usize, taps: usize) -> Bump {
    let windows = line.windows(taps + 1).skip(tap).step_by(taps);
    let mut bumps: Vec<f32> = windows.map(|it| it[taps / 2] - it[0].midpoint(it[taps])).collect();
    let usual = median(&mut bumps);
    let mut scatter: Vec<f32> = bumps.iter().map(|other| (other - usual).abs()).collect();
    // The standard error of a median. Few bumps give a poor measure of their own scatter.
    let count = bumps.len() as f32;
    let error = 1.9 * median(&mut scatter) / count.sqrt() * (1.0 + 8.0 / count);
    Bump { size: usual.abs(), significance: if count < 6.0 { 0.0 } else { usual.abs() / error } }
}
