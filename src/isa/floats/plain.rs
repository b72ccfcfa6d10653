//! Floats in plain Rust, for a processor that has none of the other types' instructions.

use super::{Floats, LANES, SPLIT_PIXELS};
use crate::isa::{greater, lesser};

#[derive(Clone, Copy)]
pub struct Plain([f32; LANES]);

impl Floats for Plain {
    on_each_register! {
        fn add(other) = |a, b| a + b;
        fn sub(other) = |a, b| a - b;
        fn mul(other) = |a, b| a * b;
        fn mul_add(factor, term) = |a, b, c| a * b + c;
        fn mul_sub(factor, term) = |a, b, c| a * b - c;
        fn sqrt() = f32::sqrt;
        fn at_least(low) = greater;
        fn at_most(high) = |a, b| lesser(b, a);
    }

    #[inline(always)]
    fn load(values: &[f32; LANES]) -> Self {
        Self(*values)
    }

    #[inline(always)]
    fn from_counts(counts: &[u16; LANES]) -> Self {
        // Without this the compiler vectorises across a loop's rounds too, and is ten times slower.
        std::hint::black_box(());
        Self(counts.map(f32::from))
    }

    #[inline(always)]
    fn values(self) -> [f32; LANES] {
        self.0
    }

    #[inline(always)]
    fn alternating(pair: [f32; 2]) -> Self {
        Self(bytemuck::cast([pair; LANES / 2]))
    }

    #[inline(always)]
    fn rounded(self) -> [u16; LANES] {
        // Adding this leaves the rounded value in the low bits; `as u16` is far slower.
        const ZERO: f32 = 8_388_608.0;
        self.at_least(Self::splat(0.0)).0.map(|value| (value + ZERO).to_bits() as u16)
    }

    #[inline(always)]
    fn store_pixels<const BYTES: usize>(
        [red, green, blue]: [Self; 3],
        pixels: &mut [[[u8; BYTES]; 3]; LANES],
    ) {
        let codes = [red.rounded(), green.rounded(), blue.rounded()];
        for (colour, codes) in codes.into_iter().enumerate() {
            for (pixel, code) in pixels.iter_mut().zip(codes) {
                match &mut pixel[colour][..] {
                    [byte] => *byte = code as u8,
                    bytes => bytes.copy_from_slice(&code.to_ne_bytes()),
                }
            }
        }
    }

    #[inline(always)]
    fn split_pixels(pixels: &[[u16; 3]; SPLIT_PIXELS], flip: u16) -> [[u16; SPLIT_PIXELS]; 3] {
        [0, 1, 2].map(|colour| pixels.map(|pixel| pixel[colour] ^ flip))
    }
}
