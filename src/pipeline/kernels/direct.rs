//! From raw counts straight to colour pixels, where a row is made of a few lines of each colour.
//!
//! It gives the same bits as the stages in turn. With every array in use at once, the caches are
//! kept busier than any stage alone can keep them.

use super::colour::{ColourSource, Matrix};
use super::shade::{MOST_TERMS, Term, terms};
use super::{Pair, Quantiser, Shade};
use crate::isa::{Floats, Isa, LANES, Lookahead, Math};

/// The most repaired pixels that are encoded together.
const BATCH: usize = 4 * LANES;

/// The weighted lines of one colour, with their shading. The row starts at their `first` place.
#[derive(Clone, Copy)]
pub struct Counts<'a> {
    terms: [Term<'a>; MOST_TERMS],
    /// Otherwise only the first term has any weight.
    is_blend: bool,
    shade: Shade<'a>,
    first: usize,
}

/// The value that lies a `share` of the way from one place's to another's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bridge {
    pub left: usize,
    pub right: usize,
    pub share: f32,
}

impl Bridge {
    #[inline(always)]
    pub fn value(self, mut at: impl FnMut(usize) -> f32) -> f32 {
        let (left, right) = (at(self.left), at(self.right));
        left + (right - left) * self.share
    }
}

/// A pixel of the row that is repaired in some colour. A sound colour has a bridge of no length.
#[derive(Clone, Copy, Debug)]
pub struct RepairedPixel {
    pub x: usize,
    pub colours: [Bridge; 3],
}

/// All that makes one row, and the samples to fetch meanwhile.
#[derive(Clone, Copy)]
pub struct DirectRow<'a> {
    pub colours: [Counts<'a>; 3],
    /// From left to right.
    pub repaired: &'a [RepairedPixel],
    pub upcoming: &'a [u16],
}

impl Isa {
    /// Fills `out` with shaded, repaired, mixed, quantised and interleaved pixels, of which
    /// there are at least [`LANES`].
    pub(in crate::pipeline) fn shade_and_pack(
        self,
        row: DirectRow,
        matrix: Option<Matrix>,
        quantiser: Quantiser,
        out: &mut [u8],
    ) {
        let pixel_bytes = 3 * quantiser.bytes();
        let width = out.len() / pixel_bytes;
        // Whole delays with no white patch need no weights, which spares the busy multipliers.
        let is_weighted = row.colours.iter().any(|it| it.is_blend || it.terms[0].1 != [1.0; 2]);
        let mut write_from = |x: usize, upcoming: &[u16]| {
            let [red, green, blue] = &row.colours;
            let (ahead, out) =
                (Lookahead::new(upcoming, width / LANES), &mut out[x * pixel_bytes..]);
            if is_weighted {
                let colours = [red.vectors::<true>(x), green.vectors(x), blue.vectors(x)];
                self.encode_vectors((colours, ahead), matrix, quantiser, out);
            } else {
                let colours = [red.vectors::<false>(x), green.vectors(x), blue.vectors(x)];
                self.encode_vectors((colours, ahead), matrix, quantiser, out);
            }
        };
        write_from(0, row.upcoming);
        // The pixels after the last whole vector get one that overlaps it.
        write_from(width - LANES, &[]);
        for pixels in row.repaired.chunks(BATCH) {
            self.repair(&row.colours, pixels, (matrix, quantiser), out);
        }
    }

    fn repair(
        self,
        counts: &[Counts; 3],
        pixels: &[RepairedPixel],
        (matrix, quantiser): (Option<Matrix>, Quantiser),
        out: &mut [u8],
    ) {
        let (mut light, mut codes) = ([[0.0; BATCH]; 3], [0; 6 * BATCH]);
        self.run_scalar(
            #[inline(always)]
            |math| {
                for (colour, (light, counts)) in light.iter_mut().zip(counts).enumerate() {
                    for (light, pixel) in light.iter_mut().zip(pixels) {
                        *light = counts.bridged(math, pixel.colours[colour]);
                    }
                }
            },
        );
        let whole = &mut codes[..pixels.len().next_multiple_of(LANES) * 3 * quantiser.bytes()];
        self.encode_colour(light.each_ref().map(|it| &it[..]), matrix, quantiser, whole);
        match quantiser.bytes() {
            1 => scatter::<3>(&codes, pixels, out),
            _ => scatter::<6>(&codes, pixels, out),
        }
    }
}

