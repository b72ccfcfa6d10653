//! Counting the values that pass a test.

use super::vectorised;

/// The number of values for which `holds` is true.
pub fn count_where(values: &[f32], holds: impl Fn(f32) -> bool) -> usize {
    let part = |values: &[f32]| {
        vectorised(
            #[inline(always)]
            || values.iter().fold(0_u32, |count, &it| count.wrapping_add(u32::from(holds(it)))),
        )
    };
    // Counting in 32 bits takes half as many vectors.
    values.chunks(u32::MAX as usize).map(|values| part(values) as usize).sum()
}
