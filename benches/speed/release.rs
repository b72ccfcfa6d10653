//! This version against the last release, each in its own benchmark.

use std::env;
use std::path::Path;
use std::process::Command;

use crate::report::{Race, Report, Target};
use crate::rig::Folder;

const ROUNDS: usize = 5;

pub fn frames(_: &Folder, report: &mut Report) {
    let ours = env::current_exe().unwrap();
    let released = ours.ancestors().nth(3).unwrap().join("released/bin/speed");
    assert!(released.exists(), "run `make released` first");
    let race = Race::run(ROUNDS, || frame_time(&ours), || frame_time(&released));
    let target = Target { must: 1.4, aim: 2.0, unit: "x 0.1.0" };
    report.row("pipeline: ICX414 frames, against the release", race.ratios(1.0), target);
}

/// In sixtieths of a second, from the figure that a benchmark prints.
fn frame_time(benchmark: &Path) -> f64 {
    let text = String::from_utf8(Command::new(benchmark).arg("frames").output().unwrap().stdout);
    let figure = text.as_ref().unwrap().split_once("ICX414 frames, demosaiced");
    let figure = figure.and_then(|(_, rest)| rest.split_whitespace().next()?.parse::<f64>().ok());
    1.0 / figure.unwrap_or_else(|| panic!("{} gave no figure: {text:?}", benchmark.display()))
}