fn scatter<const BYTES: usize>(codes: &[u8], pixels: &[RepairedPixel], out: &mut [u8]) {
    for (pixel, &codes) in pixels.iter().zip(codes.as_chunks::<BYTES>().0) {
        out.as_chunks_mut().0[pixel.x] = codes;
    }
}

impl<'a> Counts<'a> {
    /// For the sum of `count` terms, as [`Isa::shade`] takes them, unless they are too many.
    #[inline]
    pub fn new(
        term: impl Fn(usize) -> Term<'a>,
        count: usize,
        shade: Shade<'a>,
        first: usize,
    ) -> Option<Self> {
        let is_blend = count > 1;
        (count <= MOST_TERMS).then(|| Self {
            terms: terms(&term, 0..count),
            is_blend,
            shade,
            first,
        })
    }

    /// From pixel `x` of the row on.
    #[inline(always)]
    fn vectors<const IS_WEIGHTED: bool>(&self, x: usize) -> CountVectors<'a, IS_WEIGHTED> {
        let first = self.first + x;
        let from_first = |pair: Pair| [pair[first % 2], pair[1 - first % 2]];
        let mut terms = [(&[][..], [0.0; 2]); MOST_TERMS];
        for (own, (line, weight)) in terms.iter_mut().zip(self.terms) {
            *own = (line[first..].as_chunks().0, from_first(weight));
        }
        CountVectors {
            terms,
            is_blend: self.is_blend,
            dark: self.shade.dark[first..].as_chunks().0,
            gain: self.shade.gain[first..].as_chunks().0,
            dark_weight: from_first(self.shade.dark_weight),
            black: from_first(self.shade.black),
        }
    }

    #[inline(always)]
    fn bridged(&self, math: Math, bridge: Bridge) -> f32 {
        if bridge.left == bridge.right {
            return self.light(math, bridge.left);
        }
        bridge.value(
            #[inline(always)]
            |place| self.light(math, place),
        )
    }

    #[inline(always)]
    fn light(&self, math: Math, place: usize) -> f32 {
        let Shade { black, dark_weight, dark, gain } = self.shade;
        let mut sum = math.mul_add(dark[place], -dark_weight[place % 2], -black[place % 2]);
        for (line, weight) in &self.terms[..if self.is_blend { MOST_TERMS } else { 1 }] {
            sum = math.mul_add(f32::from(line[place]), weight[place % 2], sum);
        }
        sum * gain[place]
    }
}

/// One colour's [`Counts`] from some pixel on.
#[derive(Clone, Copy)]
struct CountVectors<'a, const IS_WEIGHTED: bool> {
    terms: [(&'a [[u16; LANES]], Pair); MOST_TERMS],
    is_blend: bool,
    dark: &'a [[f32; LANES]],
    gain: &'a [[f32; LANES]],
    dark_weight: Pair,
    black: Pair,
}

impl<const IS_WEIGHTED: bool> CountVectors<'_, IS_WEIGHTED> {
    #[inline(always)]
    fn trimmed(mut self, vectors: usize) -> Self {
        for (line, _) in &mut self.terms {
            *line = &line[..vectors];
        }
        Self { dark: &self.dark[..vectors], gain: &self.gain[..vectors], ..self }
    }

    #[inline(always)]
    fn light<F: Floats>(&self, index: usize) -> F {
        let [(line, weight), ref others @ ..] = self.terms;
        let (counts, dark) = (F::from_counts(&line[index]), F::load(&self.dark[index]));
        let black = F::alternating(self.black);
        let mut sum = if IS_WEIGHTED {
            let offset = dark.mul_add(F::alternating(self.dark_weight), black);
            counts.mul_sub(F::alternating(weight), offset)
        } else {
            counts.sub(dark.add(black))
        };
        if IS_WEIGHTED && self.is_blend {
            for &(line, weight) in others {
                sum = F::from_counts(&line[index]).mul_add(F::alternating(weight), sum);
            }
        }
        sum.mul(F::load(&self.gain[index]))
    }
}

impl<const IS_WEIGHTED: bool> ColourSource for ([CountVectors<'_, IS_WEIGHTED>; 3], Lookahead<'_>) {
    #[inline(always)]
    fn trimmed(self, vectors: usize) -> Self {
        let ([red, green, blue], lookahead) = self;
        ([red.trimmed(vectors), green.trimmed(vectors), blue.trimmed(vectors)], lookahead)
    }

    #[inline(always)]
    fn light<F: Floats>(&self, index: usize) -> [F; 3] {
        let ([red, green, blue], lookahead) = self;
        lookahead.step(index);
        [red.light(index), green.light(index), blue.light(index)]
    }
}
