//! From linear light to the codes of a picture, and from codes to its bytes.

use crate::isa::{Floats, Isa, Kernel, LANES, padded};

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
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Linear8 | Self::Srgb8 => 1,
            Self::Linear16 | Self::Srgb16 => 2,
        }
    }

    /// Clips light to the range from 0 to 1 and gives its codes, before they are rounded.
    #[inline(always)]
    pub(super) fn levels<F: Floats>(self, light: F) -> F {
        let light = light.at_most(F::splat(1.0));
        let curved = light.at_least(F::splat(FOOT));
        match self {
            Self::Linear8 => light.mul(F::splat(255.0)),
            Self::Linear16 => light.mul(F::splat(65535.0)),
            Self::Srgb8 => srgb(light, curved, CURVE_8, 255.0),
            Self::Srgb16 => srgb(light, curved.sqrt(), CURVE_16, 65535.0),
        }
    }
}

struct Quantise<'a, Q> {
    quantiser: Q,
    light: &'a [[f32; LANES]],
    codes: &'a mut [[u16; LANES]],
}

impl<Q: Fn() -> Quantiser> Kernel for Quantise<'_, Q> {
    #[inline(always)]
    fn run<F: Floats>(self) {
        for (codes, light) in self.codes.iter_mut().zip(self.light) {
            *codes = (self.quantiser)().levels(F::load(light)).rounded();
        }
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
        let (light, light_rest) = light[..codes.len()].as_chunks();
        let (codes, rest) = codes.as_chunks_mut();
        // Each closure is a type of its own, and so gets a loop with no choice left in it.
        match quantiser {
            Quantiser::Linear8 => self.encode(|| Quantiser::Linear8, light, codes),
            Quantiser::Linear16 => self.encode(|| Quantiser::Linear16, light, codes),
            Quantiser::Srgb8 => self.encode(|| Quantiser::Srgb8, light, codes),
            Quantiser::Srgb16 => self.encode(|| Quantiser::Srgb16, light, codes),
        }
        if !rest.is_empty() {
            let mut lanes = [0; LANES];
            self.quantise(quantiser, &padded(light_rest), &mut lanes);
            rest.copy_from_slice(&lanes[..rest.len()]);
        }
    }

    fn encode(
        self,
        quantiser: impl Fn() -> Quantiser,
        light: &[[f32; LANES]],
        codes: &mut [[u16; LANES]],
    ) {
        self.run_kernel(Quantise { quantiser, light, codes });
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
fn store<const BYTES: usize>(code: u16, sample: &mut [u8; BYTES]) {
    if BYTES == 1 {
        sample[0] = code as u8;
    } else {
        sample.copy_from_slice(&code.to_ne_bytes());
    }
}

/// The encoded level of `light`, from a `curve` in the square root of `square`.
#[inline(always)]
fn srgb<F: Floats>(light: F, square: F, curve: [f32; 7], full_scale: f32) -> F {
    let mut factors = [square; 7];
    for (scaled, factor) in factors.iter_mut().zip(curve) {
        *scaled = F::splat(factor * full_scale);
    }
    let [g, f, e, d, c, b, a] = factors;
    // The even and the odd powers are summed while the root, which is slow, is still being taken.
    let even = g.mul_add(square, e).mul_add(square, c).mul_add(square, a);
    let odd = f.mul_add(square, d).mul_add(square, b);
    // The foot is the curve's tangent, so beyond its end it lies above the curve.
    light.mul(F::splat(FOOT_SLOPE * full_scale)).at_most(odd.mul_add(square.sqrt(), even))
}
