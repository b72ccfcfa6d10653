//! The options that overrule what calibration chose.

use std::time::Duration;

use crate::plan::options::spec::{Kind, Spec, Stage, Unit};
use crate::plan::options::state::State;
use crate::plan::options::value::Domain;

const ANY_SENSOR_MODE: &str = "Automatic";

pub const OPTIONS: &[Spec] = &[
    Spec {
        name: "scan-exposure-time",
        title: "Scan exposure-time",
        description: "How long each line gathers light. With 0 calibration chooses.",
        unit: Unit::Microseconds,
        stage: Stage::Capture,
        is_offered: |rig| rig.controls.is_some(),
        kind: Kind::Number {
            domain: exposures,
            get: |state| microseconds(state.chosen.common_exposure),
            set: |state, number| state.chosen.common_exposure = exposure(state, number),
        },
        ..Spec::USUAL
    },
    colour_exposure::<0>("scan-exposure-time-r", "Scan exposure-time for red"),
    colour_exposure::<1>("scan-exposure-time-g", "Scan exposure-time for green"),
    colour_exposure::<2>("scan-exposure-time-b", "Scan exposure-time for blue"),
    analog_gain::<0>("analog-gain-r", "Analogue gain for red"),
    analog_gain::<1>("analog-gain-g", "Analogue gain for green or grey"),
    analog_gain::<2>("analog-gain-b", "Analogue gain for blue"),
    Spec {
        name: "digital-gain",
        title: "Digital gain",
        description: "A factor on the corrected picture, in linear light.",
        unit: Unit::Factor,
        stage: Stage::Look,
        kind: Kind::Number {
            domain: |_| Domain::Real(0.0625..=64.0),
            get: |state| state.chosen.digital_gain,
            set: |state, factor| state.chosen.digital_gain = factor,
        },
        ..Spec::USUAL
    },
    Spec {
        name: "samples",
        title: "Samples a line",
        description: "Exposures averaged into each line. Four halve the noise, and take four times as long.",
        stage: Stage::Capture,
        is_offered: |rig| rig.controls.is_some(),
        kind: Kind::Number {
            domain: |_| Domain::Whole(1..=64),
            get: |state| state.chosen.samples.into(),
            set: |state, count| state.chosen.samples = count as u32,
        },
        ..Spec::USUAL
    },
    Spec {
        name: "binning",
        title: "Bin on the sensor",
        description: "Let the sensor add neighbouring pixels at lower resolutions, which is faster.",
        stage: Stage::Capture,
        is_offered: |rig| rig.controls.as_ref().is_some_and(|controls| controls.can_bin),
        kind: Kind::Switch {
            get: |state| state.chosen.binning,
            set: |state, is_on| state.chosen.binning = is_on,
        },
        ..Spec::USUAL
    },
    Spec {
        name: "sensor-mode",
        title: "Sensor mode",
        description: "Run this mode of the sensor file, instead of the fastest one that serves.",
        stage: Stage::Capture,
        is_offered: |rig| {
            rig.controls.as_ref().is_some_and(|controls| !controls.sensor_modes.is_empty())
        },
        kind: Kind::Name {
            names: |rig| {
                let modes = rig.controls.iter().flat_map(|controls| &controls.sensor_modes);
                [ANY_SENSOR_MODE].into_iter().chain(modes.map(String::as_str)).collect()
            },
            get: |state| state.chosen.sensor_mode.as_deref().unwrap_or(ANY_SENSOR_MODE),
            set: |state, name| {
                state.chosen.sensor_mode = (name != ANY_SENSOR_MODE).then(|| name.to_owned());
            },
        },
        ..Spec::USUAL
    },
];

const fn colour_exposure<const COLOUR: usize>(name: &'static str, title: &'static str) -> Spec {
    Spec {
        name,
        title,
        description: "This colour's own exposure. With 0 it follows the common one.",
        unit: Unit::Microseconds,
        stage: Stage::Capture,
        is_offered: |rig| {
            rig.controls.as_ref().is_some_and(|controls| controls.exposure_per_colour)
        },
        kind: Kind::Number {
            domain: exposures,
            get: |state| microseconds(state.chosen.exposure[COLOUR]),
            set: |state, number| state.chosen.exposure[COLOUR] = exposure(state, number),
        },
        ..Spec::USUAL
    }
}

const fn analog_gain<const COLOUR: usize>(name: &'static str, title: &'static str) -> Spec {
    Spec {
        name,
        title,
        description: "A factor on the gain that calibration found, before the converter.",
        unit: Unit::Factor,
        stage: Stage::Capture,
        is_offered: |rig| {
            rig.controls.as_ref().is_some_and(|controls| controls.has_gain)
                && (rig.has_colour || COLOUR == 1)
        },
        kind: Kind::Number {
            domain: |_| Domain::Real(0.125..=6.0),
            get: |state| state.chosen.analog_gain[COLOUR],
            set: |state, factor| state.chosen.analog_gain[COLOUR] = factor,
        },
        ..Spec::USUAL
    }
}

fn exposures(state: &State) -> Domain {
    let controls = state.rig.controls.as_ref();
    let longest = controls.map_or(0, |controls| controls.exposure.end().as_micros());
    Domain::Whole(0..=i32::try_from(longest).unwrap_or(i32::MAX))
}

fn microseconds(exposure: Option<Duration>) -> f64 {
    exposure.unwrap_or_default().as_micros() as f64
}

/// `None` for 0. An exposure that is too short for the sensor becomes the shortest that it has.
fn exposure(state: &State, microseconds: f64) -> Option<Duration> {
    let shortest = state.rig.controls.as_ref()?.exposure.start().as_nanos().div_ceil(1000) as u64;
    (microseconds > 0.0).then(|| Duration::from_micros(shortest.max(microseconds as u64)))
}
