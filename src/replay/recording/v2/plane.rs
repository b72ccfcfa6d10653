//! One of the header's `plan.format.planes`.

use serde::{Deserialize, Serialize};

use super::v1::Run;
use crate::line;
use crate::replay::recording::stored_enum::stored_enum;

stored_enum! {
    #[serde(rename_all = "lowercase")]
    Channel as line::Channel { Red, Green, Blue, Grey, Infrared }
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Plane {
    channel: Channel,
    turn: usize,
    delay_lines: f64,
    samples: Run,
    pixels: Run,
    shielded: Option<Run>,
    patch: Option<Run>,
    relative_exposure: f64,
}

impl From<line::Plane> for Plane {
    fn from(own: line::Plane) -> Self {
        let line::Plane {
            channel,
            turn,
            delay_lines,
            samples,
            pixels,
            shielded,
            patch,
            relative_exposure,
        } = own;
        Self {
            channel: channel.into(),
            turn,
            delay_lines,
            samples: samples.into(),
            pixels: pixels.into(),
            shielded: shielded.map(Into::into),
            patch: patch.map(Into::into),
            relative_exposure,
        }
    }
}

impl From<Plane> for line::Plane {
    fn from(stored: Plane) -> Self {
        Self {
            channel: stored.channel.into(),
            turn: stored.turn,
            delay_lines: stored.delay_lines,
            samples: stored.samples.into(),
            pixels: stored.pixels.into(),
            shielded: stored.shielded.map(Into::into),
            patch: stored.patch.map(Into::into),
            relative_exposure: stored.relative_exposure,
        }
    }
}
