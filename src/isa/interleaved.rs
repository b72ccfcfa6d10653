//! Taking a line apart whose three colours take turns.

use std::ops::Range;

use super::cache::{CACHE_LINE_BYTES, prefetch};
use super::{Floats, Isa, Kernel, SPLIT_PIXELS};

/// How many pixels ahead a line is asked for. With fewer the memory idles, and with more the
/// processor drops some of the requests.
const LEAD: usize = 1024;
/// A busy processor drops some all the same, so splitting asks again, this many pixels ahead.
const SECOND_LEAD: usize = LEAD / 2;
const SAMPLES_A_REQUEST: usize = CACHE_LINE_BYTES / size_of::<u16>();

/// Pixels of three samples each, which may not be in any cache yet.
#[derive(Clone, Copy)]
pub struct Interleaved<'a> {
    pixels: &'a [[u16; 3]],
    flip: u16,
}

impl<'a> Interleaved<'a> {
    /// No pixels, at an address that exists. Asking for memory that is not there would be slow.
    pub const EMPTY: Self = Self { pixels: [[0; 3]; 2 * SPLIT_PIXELS].split_at(0).0, flip: 0 };

    /// The first `count` pixels, if there are so many. If `inverted`, their samples are turned over
    /// so that they rise with light.
    pub fn new(samples: &'a [u16], count: usize, inverted: bool) -> Option<Self> {
        let flip = if inverted { u16::MAX } else { 0 };
        Some(Self { pixels: samples.as_chunks().0.get(..count)?, flip })
    }

    /// Asks for the first pixels, which should then be given some time to come.
    #[inline(always)]
    pub fn fetch_start(self) {
        self.fetch::<LEAD>(0);
    }

    /// Asks for `COUNT` pixels that lie well ahead of pixel `x`.
    #[inline(always)]
    pub fn fetch_ahead<const COUNT: usize>(self, x: usize) {
        self.fetch::<COUNT>(x + LEAD);
    }

    #[inline(always)]
    fn fetch<const COUNT: usize>(self, x: usize) {
        let first = self.pixels.as_ptr().wrapping_add(x.min(self.pixels.len())).cast::<u16>();
        for request in 0..(3 * COUNT).div_ceil(SAMPLES_A_REQUEST) {
            prefetch(first.wrapping_add(request * SAMPLES_A_REQUEST));
        }
    }

    /// Writes some `pixels` to their places in the `planes`. Both ends are rounded down to whole
    /// groups of [`SPLIT_PIXELS`].
    #[inline(always)]
    pub fn split<F: Floats>(self, pixels: Range<usize>, [one, two, three]: [&mut [u16]; 3]) {
        let whole = self.pixels.as_chunks().0;
        let end = whole.len().min(pixels.end / SPLIT_PIXELS);
        let one = &mut one.as_chunks_mut().0[..end];
        let two = &mut two.as_chunks_mut().0[..end];
        let three = &mut three.as_chunks_mut().0[..end];
        for n in pixels.start / SPLIT_PIXELS..end {
            self.fetch::<SPLIT_PIXELS>(n * SPLIT_PIXELS + SECOND_LEAD);
            [one[n], two[n], three[n]] = F::split_pixels(&whole[n], self.flip);
        }
    }
}

impl Isa {
    /// Does what [`Isa::gather`] does for each of the three `planes`, in one pass. It skips what
    /// [`Interleaved::split`] writes of the pixels before `first`.
    pub fn gather_three(self, line: Interleaved, first: usize, planes: [&mut [u16]; 3]) {
        self.run_kernel(GatherThree { line, first, planes });
    }
}

struct GatherThree<'a> {
    line: Interleaved<'a>,
    first: usize,
    planes: [&'a mut [u16]; 3],
}

impl Kernel for GatherThree<'_> {
    #[inline(always)]
    fn run<F: Floats>(self) {
        let Self { line, first, planes: [one, two, three] } = self;
        line.split::<F>(first..usize::MAX, [one, two, three]);
        if let Some(last) = line.pixels.last_chunk() {
            // The pixels after the last whole group get one that overlaps it.
            let planes = [one, two, three].into_iter().zip(F::split_pixels(last, line.flip));
            for (plane, samples) in planes {
                plane[line.pixels.len() - SPLIT_PIXELS..][..SPLIT_PIXELS].copy_from_slice(&samples);
            }
        } else {
            for (x, pixel) in line.pixels.iter().enumerate() {
                [one[x], two[x], three[x]] = pixel.map(|sample| sample ^ line.flip);
            }
        }
    }
}
