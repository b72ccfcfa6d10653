//! Every option, in the order in which frontends show them: a file for each group, a row for each option.
//!
//! Titles that SANE defines are used word for word, so that frontends show them translated.

mod advanced;
mod calibration;
mod enhancement;
mod exposure;
mod film;
mod geometry;
mod sensors;
mod standard;

use super::spec::Spec;

/// Options that a frontend shows together.
#[derive(Debug)]
pub struct Group {
    pub title: &'static str,
    pub is_advanced: bool,
    pub options: &'static [Spec],
}

pub const GROUPS: [Group; 8] = [
    Group { title: "Standard", is_advanced: false, options: standard::OPTIONS },
    Group { title: "Geometry", is_advanced: false, options: geometry::OPTIONS },
    Group { title: "Enhancement", is_advanced: false, options: enhancement::OPTIONS },
    Group { title: "Advanced", is_advanced: true, options: advanced::OPTIONS },
    Group { title: "Calibration", is_advanced: true, options: calibration::OPTIONS },
    Group { title: "Sensors", is_advanced: true, options: sensors::OPTIONS },
    // New groups come last, so that the options before them keep the numbers that they were released with.
    Group { title: "Film", is_advanced: false, options: film::OPTIONS },
    Group { title: "Exposure", is_advanced: true, options: exposure::OPTIONS },
];
