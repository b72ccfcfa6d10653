//! The options that give a dense original more light.

use crate::plan::options::spec::{Kind, Spec, Stage};
use crate::plan::options::value::Domain;

pub const OPTIONS: &[Spec] = &[
    Spec {
        name: "exposures",
        title: "Exposures a line",
        description: "Merge longer exposures into each line, for the shadows of a dense slide. Two take 17 times as long, and three 41 times.",
        stage: Stage::Capture,
        is_offered: |rig| rig.controls.as_ref().is_some_and(|it| it.can_merge_exposures),
        kind: Kind::Number {
            domain: |_| Domain::Whole(1..=3),
            get: |state| state.chosen.exposures.into(),
            set: |state, count| state.chosen.exposures = count as u32,
        },
        ..Spec::USUAL
    },
    Spec {
        name: "exposure-stops",
        title: "Exposure in stops",
        description: "Each stop doubles the exposure that calibration chose, for all colours alike.",
        stage: Stage::Capture,
        placeholder: Some("STOPS"),
        is_offered: |rig| rig.controls.is_some(),
        kind: Kind::Number {
            domain: |_| Domain::Real(-4.0..=4.0),
            get: |state| state.chosen.exposure_stops,
            set: |state, stops| state.chosen.exposure_stops = stops,
        },
        ..Spec::USUAL
    },
];
