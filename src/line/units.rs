//! Numbers that are checked once, where they are read.

use serde::{Deserialize, Serialize};

const MM_PER_INCH: f64 = 25.4;

fn within(value: f64, low: f64, high: f64, what: &str) -> Result<f64, String> {
    if (low..=high).contains(&value) {
        Ok(value)
    } else {
        Err(format!("{value} is not {what} from {low} to {high}"))
    }
}

/// Pixels or lines in an inch of the original.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Deserialize, Serialize)]
#[serde(try_from = "f64")]
pub struct Dpi(pub f64);

impl Dpi {
    /// How many pixels cover `length`.
    pub fn pixels(self, length: Millimetres) -> f64 {
        length.0 * self.0 / MM_PER_INCH
    }

    /// The length that `pixels` cover.
    pub fn length(self, pixels: f64) -> Millimetres {
        Millimetres(pixels * MM_PER_INCH / self.0)
    }
}

impl TryFrom<f64> for Dpi {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        within(value, 1.0, 100_000.0, "a resolution").map(Self)
    }
}

/// A length or position on the original.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Deserialize, Serialize)]
#[serde(try_from = "f64")]
pub struct Millimetres(pub f64);

impl TryFrom<f64> for Millimetres {
    type Error = String;

    // SANE's fixed-point numbers end just below 32768.
    fn try_from(value: f64) -> Result<Self, String> {
        within(value, -32_000.0, 32_000.0, "a length in millimetres").map(Self)
    }
}

/// A finite number above zero, whose unit is in the name of the key that holds it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Deserialize, Serialize)]
#[serde(try_from = "f64")]
pub struct Positive(pub f64);

impl TryFrom<f64> for Positive {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        within(value, 1e-4, 1e7, "a number").map(Self)
    }
}

/// The fraction of full scale at which a white reference comes out.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "f64")]
pub struct Reflectance(pub f32);

impl Reflectance {
    /// Leaves room for paper that is whiter than the reference.
    pub const PAPER: Self = Self(0.9);
    /// No film passes more than the bare light.
    pub const CLEAR: Self = Self(1.0);
}

impl TryFrom<f64> for Reflectance {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        within(value, 0.01, 1.0, "a fraction of full scale").map(|value| Self(value as f32))
    }
}
