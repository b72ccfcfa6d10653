//! `ccdscan process` from a dusty negative to a clean positive, against NumPy and OpenCV.

use std::fs;

use crate::capture::scatter;
use crate::clock::cpu_seconds;
use crate::photograph::Photograph;
use crate::report::{Race, Report, Target};
use crate::rig::{Folder, TOOL, run};

const PEER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/opencv_film.py");
/// 36 x 24 mm at 4800 dpi.
const WIDTH: usize = 6803;
const HEIGHT: usize = 4535;
const SPECKS: usize = 600;
const ROUNDS: usize = 5;

pub fn against_opencv(folder: &Folder, report: &mut Report) {
    let dust = dust();
    fs::write(folder.path("film.raw"), bytemuck::cast_slice(&negative(&dust))).unwrap();
    let ours = || {
        let mut tool = folder.command(TOOL);
        tool.args(["process", "film.raw", "--sample-type=u16le", "--colours=interleaved"]);
        tool.args(["--order=rgbi", &format!("--width={WIDTH}"), "--optical-dpi=4800"]);
        tool.args(["--make-positive", "--remove-dust", "--depth=8", "-o", "ours.ppm"]);
        cpu_seconds(|| drop(run(&mut tool)))
    };
    let peer = || -> f64 {
        let mut python = folder.command("python3");
        python.args([PEER, "film.raw", &WIDTH.to_string(), &HEIGHT.to_string(), "peer.ppm"]);
        run(&mut python).trim().parse().unwrap()
    };
    let race = Race::run(ROUNDS, ours, peer);
    for name in ["ours.ppm", "peer.ppm"] {
        let excess = brightness_of_dust(&fs::read(folder.path(name)).unwrap(), &dust);
        assert!(excess.abs() < 12.0, "the dust in {name} is {excess} codes too bright");
    }
    let target = Target { must: 3.0, aim: 10.0, unit: "x OpenCV" };
    report.row("process: 35 mm at 4800 dpi to a clean positive", race.ratios(1.0), target);
    report.detail(&race.speeds(8 * WIDTH * HEIGHT));
}

/// The share of the light that passes at each pixel. Half of the specks are opaque.
fn dust() -> Vec<f32> {
    let mut passed = vec![1.0_f32; WIDTH * HEIGHT];
    for speck in 0..SPECKS {
        let place = |size: usize, seed| 32 + ((size - 64) as f32 * scatter(speck, seed)) as usize;
        let (x, y, radius) = (place(WIDTH, 6), place(HEIGHT, 7), 3.0 + 9.0 * scatter(speck, 8));
        let opacity = if speck % 2 == 0 { 0.99 } else { 0.5 };
        for (row, column) in
            (y - 16..y + 16).flat_map(|row| (x - 16..x + 16).map(move |it| (row, it)))
        {
            let distance = (row as f32 - y as f32).hypot(column as f32 - x as f32);
            passed[row * WIDTH + column] *=
                1.0 - opacity * ((radius - distance) / 2.0).clamp(0.0, 1.0);
        }
    }
    passed
}

/// Red, green, blue and infrared counts of a photograph on masked film with grain.
fn negative(dust: &[f32]) -> Vec<[u16; 4]> {
    let photograph = Photograph::load();
    let pixel = |(index, passed): (usize, &f32)| {
        let (x, y) = ((index % WIDTH) as f32 / 3.0, (index / WIDTH) as f32 / 3.0);
        let noise = |colour: usize| scatter(4 * index + colour, 9) - 0.5;
        let [red, green, blue] = [(0, 0.55), (1, 0.6), (2, 0.68)].map(|(colour, contrast)| {
            contrast * (1.0 + 100.0 * photograph.light(x, y, colour)).log10() + 0.04 * noise(colour)
        });
        let infrared = 0.05 + 0.06 * red + 0.004 * noise(3);
        [0.1 + red, 0.35 + green, 0.5 + blue, infrared]
            .map(|density| (62e3 * passed * 10_f32.powf(-density)) as u16)
    };
    dust.iter().enumerate().map(pixel).collect()
}

/// By how many codes the green under the dust exceeds that a little to its right, on average.
fn brightness_of_dust(file: &[u8], dust: &[f32]) -> f32 {
    let pixels = file[file.len() - 3 * dust.len()..].as_chunks::<3>().0;
    let under = (0..dust.len()).filter(|&index| dust[index] < 0.6);
    let excess = |index: usize| f32::from(pixels[index][1]) - f32::from(pixels[index + 16][1]);
    under.clone().map(excess).sum::<f32>() / under.count() as f32
}
