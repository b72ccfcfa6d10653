//! From raw counts straight to colour pixels, where a row is made of a few lines of each colour.
//!
//! It gives the same bits as the stages in turn. The same pass can take the next line apart, into
//! the lines that the row is the last to need. Each part of those is then still in the nearest
//! cache, and the next line comes from memory while the processor works.

use std::ops::Range;

use super::Quantiser;
use super::colour::{ColourSource, ColourVectors, Matrix};
use super::counts::{Bridge, CountVectors, Counts};
use crate::isa::{Floats, Interleaved, Isa, LANES};

/// The most repaired pixels that are encoded together.
const BATCH: usize = 4 * LANES;

/// A pixel of the row that is repaired in some colour. A sound colour has a bridge of no length.
#[derive(Clone, Copy, Debug)]
pub struct RepairedPixel {
    pub x: usize,
    pub colours: [Bridge; 3],
}

/// A line that takes the place of each colour's oldest.
#[derive(Clone, Copy)]
pub struct NextLine<'a> {
    pub pixels: Interleaved<'a>,
    /// The colour of each of a pixel's samples.
    pub order: [usize; 3],
}

impl NextLine<'_> {
    #[inline(always)]
    fn in_order<'a>(&self, mut colours: [&'a mut [u16]; 3]) -> [&'a mut [u16]; 3] {
        let [one, two, three] = self.order;
        let mut take = |colour: usize| std::mem::take(&mut colours[colour]);
        [take(one), take(two), take(three)]
    }
}

/// All that makes one row.
pub struct DirectRow<'a> {
    pub colours: [Counts<'a>; 3],
    pub repaired: &'a [RepairedPixel],
    pub next: Option<NextLine<'a>>,
}

impl Isa {
    /// Fills `out` with shaded, repaired, mixed, quantised and interleaved pixels, of which
    /// there are at least [`LANES`].
    pub(in crate::pipeline) fn shade_and_pack(
        self,
        row: &mut DirectRow,
        (matrix, quantiser): (Option<Matrix>, Quantiser),
        scratch: &mut Vec<u8>,
        out: &mut [u8],
    ) {
        let &mut DirectRow { ref mut colours, repaired, next } = row;
        let pixel_bytes = 3 * quantiser.bytes();
        let width = out.len() / pixel_bytes;
        // What is read out of order comes first, while the oldest lines are still whole.
        scratch.resize(repaired.len().next_multiple_of(LANES) * pixel_bytes, 0);
        for (pixels, codes) in repaired.chunks(BATCH).zip(scratch.chunks_mut(BATCH * pixel_bytes)) {
            let light = self.bridged(colours, pixels);
            self.encode_colour(light.each_ref().map(|it| &it[..]), matrix, quantiser, codes);
        }
        let is_weighted = colours.iter().any(Counts::is_weighted);
        let mut write_from = |x: usize, next: Option<NextLine>| {
            let out = &mut out[x * pixel_bytes..];
            if is_weighted {
                self.encode_vectors(RowPart::<true> { colours, x, next }, matrix, quantiser, out);
            } else {
                self.encode_vectors(RowPart::<false> { colours, x, next }, matrix, quantiser, out);
            }
        };
        if !width.is_multiple_of(LANES) {
            // The pixels after the last whole vector get one that overlaps it.
            write_from(width - LANES, None);
        }
        // Weights keep the processor busier than its caches, and strips would only interrupt it.
        let next_in_strips = next.filter(|_| !is_weighted);
        write_from(0, next_in_strips);
        if let Some(next) = next {
            let planes = next.in_order(colours.each_mut().map(|colour| &mut *colour.oldest));
            let done = next_in_strips.map_or(0, |_| width / LANES * LANES);
            self.gather_three(next.pixels, done, planes);
        }
        match quantiser.bytes() {
            1 => scatter::<3>(scratch, repaired, out),
            _ => scatter::<6>(scratch, repaired, out),
        }
    }

    fn bridged(self, colours: &[Counts; 3], pixels: &[RepairedPixel]) -> [[f32; BATCH]; 3] {
        let mut light = [[0.0; BATCH]; 3];
        self.run_scalar(
            #[inline(always)]
            |math| {
                for (colour, (light, counts)) in light.iter_mut().zip(colours).enumerate() {
                    counts.bridge(math, pixels.iter().map(|pixel| pixel.colours[colour]), light);
                }
            },
        );
        light
    }
}

fn scatter<const BYTES: usize>(codes: &[u8], pixels: &[RepairedPixel], out: &mut [u8]) {
    for (pixel, &codes) in pixels.iter().zip(codes.as_chunks::<BYTES>().0) {
        out.as_chunks_mut().0[pixel.x] = codes;
    }
}

/// The row from pixel `x` on.
struct RowPart<'a, 'b, const IS_WEIGHTED: bool> {
    colours: &'a mut [Counts<'b>; 3],
    x: usize,
    next: Option<NextLine<'a>>,
}

impl<const IS_WEIGHTED: bool> ColourSource for RowPart<'_, '_, IS_WEIGHTED> {
    #[inline(always)]
    fn vectors(self, count: usize) -> impl ColourVectors {
        let Self { colours: [red, green, blue], x, next } = self;
        let colours = [red.vectors(x, count), green.vectors(x, count), blue.vectors(x, count)];
        let next = next.unwrap_or(NextLine { pixels: Interleaved::EMPTY, order: [0, 1, 2] });
        RowVectors::<IS_WEIGHTED> { colours, next }
    }
}

struct RowVectors<'a, const IS_WEIGHTED: bool> {
    colours: [CountVectors<'a, IS_WEIGHTED>; 3],
    next: NextLine<'a>,
}

impl<const IS_WEIGHTED: bool> ColourVectors for RowVectors<'_, IS_WEIGHTED> {
    const STRIP: usize = if IS_WEIGHTED { usize::MAX } else { 8 };

    #[inline(always)]
    fn light<F: Floats>(&self, index: usize) -> [F; 3] {
        let [red, green, blue] = &self.colours;
        if !IS_WEIGHTED {
            self.next.pixels.fetch_ahead::<LANES>(index * LANES);
        }
        [red.light(index), green.light(index), blue.light(index)]
    }

    /// The row's pixel `x` reads place `first + x`, so no place before the strip's end is read again.
    #[inline(always)]
    fn pass<F: Floats>(&mut self, strip: Range<usize>) {
        if IS_WEIGHTED {
            return;
        }
        let [red, green, blue] = &mut self.colours;
        let planes = self.next.in_order([red.oldest, green.oldest, blue.oldest]);
        self.next.pixels.split::<F>(strip.start * LANES..strip.end * LANES, planes);
    }
}
