//! A sensor whose file says that its odd pixels lie some lines behind the even ones.

use super::capture::{EXPOSURE, assert_near, likeness, process, raw, scene};
use crate::support::{Folder, Likeness, Picture, Trial, small_photograph};

const TCD2915: &str = include_str!("../../../sane-conf/sensors/tcd2915bfg.toml");

fn staggered_file() -> String {
    let text = TCD2915.replace("\", sensitivity", "\", stagger-lines = [0, 4], sensitivity");
    text.replace("[line]\n", "[line]\ntaps = 2\n")
}

fn trial(keys: &str, dpi: usize) -> Trial {
    let trial = Trial::of_photograph("./staggered.toml", keys, dpi);
    trial.folder.write("staggered.toml", staggered_file());
    trial
}

/// By how many rows a picture's odd columns lie below its even ones.
fn zipper(picture: &Picture) -> f64 {
    let (grey, width) = (picture.grey(), picture.width / 2 - 1);
    let odd = Picture::from_fn(width, picture.height, 1, |x, y, _| grey.at(2 * x + 1, y, 0));
    let even = Picture::from_fn(width, picture.height, 1, |x, y, _| {
        (grey.at(2 * x, y, 0) + grey.at(2 * x + 2, y, 0)) / 2.0
    });
    odd.blurred(2.0).shift_from(&even.blurred(2.0))[1]
}

fn assert_right(keys: &str, dpi: usize) {
    let scan = trial(keys, dpi).scan(dpi, "");
    Likeness::of(&scan, small_photograph()).assert_faithful(&format!("{keys} at {dpi}"));
    assert!(zipper(&scan).abs() < 0.1, "{keys} at {dpi}: {}", zipper(&scan));
}

#[test]
fn it_scans_right_in_both_directions() {
    assert_right("", 1200);
    assert_right("row-delay = -16\nmirror = true", 1200);
    assert_right("row-delay = -16", 600);
}

#[test]
#[ignore = "a matrix"]
fn it_scans_right_at_every_resolution_on_each_motion() {
    for keys in [
        "",
        "row-delay = -16",
        "motion = { kind = 'stepper', settle-ms = 1 }",
        "motion = { kind = 'encoder', counts-per-mm = 400 }\nrow-delay = -16",
    ] {
        for dpi in [75, 150, 200, 300, 400, 600, 800, 1200] {
            assert_right(keys, dpi);
        }
    }
}

#[test]
fn a_mode_that_adds_the_two_rows_serves_only_where_they_merge() {
    let trial = trial("", 150);
    assert!(trial.log(150, "").contains("colour-300"));
    let run = trial.run(600, "--sensor-mode colour-600");
    assert!(run.refusal().contains("adds pixels that lie 4 lines apart"), "{}", run.stderr);
}

#[test]
fn a_recording_keeps_the_stagger_and_shows_one_that_nobody_knew_of() {
    const RECORD: &str = "record trial --resolution 1200 --br-x 2.032 --br-y 1.693 -o raw.ccdrec";
    let known = trial("row-delay = -16", 1200);
    known.folder.tool(RECORD).succeeded();
    assert!(zipper(&process(&known.folder, "raw.ccdrec").0).abs() < 0.1);

    let unknown = Trial::of_photograph("tcd2915bfg", "simulation.tap-delay = [0, 1.5]", 1200);
    unknown.folder.tool(RECORD).succeeded();
    assert!(zipper(&process(&unknown.folder, "raw.ccdrec").0).abs() > 1.0);
    let (picture, report) = process(&unknown.folder, "raw.ccdrec --tap-delay auto");
    assert_near(&report["tap-delay"], &[0.0, 1.5], 0.1);
    assert!(zipper(&picture).abs() < 0.1);
}

#[test]
fn a_raw_picture_takes_the_stagger_from_its_sensor_in_both_directions() {
    let folder = Folder::new("");
    folder.write("staggered.toml", staggered_file());
    let original = scene(|_, _| [0.0; 2]).map(|light| EXPOSURE * light);
    // At half the pitch the rows lie 8 lines apart, and the odd pixels 2 behind the even ones.
    for (flags, first, sign) in [("", 0.0, 1.0), ("--row-delay=-8", 18.0, -1.0)] {
        let delay =
            |x: usize, colour: usize| first + sign * (8 * colour + 2 * ((15 + x) % 2)) as f64;
        raw(&scene(|x, colour| [0.0, delay(x, colour)]), 0.0).save(folder.path("raw.ppm"));
        let arguments = "raw.ppm --sensor staggered.toml --shielded 0,14 --active 15,270 \
                         --lines-per-inch 600";
        let (picture, _) = process(&folder, &format!("{arguments} {flags}"));
        let lines = Picture::from_fn(256, picture.height / 2, 3, |x, y, colour| {
            (picture.at(x, 2 * y, colour) + picture.at(x, 2 * y + 1, colour)) / 2.0
        });
        assert!(likeness(&lines, &original) > 45.0, "{flags}");
    }
    let run = folder.tool("process raw.ppm --sensor staggered.toml --active 15,270 -o part.png");
    assert!(run.succeeded().stderr.contains("set tap-delay to auto"), "{}", run.stderr);
}
