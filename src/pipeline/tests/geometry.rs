//! Where the picture lands, and how sharp it is.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use proptest::prelude::*;

use super::super::Pipeline;
use super::super::fixtures::{ModelSensor, Noise, ScanResult, run, scan, speckle, steady};
use crate::isa::Isa;
use crate::line::{RawLine, Travel};
use crate::plan::Axis;

/// Captured pixels to an output pixel, at the listed resolutions from 1200 dpi.
const STEPS: [f64; 9] = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0];

fn speckled(camera: &ModelSensor, lines: usize) -> Vec<RawLine> {
    camera.capture(&steady(lines), |colour, x, span| speckle(colour, x, span.start as i64))
}

fn sinc(cycles: f64) -> f64 {
    (PI * cycles).sin() / (PI * cycles)
}

/// The mean over `span` of a wave of amplitude 0.3.
fn wave(frequency: f64, span: Range<f64>) -> f32 {
    let middle = (span.start + span.end) / 2.0;
    (0.5 + 0.3 * (TAU * frequency * middle).cos() * sinc(frequency * (span.end - span.start)))
        as f32
}

/// The share of a wave's amplitude that is left in `values`, and how many pixels it has moved.
fn measure(frequency: f64, values: impl Iterator<Item = (usize, f32)>) -> (f64, f64) {
    let (mut real, mut imaginary, mut count) = (0.0, 0.0, 0.0);
    for (n, value) in values {
        let (sine, cosine) = (TAU * frequency * (n as f64 + 0.5)).sin_cos();
        let value = f64::from(value) - 0.5;
        (real, imaginary, count) = (real + value * cosine, imaginary + value * sine, count + 1.0);
    }
    (real.hypot(imaginary) * 2.0 / count / 0.3, imaginary.atan2(real) / TAU / frequency)
}

/// What [`measure`] finds in each colour of a wave along the travel, in cycles an output row.
fn along(step: f64, frequency: f64, edges: &[f64]) -> [(f64, f64); 3] {
    let camera = ModelSensor { delays: [0.0, 3.25, 6.5], ..ModelSensor::new(1) };
    let lines = camera.capture(edges, |_, _, span| wave(frequency / step, span));
    let scan = camera.scan(&camera.plan(step, 1, 110), &lines);
    [0, 1, 2].map(|colour| measure(frequency, (5..105).map(|y| (y, scan.sample(y, colour)))))
}

#[test]
fn whole_delays_give_back_the_original() {
    let delays = [[0, 0, 0], [0, 2, 4], [0, 16, 32], [32, 16, 0], [24, 0, 12]];
    for (n, delays) in delays.into_iter().enumerate() {
        let (taps, inverted) = (1 + n % 3, n % 2 == 1);
        let camera =
            ModelSensor { delays: delays.map(f64::from), taps, inverted, ..ModelSensor::new(2301) };
        let scan = camera.scan(&camera.plan(1.0, 2301, 9), &speckled(&camera, 41));
        assert!(scan.worst_error(|colour, x, y| speckle(colour, x, y as i64)) < 3.0);
        assert_eq!(scan.warnings, [""; 0]);
    }
}

#[test]
fn a_mirrored_axis_swaps_left_and_right() {
    let camera = ModelSensor::new(1301);
    let mut plan = camera.plan(1.0, 1301, 2);
    plan.across = plan.across.map(|axis| axis.mirrored(1301.0));
    let scan = camera.scan(&plan, &speckled(&camera, 2));
    assert!(scan.worst_error(|colour, x, y| speckle(colour, 1300 - x, y as i64)) < 3.0);
}

#[test]
fn shrinking_by_a_whole_factor_averages_the_area() {
    let camera = ModelSensor { delays: [0.0, 2.0, 4.0], ..ModelSensor::new(240) };
    for step in [2, 3, 4, 12] {
        let scan = camera.scan(&camera.plan(step as f64, 20, 3), &speckled(&camera, 40));
        let mean = |colour, x: usize, y: usize| {
            let value = |n| speckle(colour, x * step + n % step, (y * step + n / step) as i64);
            (0..step * step).map(value).sum::<f32>() / (step * step) as f32
        };
        assert!(scan.worst_error(mean) < 3.0);
    }
}

#[test]
fn fractional_delays_leave_each_colour_in_its_place() {
    for step in STEPS {
        for frequency in [0.05, 0.25] {
            for (_, shift) in along(step, frequency, &steady(1800)) {
                assert!(shift.abs() < 0.01, "step {step}: {shift}");
            }
        }
    }
}

#[test]
fn a_wandering_speed_leaves_each_colour_in_its_place() {
    let mut noise = Noise::new(5);
    for mean_width in [0.75, 1.0, 1.8] {
        let mut edges = vec![0.0];
        for n in 0..700 {
            let wander = 0.25 * (f64::from(n) / 9.0).sin() + 0.1 * f64::from(noise.uniform() - 0.5);
            edges.push(edges[edges.len() - 1] + mean_width * (1.0 + wander));
        }
        for step in [1.0, 4.0] {
            for (amplitude, shift) in along(step, 0.1, &edges) {
                assert!(shift.abs() < 0.01 && (amplitude - sinc(0.1)).abs() < 0.01);
            }
        }
    }
}

#[test]
fn half_the_contrast_is_left_at_four_fifths_of_the_ideal_mtf50() {
    for step in STEPS {
        // The ideal is a photosite's aperture and then the output pixel's.
        let ideal = |frequency: f64| sinc(frequency / step) * sinc(frequency);
        let mtf50 = (1..100).map(|n| f64::from(n) / 100.0).find(|&at| ideal(at) < 0.5).unwrap();
        for (amplitude, _) in along(step, (80.0 * mtf50).ceil() / 100.0, &steady(1800)) {
            assert!(amplitude > 0.5, "step {step}: {amplitude}");
        }
    }
}

