//! What the direct path needs to know of a scan, which is worked out once.

use std::ops::Range;

use super::super::kernels::{Bridge, RepairedPixel};
use super::channel::ChannelBuffer;
use super::strips::{self, RowStrip};
use crate::isa::LANES;

/// For a picture whose three planes are each a run of capture pixels, not resampled or mirrored.
pub struct DirectLayout {
    /// The place in each colour's held line at which the row starts.
    pub firsts: [usize; 3],
    /// With each bridge's ends as places in its colour's held line.
    pub repaired: Vec<RepairedPixel>,
}

impl DirectLayout {
    pub fn new(strips: &[RowStrip], buffers: &[ChannelBuffer]) -> Option<Self> {
        let buffers: &[ChannelBuffer; 3] = buffers.try_into().ok()?;
        let copied = |plane| strips::copied(strips, plane);
        let pixels: [Range<usize>; 3] = [copied(0)?, copied(1)?, copied(2)?];
        // The kernel ends a row with a whole vector.
        if pixels[0].len() < LANES || buffers.iter().any(|buffer| buffer.planes.len() != 1) {
            return None;
        }
        let firsts = pixels.each_ref().map(|pixels| pixels.start);
        let of_colour = |colour: usize| {
            let repairs = buffers[colour].line_repairs().within(&pixels[colour]);
            repairs.map(move |(pixel, _)| pixel - firsts[colour])
        };
        let mut places: Vec<usize> = (0..3).flat_map(of_colour).collect();
        places.sort_unstable();
        places.dedup();
        let bridge = |colour: usize, x: usize| {
            let (buffer, pixel) = (&buffers[colour], firsts[colour] + x);
            let found = buffer.line_repairs().within(&(pixel..pixel + 1)).next();
            let Bridge { left, right, share } = found
                .map_or(Bridge { left: pixel, right: pixel, share: 0.0 }, |(_, bridge)| bridge);
            Bridge { left: left - buffer.held.start, right: right - buffer.held.start, share }
        };
        let repaired = |x| RepairedPixel { x, colours: [0, 1, 2].map(|colour| bridge(colour, x)) };
        Some(Self {
            firsts: [0, 1, 2].map(|colour| firsts[colour] - buffers[colour].held.start),
            repaired: places.into_iter().map(repaired).collect(),
        })
    }
}
