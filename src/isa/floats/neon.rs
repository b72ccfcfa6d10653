//! Floats in the registers that every aarch64 has.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::{Floats, LANES, SPLIT_PIXELS};

#[derive(Clone, Copy)]
pub struct Neon([float32x4_t; 4]);

impl Floats for Neon {
    on_each_register! {
        fn add(other) = vaddq_f32;
        fn sub(other) = vsubq_f32;
        fn mul(other) = vmulq_f32;
        fn mul_add(factor, term) = |a, b, c| vfmaq_f32(c, a, b);
        fn mul_sub(factor, term) = |a, b, c| vfmaq_f32(vnegq_f32(c), a, b);
        fn sqrt() = vsqrtq_f32;
        fn at_least(low) = vmaxnmq_f32;
        fn at_most(high) = vminq_f32;
    }

    #[inline(always)]
    fn load(values: &[f32; LANES]) -> Self {
        Self(cast(*values))
    }

    #[inline(always)]
    fn from_counts(counts: &[u16; LANES]) -> Self {
        // SAFETY: every aarch64 has NEON.
        let widened = |counts| unsafe { vcvtq_f32_u32(vmovl_u16(counts)) };
        let [a, b, c, d]: [uint16x4_t; 4] = cast(*counts);
        Self([widened(a), widened(b), widened(c), widened(d)])
    }

    #[inline(always)]
    fn values(self) -> [f32; LANES] {
        cast(self.0)
    }

    #[inline(always)]
    fn alternating(pair: [f32; 2]) -> Self {
        Self([cast([pair; 2]); 4])
    }

    #[inline(always)]
    fn rounded(self) -> [u16; LANES] {
        // SAFETY: every aarch64 has NEON.
        let rounded = |values| unsafe { vmovn_u32(vcvtnq_u32_f32(values)) };
        let [a, b, c, d] = self.0;
        cast([rounded(a), rounded(b), rounded(c), rounded(d)])
    }

    #[inline(always)]
    fn store_pixels<const BYTES: usize>(
        [red, green, blue]: [Self; 3],
        pixels: &mut [[[u8; BYTES]; 3]; LANES],
    ) {
        let codes = [red.rounded(), green.rounded(), blue.rounded()];
        let bytes = pixels.as_flattened_mut().as_flattened_mut();
        if BYTES == 1 {
            let [a, b, c, d, e, f]: [uint8x16_t; 6] = cast(codes);
            // SAFETY: it writes 48 bytes, which the pixels have.
            unsafe {
                let colours = uint8x16x3_t(vuzp1q_u8(a, b), vuzp1q_u8(c, d), vuzp1q_u8(e, f));
                vst3q_u8(bytes.as_mut_ptr(), colours);
            }
        } else {
            let [red, green, blue]: [[uint16x8_t; 2]; 3] = cast(codes);
            for (n, half) in bytes.as_chunks_mut::<48>().0.iter_mut().enumerate() {
                let colours = uint16x8x3_t(red[n], green[n], blue[n]);
                // SAFETY: it writes 48 bytes, which need no alignment.
                unsafe { vst3q_u16(half.as_mut_ptr().cast(), colours) };
            }
        }
    }

    #[inline(always)]
    fn split_pixels(pixels: &[[u16; 3]; SPLIT_PIXELS], flip: u16) -> [[u16; SPLIT_PIXELS]; 3] {
        // SAFETY: every aarch64 has NEON.
        let flip = unsafe { vdupq_n_u16(flip) };
        let mut colours = [[flip; SPLIT_PIXELS / 8]; 3];
        for (n, eight) in pixels.as_chunks::<8>().0.iter().enumerate() {
            // SAFETY: it reads 24 samples, which eight pixels have.
            let uint16x8x3_t(red, green, blue) = unsafe { vld3q_u16(eight.as_ptr().cast()) };
            for (colour, samples) in colours.iter_mut().zip([red, green, blue]) {
                // SAFETY: every aarch64 has NEON.
                colour[n] = unsafe { veorq_u16(samples, flip) };
            }
        }
        cast(colours)
    }
}
