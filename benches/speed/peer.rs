//! scanimage on a replay rig, against OpenCV doing the same to the same file.

use std::fs::{self, File};
use std::process::Stdio;

use crate::capture::{A4_LINES, Capture, MATRIX, REFERENCE_LINES, WIDTH, Wear};
use crate::clock::cpu_seconds;
use crate::report::{Race, Report, Target, median};
use crate::rig::{Folder, run, scanimage_arguments};

const PEER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/opencv_peer.py");
const ROUNDS: usize = 7;
/// The peer gets whichever of these numbers of lines a strip suits it best.
const STRIPS: [usize; 5] = [1, 2, 4, 8, 16];
/// Start-up counts for more in a capture as short as this. It is a whole number of any strips.
const SHORT_LINES: usize = 6000;

pub fn fractional_delay(folder: &Folder, report: &mut Report) {
    for lines in [SHORT_LINES, A4_LINES] {
        for wear in [Wear::Perfect, Wear::Worn] {
            let capture = Capture { wear, lines };
            let (race, detail) = race(folder, capture, 15.75, 1);
            let target = Target { must: 2.0, aim: 4.0, unit: "x OpenCV" };
            let name = format!("scanimage: 8-bit sRGB, {}, {lines} lines", wear.name());
            report.row(&name, race.ratios(1.0), target);
            report.detail(&detail);
            if lines == SHORT_LINES {
                capture.remove(folder);
            }
        }
    }
}

pub fn shrinking(folder: &Folder, report: &mut Report) {
    let (race, detail) = race(folder, Capture::a4(Wear::Perfect), 16.0, 4);
    let target = Target { must: 1.0, aim: 3.0, unit: "x OpenCV" };
    report.row("scanimage: 1200 to 300 dpi, 8-bit sRGB", race.ratios(1.0), target);
    report.detail(&detail);
}

/// What a worn sensor costs, where there is least other work to hide it behind.
pub fn wear(folder: &Folder, report: &mut Report) {
    let scan = |wear| {
        Capture::a4(wear).rig(folder, 16.0);
        scanimage(folder, "--resolution 1200 --depth 16 --encoding Linear", Stdio::null())
    };
    let race = Race::run(2 * ROUNDS + 1, || scan(Wear::Perfect), || scan(Wear::Worn));
    let target = Target { must: 1.25, aim: 1.1, unit: "x perfect" };
    report.row("scanimage: 16-bit Linear, a worn sensor's time", race.ratios(1.0), target);
    report.detail(&race.speeds(Capture::a4(Wear::Perfect).bytes()));
}

/// The CPU seconds of a scan of the folder's rig, which may warn of nothing.
fn scanimage(folder: &Folder, options: &str, output: Stdio) -> f64 {
    let mut scanimage = folder.command("scanimage");
    scanimage.args(scanimage_arguments(options)).stdout(output);
    cpu_seconds(|| assert_eq!(run(&mut scanimage), ""))
}

fn race(folder: &Folder, capture: Capture, delay: f64, shrink: usize) -> (Race, String) {
    capture.rig(folder, delay);
    let ours = |output| scanimage(folder, &format!("--resolution {}", 1200 / shrink), output);
    let peer = |strip: usize, output: Stdio| -> f64 {
        let sizes = [WIDTH, capture.wear.shielded(), capture.lines, REFERENCE_LINES, shrink, strip];
        let mut python = folder.command("python3");
        python.args([PEER, "--"]).args(capture.files(folder));
        python.args(sizes.map(|size| size.to_string())).arg(delay.to_string()).stdout(output);
        if capture.wear == Wear::Worn {
            python.args(MATRIX.as_flattened().iter().map(f32::to_string));
        }
        run(&mut python).trim().parse().unwrap()
    };
    // Storing the picture is the file system's work, so the race that counts throws it away.
    let fitting = STRIPS.into_iter().filter(|&strip| strip >= shrink);
    let trials = fitting.map(|strip| (peer(strip, Stdio::null()), strip));
    let (_, strip) = trials.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let race = Race::run(ROUNDS, || ours(Stdio::null()), || peer(strip, Stdio::null()));

    let file = |name| File::create(folder.path(name)).unwrap().into();
    let stored = Race::run(ROUNDS, || ours(file("ours.tif")), || peer(strip, file("peer.raw")));
    let stored = median(&mut stored.ratios(1.0));
    let rows = (capture.lines as f64 - 2.0 * delay) as usize / shrink;
    let same = compare(folder, 3 * WIDTH / shrink * rows);
    let speeds = race.speeds(capture.bytes());
    (
        race,
        format!(
            "{speeds}, in strips of {strip}; {stored:.2} times when stored in files, \
             where {same:.1} % of samples are equal and the rest 1 apart"
        ),
    )
}

/// The percentage of equal samples in the two pictures. The others may differ only by rounding.
fn compare(folder: &Folder, samples: usize) -> f64 {
    let [ours, peer] = ["ours.tif", "peer.raw"].map(|name| fs::read(folder.path(name)).unwrap());
    assert_eq!(peer.len(), samples, "the peer's picture has the wrong size");
    // scanimage writes its TIFF's header first.
    let ours = &ours[ours.len() - samples..];
    // In the last row, our longer filter reaches past the capture's end.
    let samples = samples - 3 * WIDTH;
    let differences = ours[..samples].iter().zip(&peer).map(|(a, b)| a.abs_diff(*b));
    assert!(differences.clone().max() <= Some(1), "the two pictures differ");
    100.0 * differences.filter(|&difference| difference == 0).count() as f64 / samples as f64
}
