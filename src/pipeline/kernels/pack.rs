//! From linear light to the codes of a picture, and from codes to its bytes.

use crate::isa::{Isa, Math};

/// Where sRGB's straight foot ends, and its slope.
const FOOT: f32 = 0.003_130_8;
const FOOT_SLOPE: f32 = 12.92;

// Minimax fits of the rest of the curve, highest power first. A table would be exact, but looking
// it up costs more than all the other stages together.
/// In the square root of the light; within 0.04 of an 8-bit code.
const CURVE_8: [f32; 7] =
    [-0.947_665_45, 3.418_671_1, -5.003_154, 3.898_436_5, -1.899_476_3, 1.575_271_1, -0.042_231_97];
/// In its fourth root; within 0.11 of a 16-bit code.
const CURVE_16: [f32; 7] =
    [0.068_207_88, -0.318_415_7, 0.657_188, -0.852_957_3, 1.365_921, 0.139_604_14, -0.059_546_61];

/// An encoding with its number of bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantiser {
    Linear8,
    Linear16,
    Srgb8,
    Srgb16,
}

impl Quantiser {
    /// Clips light to the range from 0 to 1 and gives its nearest code.
    #[inline(always)]
    pub(super) fn code(self, math: Math, light: f32) -> u16 {
        // Adding this leaves the rounded value in the low bits; `as u16` is far slower.
        const ZERO: f32 = 8_388_608.0;
        let clipped = clip(light, 0.0, 1.0);
        let code = match self {
            Self::Linear8 => clip(math.mul_add(light, 255.0, ZERO), ZERO, ZERO + 255.0),
            Self::Linear16 => clip(math.mul_add(light, 65535.0, ZERO), ZERO, ZERO + 65535.0),
            Self::Srgb8 => math.mul_add(srgb(math, clipped, clipped, CURVE_8), 255.0, ZERO),
            Self::Srgb16 => {
                math.mul_add(srgb(math, clipped, clipped.sqrt(), CURVE_16), 65535.0, ZERO)
            }
        };
        code.to_bits() as u16
    }
}

impl Isa {
    /// Gives the code of each value of light.
    pub(in crate::pipeline) fn quantise(
        self,
        quantiser: Quantiser,
        light: &[f32],
        codes: &mut [u16],
    ) {
        // Each closure is a type of its own, and so gets a loop with no choice left in it.
        match quantiser {
            Quantiser::Linear8 => self.encode(|| Quantiser::Linear8, light, codes),
            Quantiser::Linear16 => self.encode(|| Quantiser::Linear16, light, codes),
            Quantiser::Srgb8 => self.encode(|| Quantiser::Srgb8, light, codes),
            Quantiser::Srgb16 => self.encode(|| Quantiser::Srgb16, light, codes),
        }
    }

    fn encode(self, quantiser: impl Fn() -> Quantiser, light: &[f32], codes: &mut [u16]) {
        self.run_with_math(
            #[inline(always)]
            move |math| {
                for (code, &light) in codes.iter_mut().zip(light) {
                    *code = quantiser().code(math, light);
                }
            },
        );
    }

    /// Writes one code from each of `CHANNELS` rows in turn, as `BYTES` bytes in the host's order.
    pub(in crate::pipeline) fn interleave<const CHANNELS: usize, const BYTES: usize>(
        self,
        mut codes: [&[u16]; CHANNELS],
        out: &mut [u8],
    ) {
        let pixels = out.as_chunks_mut::<BYTES>().0.as_chunks_mut::<CHANNELS>().0;
        self.run(
            #[inline(always)]
            move || {
                for row in &mut codes {
                    *row = &row[..pixels.len()];
                }
                for x in 0..pixels.len() {
                    for (sample, row) in pixels[x].iter_mut().zip(codes) {
                        store(row[x], sample);
                    }
                }
            },
        );
    }
}

#[inline(always)]
pub(super) fn store_pixel<const BYTES: usize>(codes: [u16; 3], pixel: &mut [[u8; BYTES]; 3]) {
    for (code, sample) in codes.into_iter().zip(pixel) {
        store(code, sample);
    }
}

#[inline(always)]
fn store<const BYTES: usize>(code: u16, sample: &mut [u8; BYTES]) {
    if BYTES == 1 {
        sample[0] = code as u8;
    } else {
        sample.copy_from_slice(&code.to_ne_bytes());
    }
}

/// Unlike `clamp`, this is two instructions, and NaN becomes `low`.
#[inline(always)]
fn clip(value: f32, low: f32, high: f32) -> f32 {
    let value = if value > low { value } else { low };
    if value < high { value } else { high }
}

/// The encoded level of `light`, from a curve in the square root of `square`.
#[inline(always)]
fn srgb(math: Math, light: f32, square: f32, [g, f, e, d, c, b, a]: [f32; 7]) -> f32 {
    // The even and the odd powers are summed while the root, which is slow, is still being taken.
    let even = math.mul_add(math.mul_add(math.mul_add(g, square, e), square, c), square, a);
    let odd = math.mul_add(math.mul_add(f, square, d), square, b);
    let level = math.mul_add(odd, square.sqrt(), even);
    if light > FOOT { level } else { light * FOOT_SLOPE }
}
