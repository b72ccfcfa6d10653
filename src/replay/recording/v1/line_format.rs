//! The header's `plan.format`.

use serde::{Deserialize, Serialize};

use crate::line;
use crate::replay::recording::stored_enum::stored_enum;

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
enum Channel {
    Red,
    Green,
    Blue,
    Grey,
}

impl From<line::Channel> for Channel {
    fn from(own: line::Channel) -> Self {
        match own {
            line::Channel::Red => Self::Red,
            line::Channel::Green => Self::Green,
            line::Channel::Blue => Self::Blue,
            // A scan with infrared is not stored as version 1.
            line::Channel::Grey | line::Channel::Infrared => Self::Grey,
        }
    }
}

impl From<Channel> for line::Channel {
    fn from(stored: Channel) -> Self {
        match stored {
            Channel::Red => Self::Red,
            Channel::Green => Self::Green,
            Channel::Blue => Self::Blue,
            Channel::Grey => Self::Grey,
        }
    }
}

stored_enum! {
    #[serde(rename_all = "lowercase")]
    Mosaic as line::Mosaic { Rggb, Grbg, Gbrg, Bggr }
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct LineFormat<P> {
    samples: usize,
    turns: usize,
    inverted: bool,
    planes: Vec<P>,
    frame_lines: Option<usize>,
    mosaic: Option<Mosaic>,
}

impl<P: From<line::Plane>> From<line::LineFormat> for LineFormat<P> {
    fn from(own: line::LineFormat) -> Self {
        let line::LineFormat { samples, turns, inverted, planes, frame_lines, mosaic } = own;
        let planes = planes.into_iter().map(Into::into).collect();
        Self { samples, turns, inverted, planes, frame_lines, mosaic: mosaic.map(Into::into) }
    }
}

impl<P: Into<line::Plane>> From<LineFormat<P>> for line::LineFormat {
    fn from(stored: LineFormat<P>) -> Self {
        let LineFormat { samples, turns, inverted, planes, frame_lines, mosaic } = stored;
        let planes = planes.into_iter().map(Into::into).collect();
        Self { samples, turns, inverted, planes, frame_lines, mosaic: mosaic.map(Into::into) }
    }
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
            relative_exposure: _,
        } = own;
        Self {
            channel: channel.into(),
            turn,
            delay_lines,
            samples: samples.into(),
            pixels: pixels.into(),
            shielded: shielded.map(Into::into),
            patch: patch.map(Into::into),
        }
    }
}

impl From<Plane> for line::Plane {
    fn from(Plane { channel, turn, delay_lines, samples, pixels, shielded, patch }: Plane) -> Self {
        Self {
            channel: channel.into(),
            turn,
            delay_lines,
            samples: samples.into(),
            pixels: pixels.into(),
            shielded: shielded.map(Into::into),
            patch: patch.map(Into::into),
            relative_exposure: 1.0,
        }
    }
}

#[derive(Deserialize, Serialize)]
pub struct Run {
    first: usize,
    step: usize,
    count: usize,
}

impl From<line::Run> for Run {
    fn from(line::Run { first, step, count }: line::Run) -> Self {
        Self { first, step, count }
    }
}

impl From<Run> for line::Run {
    fn from(Run { first, step, count }: Run) -> Self {
        Self { first, step, count }
    }
}
