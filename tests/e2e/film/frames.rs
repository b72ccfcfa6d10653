//! Finding frames, judged against where the simulator was told to put them.

use std::ops::Range;

use serde_json::Value;

use super::strip::*;
use crate::support::{Folder, Picture, largest};
use crate::whole_rigs::dice::Dice;

const TOLERANCE_MM: f64 = 0.3;

/// The corners, in pixels, of each frame that `process` reported.
fn found(result: &Value) -> Vec<[[f64; 2]; 4]> {
    let frame = |frame: &Value| {
        let [left, top, width, height, degrees] =
            ["left", "top", "width", "height", "degrees"].map(|key| frame[key].as_f64().unwrap());
        corners([0.0; 2], [width, height]).map(|corner| turned(corner, degrees, [left, top]))
    };
    result["frames"].as_array().unwrap().iter().map(frame).collect()
}

/// How far, in millimetres, any end of any edge of a found frame lies from the true edge.
fn error_mm(found: &[[f64; 2]; 4], truth: &[[f64; 2]; 4], dpi: f64) -> f64 {
    let pairs = found.as_flattened().iter().zip(truth.as_flattened());
    largest(pairs.map(|(pixels, mm)| (pixels * 25.4 / dpi - mm).abs()))
}

#[track_caller]
fn assert_all_found(found: &[[[f64; 2]; 4]], truth: &[[[f64; 2]; 4]], dpi: f64) {
    assert_eq!(found.len(), truth.len(), "{found:.0?}");
    let errors: Vec<f64> = found.iter().zip(truth).map(|(a, b)| error_mm(a, b, dpi)).collect();
    assert!(largest(errors.iter().copied()) <= TOLERANCE_MM, "{errors:.2?}");
}

fn random_strip(seed: u64) -> Strip {
    let mut dice = Dice::new(seed);
    let mut strip = Strip::of(&[]);
    strip.stock = dice.pick(&["colour-negative", "colour-negative", "black-and-white", "slide"]);
    let formats =
        ["35mm", "35mm", "35mm", "half-frame", "half-frame", "6x4.5", "6x6", "6x7", "6x9"];
    strip.format = dice.pick(&formats);
    let (film_width, [width, length], gap) = strip.sizes();
    // A slide has far less latitude than a negative.
    let stops = if strip.stock == "slide" { -1.0..0.7 } else { -2.5..2.0 };
    for _ in 0..dice.whole(2..=(180.0 / length).min(6.0) as usize) {
        let scene = dice.maybe(0.9, |dice| dice.whole(0..=scenes().len() - 1));
        strip.shots.push(Shot {
            scene,
            stops: dice.real(stops.clone()),
            gap_mm: gap * dice.real(0.6..1.6),
        });
    }
    strip.shots[0].scene.get_or_insert(FLOWER);
    let first = dice.whole(0..=strip.shots.len() - 1);
    strip.shots.swap(0, first);
    strip.degrees = dice.real(-1.0..1.0);
    strip.dpi = if film_width > 35.0 { 200.0 } else { dice.pick(&[200.0, 254.0, 300.0]) };
    strip.keys = format!("simulation.seed = {seed}\nsimulation.film.specks-per-cm2 = 2\n");
    if dice.chance(0.4) {
        strip.keys += &format!("simulation.film.holder-slot-mm = {}", width + dice.real(3.5..9.0));
    }
    strip
}

/// How many frames these strips have, and how many were missed, misplaced or made up.
fn count_failures(seeds: Range<u64>) -> (usize, usize) {
    let (mut frames, mut failures, mut errors) = (0, 0, Vec::new());
    for seed in seeds {
        let strip = random_strip(seed);
        let folder = strip.scanned();
        let result = process(&folder, "raw.ppm --find-frames -o %d.pnm");
        let (found, truth) = (found(&result), strip.corners_mm());
        let nearest =
            |truth| found.iter().map(|it| error_mm(it, truth, strip.dpi)).fold(99.0, f64::min);
        let own: Vec<f64> = truth.iter().map(nearest).collect();
        let wrong = own.iter().filter(|&&error| error > TOLERANCE_MM).count()
            + found.len().saturating_sub(truth.len());
        if wrong > 0 {
            println!("seed {seed}: {} found, errors {own:.2?} mm, {strip:.1?}", found.len());
        }
        (frames, failures) = (frames + truth.len(), failures + wrong);
        errors.extend(own);
    }
    errors.sort_by(f64::total_cmp);
    println!(
        "{failures} of {frames} frames failed; the median error is {:.2} mm",
        errors[frames / 2]
    );
    (frames, failures)
}

