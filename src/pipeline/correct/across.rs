//! Resampling across the line, one strip of output pixels at a time.

use std::ops::Range;

use super::footprint::{Even, Footprint, snap};
use crate::isa::Isa;
use crate::plan::Axis;

/// Turns some capture pixels of one colour into some output pixels.
pub struct Resampler {
    /// The capture pixels that it reads.
    pub source: Range<usize>,
    filter: Filter,
    mirrored: bool,
}

/// All three add their terms in the same order, so a window and a whole scan agree to the bit even
/// where one has a strip at the sensor's edge and the other has not.
enum Filter {
    Copy,
    /// The same weights for every output pixel, each `stride` further on.
    Uniform {
        stride: usize,
        weights: Vec<f32>,
    },
    /// For each output pixel, where it starts in the source and `taps` weights of its own.
    Table {
        taps: usize,
        firsts: Vec<usize>,
        weights: Vec<f32>,
    },
}

impl Resampler {
    /// The resampler for `outputs`, which are at least one, on a line that holds `captured`.
    pub fn new(axis: Axis, outputs: Range<usize>, captured: &Range<usize>) -> Self {
        let mirrored = axis.step < 0.0;
        let count = outputs.len();
        // The filter always runs up the capture pixels.
        let edge = |n| snap(axis.edge(if mirrored { outputs.end - n } else { outputs.start + n }));
        let first = edge(0) as usize;
        let is_inside = captured.start <= first && first + count <= captured.end;
        if axis.step.abs() == 1.0 && edge(0) == first as f64 && is_inside {
            return Self { source: first..first + count, filter: Filter::Copy, mirrored };
        }
        let mut footprint = Footprint::default();
        let (mut firsts, mut lengths, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        let mut source = captured.end..captured.start;
        for n in 0..count {
            let cells = captured.start as i64..captured.end as i64;
            footprint.cover(&Even, edge(n)..edge(n + 1), cells);
            let first = footprint.first as usize;
            source = source.start.min(first)..source.end.max(footprint.end() as usize);
            firsts.push(first);
            lengths.push(footprint.weights.len());
            weights.extend_from_slice(&footprint.weights);
        }
        firsts.iter_mut().for_each(|first| *first -= source.start);
        Self { source, filter: Filter::new(firsts, &lengths, &weights), mirrored }
    }

    /// Whether the output is just these capture pixels.
    pub fn copies(&self, pixels: Range<usize>) -> bool {
        matches!(self.filter, Filter::Copy) && !self.mirrored && self.source == pixels
    }

    /// Fills `out`. `read` must fill its argument with the pixels of [`Self::source`].
    pub fn run(
        &self,
        isa: Isa,
        read: impl FnOnce(&mut [f32]),
        scratch: &mut Vec<f32>,
        out: &mut [f32],
    ) {
        match &self.filter {
            Filter::Copy => read(out),
            Filter::Uniform { stride, weights } => {
                isa.convolve(self.padded(read, *stride, scratch), *stride, weights, out);
            }
            Filter::Table { taps, firsts, weights } => {
                let values = self.padded(read, *taps, scratch);
                for ((out, &first), weights) in
                    out.iter_mut().zip(firsts).zip(weights.chunks_exact(*taps))
                {
                    let terms = weights.iter().zip(&values[first..first + taps]);
                    *out = terms.fold(0.0, |sum, (weight, value)| sum + value * weight);
                }
            }
        }
        if self.mirrored {
            isa.run(
                #[inline(always)]
                || out.reverse(),
            );
        }
    }

    /// The source, and after it some zeros for the weights that are only padding.
    fn padded<'a>(
        &self,
        read: impl FnOnce(&mut [f32]),
        padding: usize,
        scratch: &'a mut Vec<f32>,
    ) -> &'a [f32] {
        let length = self.source.len();
        scratch.resize(length + padding, 0.0);
        read(&mut scratch[..length]);
        scratch[length..].fill(0.0);
        scratch
    }
}

impl Filter {
    /// The fastest filter for footprints with these starts and lengths, and weights end to end.
    fn new(firsts: Vec<usize>, lengths: &[usize], weights: &[f32]) -> Self {
        let taps = lengths.iter().copied().max().unwrap_or(1);
        let stride = firsts.get(1).copied().unwrap_or(1);
        let is_uniform = (1..=Isa::MAX_STRIDE).contains(&stride)
            && firsts.iter().enumerate().all(|(n, &first)| first == n * stride)
            && lengths.iter().all(|&length| length == taps)
            && weights.chunks_exact(taps).all(|own| own == &weights[..taps]);
        if is_uniform {
            let mut weights = weights[..taps].to_vec();
            if stride == 1 && weights == [1.0] {
                return Self::Copy;
            }
            weights.resize(taps.next_multiple_of(stride), 0.0);
            return Self::Uniform { stride, weights };
        }
        let mut table = vec![0.0; taps * lengths.len()];
        let mut start = 0;
        for (row, &length) in table.chunks_exact_mut(taps).zip(lengths) {
            row[..length].copy_from_slice(&weights[start..start + length]);
            start += length;
        }
        Self::Table { taps, firsts, weights: table }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn every_filter_equals_its_footprints_summed_plainly(
            line in prop::collection::vec(-0.1..1.1_f32, 400),
            start in prop_oneof![(-8..200).prop_map(f64::from), -8.0..200.0],
            step in prop_oneof![(1..7).prop_map(f64::from), 0.2..7.0],
            mirrored: bool,
            count in 1..90_usize,
        ) {
            let axis = Axis { start, step };
            let axis = if mirrored { axis.mirrored(400.0) } else { axis };
            let plain: Vec<f32> = (0..count).map(|n| {
                let (a, b) = (snap(axis.edge(n)), snap(axis.edge(n + 1)));
                let mut footprint = Footprint::default();
                footprint.cover(&Even, a.min(b)..a.max(b), 0..400);
                let values = &line[footprint.first as usize..];
                footprint.weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
            }).collect();
            let resampler = Resampler::new(axis, 0..count, &(0..400));
            for isa in Isa::available() {
                let mut out = vec![0.0; count];
                let read = |to: &mut [f32]| to.copy_from_slice(&line[resampler.source.clone()]);
                resampler.run(isa, read, &mut vec![f32::NAN; 999], &mut out);
                prop_assert_eq!(&out, &plain);
            }
        }
    }
}
