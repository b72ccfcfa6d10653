//! Measures that a few wild values do not move.

/// The value that `fraction` of the others lie below, or 0 if there are none. It reorders them.
pub fn quantile(values: &mut [f32], fraction: f32) -> f32 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    let rank = (last as f32 * fraction).round() as usize;
    // As whole numbers they have the order of `f32::total_cmp`, and are far quicker to compare.
    let keys: &mut [i32] = bytemuck::cast_slice_mut(values);
    let turn = |key: &mut i32| *key ^= ((*key >> 31).cast_unsigned() >> 1).cast_signed();
    keys.iter_mut().for_each(turn);
    keys.select_nth_unstable(rank);
    keys.iter_mut().for_each(turn);
    values[rank]
}

pub fn median(values: &mut [f32]) -> f32 {
    quantile(values, 0.5)
}

/// Some hundreds of the indices below `count`, evenly spread: enough for a quantile.
pub fn some_of(count: usize) -> impl Iterator<Item = usize> + Clone {
    // An odd step meets odd and even pixels alike.
    (0..count).step_by((count / 512) | 1)
}
