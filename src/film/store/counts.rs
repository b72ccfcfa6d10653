//! Light as 16-bit counts, and back.

use crate::isa::{greater, lesser, vectorised};
use crate::line::FULL_SCALE;

/// The gain that correction gives a sample that has no references.
const COUNT: f32 = 1.0 / FULL_SCALE;

/// Makes `counts` the nearest ones to `light`, and says whether they give it back to the bit.
pub fn to_counts(light: &[f32], counts: &mut Vec<u16>) -> bool {
    // Adding this leaves the rounded value in the low bits; `as u16` is far slower.
    const ZERO: f32 = 8_388_608.0;
    counts.resize(light.len(), 0);
    let counts = &mut counts[..];
    vectorised(
        #[inline(always)]
        move || {
            let mut differences = 0;
            for (count, light) in counts.iter_mut().zip(light) {
                let rounded = lesser(greater(light * FULL_SCALE, 0.0), FULL_SCALE) + ZERO;
                *count = rounded.to_bits() as u16;
                differences |= ((rounded - ZERO) * COUNT).to_bits() ^ light.to_bits();
            }
            differences == 0
        },
    )
}

pub fn to_light(counts: &[u16], light: &mut [f32]) {
    vectorised(
        #[inline(always)]
        move || {
            light.iter_mut().zip(counts).for_each(|(it, &count)| *it = f32::from(count) * COUNT)
        },
    );
}
