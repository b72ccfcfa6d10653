//! Area sensors.

use ::demosaic::{Algorithm, CfaPattern};

use super::super::correct::demosaic;
use super::super::fixtures::{
    ScanResult, TestPhotograph, WHITE, average, plan, scan, speckle, srgb, stamped,
};
use crate::isa::Isa;
use crate::line::{Channel, LineFormat, Mosaic, Plane, References, Run};

const WIDTH: usize = 61;
const HEIGHT: usize = 70;
const SHIELDED: usize = 8;
const MOSAICS: [Mosaic; 4] = [Mosaic::Rggb, Mosaic::Grbg, Mosaic::Gbrg, Mosaic::Bggr];

fn format(mosaic: Mosaic) -> LineFormat {
    let run = |first, count| Run { first, step: 1, count };
    let plane = Plane {
        channel: Channel::Grey,
        turn: 0,
        delay_lines: 0.0,
        samples: run(SHIELDED, WIDTH),
        pixels: run(0, WIDTH),
        shielded: Some(run(0, SHIELDED)),
        patch: None,
        relative_exposure: 1.0,
    };
    LineFormat {
        samples: SHIELDED + WIDTH,
        turns: 1,
        inverted: false,
        planes: vec![plane],
        frame_lines: Some(HEIGHT),
        mosaic: Some(mosaic),
    }
}

/// A frame from a sensor that is weak in blue, uneven in gain and dark, and has a dead pixel.
fn frame(mosaic: Mosaic, scene: impl Fn(usize, usize, usize) -> f32) -> Vec<Vec<u16>> {
    let signal = |x: usize, y: usize| {
        let colour = mosaic.channel(x, y).index();
        let gain = [30000.0, 45000.0, 9000.0][colour] * (1.0 + 0.2 * speckle(0, x, y as i64));
        let gain = if (x, y) == (20, 31) { 0.0 } else { gain };
        (200.0 * speckle(1, x, y as i64) + gain * scene(colour, x, y)).round() as u16
    };
    let line = |y: usize| {
        let signals = [0; SHIELDED].into_iter().chain((0..WIDTH).map(|x| signal(x, y)));
        signals.map(|signal| 2000 + 3 * y as u16 + signal).collect()
    };
    (0..HEIGHT).map(line).collect()
}

fn scan_frame(mosaic: Mosaic, step: f64, lines: Vec<Vec<u16>>) -> crate::Result<ScanResult> {
    let flat = |level| Some(average(&format(mosaic), frame(mosaic, |_, _, _| level)));
    let references = References { dark: flat(0.0), white: flat(WHITE), ..References::default() };
    let size = |pixels: usize| (pixels as f64 / step) as usize;
    scan(&plan(format(mosaic), step, size(WIDTH), size(HEIGHT)), &references, &stamped(lines))
}

#[test]
fn a_flat_colour_comes_back_to_its_corners_under_every_mosaic() {
    let colour = |colour: usize, _, _| [0.7, 0.4, 0.1][colour];
    for (mosaic, step) in MOSAICS.into_iter().zip([1.0, 1.0, 1.5, 4.0]) {
        let scan = scan_frame(mosaic, step, frame(mosaic, colour)).unwrap();
        assert!(scan.worst_error(colour) < 20.0);
        assert_eq!(scan.warnings, [""; 0]);
    }
}

#[test]
fn a_grey_edge_keeps_its_place_and_gains_no_colour() {
    let edges: [fn(usize, usize) -> bool; 2] = [|x, _| x < 41, |_, y| y < 48];
    for is_light in edges {
        let scene = |_, x, y| if is_light(x, y) { 0.8 } else { 0.1 };
        let scan = scan_frame(Mosaic::Gbrg, 1.0, frame(Mosaic::Gbrg, scene)).unwrap();
        assert!(scan.worst_error(scene) < 20.0);
    }
}

#[test]
fn a_frame_that_lost_a_line_fails() {
    let lines = frame(Mosaic::Rggb, |_, _, _| 0.5).split_off(1);
    assert!(scan_frame(Mosaic::Rggb, 1.0, lines).unwrap_err().to_string().contains("69 of its 70"));
}

