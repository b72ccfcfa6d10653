//! Positives, judged against the photographs that were put on the film.

use serde_json::Value;

use super::strip::*;
use crate::archive::{UNMIXING, lab};
use crate::support::{Folder, Picture, Run, largest, linear_from_srgb, srgb_from_linear};

const MIXED: [usize; 6] = [SUNSET, FLOWER, LAWN, COAST, TULIPS, ROOM];

/// A straight frame of a [`Strip::of`], without 1 mm on each side.
fn inner(picture: &Picture, [left, top]: [usize; 2]) -> Picture {
    picture.crop(left + 10, top + 10, SCENE[0] - 20, SCENE[1] - 20)
}

fn frame_of(whole: &Picture, number: usize) -> Picture {
    inner(whole, [85, 50 + 380 * number])
}

fn scene(number: usize) -> Picture {
    inner(&scenes()[number], [0, 0])
}

/// The mean dE2000 after one curve for all colours, fitted through the means of 64 ranks. The light
/// of both pictures is then averaged in squares of 0.4 mm, so that grain does not count as colour.
fn colour_error(positive: &Picture, scene: &Picture) -> f64 {
    let encoded = scene.samples.iter().map(|&light| srgb_from_linear(light));
    let mut points: Vec<[f32; 2]> =
        positive.samples.iter().zip(encoded).map(|(&a, b)| [a, b]).collect();
    points.sort_by(|one, other| one[0].total_cmp(&other[0]));
    let mean = |some: &[[f32; 2]]| {
        [0, 1].map(|it| some.iter().map(|point| point[it]).sum::<f32>() / some.len() as f32)
    };
    let knots: Vec<[f32; 2]> = points.chunks(points.len().div_ceil(64)).map(mean).collect();
    let curve = |level: f32| {
        let above = knots.partition_point(|knot| knot[0] < level).clamp(1, knots.len() - 1);
        let ([from, low], [to, high]) = (knots[above - 1], knots[above]);
        linear_from_srgb(
            low + (high - low) * ((level - from) / (to - from).max(1e-9)).clamp(0.0, 1.0),
        )
    };
    let (toned, scene) = (positive.map(curve).shrunk(4).samples, scene.shrunk(4));
    let pairs = toned.as_chunks().0.iter().zip(scene.samples.as_chunks().0);
    let errors = pairs.map(|(&a, &b)| f64::from(empfindung::cie00::diff(lab(a), lab(b))));
    errors.sum::<f64>() / (scene.width * scene.height) as f64
}

#[track_caller]
fn assert_true_colours(case: &str, whole: &Picture, scenes: &[usize]) {
    let error = |(number, &it)| colour_error(&frame_of(whole, number), &scene(it));
    let errors: Vec<f64> = scenes.iter().enumerate().map(error).collect();
    println!("{case}: mean dE2000 of each frame {errors:.2?}");
    assert!(largest(errors.iter().copied()) <= 3.0, "{case}: {errors:.2?}");
}

fn positive(folder: &Folder, arguments: &str) -> (Picture, Value) {
    let result = process(folder, &format!("{arguments} --make-positive -o positive.pnm"));
    (Picture::load(folder.path("positive.pnm")), result)
}

fn triple(value: &Value) -> [f64; 3] {
    [0, 1, 2].map(|colour| value[colour].as_f64().unwrap())
}

#[test]
fn the_measure_forgives_a_tone_curve_and_not_a_tint() {
    let scene = scene(BLOSSOM);
    assert!(colour_error(&scene.map(|light| light / (light + 0.3)), &scene) < 0.2);
    let gains = [1.15, 1.0, 0.8];
    let tinted =
        Picture::from_fn(scene.width, scene.height, 3, |x, y, c| scene.at(x, y, c) * gains[c]);
    assert!(colour_error(&tinted, &scene) > 3.0);
}

#[test]
fn each_frame_of_a_mixed_strip_keeps_its_colours_with_either_film_type() {
    let mut strip = Strip::of(&MIXED);
    (strip.shots[1].stops, strip.shots[4].stops) = (0.7, -0.7);
    let folder = strip.rig();
    for film_type in ["Positive", "Negative"] {
        let options = format!("--film-type {film_type} --make-positive=yes --depth 16");
        assert_true_colours(film_type, &folder.scan("strip", &options), &MIXED);
    }
}

