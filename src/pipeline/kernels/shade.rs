//! From raw counts to reflectance, in the same pass that blends neighbouring lines.
//!
//! Two taps take a line's pixels in turn, each with its own black and lamp level. So every factor
//! here is a pair, for the even and the odd pixels, and a second tap costs nothing.

use std::hint::black_box;
use std::ops::Range;

use crate::isa::{Isa, Math};

/// The pixels of the widest vector. The pairs are spread over as many, once for a whole loop.
const LANES: usize = 16;

/// A value for the even pixels of a run, and one for the odd.
pub type Pair = [f32; 2];

/// Turns a weighted sum of raw counts into `(sum - black - dark * dark_weight) * gain`.
#[derive(Clone, Copy)]
pub struct Shade<'a> {
    pub black: Pair,
    pub dark_weight: Pair,
    pub dark: &'a [f32],
    pub gain: &'a [f32],
}

type Term<'a> = (&'a [u16], Pair);

impl Isa {
    /// Fills `out` with the shaded sum of `count` terms, each of which is a line and its weight.
    #[inline]
    pub(in crate::pipeline) fn shade<'a>(
        self,
        term: impl Fn(usize) -> Term<'a>,
        count: usize,
        shade: Shade,
        out: &mut [f32],
    ) {
        match count {
            1 => self.last_pass::<1, false>(terms(&term, 0..count), shade, out),
            ..=4 => self.last_pass::<4, false>(terms(&term, 0..count), shade, out),
            5 | 6 => self.last_pass::<6, false>(terms(&term, 0..count), shade, out),
            _ => {
                out.fill(0.0);
                let early = (count - 6).next_multiple_of(4);
                for first in (0..early).step_by(4) {
                    self.early_pass(terms(&term, first..early), out);
                }
                self.last_pass::<6, true>(terms(&term, early..count), shade, out);
            }
        }
    }

    fn early_pass(self, terms: [Term; 4], out: &mut [f32]) {
        self.run_with_math(
            #[inline(always)]
            move |math| {
                let terms = trimmed(terms, out.len());
                for_each_vector(
                    out,
                    #[inline(always)]
                    |at, sums| add(math, sums, &terms, at),
                );
            },
        );
    }

    fn last_pass<const N: usize, const CARRY: bool>(
        self,
        terms: [Term; N],
        shade: Shade,
        out: &mut [f32],
    ) {
        self.run_with_math(
            #[inline(always)]
            move |math| {
                let terms = trimmed(terms, out.len());
                let (dark, gain) = (&shade.dark[..out.len()], &shade.gain[..out.len()]);
                for_each_vector(
                    out,
                    #[inline(always)]
                    |at, sums| {
                        let (dark, gain) = (at.load(dark), at.load(gain));
                        for lane in 0..LANES {
                            let carried = if CARRY { sums[lane] } else { 0.0 };
                            let start = carried - shade.black[lane % 2];
                            sums[lane] =
                                math.mul_add(dark[lane], -shade.dark_weight[lane % 2], start);
                        }
                        add(math, sums, &terms, at);
                        for lane in 0..LANES {
                            sums[lane] *= gain[lane];
                        }
                    },
                );
            },
        );
    }
}

/// The first `N` terms of a range. Where it has fewer, its first line is read again, for nothing.
#[inline(always)]
fn terms<'a, const N: usize>(
    term: &impl Fn(usize) -> Term<'a>,
    range: Range<usize>,
) -> [Term<'a>; N] {
    let mut terms = [(term(range.start).0, [0.0; 2]); N];
    terms.iter_mut().zip(range).for_each(|(slot, n)| *slot = term(n));
    terms
}

/// Where one vector lies in a run of pixels.
#[derive(Clone, Copy)]
enum Vector {
    Whole(usize),
    /// What is left after the whole ones, filled up with zeros.
    Rest,
}

impl Vector {
    #[inline(always)]
    fn load<T: Copy + Default>(self, values: &[T]) -> [T; LANES] {
        let (whole, rest) = values.as_chunks();
        match self {
            Self::Whole(index) => whole[index],
            Self::Rest => padded(rest),
        }
    }
}

#[inline(never)]
fn padded<T: Copy + Default>(rest: &[T]) -> [T; LANES] {
    let mut lanes = [T::default(); LANES];
    lanes[..rest.len()].copy_from_slice(rest);
    lanes
}

#[inline(always)]
fn for_each_vector(out: &mut [f32], update: impl Fn(Vector, &mut [f32; LANES])) {
    let (whole, rest) = out.as_chunks_mut();
    #[expect(clippy::needless_range_loop, reason = "one index lets the checks go")]
    for index in 0..whole.len() {
        // Without this the compiler vectorises across the rounds too, and is ten times slower.
        black_box(());
        let mut lanes = whole[index];
        update(Vector::Whole(index), &mut lanes);
        whole[index] = lanes;
    }
    if !rest.is_empty() {
        let mut lanes = padded(rest);
        update(Vector::Rest, &mut lanes);
        rest.copy_from_slice(&lanes[..rest.len()]);
    }
}

#[inline(always)]
fn trimmed<const N: usize>(mut terms: [Term; N], length: usize) -> [Term; N] {
    for (line, _) in &mut terms {
        *line = &line[..length];
    }
    terms
}

#[inline(always)]
fn add<const N: usize>(math: Math, sums: &mut [f32; LANES], terms: &[Term; N], at: Vector) {
    for (line, weight) in terms {
        let counts = at.load(line);
        for lane in 0..LANES {
            sums[lane] = math.mul_add(f32::from(counts[lane]), weight[lane % 2], sums[lane]);
        }
    }
}
