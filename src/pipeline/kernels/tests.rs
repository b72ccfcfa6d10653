//! Each kernel against its plain twin, on every instruction set that this machine has.

use proptest::collection::vec;
use proptest::prelude::*;

use super::super::fixtures::srgb;
use super::{Bridge, Counts, DirectRow, NextLine, Quantiser, RepairedPixel, Shade};
use crate::isa::{Interleaved, Isa, LANES};

/// Long enough for a few strips of the widest vectors, and for every length of their tails.
const LONGEST: usize = 600;

/// Written out, since `powi` may round otherwise from one call to the next.
const SHARES: [f32; 6] = [1.0, -0.3, 0.09, -0.027, 0.0081, -0.00243];

fn light(length: usize) -> impl Strategy<Value = Vec<f32>> {
    vec(-0.2..1.2_f32, length)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn shade(
        terms in vec((vec(any::<u16>(), LONGEST), prop::array::uniform2(-1.0..1.0_f32)), 1..16),
        dark in vec(0.0..900.0_f32, LONGEST),
        gain in light(LONGEST),
        length in 0..LONGEST,
    ) {
        let (black, dark_weight) = ([2000.5, 1700.0], [1.1, 0.9]);
        let plain: Vec<f32> = (0..length).map(|x| {
            let weighted = terms.iter().map(|(line, weight)| f32::from(line[x]) * weight[x % 2]);
            (weighted.sum::<f32>() - black[x % 2] - dark[x] * dark_weight[x % 2]) * gain[x]
        }).collect();
        let shade = Shade { black, dark_weight, dark: &dark, gain: &gain };
        for isa in Isa::available() {
            let mut out = vec![f32::NAN; length];
            isa.shade(|n| (&terms[n].0, terms[n].1), terms.len(), shade, &mut out);
            // Each term may be rounded otherwise, by a few hundredths of a count at most.
            prop_assert!(out.iter().zip(&plain).all(|(out, plain)| (out - plain).abs() < 0.2));
        }
    }

    #[test]
    fn the_fused_kernels_equal_their_stages(
        lines in vec(vec(any::<u16>(), LONGEST + 4), 8),
        counts in prop_oneof![Just([1; 3]), prop::array::uniform3(1..=6_usize)],
        dark in vec(0.0..900.0_f32, LONGEST + 6),
        gain in vec(1e-5..2e-5_f32, LONGEST + 6),
        matrix in prop::option::of(prop::array::uniform3(prop::array::uniform3(-0.5..1.0_f32))),
        length in LANES..LONGEST,
        is_weighted in any::<bool>(),
        spacing in prop_oneof![1..5_usize, 5..40_usize],
        next in prop::option::of(vec(any::<[u16; 3]>(), LONGEST + 4)),
    ) {
        let term = |c: usize, n: usize| {
            let weight = if is_weighted { [0.9 + 0.1 * c as f32, 1.02] } else { [1.0; 2] };
            (&lines[c + n][..], weight.map(|it| it * SHARES[n]))
        };
        let shade = |c: usize| {
            let dark_weight = [0, 1].map(|side| (0..counts[c]).map(|n| term(c, n).1[side]).sum());
            let black = [2000.5, 90.0 * c as f32];
            Shade { black, dark_weight, dark: &dark[c..], gain: &gain[c..] }
        };
        let firsts = [1, 2, 3];
        let order = [2, 0, 1];
        // Green, which starts at place 2, is sound.
        let reach = |first: usize| usize::from(first != 2);
        let repaired: Vec<_> = (0..length).step_by(spacing).map(|x| {
            let bridge = |first: usize| {
                Bridge { left: first + x - reach(first), right: first + x + reach(first), share: 0.4 }
            };
            RepairedPixel { x, colours: firsts.map(bridge) }
        }).collect();
        let cases = [
            (Quantiser::Linear8, 3), (Quantiser::Linear16, 6),
            (Quantiser::Srgb8, 3), (Quantiser::Srgb16, 6),
        ];
        for isa in Isa::available() {
            let shaded = [0, 1, 2].map(|c| {
                let (first, mut whole) = (firsts[c], vec![0.0; LONGEST + 4]);
                isa.shade(|n| term(c, n), counts[c], shade(c), &mut whole);
                let between = |x: usize| whole[x - 1] + (whole[x + 1] - whole[x - 1]) * 0.4;
                let is_repaired = |x| x % spacing == 0 && reach(first) > 0;
                let pixel = |x| if is_repaired(x) { between(first + x) } else { whole[first + x] };
                (0..length).map(pixel).collect::<Vec<_>>()
            });
            let mut mixed = shaded.clone();
            matrix.inspect(|&matrix| isa.mix(matrix, mixed.each_mut().map(Vec::as_mut_slice)));
            for (quantiser, bytes) in cases {
                let codes = mixed.each_ref().map(|light| {
                    let mut codes = vec![0; length];
                    isa.quantise(quantiser, light, &mut codes);
                    codes
                });
                let [mut staged, mut encoded, mut direct] = [(); 3].map(|()| vec![0; bytes * length]);
                let pack = if bytes == 3 { Isa::interleave::<3, 1> } else { Isa::interleave::<3, 2> };
                pack(isa, codes.each_ref().map(Vec::as_slice), &mut staged);
                isa.encode_colour(shaded.each_ref().map(Vec::as_slice), matrix, quantiser, &mut encoded);
                let mut held = [0, 1, 2].map(|c| (c, lines[c..].to_vec()));
                let colours = held.each_mut().map(|&mut (c, ref mut lines)| {
                    let weights: Vec<_> = (0..counts[c]).map(|n| term(c, n).1).collect();
                    let lines = lines.iter_mut().map(Vec::as_mut_slice);
                    Counts::new(lines, &weights, shade(c), firsts[c]).unwrap()
                });
                let pixels = next.as_ref().and_then(|it| Interleaved::new(it.as_flattened(), it.len(), false));
                let mut row =
                    DirectRow { colours, repaired: &repaired, next: pixels.map(|pixels| NextLine { pixels, order }) };
                isa.shade_and_pack(&mut row, (matrix, quantiser), &mut Vec::new(), &mut direct);
                for (sample, c) in order.into_iter().enumerate() {
                    let own = |pixels: &Vec<[u16; 3]>| pixels.iter().map(|it| it[sample]).collect();
                    prop_assert_eq!(&held[c].1[0], &next.as_ref().map_or(lines[c].clone(), own));
                }
                prop_assert_eq!(&encoded, &staged);
                prop_assert_eq!(&direct, &staged);
            }
        }
    }

    #[test]
    fn mix(
        rows in (0..LONGEST).prop_flat_map(|length| [light(length), light(length), light(length)]),
        matrix in prop::array::uniform3(prop::array::uniform3(-2.0..2.0_f32)),
    ) {
        let plain: [Vec<f32>; 3] = matrix.map(|weights| {
            (0..rows[0].len()).map(|x| (0..3).map(|c| weights[c] * rows[c][x]).sum()).collect()
        });
        for isa in Isa::available() {
            let (mut colour, mut grey) = (rows.clone(), rows.clone());
            isa.mix(matrix, colour.each_mut().map(Vec::as_mut_slice));
            isa.mix_to_grey(matrix[2], grey.each_mut().map(Vec::as_mut_slice));
            // A fused product is rounded once less.
            let mut pairs = colour.iter().flatten().zip(plain.iter().flatten());
            prop_assert!(pairs.all(|(mixed, plain)| (mixed - plain).abs() < 1e-6));
            prop_assert_eq!(&grey[0], &colour[2]);
        }
    }

    #[test]
    fn interleave(pixels in vec(any::<[u16; 3]>(), 0..LONGEST)) {
        let rows = [0, 1, 2].map(|colour| pixels.iter().map(|pixel| pixel[colour]).collect());
        let rows = rows.each_ref().map(Vec::as_slice);
        let deep: Vec<u8> = pixels.iter().flatten().flat_map(|code| code.to_ne_bytes()).collect();
        let shallow: Vec<u8> = pixels.iter().flatten().map(|&code| code as u8).collect();
        for isa in Isa::available() {
            let mut out = vec![0; deep.len()];
            isa.interleave::<3, 2>(rows, &mut out);
            prop_assert_eq!(&out, &deep);
            out.truncate(shallow.len());
            isa.interleave::<3, 1>(rows, &mut out);
            prop_assert_eq!(&out, &shallow);
        }
    }
}

#[test]
fn codes_lie_within_a_tenth_of_the_rounded_standard_curve() {
    let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -0.3, 7.0];
    let light: Vec<f32> = (0..=100_000).map(|n| (n as f32 / 1e5).powi(2)).chain(wild).collect();
    let linear: fn(f64) -> f64 = |light| light;
    let cases = [
        (Quantiser::Linear8, linear, 255.0, 0.501),
        (Quantiser::Linear16, linear, 65535.0, 0.51),
        (Quantiser::Srgb8, srgb, 255.0, 0.54),
        (Quantiser::Srgb16, srgb, 65535.0, 0.62),
    ];
    for (quantiser, curve, full_scale, tolerance) in cases {
        for isa in Isa::available() {
            let mut codes = vec![0; light.len()];
            isa.quantise(quantiser, &light, &mut codes);
            for (&light, &code) in light.iter().zip(&codes) {
                let clipped = if light.is_nan() { 0.0 } else { light.clamp(0.0, 1.0) };
                let error = f64::from(code) - curve(clipped.into()) * full_scale;
                assert!(
                    error.abs() < tolerance,
                    "{quantiser:?} on {isa:?}: {light} is off by {error}"
                );
            }
        }
    }
}
