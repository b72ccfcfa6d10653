//! A way to read a sensor, and the waveforms that it plays.

use std::collections::BTreeMap;
use std::ops::Range;

use super::waveform::{Sampling, Waveform};
use super::{Input, Register, Trust};
use crate::line::PixelSpan;

/// One way to read the sensor.
#[derive(Clone, Debug, PartialEq)]
pub struct Mode {
    pub name: String,
    /// Raw pixels added into each capture pixel.
    pub binning: usize,
    /// The rows that it reads, as indices in [`Sensor::rows`](super::Sensor::rows).
    pub rows: Vec<usize>,
    /// The converter's inputs that it uses, in the order red, green, blue, as they are converted.
    pub inputs: Vec<Input>,
    /// For an area sensor, the active lines that it reads, counted from the first active one.
    pub lines: Option<Range<usize>>,
    pub trust: Trust,
    /// Whether the plan may choose it. Variants such as line clamp are used only by name.
    pub automatic: bool,
    /// A digest of each table of the file that decides how it drives the sensor, by name.
    pub fingerprints: BTreeMap<String, u32>,
    pub(super) recipe: Recipe,
}

impl Mode {
    /// The readouts that give one exposure's pixels. Their exposures end one after another.
    pub fn passes(&self) -> usize {
        self.recipe.transfers.len()
    }

    /// Whether it can empty the photosites, and so expose for less time than it takes to read.
    pub fn has_shutter(&self) -> bool {
        self.recipe.drain.is_some()
    }
}

/// The samples that one input gives in one pass. Sample k starts at raw pixel `first + k * stride`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stream {
    pub pass: usize,
    pub input: Input,
    pub row: usize,
    pub first: usize,
}

/// The waveforms of a mode, and what they put on the outputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    /// Pins that are high throughout.
    pub held: u32,
    /// One for each pass.
    pub transfers: Vec<Waveform>,
    pub pixel: Waveform,
    pub sampling: Sampling,
    /// Raw pixels outside which the clamp pins stay low.
    pub line_clamp: Option<PixelSpan>,
    /// Moves one line of a frame into the horizontal register.
    pub line_shift: Option<Waveform>,
    /// The same at speed, for lines that are not wanted.
    pub sweep: Option<Waveform>,
    pub drain: Option<Waveform>,
    /// How often the drain is played in a row. The last time starts the exposure.
    pub drain_repeats: u64,
    /// The pins whose fall ends an exposure.
    pub gates: u32,
    /// Those that reach the converter, in its order.
    pub registers: Vec<Register>,
    pub streams: Vec<Stream>,
    pub stride: usize,
}

impl Recipe {
    /// Every waveform but the pixel's, during which the line stands still.
    pub fn pauses(&self) -> impl Iterator<Item = &Waveform> {
        self.transfers.iter().chain(&self.line_shift).chain(&self.sweep).chain(&self.drain)
    }
}