#[test]
fn photographs_are_demosaiced_better_than_by_ppg_and_alike_on_every_instruction_set() {
    for photograph in TestPhotograph::all() {
        let (width, size) = (photograph.width, photograph.width * photograph.height);
        let original = |colour, n: usize| photograph.at(colour, n % width, n / width);
        let filter = |n: usize| Mosaic::Rggb.channel(n % width, n / width).index();
        let frame: Vec<f32> = (0..size).map(|n| original(filter(n), n)).collect();
        // As the eye sees it, and away from the border, which is not PPG's strength.
        let psnr = |pictures: &[f32]| {
            let is_inside = |n: &usize| (8..width - 8).contains(&(n % width));
            let inside = (8 * width..size - 8 * width).filter(is_inside);
            let error = |colour: usize, n: usize| {
                let found = pictures[colour * size + n].clamp(0.0, 1.0);
                (srgb(found.into()) - srgb(original(colour, n).into())).powi(2)
            };
            let sum: f64 = inside.clone().map(|n| error(0, n) + error(1, n) + error(2, n)).sum();
            -10.0 * (sum / 3.0 / inside.count() as f64).log10()
        };
        let mut ppg = vec![0.0; 3 * size];
        let (height, pattern) = (photograph.height, CfaPattern::bayer_rggb());
        ::demosaic::demosaic(&frame, width, height, &pattern, Algorithm::Ppg, &mut ppg).unwrap();
        let ours = |isa| demosaic(isa, Mosaic::Rggb, &(0..width), &frame).concat();
        let best = ours(Isa::best());
        println!("{:.2} dB, PPG {:.2} dB", psnr(&best), psnr(&ppg));
        assert!(psnr(&best) >= psnr(&ppg));
        assert!(Isa::available().all(|isa| ours(isa) == best));
    }
}

#[test]
fn a_white_patch_sets_the_level_of_the_frame_as_a_whole() {
    let mosaic = Mosaic::Rggb;
    let mut format = format(mosaic);
    format.planes[0].patch = Some(Run { first: SHIELDED + 52, step: 1, count: 9 });
    let flat = |level| Some(average(&format, frame(mosaic, |_, _, _| level)));
    let references = References { dark: flat(0.0), white: flat(WHITE), ..References::default() };
    let lines = stamped(frame(mosaic, |_, x, _| 0.8 * if x < 52 { 0.4 } else { WHITE }));
    let scan = scan(&plan(format, 1.0, 40, HEIGHT), &references, &lines).unwrap();
    assert!(scan.worst_error(|_, _, _| 0.4) < 20.0);
    assert_eq!(scan.warnings, [""; 0]);
}

#[test]
fn a_window_of_a_frame_whose_pixels_start_on_an_odd_one_keeps_its_place_and_colours() {
    let mosaic = Mosaic::Rggb;
    let mut format = format(mosaic);
    let plane = &mut format.planes[0];
    plane.samples = Run { first: SHIELDED + 3, step: 1, count: WIDTH - 3 };
    plane.pixels = Run { first: 3, ..plane.samples };
    let flat = |level| Some(average(&format, frame(mosaic, |_, _, _| level)));
    let references = References { dark: flat(0.0), white: flat(WHITE), ..References::default() };
    let scene = |colour: usize, x, y| [0.5, 0.3, 0.1][colour] + 0.002 * (x + 2 * y) as f32;
    let mut plan = plan(format, 1.0, 16, 12);
    plan.across.iter_mut().for_each(|axis| axis.start = 30.0);
    plan.along.start = 45.0;
    let scan = scan(&plan, &references, &stamped(frame(mosaic, scene))).unwrap();
    assert!(scan.worst_error(|colour, x, y| scene(colour, x + 30, y + 45)) < 30.0);
}

#[test]
fn under_a_mosaic_each_filter_is_judged_and_bridged_by_its_own_kind() {
    // Blue answers with a twenty-fifth of green, and four pixels side by side are dead.
    let (mosaic, dead) = (Mosaic::Rggb, 40..44);
    let lit = |level: f32| {
        let light = |colour, x, y| match (colour, y) {
            (_, 10) if dead.contains(&x) => 0.0,
            (2, _) => level / 5.0,
            _ => level,
        };
        frame(mosaic, light)
    };
    let flat = |level| Some(average(&format(mosaic), lit(level)));
    let references = References { dark: flat(0.0), white: flat(WHITE), ..References::default() };
    let lines = stamped(lit(0.4));
    let scan = scan(&plan(format(mosaic), 1.0, WIDTH, HEIGHT), &references, &lines).unwrap();
    assert!(scan.worst_error(|_, _, _| 0.4) < 100.0);
}
