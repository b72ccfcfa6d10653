//! The options that every frontend shows first.

use crate::plan::options::spec::{Kind, Names, Spec, Stage, Unit};
use crate::plan::options::state::State;
use crate::plan::options::value::Domain;
use crate::plan::{ColourMode, Depth, Source};

/// A resolution beyond this many times the optical one is a slip of the finger.
const MOST_ENLARGEMENT: f64 = 8.0;

const SOURCES: Names<Source> = Names(&[
    ("Flatbed", Source::Flatbed),
    ("Transparency Adapter", Source::Transparency),
    ("Transparency Adapter Infrared", Source::Infrared),
]);
const MODES: Names<ColourMode> = Names(&[
    ("Color", ColourMode::Color),
    ("Gray", ColourMode::Gray),
    ("Lineart", ColourMode::Lineart),
]);
const FILM_TYPES: Names<bool> = Names(&[("Positive Film", false), ("Negative Film", true)]);

pub const OPTIONS: &[Spec] = &[
    Spec {
        name: "source",
        title: "Scan source",
        description: "Where the original lies and how it is lit.",
        stage: Stage::Capture,
        kind: Kind::Name {
            names: |rig| SOURCES.only(|source| rig.bed(source).source == source),
            get: |state| SOURCES.name_of(state.chosen.source),
            set: |state, name| change_source(state, SOURCES.meaning(name)),
        },
        ..Spec::USUAL
    },
    Spec {
        name: "mode",
        title: "Scan mode",
        description: "Colour, shades of grey, or black and white.",
        stage: Stage::Look,
        placeholder: Some("Color|Gray|Lineart"),
        kind: Kind::Name {
            names: |rig| MODES.only(|mode| rig.has_colour || mode != ColourMode::Color),
            get: |state| MODES.name_of(state.chosen.mode),
            set: |state, name| state.chosen.mode = MODES.meaning(name),
        },
        apply: |_, _, settings| {
            if (settings.source, settings.mode) == (Source::Infrared, ColourMode::Color) {
                settings.mode = ColourMode::Gray;
            }
        },
        ..Spec::USUAL
    },
    Spec {
        name: "depth",
        title: "Bit depth",
        description: "Bits in each sample. 16 leaves more room for editing.",
        unit: Unit::Bits,
        stage: Stage::Look,
        placeholder: Some("8|16"),
        is_active: |state| !state.is_lineart(),
        kind: Kind::Number {
            domain: |_| Domain::Listed(vec![8, 16]),
            get: |state| if state.chosen.depth == Depth::Sixteen { 16.0 } else { 8.0 },
            set: |state, bits| {
                state.chosen.depth = if bits > 8.0 { Depth::Sixteen } else { Depth::Eight }
            },
        },
        apply: |_, is_active, settings| {
            if !is_active {
                settings.depth = Depth::Eight;
            }
        },
        ..Spec::USUAL
    },
    Spec {
        name: "resolution",
        title: "Scan resolution",
        description: "Pixels in an inch of the original. The highest is the sensor's own.",
        unit: Unit::Dpi,
        stage: Stage::Window,
        kind: Kind::Number {
            domain: |state| {
                if state.takes_any_resolution {
                    return Domain::Whole(1..=(MOST_ENLARGEMENT * state.rig.optical_dpi.0) as i32);
                }
                Domain::Listed(state.rig.resolutions().iter().map(|&dpi| dpi as i32).collect())
            },
            get: |state| state.chosen.resolution.into(),
            set: |state, dpi| state.chosen.resolution = dpi as u32,
        },
        ..Spec::USUAL
    },
    Spec {
        name: "film-type",
        title: "Film type",
        description: "A negative is exposed so that its orange base comes out neutral. It is not inverted.",
        stage: Stage::Capture,
        is_offered: |rig| rig.beds.iter().any(|bed| bed.source == Source::Transparency),
        is_active: |state| state.chosen.source == Source::Transparency,
        kind: Kind::Name {
            names: |_| FILM_TYPES.all(),
            get: |state| FILM_TYPES.name_of(state.chosen.negative),
            set: |state, name| state.chosen.negative = FILM_TYPES.meaning(name),
        },
        apply: |_, is_active, settings| settings.negative &= is_active,
        ..Spec::USUAL
    },
    Spec {
        name: "preview",
        title: "Preview",
        description: "Scan as fast as the rig can, at some cost in noise.",
        stage: Stage::Capture,
        kind: Kind::Switch {
            get: |state| state.chosen.preview,
            set: |state, is_on| state.chosen.preview = is_on,
        },
        ..Spec::USUAL
    },
];

/// Edges at the old bed's end move to the new one's; the others stay where they can.
fn change_source(state: &mut State, source: Source) {
    let (old, new) = (*state.bed(), *state.rig.bed(source));
    let area = &mut state.chosen.area;
    for (edge, old_end, new_end) in [
        (&mut area.left, old.width, new.width),
        (&mut area.right, old.width, new.width),
        (&mut area.top, old.length, new.length),
        (&mut area.bottom, old.length, new.length),
    ] {
        if *edge >= old_end || *edge > new_end {
            *edge = new_end;
        }
    }
    state.chosen.source = source;
}
