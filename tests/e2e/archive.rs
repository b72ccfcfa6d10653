//! The figures of `docs/quality.md`, measured on a rig with every defect that a sensor can have.

use crate::support::*;

const DEFECTS: &str = r#""dust", "dead-pixels", "hot-pixels", "unequal-taps", "black-drift", "black-jumps", "lamp-warm-up""#;

/// The inverse of the simulated filters' mixing, which `docs/simulator.md` gives.
pub const UNMIXING: &str =
    "[[1.2813, -0.23, -0.0513], [-0.1561, 1.3101, -0.154], [-0.0329, -0.2505, 1.2834]]";

/// McCamy, Marcus and Davidson's 24 patches, in sRGB.
#[rustfmt::skip]
const PATCHES: [u32; 24] = [
    0x735244, 0xC29682, 0x627A9D, 0x576C43, 0x8580B1, 0x67BDAA, 0xD67E2C, 0x505BA6, 0xC15A63, 0x5E3C6C, 0x9DBC40, 0xE0A32E,
    0x383D96, 0x469449, 0xAF363C, 0xE7C71F, 0xBB5695, 0x0885A1, 0xF3F3F2, 0xC8C8C8, 0xA0A0A0, 0x7A7A79, 0x555555, 0x343434,
];

fn worn(
    sensor: &str,
    more_defects: &str,
    keys: &str,
    original: &Picture,
    original_dpi: f64,
) -> Trial {
    Trial::new(
        sensor,
        &format!("simulation.defects = [{DEFECTS}, {more_defects}]\n{keys}"),
        original,
        original_dpi,
    )
}

/// A grey sheet that is larger than anything that is scanned of it.
fn grey_sheet(sensor: &str, reflectance: f32, more_defects: &str, keys: &str) -> Trial {
    worn(sensor, more_defects, keys, &Picture::from_fn(13, 4, 1, |_, _, _| reflectance), 1.0)
}

/// The largest relative distance of a column's mean from the picture's, in any colour.
fn worst_column(picture: &Picture) -> f64 {
    let of_channel = |channel: Picture| {
        let mean = channel.mean();
        let columns = (0..channel.width).map(|x| channel.crop(x, 0, 1, channel.height).mean());
        largest(columns.map(|column| (column / mean - 1.0).abs()))
    };
    largest((0..picture.channels).map(|channel| of_channel(picture.channel(channel))))
}

#[track_caller]
fn report(measure: &str, value: f64, limit: f64) {
    println!("{measure}: {value:.3} (limit {limit})");
    assert!(value <= limit, "{measure}: {value:.3} is above {limit}");
}

fn assert_flat(sensor: &str, dpi: usize, area: &str) {
    for reflectance in [0.18, 0.7] {
        let scan = grey_sheet(sensor, reflectance, "", "").scan(dpi, area);
        let name = format!("{sensor} at {dpi} dpi, {:.0} % grey", 100.0 * reflectance);
        report(&format!("{name}: worst column, %"), 100.0 * worst_column(&scan), 0.5);
        report(&format!("{name}: worst row, %"), 100.0 * worst_column(&scan.transposed()), 1.0);
        report(
            &format!("{name}: error of the mean, %"),
            100.0 * (scan.mean() / f64::from(reflectance) - 1.0).abs(),
            0.5,
        );
    }
}

#[test]
fn a_flat_grey_has_no_stripes_and_no_bands() {
    assert_flat("tcd2915bfg", 1200, "-l 1 -t 5 -x 208 -y 10");
}

#[test]
#[ignore = "slow: make test-all"]
fn a_flat_grey_is_flat_on_every_line_sensor_and_when_binned() {
    for (sensor, dpi) in [
        ("tcd2915bfg", 600),
        ("tcd2915bfg", 300),
        ("tcd2916bfg", 800),
        ("tcd2569bfg", 600),
        ("tcd1705d", 600),
    ] {
        assert_flat(sensor, dpi, &format!("-l 1.3 -t 5 -x 200 -y {}", 24_000 / dpi));
    }
    assert_flat("tcd2916bfg", 1200, "--mode Gray -l 1 -t 5 -x 200 -y 10");
}

#[test]
fn a_white_patch_cancels_flicker() {
    let banding = |keys| {
        let run =
            grey_sheet("tcd2915bfg", 0.5, "\"flicker\"", keys).run(300, "-l 20 -t 5 -x 20 -y 5");
        100.0 * worst_column(&run.picture().transposed())
    };
    assert!(banding("") > 2.0, "the flicker must show where nothing cancels it");
    report(
        "worst row under a flickering lamp, with a white patch, %",
        banding("origin-mm = [6, 0]\nwhite-patch = [100, 299]"),
        1.0,
    );
}

#[test]
fn unlit_edges_are_masked_and_not_amplified() {
    let scan = grey_sheet("tcd2915bfg", 0.5, "\"unlit-edges\"", "").scan(1200, "-t 5 -x 6 -y 2");
    assert_eq!(scan.crop(0, 0, 90, scan.height).mean(), 0.0);
    assert!((scan.crop(130, 0, 150, scan.height).mean() - 0.5).abs() < 0.005);
}