#[test]
fn lines_at_one_and_a_half_times_nyquist_keep_under_35_percent() {
    for step in STEPS {
        for (amplitude, _) in along(step, 0.75, &steady(1800)) {
            assert!(amplitude < 0.35, "step {step}: {amplitude}");
        }
    }
}

#[test]
fn each_colour_follows_its_own_axis_across_the_line() {
    let (camera, shifts, scales) = (ModelSensor::new(500), [0.25, 0.0, -1.5], [1.002, 1.0, 0.997]);
    for step in [1.0, 1.5, 4.0] {
        let lines = camera.capture(&steady(4), |colour, x, _| {
            let seen = |x: usize| (x as f64 - shifts[colour]) / scales[colour];
            wave(0.1 / step, seen(x)..seen(x + 1))
        });
        let mut plan = camera.plan(step, 110, 1);
        plan.across = [0, 1, 2].map(|n| Axis { start: shifts[n], step: step * scales[n] });
        let scan = camera.scan(&plan, &lines);
        for colour in 0..3 {
            let (_, shift) = measure(0.1, (5..105).map(|x| (x, scan.sample(0, 3 * x + colour))));
            assert!(shift.abs() < 0.01, "step {step}: {shift}");
        }
    }
}

#[test]
fn planes_may_come_in_turns_each_with_its_own_delay() {
    // Odd pixels are read in a second pass, one line later.
    let camera = ModelSensor { taps: 2, ..ModelSensor::new(50) };
    let mut plan = camera.plan(1.0, 50, 5);
    plan.format.turns = 2;
    for plane in &mut plan.format.planes {
        plane.turn = plane.pixels.first;
        plane.delay_lines = -(plane.turn as f64);
    }
    plan.along.start = 1.0;
    let line = |n: i64| RawLine {
        travel: Travel::steady(n as u64 / 2),
        samples: camera.line(2000.0, |colour, x| speckle(colour, x, n / 2 + n % 2)),
        ..RawLine::default()
    };
    let scan = camera.scan(&plan, &(0..12).map(line).collect::<Vec<_>>());
    assert!(scan.worst_error(|colour, x, y| speckle(colour, x, y as i64 + 1)) < 3.0);
}

#[test]
fn an_endless_scan_gives_the_rows_that_all_colours_saw() {
    let camera = ModelSensor { delays: [0.0, 1.25, 2.5], ..ModelSensor::new(8) };
    let (mut plan, lines) = (camera.plan(1.0, 8, 27), speckled(&camera, 30));
    let bounded = camera.scan(&plan, &lines);
    plan.window.height = None;
    assert_eq!(camera.scan(&plan, &lines), bounded);
}

#[test]
fn missing_or_damaged_lines_fail_the_scan() {
    let camera = ModelSensor { delays: [0.0, 2.0, 4.0], ..ModelSensor::new(8) };
    let (plan, lines) = (camera.plan(1.0, 8, 10), speckled(&camera, 14));
    let failure =
        |lines: &[RawLine]| scan(&plan, &camera.references(), lines).unwrap_err().to_string();
    assert!(failure(&lines[..13]).contains("after 13 of the 14 lines"));
    assert!(failure(&[]).contains("after 0 of the 14 lines"));
    assert!(failure(&[&lines[..5], &lines[6..]].concat()).contains("missing"));
    assert!(failure(&[RawLine::default()]).contains("0 samples instead of 72"));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn a_window_equals_that_crop_of_the_whole_scan_on_every_instruction_set(
        step in prop::sample::select(vec![0.4, 1.0, 1.5, 1200.0 / 761.3, 2.0, 3.0, 4.0, 6.0]),
        origin in prop_oneof![Just(0.0), -3.0..3.0],
        delay in prop_oneof![Just(2.0), 0.0..4.0],
        taps in 1..4_usize,
        dead_every in prop_oneof![Just(41), Just(9999)],
        mirrored: bool,
        corners in prop::array::uniform4(any::<prop::sample::Index>()),
    ) {
        let mut camera = ModelSensor { delays: [2.0 * delay, delay, 0.0], taps, ..ModelSensor::new(2200) };
        camera.gain.iter_mut().step_by(dead_every).for_each(|dead| *dead = 0.0);
        let (references, lines) = (camera.references(), speckled(&camera, 32));
        let window = |isa, xs: &Range<usize>, ys: &Range<usize>| -> ScanResult {
            let mut plan = camera.plan(step, xs.len(), ys.len());
            let across = Axis { start: origin + xs.start as f64 * step, step };
            plan.across = [if mirrored { across.mirrored(2200.0) } else { across }; 3];
            plan.along.start = ys.start as f64 * step;
            run(Pipeline::with_isa(isa, &plan, &references).unwrap(), &plan, &lines).unwrap()
        };
        let (width, height) = ((2200.0 / step) as usize, (24.0 / step) as usize);
        let best = window(Isa::best(), &(0..width), &(0..height));
        let (left, top) = (corners[0].index(width), corners[1].index(height));
        let xs = left..left + 1 + corners[2].index(width - left);
        let ys = top..top + 1 + corners[3].index(height - top);
        for isa in Isa::available() {
            let whole = window(isa, &(0..width), &(0..height));
            let crop = whole.rows[ys.clone()].iter().map(|row| &row[6 * xs.start..6 * xs.end]);
            prop_assert!(window(isa, &xs, &ys).rows.iter().eq(crop));
            // Without fused multiply-add, a sample may round the other way.
            prop_assert!(whole.worst_error(|colour, x, y| best.sample(y, 3 * x + colour)) < 1.5);
        }
    }
}
