//! Correction and encoding in one, strip by strip, so that no row of linear light leaves the cache.

use std::ops::Range;

use super::correct::Corrector;
use super::encode::RowEncoder;
use crate::error::Result;
use crate::isa::{Aligned, Isa};
use crate::line::{RawLine, References};
use crate::plan::Plan;

/// Turns the raw lines of one scan into the rows of its picture.
pub struct Pipeline {
    corrector: Corrector,
    encoder: RowEncoder,
    /// The output pixels of each strip.
    strips: Vec<Range<usize>>,
    /// One strip of each linear plane.
    light: Vec<Aligned<f32>>,
}

impl Pipeline {
    /// Fails if the references are unusable for this plan.
    pub fn new(plan: &Plan, references: &References) -> Result<Self> {
        Self::with_isa(Isa::best(), plan, references)
    }

    pub(super) fn with_isa(isa: Isa, plan: &Plan, references: &References) -> Result<Self> {
        let corrector = Corrector::with_isa(isa, plan, references, None)?;
        let (channels, strips) = (corrector.channels(), corrector.strips());
        Ok(Self {
            encoder: RowEncoder::with_isa(isa, &plan.settings, plan.matrix, channels),
            light: channels.iter().map(|_| Aligned::zeroed(strips[0].len(), 0)).collect(),
            strips,
            corrector,
        })
    }

    /// See [`Corrector::push`].
    pub fn push(&mut self, line: &RawLine) -> Result<()> {
        self.corrector.push(line)
    }

    /// See [`Corrector::finish`].
    pub fn finish(&mut self) -> Result<()> {
        self.corrector.finish()
    }

    /// Writes the next row into `row`, of [`Window::row_bytes`](crate::plan::Window::row_bytes),
    /// if one is ready.
    pub fn pull(&mut self, row: &mut [u8]) -> bool {
        self.pull_before(&[], row)
    }

    /// The same, given the samples of the line that will be pushed next. The direct path takes that
    /// line apart as it makes the row, so no other may be pushed in its place.
    pub fn pull_before(&mut self, upcoming: &[u16], row: &mut [u8]) -> bool {
        if !self.corrector.advance() {
            return false;
        }
        let is_direct = self.encoder.is_plain_colour();
        match is_direct.then(|| self.corrector.direct_row(upcoming)).flatten() {
            Some(mut counts) => self.encoder.write_direct(&mut counts, row),
            None => self.write_strips(row),
        }
        true
    }

    /// See [`Corrector::warnings`].
    pub fn warnings(&self) -> Vec<String> {
        self.corrector.warnings()
    }

    fn write_strips(&mut self, row: &mut [u8]) {
        for (strip, pixels) in self.strips.iter().enumerate() {
            for (plane, light) in self.light.iter_mut().enumerate() {
                self.corrector.read_strip(strip, plane, light);
            }
            self.encoder.write(&mut self.light, pixels.clone(), row);
        }
    }
}
