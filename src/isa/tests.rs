//! Each kernel against its plain twin, on every instruction set that this machine has.

use proptest::collection::vec;
use proptest::prelude::*;

use super::{Interleaved, Isa};

/// Long enough for the unrolled loops of the widest vectors, and for every length of their tails.
const LONGEST: usize = 300;

fn light(length: usize) -> impl Strategy<Value = Vec<f32>> {
    vec(-0.2..1.2_f32, length)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn gather(samples in vec(any::<u16>(), 1..6 * LONGEST), step in 1..8_usize, inverted: bool) {
        let turned = |&sample: &u16| if inverted { 65535 - sample } else { sample };
        let plain: Vec<u16> = samples.iter().step_by(step).map(turned).collect();
        for isa in Isa::available() {
            let mut out = vec![0; plain.len()];
            isa.gather(&samples, step, inverted, &mut out);
            prop_assert_eq!(&out, &plain);
        }
    }

    #[test]
    fn gather_three(pixels in vec(any::<[u16; 3]>(), 0..LONGEST), inverted: bool) {
        let turned = |sample: u16| if inverted { 65535 - sample } else { sample };
        let plain: [Vec<u16>; 3] =
            [0, 1, 2].map(|plane| pixels.iter().map(|pixel| turned(pixel[plane])).collect());
        for isa in Isa::available() {
            let mut out = [(); 3].map(|()| vec![0; pixels.len()]);
            let line = Interleaved::new(pixels.as_flattened(), pixels.len(), inverted).unwrap();
            isa.gather_three(line, 0, out.each_mut().map(Vec::as_mut_slice));
            prop_assert_eq!(&out, &plain);
        }
    }

    #[test]
    fn alternate(plain in (0..LONGEST).prop_flat_map(light)) {
        let half = |skip| plain.iter().copied().skip(skip).step_by(2).collect::<Vec<_>>();
        for isa in Isa::available() {
            let mut out = vec![0.0; plain.len()];
            isa.alternate(&half(0), &half(1), &mut out);
            prop_assert_eq!(&out, &plain);
        }
    }

    #[test]
    fn sort_into(counts in vec(prop_oneof![0..9_u16, any::<u16>()], 0..80)) {
        let mut plain = counts.clone();
        plain.sort_unstable();
        for isa in Isa::available() {
            let mut out = vec![77; counts.len()];
            isa.sort_into(&counts, &mut out);
            prop_assert_eq!(&out, &plain);
        }
    }

    #[test]
    fn count_clipped(samples in vec(0..9_u16, 0..LONGEST), ceiling in 0..9_u16) {
        let low = samples.iter().filter(|&&sample| sample == 0).count() as u32;
        let high = samples.iter().filter(|&&sample| sample >= ceiling).count() as u32;
        for isa in Isa::available() {
            prop_assert_eq!(isa.count_clipped(&samples, ceiling), (low, high));
        }
    }

    #[test]
    fn convolve(
        values in light(5 * LONGEST),
        weights in light(12),
        stride in 1..=Isa::MAX_STRIDE,
        length in 0..LONGEST,
    ) {
        let sum = |n: usize| weights.iter().zip(&values[n * stride..]).map(|(w, v)| w * v).sum();
        let plain: Vec<f32> = (0..length).map(sum).collect();
        for isa in Isa::available() {
            let mut out = vec![f32::NAN; length];
            isa.convolve(&values, stride, &weights, &mut out);
            prop_assert_eq!(&out, &plain);
        }
    }

    #[test]
    fn dot(left in light(160), right in light(160)) {
        let plain: f32 = left.iter().zip(&right).map(|(left, right)| left * right).sum();
        for isa in Isa::available() {
            prop_assert!((isa.dot(left.as_chunks().0, right.as_chunks().0) - plain).abs() < 1e-3);
        }
    }
}
