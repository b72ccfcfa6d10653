//! Which stretches of a reference saw another view than the rest, such as the table beside a card.

use super::statistics::{median, quantile};
use crate::line::FULL_SCALE;

/// A stretch within this share of the usual level, or within this many counts, always belongs.
const CLOSE: f32 = 0.02;
const CLOSE_COUNTS: f32 = 0.002 * FULL_SCALE;
/// A flickering lamp must not make strays. Its swing is taken as these multiples of the distance
/// within which a quarter of the stretches lie from the usual level, and of the median step from
/// one stretch to the next.
const QUARTER_DISTANCES: f32 = 8.0;
const STEPS: f32 = 4.0;
/// Nearer than this share of the usual level, strays that come and go may still be flicker.
const FAR: f32 = 0.3;
/// Fewer stretches than this say too little about flicker.
const ENOUGH_STRETCHES: usize = 8;

/// The shares of a reference's lines that were left out, for being darker or brighter than the rest.
#[derive(Clone, Copy, Debug, Default)]
pub struct StrayLines {
    pub darker: f32,
    pub brighter: f32,
}

/// For each of these consecutive mean levels, by how much it exceeds the usual one if it is a
/// stray. The median never is.
pub fn strays(levels: &[f32]) -> Vec<Option<f32>> {
    let usual = median(&mut levels.to_vec());
    let mut distances: Vec<f32> = levels.iter().map(|level| (level - usual).abs()).collect();
    let mut steps: Vec<f32> = levels.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
    let flicker =
        (QUARTER_DISTANCES * quantile(&mut distances, 0.25)).max(STEPS * median(&mut steps));
    let beyond = |share: f32| -> Vec<Option<f32>> {
        let tolerance = flicker.max(share * usual).max(CLOSE_COUNTS);
        let excesses = levels.iter().map(|level| level - usual);
        excesses.map(|excess| (excess.abs() > tolerance).then_some(excess)).collect()
    };
    // A card is left at the start, at the end or both, and not again and again.
    let near = beyond(CLOSE);
    let runs = near.chunk_by(|one, other| one.is_some() == other.is_some());
    let is_lasting = runs.filter(|run| run[0].is_some()).count() <= 2;
    if is_lasting && levels.len() >= ENOUGH_STRETCHES { near } else { beyond(FAR) }
}
