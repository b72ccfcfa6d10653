//! One colour of a row, as the raw counts of a few lines with all that makes light of them.

use super::shade::{MOST_TERMS, Pair, Shade, Term, from_place};
use crate::isa::{Floats, LANES, Math};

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
        let left = at(self.left);
        if self.right == self.left { left } else { left + (at(self.right) - left) * self.share }
    }
}

/// The weighted lines of one colour, with their shading.
pub struct Counts<'a> {
    /// It may be overwritten as the row is made.
    pub(super) oldest: &'a mut [u16],
    oldest_weight: Pair,
    /// The later lines of a blend. Where it has fewer, the rest have no weight.
    others: Option<[Term<'a>; MOST_TERMS - 1]>,
    shade: Shade<'a>,
    /// The place in all these of the row's first pixel.
    first: usize,
}

impl<'a> Counts<'a> {
    /// For a weighted sum of the first `lines`, unless it has too many terms.
    #[inline(always)]
    pub fn new(
        mut lines: impl Iterator<Item = &'a mut [u16]>,
        weights: &[Pair],
        shade: Shade<'a>,
        first: usize,
    ) -> Option<Self> {
        let (&oldest_weight, weights) = weights.split_first().filter(|_| Self::can_sum(weights))?;
        let oldest = lines.next()?;
        let mut terms = weights.iter().zip(lines).map(|(&weight, line)| (&*line, weight));
        let others = terms.next().map(|second| {
            let mut others = [(second.0, [0.0; 2]); MOST_TERMS - 1];
            others[0] = second;
            others[1..].iter_mut().zip(terms).for_each(|(slot, term)| *slot = term);
            others
        });
        Some(Self { oldest, oldest_weight, others, shade, first })
    }

    pub fn can_sum(weights: &[Pair]) -> bool {
        weights.len() <= MOST_TERMS
    }

    /// Whole delays with no white patch need no weights, which spares the busy multipliers.
    pub(super) fn is_weighted(&self) -> bool {
        self.others.is_some() || self.oldest_weight != [1.0; 2]
    }

    /// Fills `light` with the value of each of the `bridges`.
    #[inline(always)]
    pub(super) fn bridge(
        &self,
        math: Math,
        bridges: impl Iterator<Item = Bridge>,
        light: &mut [f32],
    ) {
        // The first gets a loop of its own, with nothing left in it of the later lines.
        match &self.others {
            None => self.bridge_with(&[], math, bridges, light),
            Some(others) => self.bridge_with(others, math, bridges, light),
        }
    }

    #[inline(always)]
    fn bridge_with(
        &self,
        others: &[Term],
        math: Math,
        bridges: impl Iterator<Item = Bridge>,
        light: &mut [f32],
    ) {
        let (Shade { black, dark_weight, dark, gain }, oldest) = (self.shade, &*self.oldest);
        let (dark, gain) = (&dark[..oldest.len()], &gain[..oldest.len()]);
        let sides = [0, 1].map(|side| (-dark_weight[side], -black[side], self.oldest_weight[side]));
        for (light, bridge) in light.iter_mut().zip(bridges) {
            *light = bridge.value(
                #[inline(always)]
                |place| {
                    let (dark_weight, black, weight) = sides[place % 2];
                    let mut sum = math.mul_add(dark[place], dark_weight, black);
                    sum = math.mul_add(f32::from(oldest[place]), weight, sum);
                    for (line, weight) in others {
                        sum = math.mul_add(f32::from(line[place]), weight[place % 2], sum);
                    }
                    sum * gain[place]
                },
            );
        }
    }

    /// So many vectors, from pixel `x` of the row on.
    #[inline(always)]
    pub(super) fn vectors<const IS_WEIGHTED: bool>(
        &mut self,
        x: usize,
        count: usize,
    ) -> CountVectors<'_, IS_WEIGHTED> {
        let first = self.first + x;
        let mut others = [(&[][..], [0.0; 2]); MOST_TERMS - 1];
        if let Some(terms) = self.others.as_ref().filter(|_| IS_WEIGHTED) {
            for (own, &(line, weight)) in others.iter_mut().zip(terms) {
                *own = (&line[first..].as_chunks().0[..count], from_place(weight, first));
            }
        }
        CountVectors {
            oldest: self.oldest,
            first,
            oldest_weight: from_place(self.oldest_weight, first),
            others,
            is_blend: self.others.is_some(),
            dark: &self.shade.dark[first..].as_chunks().0[..count],
            gain: &self.shade.gain[first..].as_chunks().0[..count],
            dark_weight: from_place(self.shade.dark_weight, first),
            black: from_place(self.shade.black, first),
        }
    }
}

/// Part of the [`Counts`], cut to the length of a loop, which spares that most checks of its index.
pub(super) struct CountVectors<'a, const IS_WEIGHTED: bool> {
    /// The whole line, in which the vectors start at the `first` place.
    pub(super) oldest: &'a mut [u16],
    first: usize,
    oldest_weight: Pair,
    others: [(&'a [[u16; LANES]], Pair); MOST_TERMS - 1],
    is_blend: bool,
    dark: &'a [[f32; LANES]],
    gain: &'a [[f32; LANES]],
    dark_weight: Pair,
    black: Pair,
}

impl<const IS_WEIGHTED: bool> CountVectors<'_, IS_WEIGHTED> {
    #[inline(always)]
    pub(super) fn light<F: Floats>(&self, index: usize) -> F {
        let counts = F::from_counts(&self.oldest[self.first..].as_chunks().0[index]);
        let (dark, black) = (F::load(&self.dark[index]), F::alternating(self.black));
        let mut sum = if IS_WEIGHTED {
            let offset = dark.mul_add(F::alternating(self.dark_weight), black);
            counts.mul_sub(F::alternating(self.oldest_weight), offset)
        } else {
            counts.sub(dark.add(black))
        };
        if IS_WEIGHTED && self.is_blend {
            for &(line, weight) in &self.others {
                sum = F::from_counts(&line[index]).mul_add(F::alternating(weight), sum);
            }
        }
        sum.mul(F::load(&self.gain[index]))
    }
}
