//! `ccdscan process` from a raw capture to a PNG, against OpenCV only saving that picture.

use std::fs;
use std::time::Instant;

use crate::capture::{WIDTH, scatter};
use crate::clock::on_all_cores;
use crate::photograph::Photograph;
use crate::report::{Race, Report, Target};
use crate::rig::{Folder, TOOL, run, write_picture};

const PEER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/opencv_png.py");
const LINES: usize = 3000;
const ROUNDS: usize = 5;

pub fn against_opencv(folder: &Folder, report: &mut Report) {
    // How well a picture packs depends on what it shows, so this capture is a noisy photograph.
    let photograph = Photograph::load();
    write_picture(&folder.path("photo.tif"), (WIDTH, LINES, 3), |line| {
        let photograph = &photograph;
        move |sample| {
            let light = photograph.light((sample / 3) as f32 / 2.0, line as f32 / 2.0, sample % 3);
            let noise = scatter(sample + 3 * WIDTH * line, 5) - 0.5;
            (200.0 + 60e3 * light + noise * (100.0 + 800.0 * light.sqrt())) as u16
        }
    });
    for depth in ["8", "16"] {
        let ours = || {
            let mut tool = folder.command(TOOL);
            tool.args([
                "process",
                "photo.tif",
                "--row-delay=0.25",
                "--depth",
                depth,
                "-o",
                "ours.png",
            ]);
            let start = Instant::now();
            run(&mut tool);
            start.elapsed().as_secs_f64()
        };
        let peer = || -> f64 {
            let mut python = folder.command("python3");
            run(python.args([PEER, "ours.png", "peer.png"])).trim().parse().unwrap()
        };
        let race = on_all_cores(|| Race::run(ROUNDS, ours, peer));
        let target = Target { must: 2.0, aim: 4.0, unit: "x OpenCV" };
        report.row(
            &format!("process to PNG of {depth} bits, on the wall"),
            race.ratios(1.0),
            target,
        );
        report.detail(&race.speeds(6 * WIDTH * LINES));
        let size = |name| fs::metadata(folder.path(name)).unwrap().len() as f64;
        let target = Target { must: 1.1, aim: 1.0, unit: "x OpenCV" };
        report.row("the size of that PNG", vec![size("ours.png") / size("peer.png")], target);
    }
}
