//! The pipeline alone, on lines that are held in memory.

use std::hint::black_box;

use sane_ccdscan::internals::line::RawLine;
use sane_ccdscan::internals::plan::Prepared;
use sane_ccdscan::internals::rig::Rig;
use sane_ccdscan::internals::{Pipeline, open_source};

use crate::capture::{Capture, Wear};
use crate::clock::cpu_seconds;
use crate::report::{Race, Report, Target};
use crate::rig::{self, Choices, Folder};

const ROUNDS: usize = 15;
const FRAMES_A_ROUND: usize = 30;
const ICX414_FRAMES_PER_SECOND: f64 = 60.0;

struct Held {
    prepared: Prepared,
    lines: Vec<RawLine>,
    row: Vec<u8>,
}

impl Held {
    fn new(rig: &Rig, choices: Choices) -> Self {
        let (mut source, mut lines) = (open_source(rig).unwrap(), Vec::new());
        let prepared = rig::capture(source.as_mut(), choices, |line| lines.push(line.clone()));
        let row = vec![0; prepared.plan.window.row_bytes(&prepared.plan.settings)];
        Self { prepared, lines, row }
    }

    /// Builds a pipeline and takes every row from it, each into the same buffer.
    fn correct(&self, row: &mut [u8]) {
        let Prepared { plan, references } = &self.prepared;
        let (mut pipeline, mut rows) = (Pipeline::new(plan, references).unwrap(), 0);
        // In the order of a scan's own thread, which makes the rows that are ready as a line arrives.
        for line in self.lines.iter().map(Some).chain([None]) {
            if line.is_none() {
                pipeline.finish().unwrap();
            }
            while pipeline.pull_before(line.map_or(&[], |line| &line.samples), black_box(row)) {
                rows += 1;
            }
            line.inspect(|line| pipeline.push(line).unwrap());
        }
        assert_eq!(Some(rows), plan.window.height);
    }
}

pub fn against_memcpy(folder: &Folder, report: &mut Report) {
    const DELAY: usize = 16;
    for (wear, must) in [(Wear::Perfect, 45.0), (Wear::Worn, 35.0)] {
        let capture = Capture::a4(wear);
        let rig = capture.rig(folder, DELAY as f64);
        let held = Held::new(&rig, &[("depth", "16"), ("encoding", "Linear")]);
        let (mut row, mut copy) = (held.row.clone(), held.lines[0].samples.clone());
        let mut memcpy = || {
            held.lines.iter().for_each(|line| black_box(&mut copy).copy_from_slice(&line.samples));
        };
        let ours = || cpu_seconds(|| held.correct(&mut row));
        let race = Race::run(ROUNDS, ours, || cpu_seconds(&mut memcpy));

        // The matrix amplifies the rounding of the raw counts, and a black is followed a little late.
        let tolerance = if wear == Wear::Worn { 8.0 } else { 4.0 };
        let lines = [2, 1, 0].map(|age| capture.lines - 1 - age * DELAY);
        for (pixel, codes) in row.as_chunks().0.as_chunks::<3>().0.iter().enumerate() {
            for (&code, light) in codes.iter().zip(capture.expected(pixel, lines)) {
                let error = f32::from(u16::from_ne_bytes(code)) - 65535.0 * light;
                assert!(error.abs() < tolerance, "pixel {pixel} is {error} counts off");
            }
        }
        let target = Target { must, aim: 75.0, unit: "% memcpy" };
        let name = format!("pipeline: whole delay, 16-bit Linear, {}", wear.name());
        report.row(&name, race.ratios(100.0), target);
        report.detail(&race.speeds(capture.bytes()));
    }
}

pub fn frames(folder: &Folder, report: &mut Report) {
    let rig = folder.simulated_rig("icx414aq");
    let resolutions = open_source(&rig).unwrap().capabilities().resolutions();
    let held = Held::new(&rig, &[("resolution", &resolutions[resolutions.len() - 1].to_string())]);
    let mut row = held.row.clone();
    let round = |_| {
        let seconds = cpu_seconds(|| (0..FRAMES_A_ROUND).for_each(|_| held.correct(&mut row)));
        FRAMES_A_ROUND as f64 / seconds / ICX414_FRAMES_PER_SECOND
    };
    let target = Target { must: 2.0, aim: 10.0, unit: "x 60/s" };
    report.row("pipeline: ICX414 frames, demosaiced", (0..ROUNDS).map(round).collect(), target);
    let window = held.prepared.plan.window;
    report.detail(&format!(
        "{} x {} pixels, set up afresh for each",
        window.width,
        held.lines.len()
    ));
}
