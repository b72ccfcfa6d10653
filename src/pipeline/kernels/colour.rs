//! From linear light straight to colour pixels: matrix, encoding and packing in one pass.
//!
//! It gives the same bits as those stages in turn.

use std::ops::Range;

use super::Quantiser;
use crate::isa::{Floats, Isa, Kernel, LANES, padded};

pub type Matrix = [[f32; 3]; 3];

/// Where the light of colour pixels comes from.
pub(super) trait ColourSource {
    /// Its first `count` vectors. Knowing their number spares the loop its checks of each index.
    fn vectors(self, count: usize) -> impl ColourVectors;
}

pub(super) trait ColourVectors {
    /// After how many vectors it is told of those that are done.
    const STRIP: usize = usize::MAX;

    /// The red, green and blue of the vector at `index`.
    fn light<F: Floats>(&self, index: usize) -> [F; 3];

    /// Learns that the vectors of a `strip` will not be asked for again.
    #[inline(always)]
    fn pass<F: Floats>(&mut self, _strip: Range<usize>) {}
}

impl ColourSource for [&[[f32; LANES]]; 3] {
    #[inline(always)]
    fn vectors(self, count: usize) -> impl ColourVectors {
        [&self[0][..count], &self[1][..count], &self[2][..count]]
    }
}

impl ColourVectors for [&[[f32; LANES]]; 3] {
    #[inline(always)]
    fn light<F: Floats>(&self, index: usize) -> [F; 3] {
        [F::load(&self[0][index]), F::load(&self[1][index]), F::load(&self[2][index])]
    }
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
        let pixel_bytes = 3 * quantiser.bytes();
        let light = light.map(|light| light[..out.len() / pixel_bytes].as_chunks());
        self.encode_vectors(light.map(|(whole, _)| whole), matrix, quantiser, out);
        let (whole, rest) = light[0];
        if !rest.is_empty() {
            let (light, mut pixels) = (light.map(|(_, rest)| [padded(rest)]), [0; 6 * LANES]);
            let (light, pixels) = (light.each_ref(), &mut pixels[..LANES * pixel_bytes]);
            self.encode_vectors(light.map(|it| &it[..]), matrix, quantiser, pixels);
            let rest = &mut out[whole.len() * LANES * pixel_bytes..];
            rest.copy_from_slice(&pixels[..rest.len()]);
        }
    }

    /// Writes as many whole vectors of pixels as `out` has room for.
    pub(super) fn encode_vectors(
        self,
        source: impl ColourSource,
        matrix: Option<Matrix>,
        quantiser: Quantiser,
        out: &mut [u8],
    ) {
        // Each closure is a type of its own, and so gets a loop with no choice left in it.
        match quantiser {
            Quantiser::Linear8 => self.mixed::<1>(source, matrix, || Quantiser::Linear8, out),
            Quantiser::Linear16 => self.mixed::<2>(source, matrix, || Quantiser::Linear16, out),
            Quantiser::Srgb8 => self.mixed::<1>(source, matrix, || Quantiser::Srgb8, out),
            Quantiser::Srgb16 => self.mixed::<2>(source, matrix, || Quantiser::Srgb16, out),
        }
    }

    fn mixed<const BYTES: usize>(
        self,
        source: impl ColourSource,
        matrix: Option<Matrix>,
        quantiser: impl Fn() -> Quantiser,
        out: &mut [u8],
    ) {
        let pixels = out.as_chunks_mut::<BYTES>().0.as_chunks_mut().0.as_chunks_mut().0;
        match matrix {
            None => self.run_kernel(Encode { source, mix: (), quantiser, pixels }),
            Some(mix) => self.run_kernel(Encode { source, mix, quantiser, pixels }),
        }
    }
}

/// A matrix, or none.
trait Mix: Copy {
    fn apply<F: Floats>(self, light: [F; 3]) -> [F; 3];
}

impl Mix for () {
    #[inline(always)]
    fn apply<F: Floats>(self, light: [F; 3]) -> [F; 3] {
        light
    }
}

impl Mix for Matrix {
    #[inline(always)]
    fn apply<F: Floats>(self, light: [F; 3]) -> [F; 3] {
        [weigh(self[0], light), weigh(self[1], light), weigh(self[2], light)]
    }
}

#[inline(always)]
fn weigh<F: Floats>([r, g, b]: [f32; 3], [red, green, blue]: [F; 3]) -> F {
    blue.mul_add(F::splat(b), green.mul_add(F::splat(g), red.mul(F::splat(r))))
}

struct Encode<'a, S, M, Q, const BYTES: usize> {
    source: S,
    mix: M,
    quantiser: Q,
    pixels: &'a mut [[[[u8; BYTES]; 3]; LANES]],
}

impl<S: ColourSource, M: Mix, Q: Fn() -> Quantiser, const BYTES: usize> Kernel
    for Encode<'_, S, M, Q, BYTES>
{
    #[inline(always)]
    fn run<F: Floats>(self) {
        let Self { source, mix, quantiser, pixels } = self;
        encode::<F, _, BYTES>(source.vectors(pixels.len()), mix, quantiser(), pixels);
    }
}

#[inline(always)]
fn encode<F: Floats, V: ColourVectors, const BYTES: usize>(
    mut source: V,
    mix: impl Mix,
    quantiser: Quantiser,
    pixels: &mut [[[[u8; BYTES]; 3]; LANES]],
) {
    let count = pixels.len();
    let Some((last, earlier)) = pixels.split_last_mut() else { return };
    // Each vector's light is made while the one before is encoded. As one chain the two would be
    // longer than the processor looks ahead.
    let mut light = mix.apply::<F>(source.light(0));
    for first in (0..count).step_by(V::STRIP) {
        let end = count.min(first.saturating_add(V::STRIP));
        for index in first.max(1)..end {
            let before = std::mem::replace(&mut light, mix.apply(source.light(index)));
            store(quantiser, before, &mut earlier[index - 1]);
        }
        source.pass::<F>(first..end);
    }
    store(quantiser, light, last);
}

#[inline(always)]
fn store<F: Floats, const BYTES: usize>(
    quantiser: Quantiser,
    [red, green, blue]: [F; 3],
    pixels: &mut [[[u8; BYTES]; 3]; LANES],
) {
    let levels = [quantiser.levels(red), quantiser.levels(green), quantiser.levels(blue)];
    F::store_pixels(levels, pixels);
}
