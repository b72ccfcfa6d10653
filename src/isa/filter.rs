//! Weighted sums, along a row and between rows.

use super::{Isa, LANES};

impl Isa {
    /// The largest stride that [`Isa::convolve`] takes.
    pub const MAX_STRIDE: usize = 4;

    /// Sets `out[n]` to the sum of `values[n * stride + k] * weights[k]`. The weights must be a
    /// whole number of strides.
    pub fn convolve(self, values: &[f32], stride: usize, weights: &[f32], out: &mut [f32]) {
        out.fill(0.0);
        match stride {
            1 => self.add_convolved::<1>(values, weights, out),
            2 => self.add_convolved::<2>(values, weights, out),
            3 => self.add_convolved::<3>(values, weights, out),
            4 => self.add_convolved::<4>(values, weights, out),
            _ => unreachable!("a stride of {stride} has no kernel"),
        }
    }

    /// Adds `values` times `weight` to `out`.
    pub fn add_scaled(self, values: &[f32], weight: f32, out: &mut [f32]) {
        self.add_convolved::<1>(values, &[weight], out);
    }

    fn add_convolved<const STRIDE: usize>(self, values: &[f32], weights: &[f32], out: &mut [f32]) {
        self.run(
            #[inline(always)]
            move || {
                let groups = values.as_chunks::<STRIDE>().0;
                for (first, &weights) in weights.as_chunks::<STRIDE>().0.iter().enumerate() {
                    let groups = &groups[first..first + out.len()];
                    for (out, group) in out.iter_mut().zip(groups) {
                        let mut sum = *out;
                        for k in 0..STRIDE {
                            sum += group[k] * weights[k];
                        }
                        *out = sum;
                    }
                }
            },
        );
    }

    /// The sum of the products of two rows.
    pub fn dot(self, left: &[[f32; LANES]], right: &[[f32; LANES]]) -> f32 {
        self.run(
            #[inline(always)]
            move || {
                let mut sums = [0.0; LANES];
                for (left, right) in left.iter().zip(right) {
                    for lane in 0..LANES {
                        sums[lane] += left[lane] * right[lane];
                    }
                }
                sums.iter().sum()
            },
        )
    }
}