#[test]
fn the_colours_coincide_also_on_a_rotated_sensor_behind_a_poor_lens() {
    let original = small_photograph().grey();
    let apart = |keys: &str| {
        Likeness::of(&worn("tcd2915bfg", "", keys, &original, 4800.0).scan(1200, ""), &original)
            .colours_apart_px
    };
    report("colour misregistration, px", apart(""), 0.05);
    // The rows are 16 lines apart, and 16 tan(0.5 degrees) is 0.14.
    let rotated = "simulation.rotation-degrees = 0.5";
    assert!(apart(rotated) > 0.25, "the rotation must show until it is corrected");
    report(
        "colour misregistration, rotated 0.5 degrees, px",
        apart(&format!("{rotated}\ncolour.shift-px = [0, 0.14, 0.279]")),
        0.05,
    );
    let fringed = "simulation.lateral-colour-percent = 0.01";
    assert!(apart(fringed) > 0.5, "the lateral colour must show until it is corrected");
    report(
        "colour misregistration, lateral colour, px",
        apart(&format!("{fringed}\ncolour.scale = [1.0001, 1, 0.9999]")),
        0.05,
    );
}

#[test]
fn the_scale_is_true_on_both_axes() {
    const SPAN: usize = 700;
    let tile = small_photograph();
    let original = Picture::from_fn(SPAN + 60, SPAN + 60, 3, |x, y, c| {
        tile.at(x % 100 + 100, y % 100 + 100, c)
    });
    let trial = worn("tcd2915bfg", "", "motion.steps-per-mm = 402.7", &original, 100.0);
    // The original repeats, so its far corner must look just like its near one.
    let corner = |place: usize| {
        let mm = (place + 8) as f64 * 0.254;
        trial.scan(400, &format!("-l {mm} -t {mm} -x 10.16 -y 10.16")).blurred(4.0)
    };
    let [across, along] =
        corner(SPAN).shift_from(&corner(0)).map(|shift| 100.0 * shift.abs() / (4 * SPAN) as f64);
    report("scale error across, %", across, 0.1);
    report("scale error along, %", along, 0.1);
}

/// CIELAB of linear sRGB, under D65.
pub fn lab(rgb: [f32; 3]) -> (f32, f32, f32) {
    let to_xyz = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]];
    let [x, y, z] = to_xyz.map(|row: [f32; 3]| {
        let part: f32 = row.iter().zip(rgb).map(|(weight, value)| weight * value).sum();
        if part > 216.0 / 24389.0 { part.cbrt() } else { (24389.0 / 27.0 * part + 16.0) / 116.0 }
    });
    (116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z))
}

/// Scans a row of squares, and gives the mean colour of each one's middle.
fn scan_patches(colours: &[[f32; 3]], more_defects: &str, keys: &str) -> Vec<[f32; 3]> {
    let original = Picture::from_fn(colours.len(), 1, 3, |x, _, c| colours[x][c]);
    let large = Picture::from_fn(colours.len() * 16, 16, 3, |x, _, c| original.at(x / 16, 0, c));
    let scan = worn("tcd2915bfg", more_defects, keys, &large, 150.0).scan(600, "");
    let patch =
        |n: usize| [0, 1, 2].map(|c| scan.crop(64 * n + 16, 16, 32, 32).channel(c).mean() as f32);
    (0..colours.len()).map(patch).collect()
}

#[test]
fn a_matrix_corrects_filters_that_overlap() {
    let colours = PATCHES.map(|rgb| {
        [16, 8, 0].map(|shift| linear_from_srgb(f32::from((rgb >> shift) as u8) / 255.0))
    });
    let error = |keys: &str| {
        let scanned = scan_patches(&colours, "\"channel-mixing\"", keys);
        let errors =
            scanned.into_iter().zip(colours).map(|(a, b)| empfindung::cie00::diff(lab(a), lab(b)));
        f64::from(errors.sum::<f32>()) / 24.0
    };
    assert!(error("") > 3.0, "the mixing must show until it is corrected");
    report("mean dE2000", error(&format!("colour.matrix = {UNMIXING}")), 1.0);
}

#[test]
fn every_step_of_a_grey_wedge_is_distinct_and_true() {
    // Densities from 0.05 to 2.35.
    let greys: Vec<[f32; 3]> =
        (0..24).map(|step| [10f32.powf(-0.05 - 0.1 * step as f32); 3]).collect();
    let scanned: Vec<f32> =
        scan_patches(&greys, "", "").into_iter().map(|rgb| lab(rgb).0).collect();
    assert!(scanned.windows(2).all(|pair| pair[0] > pair[1] + 0.5), "{scanned:?}");
    let errors = scanned.iter().zip(greys).map(|(lightness, grey)| (lightness - lab(grey).0).abs());
    report("worst step of the grey wedge, L*", largest(errors.map(f64::from)), 1.0);
}

#[test]
fn sixteen_samples_a_line_lower_the_noise() {
    let trial = grey_sheet("tcd2915bfg", 0.18, "", "");
    let noise = |samples| {
        trial.scan(1200, &format!("--samples {samples} -l 100 -t 5 -x 10 -y 2")).deviation()
    };
    let factor = noise(1) / noise(16);
    println!("noise with 16 samples: {factor:.2} times lower (at least 3.5)");
    assert!(factor >= 3.5, "{factor:.2}");
}
