//! From raw counts straight to colour pixels, where a row is made of one line of each colour.
//!
//! It gives the same bits as the stages in turn. With every array in use at once, the caches are
//! kept busier than any stage alone can keep them.

use std::array;

use super::colour::{ColourKernel, Matrix, specialised};
use super::pack::store_pixel;
use super::{Pair, Quantiser, Shade};
use crate::isa::{Isa, Math, Prefetcher};

/// The pixels between two requests for more of the next line. It is even, so that all blocks start
/// on the same tap.
const BLOCK: usize = 128;

/// One line of one colour, with its shading. The row starts at its `first` place.
#[derive(Clone, Copy)]
pub struct Counts<'a> {
    pub line: &'a [u16],
    pub weight: Pair,
    pub shade: Shade<'a>,
    pub first: usize,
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
    /// Fills `out` with shaded, repaired, mixed, quantised and interleaved pixels.
    pub(in crate::pipeline) fn shade_and_pack(
        self,
        row: DirectRow,
        matrix: Option<Matrix>,
        quantiser: Quantiser,
        out: &mut [u8],
    ) {
        specialised(self, row, matrix, quantiser, out);
    }
}

impl ColourKernel for DirectRow<'_> {
    #[inline(always)]
    fn run<const BYTES: usize>(
        self,
        isa: Isa,
        codes: impl Fn(Math, [f32; 3]) -> [u16; 3] + Copy,
        pixels: &mut [[[u8; BYTES]; 3]],
    ) {
        let levels = self.colours.map(BlockLevels::new);
        let mut prefetcher = Prefetcher::new(self.upcoming, pixels.len().div_ceil(BLOCK));
        let ([red, green, blue], width) = (&self.colours, pixels.len());
        let whole = [red.part(width), green.part(width), blue.part(width)];
        let mut pending = self.repaired;
        for (start, block) in (0..).step_by(BLOCK).zip(pixels.chunks_mut(BLOCK)) {
            prefetcher.step();
            let count = pending.iter().take_while(|pixel| pixel.x < start + BLOCK).count();
            let repaired;
            (repaired, pending) = pending.split_at(count);
            isa.run_into(
                block,
                #[inline(always)]
                |math, block| {
                    pack_block(math, (&whole, &levels), start, codes, block);
                    for pixel in repaired {
                        let light = pixel.light(math, &self.colours);
                        store_pixel(codes(math, light), &mut block[pixel.x - start]);
                    }
                },
            );
        }
    }
}

impl RepairedPixel {
    #[inline(always)]
    fn light(&self, math: Math, counts: &[Counts; 3]) -> [f32; 3] {
        let mut light = [0.0; 3];
        for ((light, bridge), counts) in light.iter_mut().zip(self.colours).zip(counts) {
            *light = bridge.value(
                #[inline(always)]
                |place| counts.light(math, place),
            );
        }
        light
    }
}

#[inline(always)]
fn pack_block<const BYTES: usize>(
    math: Math,
    (whole, levels): (&[Part; 3], &[BlockLevels; 3]),
    start: usize,
    codes: impl Fn(Math, [f32; 3]) -> [u16; 3],
    block: &mut [[[u8; BYTES]; 3]],
) {
    let count = block.len();
    let (mut parts, mut taps) = (*whole, [[&[][..]; 2]; 3]);
    for colour in 0..3 {
        let (line, dark, gain) = parts[colour];
        parts[colour] = (&line[start..][..count], &dark[start..][..count], &gain[start..][..count]);
        taps[colour] = [&levels[colour].weight[..count], &levels[colour].black[..count]];
    }
    for x in 0..count {
        let mut light = [0.0; 3];
        for colour in 0..3 {
            let ((line, dark, gain), [weight, black]) = (parts[colour], taps[colour]);
            light[colour] = shaded(math, line[x], dark[x], gain[x], weight[x], black[x]);
        }
        store_pixel(codes(math, light), &mut block[x]);
    }
}

/// The counts, darks and gains of some pixels.
type Part<'a> = (&'a [u16], &'a [f32], &'a [f32]);

impl<'a> Counts<'a> {
    fn part(&self, count: usize) -> Part<'a> {
        let (Shade { dark, gain, .. }, first) = (self.shade, self.first);
        (&self.line[first..][..count], &dark[first..][..count], &gain[first..][..count])
    }

    #[inline(always)]
    fn light(&self, math: Math, place: usize) -> f32 {
        let Shade { black, dark, gain, .. } = self.shade;
        let side = place % 2;
        shaded(math, self.line[place], dark[place], gain[place], self.weight[side], black[side])
    }
}

/// The taps' levels, written out for each pixel of a block, so that its loop has no choice to make.
#[repr(align(64))]
struct BlockLevels {
    weight: [f32; BLOCK],
    black: [f32; BLOCK],
}

impl BlockLevels {
    fn new(Counts { weight, shade, first, .. }: Counts) -> Self {
        let spread = |pair: Pair| {
            let mut levels = [0.0; BLOCK];
            levels.as_chunks_mut().0.fill(array::from_fn::<_, 2, _>(|x| pair[(first + x) % 2]));
            levels
        };
        Self { weight: spread(weight), black: spread(shade.black) }
    }
}

#[inline(always)]
fn shaded(math: Math, count: u16, dark: f32, gain: f32, weight: f32, black: f32) -> f32 {
    math.mul_add(f32::from(count), weight, math.mul_add(dark, -weight, -black)) * gain
}
