//! Whole rigs, drawn at random: the picture is right, or the cause is named.
//!
//! A healthy rig must scan right in silence. Any other may instead give a message that fits it.
//! To run some seeds of one kind alone, and keep the files of those that fail:
//!
//! ```sh
//! CCDSCAN_SEEDS=17,40-49 cargo test --test e2e whole_rigs::a_sample_of_rigs
//! ```
//!
//! A new feature of our board adds its keys to `rig`, `configuration` and `edits`, its options to
//! `scan` or `extras`, and what can go wrong with it to `causes`.

pub mod captures;
mod case;
mod causes;
mod configuration;
pub mod dice;
mod edits;
mod extras;
mod judge;
mod light;
mod line_cameras;
mod original;
mod references;
mod resemblance;
mod rig;
mod scan;
mod sensor;
mod serial;
mod story;
mod strips;
mod texture;
mod tolerances;

use case::{Kind, cores};

use crate::genicam::isolated;

const RIGS: Kind = Kind { name: "rigs", play: story::play, least_share_right: 0.7 };
const EXTRAS: Kind = Kind { name: "extras", play: story::play_extras, least_share_right: 0.5 };
const STRIPS: Kind = Kind { name: "strips", play: strips::play, least_share_right: 0.5 };
const CAPTURES: Kind = Kind { name: "captures", play: captures::play, least_share_right: 0.8 };
const SERIAL: Kind = Kind { name: "serial", play: serial::play, least_share_right: 0.6 };
const CAMERAS: Kind = Kind { name: "cameras", play: line_cameras::play, least_share_right: 0.6 };

#[test]
fn a_sample_of_rigs_scans_right_or_names_the_cause() {
    RIGS.check_sample(0..100, 1);
}

#[test]
#[ignore = "slow: make test-all"]
fn two_thousand_rigs_scan_right_or_name_the_cause() {
    RIGS.check(0..2000, cores());
}

#[test]
fn a_sample_of_exposures_infrared_and_positives_is_right_or_names_the_cause() {
    EXTRAS.check_sample(0..12, 1);
}

#[test]
#[ignore = "slow: make test-all"]
fn many_exposures_infrared_and_positives_are_right_or_name_the_cause() {
    EXTRAS.check(0..300, cores());
}

#[test]
fn a_sample_of_strips_gives_its_frames_or_names_the_cause() {
    STRIPS.check_sample(0..4, 1);
}

#[test]
#[ignore = "slow: make test-all"]
fn many_strips_give_their_frames_or_name_the_cause() {
    STRIPS.check(0..80, cores());
}

#[test]
fn a_sample_of_captures_is_rescued_or_names_the_cause() {
    CAPTURES.check_sample(0..30, 1);
}

#[test]
#[ignore = "slow: make test-all"]
fn many_captures_are_rescued_or_name_the_cause() {
    CAPTURES.check(0..600, cores());
}

/// The emulated boards keep the real ones' pace, so these mostly wait.
#[test]
fn a_sample_of_serial_rigs_scans_right_or_names_the_cause() {
    SERIAL.check_sample(0..3, 3);
}

#[test]
#[ignore = "slow: make test-all"]
fn many_serial_rigs_scan_right_or_name_the_cause() {
    SERIAL.check(0..40, 6);
}

#[test]
fn a_sample_of_line_cameras_scans_right_or_names_the_cause() {
    isolated(|| CAMERAS.check_sample(0..4, 1));
}

#[test]
#[ignore = "slow: make test-all"]
fn many_line_cameras_scan_right_or_name_the_cause() {
    isolated(|| CAMERAS.check(0..60, 1));
}
