//! Faults of the sensor, the lamp and the exposure: repaired, cancelled or warned of.

use super::super::fixtures::{ModelSensor, ScanResult, WHITE, average, scan, stamped, steady};
use crate::line::{References, Run};

fn ramp(colour: usize, x: usize) -> f32 {
    0.1 + 0.1 * colour as f32 + 0.001 * x as f32
}

fn scan_of(
    camera: &ModelSensor,
    references: &References,
    scene: impl Fn(usize, usize) -> f32,
) -> ScanResult {
    let lines = camera.capture(&steady(8), |colour, x, _| scene(colour, x));
    scan(&camera.plan(1.0, camera.width, 8), references, &lines).unwrap()
}

#[test]
fn dead_and_hot_pixels_are_bridged_in_their_own_colour() {
    let mut camera = ModelSensor { taps: 2, ..ModelSensor::new(400) };
    for dead in [3 * 20, 3 * 21 + 1, 3 * 50 + 2, 3 * 51 + 2, 3 * 52 + 2] {
        camera.gain[dead] = 300.0;
    }
    (camera.dark[3 * 70], camera.dark[3 * 90 + 1]) = (9000.0, 70000.0);
    let references = camera.references();
    // The hot pixel has warmed up since.
    camera.dark[3 * 70] = 11000.0;
    let scan = scan_of(&camera, &references, ramp);
    assert!(scan.worst_error(|colour, x, _| ramp(colour, x)) < 3.0);
    assert_eq!(scan.warnings, [""; 0]);
}

#[test]
fn a_dead_pixel_at_the_end_of_the_row_is_repaired() {
    let mut camera = ModelSensor::new(400);
    camera.gain[3 * 399 + 2] = 0.0;
    let scan = scan_of(&camera, &camera.references(), |_, _| 0.5);
    assert!(scan.worst_error(|_, _, _| 0.5) < 3.0);
}

#[test]
fn unlit_edges_are_black_and_dim_ones_are_corrected() {
    let mut camera = ModelSensor::new(400);
    let light = |x: usize| if (30..380).contains(&x) { (x as f32 / 200.0).min(1.0) } else { 0.02 };
    camera.gain.iter_mut().enumerate().for_each(|(index, gain)| *gain *= light(index / 3));
    let scan = scan_of(&camera, &camera.references(), ramp);
    let expected = |colour, x, _| if (30..380).contains(&x) { ramp(colour, x) } else { 0.0 };
    assert!(scan.worst_error(expected) < 10.0);
    assert_eq!(scan.warnings, [""; 0]);
}

#[test]
fn a_gap_too_wide_to_bridge_is_black_with_a_warning() {
    let mut camera = ModelSensor::new(400);
    camera.gain[3 * 100..3 * 120].fill(0.0);
    let scan = scan_of(&camera, &camera.references(), ramp);
    let expected = |colour, x, _| if (100..120).contains(&x) { 0.0 } else { ramp(colour, x) };
    assert!(scan.worst_error(expected) < 3.0);
    assert!(matches!(&scan.warnings[..], [warning] if warning.contains("pixels 100 to 119")));
}

#[test]
fn a_white_patch_cancels_flicker_before_the_colours_are_aligned() {
    let camera = ModelSensor { delays: [0.0, 1.5, 3.0], ..ModelSensor::new(60) };
    let mut plan = camera.plan(1.0, 40, 20);
    for plane in &mut plan.format.planes {
        plane.patch = Some(Run { first: plane.samples.first + 3 * 50, step: 3, count: 10 });
    }
    let flat = |level| Some(average(&plan.format, [camera.line(2000.0, |_, _| level)]));
    let references = References { dark: flat(0.0), white: flat(WHITE), ..References::default() };
    let scan_under = |lamp: fn(usize) -> f32| {
        let scene = |y, colour, x| lamp(y) * if x < 50 { ramp(colour, x) } else { WHITE };
        let lines = stamped((0..23).map(|y| camera.line(2100.0, |colour, x| scene(y, colour, x))));
        scan(&plan, &references, &lines).unwrap()
    };
    let flickering = scan_under(|y| 0.9 + 0.1 * (y as f32).sin());
    assert!(flickering.worst_error(|colour, x, _| ramp(colour, x)) < 4.0);
    assert_eq!(flickering.warnings, [""; 0]);
    let failing = scan_under(|y| if y == 9 { 0.0 } else { 1.0 });
    assert!(matches!(&failing.warnings[..], [warning] if warning.contains("white patch")));
}

#[test]
fn noise_around_black_is_averaged_before_it_is_clipped() {
    let camera = ModelSensor::new(40);
    let lines = camera.capture(&steady(2), |_, x, _| if x % 2 == 0 { 0.03 } else { -0.02 });
    assert!(camera.scan(&camera.plan(2.0, 20, 1), &lines).worst_error(|_, _, _| 0.005) < 2.0);
}