#[test]
fn an_overexposed_sunset_does_not_tint_the_strip() {
    let scenes = [SUNSET, ROOM, BLOSSOM];
    let mut strip = Strip::of(&scenes);
    (strip.shots[0].stops, strip.keys) = (1.5, "simulation.film.holder-slot-mm = 31".to_owned());
    assert_true_colours("sunset", &positive(&strip.scanned(), "raw.ppm").0, &scenes);
}

#[test]
fn the_matrix_undoes_the_filters_overlap_before_the_negative_is_inverted() {
    let scenes = [ROOM, TULIPS];
    let keys = format!("simulation.defects = ['channel-mixing']\ncolour.matrix = {UNMIXING}");
    let folder = Strip { keys, ..Strip::of(&scenes) }.rig();
    for film_type in ["Positive", "Negative"] {
        let options = format!("--film-type {film_type} --make-positive=yes --depth 16");
        // Balancing on the base can saturate a mixed colour, which draws a warning.
        assert_true_colours(film_type, &folder.scanimage("strip", &options).picture(), &scenes);
    }
}

#[test]
fn linear_follows_the_scenes_light_from_0_at_the_base_to_near_nine_tenths() {
    for (stock, mode) in [("colour-negative", "Color"), ("black-and-white", "Gray")] {
        let folder = Strip { stock, ..Strip::of(&[COAST]) }.scanned();
        let (whole, _) = positive(&folder, &format!("raw.ppm --encoding Linear --mode {mode}"));
        assert!(whole.crop(100, 35, 200, 10).mean() < 0.001, "{stock}: the gap is not black");
        let (frame, scene) = (frame_of(&whole, 0).shrunk(4), scene(COAST).shrunk(4));
        // Silver film weighs the colours 3 : 4 : 3. Its contrast of 0.62 is taken for 0.6, which
        // makes a tone four stops down a tenth darker.
        let silver = |x, y, _| (0..3).map(|c| [0.3, 0.4, 0.3][c] * scene.at(x, y, c)).sum();
        let (frame, scene, least) = match frame.channels {
            3 => (frame.grey(), scene.grey(), 0.72),
            _ => (frame, Picture::from_fn(scene.width, scene.height, 1, silver), 0.9 * 0.72),
        };
        for level in [0.05, 0.1, 0.2, 0.4, 0.9] {
            let pairs = frame.samples.iter().zip(&scene.samples);
            let near = pairs.filter(|(_, scene)| (*scene / level - 1.0).abs() < 0.1);
            let ratios: Vec<f32> = near.map(|(frame, scene)| frame / scene).collect();
            let ratio = ratios.iter().sum::<f32>() / ratios.len() as f32;
            assert!((least..1.05).contains(&ratio), "{stock}: {level} comes out {ratio} times");
        }
    }
}

#[test]
fn a_print_clips_nothing_and_a_thin_frame_is_printed_as_light_as_a_dense_one() {
    let mut strip = Strip::of(&[FLOWER, FLOWER]);
    (strip.shots[0].stops, strip.shots[1].stops) = (1.0, -1.5);
    let folder = strip.scanned();
    process(&folder, "raw.ppm --make-positive --find-frames --depth 8 -o %d.pnm");
    let expected = scenes()[FLOWER].map(srgb_from_linear).mean();
    for frame in ["1.pnm", "2.pnm"].map(|name| Picture::load(folder.path(name))) {
        let lightest = largest(frame.samples.iter().map(|&sample| f64::from(sample)));
        assert!((0.9..1.0).contains(&lightest), "{lightest}");
        assert!((frame.mean() - expected).abs() < 0.12, "{} for {expected}", frame.mean());
    }
}

#[test]
fn a_lamp_does_not_darken_the_rest_of_its_print() {
    let folder = Strip::of(&[ROOM]).scanned();
    let print = |raw: &str| {
        process(&folder, &format!("{raw} --make-positive --find-frames -o %d.pnm"));
        Picture::load(folder.path("1.pnm")).crop(20, 200, 200, 140).mean()
    };
    // The lamp is five stops above the room's whites, on 2 % of the frame.
    let raw = Picture::load(folder.path("raw.ppm"));
    let is_lamp = |x, y| (150..190).contains(&x) && (100..140).contains(&y);
    let lit = |x, y, colour: usize| match is_lamp(x, y) {
        true => 10f32.powf(-[0.25, 0.655, 0.96][colour] - 2.0 * [0.94, 1.0, 1.08][colour]),
        false => raw.at(x, y, colour),
    };
    Picture::from_fn(raw.width, raw.height, 3, lit).save(folder.path("lamp.ppm"));
    let [plain, with_lamp] = ["raw.ppm", "lamp.ppm"].map(print);
    println!("the room prints at {plain:.3}, and beside a lamp at {with_lamp:.3}");
    assert!(with_lamp > 0.5 * plain);
}

