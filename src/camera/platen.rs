//! One source of a rig: its bed, its lamp and its white.

use serde::Deserialize;

use crate::line::{Millimetres, PixelSpan, Positive};
use crate::plan::Bed;

#[derive(Clone, Debug, PartialEq)]
pub struct Platen {
    pub bed: Bed,
    /// The bed's corner: across from the first active pixel, and along from home.
    pub origin: [Millimetres; 2],
    pub lamp: Option<Lamp>,
    /// The white strip, or the clear gap of a film holder: from and to, along from home.
    /// With none, references are taken by hand.
    pub white_strip: Option<[Millimetres; 2]>,
    /// Raw pixels, among the active ones, that look at a white patch beside the bed.
    pub white_patch: Option<PixelSpan>,
    pub white_reflectance: f32,
}

/// One of the board's four lamp outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "u8")]
pub struct LampOutput(pub u8);

impl TryFrom<u8> for LampOutput {
    type Error = String;

    fn try_from(output: u8) -> Result<Self, String> {
        if output < 4 {
            Ok(Self(output))
        } else {
            Err(format!("lamp outputs go from 0 to 3, not {output}"))
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emitters {
    White(LampOutput),
    /// Red, green and blue. Strobed in turn, they give colour from a grey sensor.
    Coloured([LampOutput; 3]),
}

impl Emitters {
    /// The numbers of the outputs that they are wired to.
    pub fn outputs(self) -> Vec<u8> {
        match self {
            Self::White(output) => vec![output.0],
            Self::Coloured(outputs) => outputs.map(|output| output.0).to_vec(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lamp {
    pub emitters: Emitters,
    /// Whether it may be dimmed by PWM, as LEDs may and fluorescent tubes may not.
    pub dimmable: bool,
    /// The longest that it takes to become steady.
    pub warm_up_s: Positive,
}
