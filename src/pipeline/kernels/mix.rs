//! Weighted sums between colours.

use crate::isa::{Isa, Math};

impl Isa {
    /// Sets each of three rows to its row of `matrix` times all three.
    pub(in crate::pipeline) fn mix(
        self,
        matrix: [[f32; 3]; 3],
        [red, green, blue]: [&mut [f32]; 3],
    ) {
        self.run_with_math(
            #[inline(always)]
            move |math| {
                for ((red, green), blue) in red.iter_mut().zip(green).zip(blue) {
                    let colour = [*red, *green, *blue];
                    *red = weigh(math, matrix[0], colour);
                    *green = weigh(math, matrix[1], colour);
                    *blue = weigh(math, matrix[2], colour);
                }
            },
        );
    }

    /// Sets the first of three rows to `weights` times all three.
    pub(in crate::pipeline) fn mix_to_grey(
        self,
        weights: [f32; 3],
        [red, green, blue]: [&mut [f32]; 3],
    ) {
        self.run_with_math(
            #[inline(always)]
            move |math| {
                for ((red, green), blue) in red.iter_mut().zip(green).zip(blue) {
                    *red = weigh(math, weights, [*red, *green, *blue]);
                }
            },
        );
    }
}

/// It sums in the same order as the fused kernel in `colour.rs`, so that both give the same bits.
#[inline(always)]
fn weigh(math: Math, weights: [f32; 3], colour: [f32; 3]) -> f32 {
    let two = math.mul_add(colour[1], weights[1], colour[0] * weights[0]);
    math.mul_add(colour[2], weights[2], two)
}
