//! The header's `plan.settings`.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::line::Millimetres;
use crate::plan;
use crate::replay::recording::stored_enum::stored_enum;

stored_enum! { ColourMode as plan::ColourMode { Color, Gray, Lineart } }
stored_enum! { Depth as plan::Depth { Eight, Sixteen } }
stored_enum! { Encoding as plan::Encoding { Srgb, Linear } }

#[derive(Deserialize, Serialize)]
enum Source {
    Flatbed,
    Transparency,
}

impl From<plan::Source> for Source {
    fn from(own: plan::Source) -> Self {
        match own {
            plan::Source::Flatbed => Self::Flatbed,
            // A scan with infrared is not stored as version 1.
            plan::Source::Transparency | plan::Source::Infrared => Self::Transparency,
        }
    }
}

impl From<Source> for plan::Source {
    fn from(stored: Source) -> Self {
        match stored {
            Source::Flatbed => Self::Flatbed,
            Source::Transparency => Self::Transparency,
        }
    }
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Settings {
    source: Source,
    mode: ColourMode,
    depth: Depth,
    resolution: u32,
    area: Area,
    encoding: Encoding,
    preview: bool,
    brightness: f64,
    contrast: f64,
    threshold: f64,
    curves: Option<[Vec<u16>; 3]>,
    exposure: [Option<Duration>; 3],
    analog_gain: [f64; 3],
    digital_gain: f64,
    samples: u32,
    binning: bool,
    sensor_mode: Option<String>,
    negative: bool,
    endless: bool,
}

impl From<plan::Settings> for Settings {
    fn from(own: plan::Settings) -> Self {
        Self {
            source: own.source.into(),
            mode: own.mode.into(),
            depth: own.depth.into(),
            resolution: own.resolution,
            area: own.area.into(),
            encoding: own.encoding.into(),
            preview: own.preview,
            brightness: own.brightness,
            contrast: own.contrast,
            threshold: own.threshold,
            curves: own.curves,
            exposure: own.exposure.map(|exposure| exposure.or(own.common_exposure)),
            analog_gain: own.analog_gain,
            digital_gain: own.digital_gain,
            samples: own.samples,
            binning: own.binning,
            sensor_mode: own.sensor_mode,
            negative: own.negative,
            endless: own.endless,
        }
    }
}

impl From<Settings> for plan::Settings {
    fn from(stored: Settings) -> Self {
        Self {
            source: stored.source.into(),
            mode: stored.mode.into(),
            depth: stored.depth.into(),
            resolution: stored.resolution,
            area: stored.area.into(),
            encoding: stored.encoding.into(),
            preview: stored.preview,
            brightness: stored.brightness,
            contrast: stored.contrast,
            threshold: stored.threshold,
            curves: stored.curves,
            common_exposure: None,
            exposure: stored.exposure,
            analog_gain: stored.analog_gain,
            digital_gain: stored.digital_gain,
            samples: stored.samples,
            exposures: 1,
            exposure_stops: 0.0,
            binning: stored.binning,
            sensor_mode: stored.sensor_mode,
            negative: stored.negative,
            endless: stored.endless,
            make_positive: false,
            film_base: None,
            film_highlights: None,
            remove_dust: false,
            find_frames: false,
        }
    }
}

/// In millimetres.
#[derive(Deserialize, Serialize)]
struct Area {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
}

impl From<plan::Area> for Area {
    fn from(plan::Area { left, top, right, bottom }: plan::Area) -> Self {
        Self { left: left.0, top: top.0, right: right.0, bottom: bottom.0 }
    }
}

impl From<Area> for plan::Area {
    fn from(Area { left, top, right, bottom }: Area) -> Self {
        let [left, top, right, bottom] = [left, top, right, bottom].map(Millimetres);
        Self { left, top, right, bottom }
    }
}