#[test]
fn the_reported_values_are_the_films_and_develop_part_of_the_roll_alike() {
    let folder = Strip::of(&[ROOM, SUNSET]).scanned();
    let (whole, result) = positive(&folder, "raw.ppm");
    assert_eq!(result["film-base-origin"], "measured");
    // The densities of the base are those of docs/simulator.md.
    for (found, truth) in triple(&result["film-base"]).into_iter().zip([0.25, 0.655, 0.96]) {
        assert!((-found.log10() - truth).abs() < 0.005, "{found} for a density of {truth}");
    }

    let words = folder.tool("process raw.ppm --make-positive -o positive.pnm").stderr;
    assert!(!words.contains("warning"), "{words}");
    let options = &words[words.find("--film-base").unwrap()..];
    Picture::load(folder.path("raw.ppm")).crop(100, 440, 200, 200).save(folder.path("part.ppm"));
    let (part, result) = positive(&folder, &format!("part.ppm {options}"));
    assert_eq!(result["film-base-origin"], "given");
    assert_eq!(part, whole.crop(100, 440, 200, 200));

    folder.configure("[rig.part]\nboard = 'replay'\nraw = 'part.ppm'\noptical-dpi = 254");
    let scanned = folder.scan("part", &format!("--depth 16 --make-positive=yes {options}"));
    assert!(scanned.max_difference(&part) < 0.001);
}

#[test]
fn with_no_base_in_view_it_is_estimated_and_a_warning_says_so() {
    // The estimate needs a deep shadow, which the flower lacks in red.
    let folder = Strip::of(&[ROOM]).scanned();
    // Another scanner's white is unknown, and differs from colour to colour.
    let raw = Picture::load(folder.path("raw.ppm")).crop(95, 60, SCENE[0] - 20, SCENE[1] - 20);
    let gains = [0.6, 1.9, 3.1];
    Picture::from_fn(raw.width, raw.height, 3, |x, y, c| raw.at(x, y, c) * gains[c])
        .save(folder.path("inner.ppm"));
    let run = folder.tool("process inner.ppm --make-positive -o positive.pnm");
    assert!(run.succeeded().stderr.contains("estimated from the thinnest tones"), "{}", run.stderr);
    let positive = Picture::load(folder.path("positive.pnm"));
    let error = colour_error(&positive, &scene(ROOM));
    assert!(error < 6.0, "{error}");
}

#[test]
fn what_cannot_be_done_is_refused_with_its_cause() {
    let folder = Strip::of(&[FLOWER]).rig();
    let run = folder.scanimage("strip", "--remove-dust=yes");
    assert!(run.refusal().contains("needs an infrared plane"), "{}", run.stderr);
    assert!(!folder.path("state").exists(), "the rig calibrated before it refused");

    let limited =
        "ulimit -f 1000; exec scanimage -d ccdscan:strip --format pnm --make-positive=yes";
    let run = Run::of(folder.watched("sh").args(["-c", limited]));
    assert!(run.refusal().contains("set TMPDIR to a folder with room"), "{}", run.stderr);

    for (name, level) in [("black.ppm", 0.0), ("clear.ppm", 1.0)] {
        Picture::from_fn(50, 40, 3, |_, _, _| level).save(folder.path(name));
        let run = folder.tool(&format!("process {name} --make-positive -o positive.pnm"));
        assert!(run.status == Some(3) && run.stderr.contains("no film"), "{}", run.stderr);
    }
    scene(FLOWER).save(folder.path("raw.ppm"));
    let run = folder.tool("process raw.ppm --make-positive --auto-levels -o positive.pnm");
    assert!(run.stderr.contains("would balance the negative"), "{}", run.stderr);
}

#[test]
fn pictures_of_a_few_pixels_are_inverted_too() {
    let folder = Folder::new("");
    for (width, height) in [(1, 1), (1, 40), (40, 1), (3, 2), (17, 17)] {
        let negative = Picture::from_fn(width, height, 1, |x, y, _| 0.5 / (1 + x + y) as f32);
        negative.save(folder.path("raw.pgm"));
        assert_eq!(positive(&folder, "raw.pgm").0.size(), (width, height));
    }
}
