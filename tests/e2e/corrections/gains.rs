//! `--destripe` and `--auto-levels`.

use super::capture::{
    BLACK, EXPOSURE, SHIELDED, assert_near, corrected, layout, linear_photograph, raw, refusal,
    scene,
};
use crate::support::{Folder, Picture};

/// 2,000 lines of the photograph.
fn long_scene() -> Picture {
    let fine = linear_photograph();
    Picture::from_fn(400, 2000, 3, |x, y, colour| fine.at(y, 500 + x, colour))
}

/// The root mean square of each column's error, less its Gaussian blur of sigma 8, in percent.
fn stripes(picture: &Picture, scene: &Picture) -> f64 {
    let sum = |of: &Picture, x, colour| (0..of.height).map(|y| of.at(x, y, colour)).sum::<f32>();
    let errors = Picture::from_fn(scene.width, 1, scene.channels, |x, _, colour| {
        (sum(picture, x, colour) / sum(scene, x, colour)).ln()
    });
    let tall = Picture::from_fn(scene.width, 49, scene.channels, |x, _, c| errors.at(x, 0, c));
    let broad = tall.blurred(8.0);
    100.0 * 10f64.powf(-errors.crop(24, 0, broad.width, 1).psnr(&broad) / 20.0)
}

#[test]
fn gains_of_four_percent_leave_half_a_percent_in_8_and_16_bits() {
    let scene = long_scene();
    let raw = raw(&scene, 0.04);
    assert!(stripes(&corrected(&raw, "").0, &scene) > 3.5);
    for raw in [raw.map(|count| (count * 255.0).round() / 255.0), raw] {
        let (picture, report) = corrected(&raw, "--destripe");
        let left = stripes(&picture, &scene);
        assert!(left <= 0.5, "{left} %");
        assert!((report["destripe"]["percent"].as_f64().unwrap() - 4.0).abs() < 0.3, "{report}");
    }
}

#[test]
fn upright_poles_are_not_taken_for_stripes() {
    let plain = long_scene();
    let scene = Picture::from_fn(400, 2000, 3, |x, y, colour| match x {
        100..103 if y < 1400 => 0.03,
        200..208 => 0.5 * plain.at(x, y, colour),
        300 if y > 600 => 0.9,
        _ => plain.at(x, y, colour),
    });
    let added = stripes(&corrected(&raw(&scene, 0.0), "--destripe").0, &scene);
    assert!(added <= 0.3, "{added} %");
}

#[test]
fn a_sky_that_a_12_bit_converter_clipped_does_not_hide_the_stripes() {
    let scene = long_scene().channel(1);
    let lit = raw(&scene, 0.04);
    let raw = Picture::from_fn(lit.width, 2600, 1, |x, y, _| {
        let sky = if x < SHIELDED { BLACK } else { 1.0 };
        (if y < 2000 { lit.at(x, y, 0) } else { sky }) * 4095.0 / 65535.0
    });
    let folder = Folder::new("");
    raw.save(folder.path("raw.pnm"));
    let flags = format!("{} --destripe --encoding Linear", layout(&raw));
    folder.tool(&format!("process raw.pnm {flags} -o out.pnm")).succeeded();
    let left = stripes(&Picture::load(folder.path("out.pnm")).crop(0, 0, 400, 2000), &scene);
    assert!(left < 0.7, "{left} %");
}

#[test]
fn a_mosaic_loses_its_stripes_before_its_sites_are_mixed() {
    let scene = long_scene();
    let sites =
        Picture::from_fn(400, 2000, 1, |x, y, _| scene.at(x, y, (SHIELDED + x) % 2 + y % 2));
    let (even, _) = corrected(&raw(&sites, 0.0), "--mosaic rggb");
    let left = |flags| stripes(&corrected(&raw(&sites, 0.04), flags).0, &even);
    let (before, after) = (left("--mosaic rggb"), left("--mosaic rggb --destripe"));
    assert!(after < before / 3.0, "{before} % became {after} %");
}

#[test]
fn a_few_lines_are_too_few_to_destripe() {
    let said = refusal(&raw(&long_scene().crop(0, 0, 400, 10), 0.04), "--destripe");
    assert!(said.contains("destripe: 10 lines of 400 pixels are too few"), "{said}");
}

#[test]
fn auto_levels_bring_a_white_card_to_nine_tenths_whatever_the_lamp() {
    let (plain, lamp) = (scene(|_, _| [0.0; 2]), [0.3, 0.15, 0.06]);
    let scene = Picture::from_fn(256, 320, 3, |x, y, colour| {
        lamp[colour] * if y < 8 { 1.0 } else { 0.6 * plain.at(x, y, colour) }
    });
    let (picture, report) = corrected(&raw(&scene, 0.0), "--auto-levels");
    for colour in 0..3 {
        let card = picture.crop(0, 0, 256, 8).channel(colour).mean();
        assert!((card - 0.89).abs() < 0.035, "{card}");
        let gain = card / f64::from(EXPOSURE * lamp[colour]);
        assert_near(&[report["auto-levels"]["gains"][colour].clone()].into(), &[gain], 0.01 * gain);
    }
}

#[test]
fn a_black_picture_has_no_levels() {
    let said = refusal(&Picture::from_fn(64, 64, 3, |_, _, _| BLACK), "--auto-levels");
    assert!(
        said.contains("auto-levels: the picture, or one of its colours, has too little"),
        "{said}"
    );
}
