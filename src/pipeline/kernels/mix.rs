//! Weighted sums between colours.

use crate::isa::Isa;

impl Isa {
    /// Sets each of three rows to its row of `matrix` times all three.
    pub(in crate::pipeline) fn mix(
        self,
        matrix: [[f32; 3]; 3],
        [red, green, blue]: [&mut [f32]; 3],
    ) {
        self.run(
            #[inline(always)]
            move || {
                for ((red, green), blue) in red.iter_mut().zip(green).zip(blue) {
                    let colour = [*red, *green, *blue];
                    *red = weigh(matrix[0], colour);
                    *green = weigh(matrix[1], colour);
                    *blue = weigh(matrix[2], colour);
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
        self.run(
            #[inline(always)]
            move || {
                for ((red, green), blue) in red.iter_mut().zip(green).zip(blue) {
                    *red = weigh(weights, [*red, *green, *blue]);
                }
            },
        );
    }
}

#[inline(always)]
pub(super) fn weigh(weights: [f32; 3], colour: [f32; 3]) -> f32 {
    weights[0] * colour[0] + weights[1] * colour[1] + weights[2] * colour[2]
}