#[test]
fn much_saturation_is_warned_of_and_a_highlight_is_not() {
    let camera = ModelSensor::new(400);
    let warnings = |burnt: usize| {
        scan_of(&camera, &camera.references(), |_, x| if x < burnt { 2.0 } else { 0.5 }).warnings
    };
    assert_eq!(warnings(8), [""; 0]);
    assert!(
        matches!(&warnings(100)[..], [one] if one.contains("25 % of the picture is saturated"))
    );
}

#[test]
fn clipped_black_is_warned_of_in_either_polarity() {
    for inverted in [false, true] {
        let camera = ModelSensor { inverted, ..ModelSensor::new(40) };
        let lines = stamped([camera.line(-500.0, |_, _| 0.5)]);
        let warnings = camera.scan(&camera.plan(1.0, 40, 1), &lines).warnings;
        assert!(matches!(&warnings[..], [warning] if warning.contains("black is clipped")));
    }
}

/// A camera whose pixels differ by a few percent, as a real one's do.
fn even_camera(width: usize) -> ModelSensor {
    let mut camera = ModelSensor::new(width);
    camera.gain.iter_mut().for_each(|gain| *gain = 40000.0 + *gain / 5.0);
    camera
}

#[test]
fn a_clean_3_percent_is_corrected_at_the_edge_and_inside() {
    for dim in [0..150, 100..250] {
        let mut camera = even_camera(400);
        camera.gain[3 * dim.start..3 * dim.end].iter_mut().for_each(|gain| *gain *= 0.03);
        let scan = scan_of(&camera, &camera.references(), ramp);
        // One raw count is now 44 of the picture.
        assert!(scan.worst_error(|colour, x, _| ramp(colour, x)) < 66.0);
        assert_eq!(scan.warnings, [""; 0]);
    }
}

#[test]
fn a_noisy_4_percent_is_left_black() {
    let mut camera = even_camera(400);
    camera.gain[..3 * 60].iter_mut().for_each(|gain| *gain *= 0.04);
    let noisy = |_, x: usize| WHITE * if x < 60 { [0.9, 1.1][x % 2] } else { 1.0 };
    let white = Some(average(&camera.format(), [camera.line(2000.0, noisy)]));
    let scan = scan_of(&camera, &References { white, ..camera.references() }, ramp);
    assert!(scan.worst_error(|colour, x, _| if x < 60 { 0.0 } else { ramp(colour, x) }) < 3.0);
}

#[test]
fn a_white_that_was_covered_in_part_is_named_however_deep_and_wide_the_shadow() {
    let camera = even_camera(400);
    for covered in [0..200, 370..400, 150..200] {
        for shadow in [0.002, 0.03, 0.15, 0.5] {
            let light = |_, x| if covered.contains(&x) { shadow } else { WHITE };
            let white = Some(average(&camera.format(), [camera.line(2000.0, light)]));
            let scan = scan_of(&camera, &References { white, ..camera.references() }, |_, _| 0.4);
            assert!(scan.warns_of("where the picture has light"), "{covered:?} at {shadow}");
            assert!((0..3).all(|colour| (scan.sample(0, 3 * 300 + colour) - 0.4).abs() < 1e-4));
        }
    }
}

#[test]
fn a_step_in_the_light_itself_is_corrected_in_silence_unless_much_is_unlit() {
    let warnings = |light: f32| {
        let mut camera = even_camera(400);
        camera.gain[..3 * 200].iter_mut().for_each(|gain| *gain *= light);
        scan_of(&camera, &camera.references(), |_, _| 0.4).warnings
    };
    assert_eq!(warnings(0.5), [""; 0]);
    assert!(
        matches!(&warnings(0.002)[..], [one] if one.contains("50 % of the red pixels are unlit"))
    );
}

#[test]
fn a_white_patch_with_no_white_reference_brings_every_line_to_the_mean_light() {
    let camera =
        ModelSensor { gain: vec![50000.0; 180], dark: vec![0.0; 180], ..ModelSensor::new(60) };
    let references = References::default();
    for height in [8, 200] {
        let mut plan = camera.plan(1.0, 40, height);
        for plane in &mut plan.format.planes {
            plane.patch = Some(Run { first: plane.samples.first + 3 * 50, step: 3, count: 10 });
        }
        let lamp = |y: usize| [1.1, 1.1, 1.1, 1.1, 0.9, 0.9, 0.9, 0.9][y % 8];
        let scene = |y, colour, x| lamp(y) * if x < 50 { ramp(colour, x) } else { WHITE };
        let lines = (0..height).map(|y| camera.line(2100.0, |colour, x| scene(y, colour, x)));
        let scan = scan(&plan, &references, &stamped(lines)).unwrap();
        assert!(scan.worst_error(|colour, x, _| ramp(colour, x) * 50000.0 / 65535.0) < 2.0);
        assert_eq!(scan.warnings, [""; 0]);

        let late = |y, colour, x| scene(y, colour, x) * if y < 4 { 0.1 } else { 1.0 };
        let lines = (0..height).map(|y| camera.line(2100.0, |colour, x| late(y, colour, x)));
        let warnings = self::scan(&plan, &references, &stamped(lines)).unwrap().warnings;
        assert!(warnings.iter().any(|it| it.contains("white patch")), "{warnings:?}");
    }
}
