//! From raw counts to reflectance, in the same pass that blends neighbouring lines.
//!
//! Two taps take a line's pixels in turn, each with its own black and lamp level. So every factor
//! here is a pair, for the even and the odd pixels, and a second tap costs nothing.

use std::ops::Range;

use crate::isa::{Floats, Isa, Kernel, LANES, padded};

/// A value for the even pixels of a run, and one for the odd.
pub type Pair = [f32; 2];

/// The same values, for a run that starts at this `place` of the pair's own.
#[inline(always)]
pub fn from_place([even, odd]: Pair, place: usize) -> Pair {
    if place.is_multiple_of(2) { [even, odd] } else { [odd, even] }
}

/// Turns a weighted sum of raw counts into `(sum - black - dark * dark_weight) * gain`.
#[derive(Clone, Copy)]
pub struct Shade<'a> {
    pub black: Pair,
    pub dark_weight: Pair,
    pub dark: &'a [f32],
    pub gain: &'a [f32],
}

/// A line and its weight.
pub type Term<'a> = (&'a [u16], Pair);

/// The most terms that one pass sums. A fractional delay has this many.
pub const MOST_TERMS: usize = 6;

impl Isa {
    /// Fills `out` with the shaded sum of `count` terms.
    #[inline]
    pub(in crate::pipeline) fn shade<'a>(
        self,
        term: impl Fn(usize) -> Term<'a>,
        count: usize,
        shade: Shade,
        out: &mut [f32],
    ) {
        match count {
            1 => self.pass::<1, false, true>(terms(&term, 0..count), shade, out),
            ..=4 => self.pass::<4, false, true>(terms(&term, 0..count), shade, out),
            5..=MOST_TERMS => {
                self.pass::<MOST_TERMS, false, true>(terms(&term, 0..count), shade, out)
            }
            _ => {
                out.fill(0.0);
                let early = (count - MOST_TERMS).next_multiple_of(4);
                for first in (0..early).step_by(4) {
                    self.pass::<4, true, false>(terms(&term, first..early), shade, out);
                }
                self.pass::<MOST_TERMS, true, true>(terms(&term, early..count), shade, out);
            }
        }
    }

    /// Sums `N` terms, on top of `out` if that is to `CARRY`. Only the `LAST` pass shades the sum.
    fn pass<const N: usize, const CARRY: bool, const LAST: bool>(
        self,
        terms: [Term; N],
        shade: Shade,
        out: &mut [f32],
    ) {
        let (whole, rest) = out.as_chunks_mut();
        let left = whole.len() * LANES..whole.len() * LANES + rest.len();
        self.run_kernel(Pass::<N, CARRY, LAST> { terms, shade, out: whole });
        if !rest.is_empty() {
            let lines = terms.map(|(line, _)| padded(&line[left.clone()]));
            let terms = std::array::from_fn(|n| (&lines[n][..], terms[n].1));
            let (dark, gain) = (&padded(&shade.dark[left.clone()]), &padded(&shade.gain[left]));
            let (shade, mut lanes) = (Shade { dark, gain, ..shade }, [padded(rest)]);
            self.run_kernel(Pass::<N, CARRY, LAST> { terms, shade, out: &mut lanes });
            rest.copy_from_slice(&lanes[0][..rest.len()]);
        }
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

struct Pass<'a, const N: usize, const CARRY: bool, const LAST: bool> {
    terms: [Term<'a>; N],
    shade: Shade<'a>,
    out: &'a mut [[f32; LANES]],
}

impl<const N: usize, const CARRY: bool, const LAST: bool> Kernel for Pass<'_, N, CARRY, LAST> {
    #[inline(always)]
    fn run<F: Floats>(self) {
        let Self { terms, shade, out } = self;
        let count = out.len();
        let mut lines = [(&[][..], F::splat(0.0)); N];
        for (own, (line, weight)) in lines.iter_mut().zip(terms) {
            *own = (&line.as_chunks().0[..count], F::alternating(weight));
        }
        let (dark, gain) = (&shade.dark.as_chunks().0[..count], &shade.gain.as_chunks().0[..count]);
        let less = |[even, odd]: Pair| [-even, -odd];
        let (black, dark_weight) = (less(shade.black), less(shade.dark_weight));
        let (black, dark_weight) = (F::alternating(black), F::alternating(dark_weight));
        for index in 0..count {
            let mut sum = F::load(&out[index]);
            if LAST {
                let start = if CARRY { sum.add(black) } else { black };
                sum = F::load(&dark[index]).mul_add(dark_weight, start);
            }
            for &(line, weight) in &lines {
                sum = F::from_counts(&line[index]).mul_add(weight, sum);
            }
            out[index] = if LAST { sum.mul(F::load(&gain[index])) } else { sum }.values();
        }
    }
}
