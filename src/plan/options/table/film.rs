//! The options that need the whole picture: positives, frames and dust.

use crate::plan::options::spec::{Kind, Spec, Stage};

const MAKE_POSITIVE: &str = "make-positive";
/// What a value for each colour is while it is left to be measured.
const MEASURE: [f64; 3] = [0.0; 3];

pub const OPTIONS: &[Spec] = &[
    Spec {
        name: MAKE_POSITIVE,
        title: "Make a positive",
        description: "Turn a colour or black-and-white negative into its positive.",
        stage: Stage::Look,
        kind: Kind::Switch {
            get: |state| state.chosen.make_positive,
            set: |state, is_on| state.chosen.make_positive = is_on,
        },
        ..Spec::USUAL
    },
    Spec {
        name: "film-base",
        title: "Film base",
        description: "The transmittance of unexposed film in red, green and blue. With 0 it is measured.",
        stage: Stage::Look,
        enabled_by: Some(MAKE_POSITIVE),
        is_active: |state| state.chosen.make_positive,
        kind: Kind::PerColour {
            most: 4.0,
            get: |state| state.chosen.film_base.unwrap_or(MEASURE),
            set: |state, base| state.chosen.film_base = (base != MEASURE).then_some(base),
        },
        apply: |_, is_active, settings| {
            settings.film_base = settings.film_base.filter(|_| is_active);
        },
        ..Spec::USUAL
    },
    Spec {
        name: "film-highlights",
        title: "Film highlights",
        description: "The density of a white highlight above the base, in red, green and blue. With 0 it is measured.",
        stage: Stage::Look,
        enabled_by: Some(MAKE_POSITIVE),
        is_active: |state| state.chosen.make_positive,
        kind: Kind::PerColour {
            most: 5.0,
            get: |state| state.chosen.film_highlights.unwrap_or(MEASURE),
            set: |state, white| state.chosen.film_highlights = (white != MEASURE).then_some(white),
        },
        apply: |_, is_active, settings| {
            settings.film_highlights = settings.film_highlights.filter(|_| is_active);
        },
        ..Spec::USUAL
    },
    Spec {
        name: "remove-dust",
        title: "Remove dust",
        description: "Clean away dust and scratches, which an infrared plane shows.",
        stage: Stage::Look,
        kind: Kind::Switch {
            get: |state| state.chosen.remove_dust,
            set: |state, is_on| state.chosen.remove_dust = is_on,
        },
        ..Spec::USUAL
    },
    Spec {
        name: "find-frames",
        title: "Find frames",
        description: "Give each frame of a strip of film as a picture of its own.",
        // A recording must give the pictures that its scan would have.
        stage: Stage::Look,
        kind: Kind::Switch {
            get: |state| state.chosen.find_frames,
            set: |state, is_on| state.chosen.find_frames = is_on,
        },
        // Frontends draw a preview over the whole bed, for the user to choose an area on.
        apply: |_, _, settings| settings.find_frames &= !settings.preview,
        ..Spec::USUAL
    },
];
