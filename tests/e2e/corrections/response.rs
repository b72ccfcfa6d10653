//! `--response`.

use super::capture::{BLACK, EXPOSURE, layout, likeness, process, raw, scene};
use crate::support::{Folder, Picture};

const BLACK_COUNTS: f32 = 16.0;
const TOP_COUNTS: f32 = 239.0;

/// Writes 8-bit counts that are the root of the light, above a black of their own.
fn save_companded(folder: &Folder, name: &str, raw: &Picture, is_inverted: bool) {
    let count = |level: &f32| {
        // Noise below black is that of the converter, which the root does not stretch.
        let light = level - BLACK;
        let root = if light < 0.003 { 0.0 } else { TOP_COUNTS * light.sqrt() };
        let count = (BLACK_COUNTS + root).round() as u8;
        if is_inverted { !count } else { count }
    };
    let header = format!("P6 {} {} 255\n", raw.width, raw.height).into_bytes();
    folder.write(name, [header, raw.samples.iter().map(count).collect()].concat());
}

fn folder() -> Folder {
    let folder = Folder::new("");
    let pairs = (0..=239).map(|count| format!("{count};{}\r\n", count * count));
    folder.write("curve.csv", format!("count;light\r\n{}", pairs.collect::<String>()));
    folder
}

#[test]
fn companded_counts_come_out_linear_with_and_without_references() {
    let (folder, scene) = (folder(), scene(|_, _| [0.0; 2]).map(|light| 0.02 + 0.9 * light));
    let even = |light: f32| Picture::from_fn(256, 64, 3, |_, _, _| light);
    let shielded = layout(&raw(&scene, 0.0));
    for (spread, flags, scale) in [
        (0.0, shielded.clone(), EXPOSURE),
        (0.0, format!("{shielded} --inverted"), EXPOSURE),
        (0.05, format!("{shielded} --dark dark.ppm --white white.ppm"), 0.9),
        (0.05, "--active 15,270 --dark dark.ppm --white white.ppm".into(), 0.9),
    ] {
        for (name, scene) in
            [("raw.ppm", &scene), ("dark.ppm", &even(0.0)), ("white.ppm", &even(1.0))]
        {
            save_companded(&folder, name, &raw(scene, spread), flags.contains("inverted"));
        }
        let (picture, _) = process(&folder, &format!("raw.ppm --response curve.csv {flags}"));
        let likeness = likeness(&picture, &scene.map(|light| scale * light));
        assert!(likeness > 44.0, "{flags}: {likeness} dB");
    }
}

#[test]
fn the_lowest_8_bit_counts_stay_apart() {
    let folder = folder();
    folder.write("raw.pgm", "P2 6 1 255 1 2 3 4 120 239");
    let (picture, _) = process(&folder, "raw.pgm --response curve.csv");
    for (light, count) in picture.samples.iter().zip([1.0_f32, 2.0, 3.0, 4.0, 120.0, 239.0]) {
        assert!((light - (count / TOP_COUNTS).powi(2)).abs() < 1.2 / 65535.0, "{count}: {light}");
    }
}

#[test]
fn a_table_that_ends_below_the_counts_gets_a_warning() {
    let folder = folder();
    folder.write("raw.pgm", "P2 4 1 65535 100 200 300 400");
    let run = folder.tool("process raw.pgm --response curve.csv -o out.pgm");
    assert!(run.succeeded().stderr.contains("50 % of the samples lie beyond"), "{}", run.stderr);
}
