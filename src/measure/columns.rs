//! The medians of many columns of a few values, side by side in vectors.

use crate::isa::{Aligned, Isa, greater, lesser};

/// So many columns are sorted at once.
const TILE: usize = 64;

/// What `combine` makes of the lower and the upper middle value in each column of some `rows`.
pub fn middles(
    isa: Isa,
    rows: &[impl AsRef<[f32]>],
    combine: impl Fn(f32, f32) -> f32,
) -> Vec<f32> {
    let (count, columns) = (rows.len(), rows[0].as_ref().len());
    let (exchanges, mut storage) = (exchanges(count), Aligned::zeroed(count * TILE, 0));
    let tile = storage.as_chunks_mut::<TILE>().0;
    let mut middles = Vec::with_capacity(columns);
    for first in (0..columns).step_by(TILE) {
        let width = TILE.min(columns - first);
        for (own, row) in tile.iter_mut().zip(rows) {
            own[..width].copy_from_slice(&row.as_ref()[first..first + width]);
        }
        isa.run(
            #[inline(always)]
            || {
                for &[low, high] in &exchanges {
                    let (mut lower, mut higher) = (tile[low], tile[high]);
                    for (one, other) in lower.iter_mut().zip(&mut higher) {
                        (*one, *other) = (lesser(*one, *other), greater(*one, *other));
                    }
                    (tile[low], tile[high]) = (lower, higher);
                }
            },
        );
        middles.extend((0..width).map(|x| combine(tile[(count - 1) / 2][x], tile[count / 2][x])));
    }
    middles
}

/// The pairs of places that, each put in order, sort any `count` values: Batcher's merge exchange.
fn exchanges(count: usize) -> Vec<[usize; 2]> {
    let halvings = || (0..count.next_power_of_two().ilog2()).rev().map(|power| 1 << power);
    let mut pairs = Vec::new();
    for bit in halvings() {
        let merges = halvings().take_while(|&reach| reach > bit).map(|reach| (reach - bit, bit));
        for (distance, side) in std::iter::once((bit, 0)).chain(merges) {
            let lows = (0..count - distance).filter(|low| low & bit == side);
            pairs.extend(lows.map(|low| [low, low + distance]));
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_middles_are_those_of_a_plain_sort(rows in vec(vec(-9e4..9e4_f32, 150), 1..40)) {
            let plain: Vec<f32> = (0..150).map(|x| {
                let mut column: Vec<f32> = rows.iter().map(|row| row[x]).collect();
                column.sort_by(f32::total_cmp);
                column[(rows.len() - 1) / 2] + 2.0 * column[rows.len() / 2]
            }).collect();
            for isa in Isa::available() {
                prop_assert_eq!(&middles(isa, &rows, |lower, upper| lower + 2.0 * upper), &plain);
            }
        }
    }
}
