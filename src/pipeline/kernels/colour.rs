//! From linear light straight to colour pixels: matrix, encoding and packing in one pass.
//!
//! It gives the same bits as those stages in turn.

use super::Quantiser;
use super::mix::weigh;
use super::pack::store_pixel;
use crate::isa::{Isa, Math};

pub type Matrix = [[f32; 3]; 3];

/// A loop that ends in colour pixels. It is compiled for each way to get their codes from light.
pub(super) trait ColourKernel {
    fn run<const BYTES: usize>(
        self,
        isa: Isa,
        codes: impl Fn(Math, [f32; 3]) -> [u16; 3] + Copy,
        pixels: &mut [[[u8; BYTES]; 3]],
    );
}

/// Runs the version of `kernel` that has no choice of matrix or encoding left in its loop.
pub(super) fn specialised(
    isa: Isa,
    kernel: impl ColourKernel,
    matrix: Option<Matrix>,
    quantiser: Quantiser,
    out: &mut [u8],
) {
    // Each closure is a type of its own, and so gets a loop of its own.
    match quantiser {
        Quantiser::Linear8 => mixed::<1>(isa, kernel, matrix, || Quantiser::Linear8, out),
        Quantiser::Linear16 => mixed::<2>(isa, kernel, matrix, || Quantiser::Linear16, out),
        Quantiser::Srgb8 => mixed::<1>(isa, kernel, matrix, || Quantiser::Srgb8, out),
        Quantiser::Srgb16 => mixed::<2>(isa, kernel, matrix, || Quantiser::Srgb16, out),
    }
}

fn mixed<const BYTES: usize>(
    isa: Isa,
    kernel: impl ColourKernel,
    matrix: Option<Matrix>,
    quantiser: impl Fn() -> Quantiser + Copy,
    out: &mut [u8],
) {
    let pixels = out.as_chunks_mut::<BYTES>().0.as_chunks_mut::<3>().0;
    match matrix {
        None => kernel.run(
            isa,
            #[inline(always)]
            move |math, light| codes(math, quantiser(), light),
            pixels,
        ),
        Some([red, green, blue]) => kernel.run(
            isa,
            #[inline(always)]
            move |math, light| {
                codes(
                    math,
                    quantiser(),
                    [weigh(red, light), weigh(green, light), weigh(blue, light)],
                )
            },
            pixels,
        ),
    }
}

#[inline(always)]
fn codes(math: Math, quantiser: Quantiser, [red, green, blue]: [f32; 3]) -> [u16; 3] {
    [quantiser.code(math, red), quantiser.code(math, green), quantiser.code(math, blue)]
}

impl Isa {
    /// Fills `out` with mixed, quantised and interleaved pixels, at the quantiser's depth.
    pub(in crate::pipeline) fn encode_colour(
        self,
        light: [&[f32]; 3],
        matrix: Option<Matrix>,
        quantiser: Quantiser,
        out: &mut [u8],
    ) {
        specialised(self, light, matrix, quantiser, out);
    }
}

impl ColourKernel for [&[f32]; 3] {
    #[inline(always)]
    fn run<const BYTES: usize>(
        self,
        isa: Isa,
        codes: impl Fn(Math, [f32; 3]) -> [u16; 3] + Copy,
        pixels: &mut [[[u8; BYTES]; 3]],
    ) {
        isa.run_into(
            pixels,
            #[inline(always)]
            move |math, pixels| {
                let ([red, green, blue], count) = (self, pixels.len());
                let (red, green, blue) = (&red[..count], &green[..count], &blue[..count]);
                for x in 0..count {
                    store_pixel(codes(math, [red[x], green[x], blue[x]]), &mut pixels[x]);
                }
            },
        );
    }
}
