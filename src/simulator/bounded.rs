//! Numbers in a simulation's keys that must lie within a range.

use serde::Deserialize;

/// A number that is no further than `LIMIT` from zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "f64")]
pub struct Within<const LIMIT: u8>(pub f64);

impl<const LIMIT: u8> TryFrom<f64> for Within<LIMIT> {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        if value.abs() <= LIMIT.into() {
            Ok(Self(value))
        } else {
            Err(format!("{value} is not a number from -{LIMIT} to {LIMIT}"))
        }
    }
}

/// A number from zero to `LIMIT`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "f64")]
pub struct UpTo<const LIMIT: u8>(pub f64);

impl<const LIMIT: u8> TryFrom<f64> for UpTo<LIMIT> {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        if (0.0..=LIMIT.into()).contains(&value) {
            Ok(Self(value))
        } else {
            Err(format!("{value} is not a number from 0 to {LIMIT}"))
        }
    }
}