#[test]
fn the_frames_of_a_few_random_strips_are_all_found() {
    assert_eq!(count_failures(0..4).1, 0);
}

#[test]
#[ignore = "slow: make test-all"]
fn of_the_frames_of_200_random_strips_99_percent_are_found() {
    let (frames, failures) = count_failures(0..200);
    assert!(failures * 100 <= frames);
}

#[test]
fn a_blank_frame_is_skipped_between_thin_ones_whichever_way_the_strip_lies() {
    let mut strip = Strip::of(&[COAST, FLOWER, BLOSSOM, TULIPS]);
    (strip.shots[0].stops, strip.shots[1].scene, strip.shots[2].stops) = (-3.0, None, -3.0);
    (strip.shots[2].gap_mm, strip.shots[3].gap_mm, strip.degrees) = (3.5, 0.9, -1.2);
    let (folder, truth) = (strip.scanned(), strip.corners_mm());
    let upright = process(&folder, "raw.ppm --find-frames -o frame-%02d.pnm");
    assert_all_found(&found(&upright), &truth, strip.dpi);
    assert!(folder.path("frame-03.pnm").exists() && !folder.path("frame-04.pnm").exists());

    Picture::load(folder.path("raw.ppm")).transposed().save(folder.path("across.ppm"));
    let across = found(&process(&folder, "across.ppm --find-frames -o %d.pnm"));
    let back = across.iter().map(|it| [0, 3, 2, 1].map(|corner| [it[corner][1], it[corner][0]]));
    assert_all_found(&back.collect::<Vec<_>>(), &truth, strip.dpi);
}

#[test]
fn two_strips_side_by_side_are_given_one_after_the_other() {
    let strips = [0.8, -0.5].map(|degrees| Strip { degrees, ..Strip::of(&[ROOM, TULIPS]) });
    let [left, right] = strips.each_ref().map(|it| Picture::load(it.scanned().path("raw.ppm")));
    let both = Picture::from_fn(2 * left.width, left.height, 3, |x, y, c| {
        if x < left.width { &left } else { &right }.at(x % left.width, y, c)
    });
    let folder = Folder::new("");
    both.save(folder.path("raw.ppm"));
    let mut truth = strips[0].corners_mm();
    let beside = |[x, y]: [f64; 2]| [x + left.width as f64 / 10.0, y];
    truth.extend(strips[1].corners_mm().iter().map(|corners| corners.map(beside)));
    assert_all_found(&found(&process(&folder, "raw.ppm --find-frames -o %d.pnm")), &truth, 254.0);
}

#[test]
fn frames_that_the_scan_cuts_are_named_and_a_straight_one_keeps_its_pixels() {
    let folder = Strip::of(&[TULIPS, ROOM, FLOWER]).scanned();
    // The frames begin at 5, 43 and 81 mm, so 11 mm of the first are left, and 24 of the last.
    let cut = Picture::load(folder.path("raw.ppm")).crop(0, 300, 410, 750);
    cut.save(folder.path("cut.ppm"));
    let run = folder.tool("process cut.ppm --find-frames --encoding Linear --json -o %d.pnm");
    assert!(
        run.stderr.contains("1 frame is cut short") && run.stderr.contains("1 frame is left out"),
        "{}",
        run.stderr
    );
    let frames = found(&serde_json::from_str(&run.text()).unwrap());
    let truth = [corners([8.5, 13.0], [24.0, 36.0]), corners([8.5, 51.0], [24.0, 24.0])];
    assert_all_found(&frames, &truth, 254.0);
    let (frame, [left, top]) = (Picture::load(folder.path("1.pnm")), frames[0][0]);
    assert_eq!(frame, cut.crop(left as usize, top as usize, frame.width, frame.height));
}

#[test]
fn blank_film_and_a_name_with_no_number_are_refused() {
    let mut strip = Strip::of(&[FLOWER]);
    strip.shots[0].scene = None;
    let folder = strip.scanned();
    for (output, cause) in [("%d.tif", "no frame was found"), ("frame.tif", "needs a %d")] {
        let run = folder.tool(&format!("process raw.ppm --find-frames -o {output}"));
        assert!(run.status != Some(0) && run.stderr.contains(cause), "{}", run.stderr);
    }
    assert!(!folder.path("1.tif").exists() && !folder.path("frame.tif").exists());
}

#[test]
fn the_depth_of_jpeg_is_named_once_for_all_frames() {
    let folder = Strip::of(&[COAST, FLOWER]).scanned();
    let run = folder.tool("process raw.ppm --find-frames -o %d.jpg");
    assert_eq!(run.succeeded().stderr.matches("JPEG holds 8 bits").count(), 1, "{}", run.stderr);
    assert!(folder.path("2.jpg").exists());
}
