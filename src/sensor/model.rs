//! A sensor as its file describes it, checked and with its names resolved.

use serde::Serialize;

use super::limit::Limit;
use super::{FrameLayout, Mode, Pin, Register, Role, Row, Signal};
use crate::error::{Error, Result};
use crate::files::suggest;
use crate::line::{Channel, Dpi, Layout};

#[derive(Clone, Debug, PartialEq)]
pub struct Sensor {
    /// As rigs name it, such as `tcd2915bfg`.
    pub name: String,
    /// As its maker does, such as `Toshiba TCD2915BFG`.
    pub title: String,
    /// Its file came with this release, and is not the user's own.
    pub is_built_in: bool,
    /// Changes whenever anything in the file does that could change a sample.
    pub fingerprint: u32,
    /// The resolution that it was made for, which simulated rigs default to.
    pub nominal_dpi: Dpi,
    /// Raw pixels in a line, up to the last that is clocked out.
    pub line_pixels: usize,
    /// Raw pixels at the line's start that have no photosite, and so no dark signal.
    pub empty_pixels: usize,
    /// Dummy pixels at each end of the picture that respond to light, if the file counts them.
    pub lit_dummies: Option<usize>,
    pub layout: Layout,
    /// A photosite's size along the travel, in pixel pitches.
    pub photosite_lines: f64,
    pub frame: Option<FrameLayout>,
    pub signal: Signal,
    pub pins: Vec<Pin>,
    pub rows: Vec<Row>,
    pub registers: Vec<Register>,
    pub modes: Vec<Mode>,
    pub inferred: Vec<Inference>,
    pub(super) limits: Vec<Limit>,
    /// Pins that are high while the sequencer is stopped.
    pub(super) rest: u32,
    /// Pins that the head inverts.
    pub(super) inverted: u32,
}

impl Sensor {
    /// The index in [`Self::modes`] of the one with this name, in any letter case.
    pub fn find_mode(&self, name: &str) -> Result<usize> {
        let names: Vec<&str> = self.modes.iter().map(|mode| mode.name.as_str()).collect();
        names.iter().position(|known| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let hint = suggest(name, &names);
            Error::invalid(format!("{} has no mode \"{name}\"; {hint}", self.name))
        })
    }

    /// Whether one exposure in this mode gives a colour picture under white light.
    pub fn has_colour_in(&self, mode: &Mode) -> bool {
        self.frame.as_ref().is_some_and(|frame| frame.mosaic.is_some())
            || mode.rows.iter().any(|&row| self.rows[row].channel != Channel::Grey)
    }

    /// By how much the chip's own delays are multiplied where blue follows red by so many `lines`.
    /// It is negative if the travel is reversed, and `None` if the colour rows cannot show it.
    pub fn stretch(&self, lines: f64) -> Option<f64> {
        let delay =
            |channel| Some(self.rows.iter().find(|row| row.channel == channel)?.delay_lines);
        let stretch = lines / (delay(Channel::Blue)? - delay(Channel::Red)?);
        stretch.is_normal().then_some(stretch)
    }

    /// The pins that have a role, as bits of the waveform word.
    pub(super) fn pins_with(&self, role: Role) -> u32 {
        self.pins.iter().filter(|pin| pin.role == role).map(|pin| 1 << pin.bit).sum()
    }

    /// Some pins as a file would name them, such as `phi1A and phi1B`.
    pub(super) fn pin_names(&self, pins: u32) -> String {
        let named = self.pins.iter().filter(|pin| pins >> pin.bit & 1 != 0);
        named.map(|pin| pin.name.as_str()).collect::<Vec<_>>().join(" and ")
    }
}

/// A value in a sensor file that does not come from the sensor's datasheet.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Inference {
    /// Its key in the file, such as `line.shielded`.
    pub key: String,
    /// Where it comes from, and how to check it.
    pub note: String,
}
