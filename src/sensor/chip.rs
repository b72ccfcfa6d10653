//! The parts of a sensor: its pins, rows, registers and signal.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::line::{Channel, Mosaic};

/// A pin's bit in the waveform word, from 0 to 19.
pub type PinBit = u8;

/// The vertical structure of an area sensor, whose [`Row`] is then its whole array.
#[derive(Clone, Debug, PartialEq)]
pub struct FrameLayout {
    /// Lines in the vertical registers, in read order, with the empty and shielded ones.
    pub lines: usize,
    pub active: Range<usize>,
    /// The filter, from the first active pixel of the first active line.
    pub mosaic: Option<Mosaic>,
    /// The last gate. As charge leaves it, one line is added to the horizontal register.
    pub clock: PinBit,
    /// As [`Register::phases`], for the vertical registers.
    pub phases: Vec<u32>,
}

/// The datasheet's typical electrical figures, for one unbinned pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Signal {
    pub saturation_volts: f64,
    /// The least that the datasheet guarantees, below which calibration keeps white.
    pub min_saturation_volts: f64,
    pub read_noise_volts: f64,
    pub dark_volts_per_second: f64,
    /// The worst pixel's dark signal above the mean.
    pub dark_spread_volts_per_second: f64,
    /// The worst pixel's response relative to the mean, such as 0.1.
    pub response_spread: f64,
    /// The difference between odd and even pixels' response, such as 0.01.
    pub imbalance: f64,
    pub full_well_electrons: f64,
    /// The output holds each pixel with no reset level between, and rises with light at the
    /// converter, which then samples once instead of twice.
    pub sample_and_hold: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Transfer,
    Shift,
    VerticalShift,
    Reset,
    Clamp,
    MasterClock,
    Select,
    /// While it is high, the photosites are emptied.
    Drain,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pin {
    pub name: String,
    pub role: Role,
    pub bit: PinBit,
}

/// One row of photosites.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub name: String,
    pub channel: Channel,
    /// Unbinned lines after the first row that this one sees a spot.
    pub delay_lines: f64,
    /// Raw pixel i sees it this many lines later still, by i modulo their number. At least one.
    pub stagger_lines: Vec<f64>,
    /// In volts per lux second; under a mosaic, for red, green and blue, and otherwise all alike.
    pub sensitivity: [f64; 3],
}

/// One of the converter's three inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Input {
    Red,
    Green,
    Blue,
}

/// Levels that some pins must have: those in `mask` equal those in `levels`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Condition {
    pub mask: u32,
    pub levels: u32,
}

impl Condition {
    pub fn holds(self, pins: u32) -> bool {
        pins & self.mask == self.levels
    }
}

/// A gate that moves charge from photosites into a register.
///
/// When the gate falls, their exposure ends. If `when` holds then, raw pixel `first + n * step` is
/// added to element n of the register, counted from its output. Otherwise the charge is lost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Feed {
    pub gate: PinBit,
    pub when: Condition,
    pub first: usize,
    pub step: usize,
}

/// A shift register and the output that it drives.
///
/// Where edges coincide, the last stage acts before the clock.
#[derive(Clone, Debug, PartialEq)]
pub struct Register {
    pub name: String,
    /// Its index in [`Sensor::rows`](super::Sensor::rows).
    pub row: usize,
    pub input: Input,
    pub feeds: Vec<Feed>,
    /// It shifts, and reaches its output, only while this holds.
    pub when: Condition,
    pub clock: PinBit,
    /// The pins of each phase, in the order in which charge passes them on its way to the output.
    /// `clock` is among them. With none stated, `clock` alone is taken to move the charge.
    pub phases: Vec<u32>,
    /// Edges of `clock` for each element that moves into the last stage. With 1, every edge moves
    /// one. With 2n, the first falling edge after a transfer does, and every nth from there.
    pub edges_per_element: usize,
    /// Its falling edge empties the last stage onto the output node. With none, elements go
    /// straight there.
    pub last_stage: Option<PinBit>,
    /// While it is high, the output node is emptied. With none, each element replaces the last.
    pub reset: Option<PinBit>,
    /// A factor on the row's sensitivity, and the levels that switch it in.
    pub switched_gain: Option<(Condition, f64)>,
}

impl Register {
    /// Its table in the sensor's file.
    pub(super) fn key(&self) -> String {
        format!("registers.{}", self.name)
    }
}
