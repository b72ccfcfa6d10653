//! Bayer mosaics, of any length.

use demosaic::{Algorithm, CfaPattern};

use super::capture::{COUNT, Counts, processed, sensed};
use super::writers::{TiffPage, dng, npy};
use crate::corrections::capture::scatter;
use crate::support::{Folder, Picture, small_photograph};

/// Many bands long, and odd both ways.
const SIZE: [usize; 2] = [131, 301];

fn original() -> Picture {
    small_photograph().crop(100, 10, SIZE[0], SIZE[1]).map(|light| 0.02 + 0.7 * light)
}

fn colour(pattern: &str, y: usize, x: usize) -> usize {
    "rgb".find(&pattern[y % 2 * 2 + x % 2..][..1]).unwrap()
}

fn mosaic(pattern: &str) -> Counts {
    let original = original();
    Counts::from_fn([SIZE[1], SIZE[0], 1], |y, x, _| {
        (original.at(x, y, colour(pattern, y, x)) * 65535.0).round() as u16
    })
}

#[test]
fn each_pattern_keeps_its_samples_and_beats_bilinear_interpolation() {
    let (folder, original) = (Folder::new(""), original());
    let inner = |picture: &Picture| picture.crop(4, 4, SIZE[0] - 8, SIZE[1] - 8);
    let mut planes = vec![0.0; original.samples.len()];
    let (samples, pattern) = (mosaic("rggb").picture().samples, CfaPattern::bayer_rggb());
    demosaic::demosaic(&samples, SIZE[0], SIZE[1], &pattern, Algorithm::Bilinear, &mut planes)
        .unwrap();
    let bilinear =
        Picture::from_fn(SIZE[0], SIZE[1], 3, |x, y, c| planes[(c * SIZE[1] + y) * SIZE[0] + x]);
    for pattern in ["rggb", "grbg", "gbrg", "bggr"] {
        folder.write("raw", mosaic(pattern).bytes(u16::to_le_bytes));
        let (picture, said) = processed(&folder, &format!("raw --width 131 --mosaic {pattern}"));
        let kept = Picture::from_fn(SIZE[0], SIZE[1], 1, |x, y, _| {
            picture.at(x, y, colour(pattern, y, x))
        });
        assert!(
            kept.max_difference(&mosaic(pattern).picture()) <= COUNT && said.is_empty(),
            "{said}"
        );
        let [ours, theirs] = [&picture, &bilinear].map(|it| inner(it).psnr(&inner(&original)));
        assert!(ours > theirs + 3.0, "{pattern}: {ours} dB against {theirs}");
    }
}

#[test]
fn no_seam_shows_where_bands_meet() {
    let (folder, counts) = (Folder::new(""), mosaic("grbg"));
    let developed = |top: usize| {
        counts.lines(top, SIZE[1] - top).picture().save(folder.path("raw"));
        processed(&folder, "raw --mosaic grbg").0.crop(0, 30 - top, SIZE[0], SIZE[1] - 30)
    };
    assert!(developed(0).max_difference(&developed(14)) <= COUNT);
}

#[test]
fn a_dng_names_its_own_mosaic() {
    let (folder, counts) = (Folder::new(""), mosaic("gbrg"));
    counts.picture().save(folder.path("plain"));
    let page = TiffPage::of(&counts).with(262, &[32803]).with(33421, &[2, 2]);
    folder.write("raw", dng(page.with(33422, &[1, 2, 0, 1]).deflated()));
    assert_eq!(processed(&folder, "raw"), processed(&folder, "plain --mosaic gbrg"));
}

#[test]
fn each_site_of_a_two_row_camera_is_shaded_before_the_colours_are_interpolated() {
    const SHIELDED: usize = 17;
    let (folder, original, width) = (Folder::new(""), original(), SIZE[0] + SHIELDED);
    let save = |name, pairs: usize, light: &dyn Fn(usize, usize, usize) -> f32| {
        let rows = sensed([2 * pairs, width, 3], |y, x, c| {
            x.checked_sub(SHIELDED).map_or(0.0, |x| light(y, x, c))
        });
        let sites =
            Counts::from_fn([2 * pairs, width, 1], |y, x, _| rows.at(y, x, colour("rggb", y, x)));
        folder.write(name, npy("<u2", false, &[pairs, 2, width], &sites.bytes(u16::to_le_bytes)));
    };
    save("raw", 150, &|y, x, c| original.at(x, y, c));
    save("dark", 16, &|_, _, _| 0.0);
    save("white", 20, &|_, _, _| 0.9);
    let flags = "--mosaic rggb --dark dark --white white --shielded 0,15 --active 17,147";
    let (picture, said) = processed(&folder, &format!("raw {flags}"));
    // The first active pixel is an odd one.
    mosaic("grbg").lines(0, 300).picture().save(folder.path("clean"));
    let psnr = picture.psnr(&processed(&folder, "clean --mosaic grbg").0);
    assert!(psnr > 55.0 && said.is_empty(), "{psnr} dB: {said}");
}

#[test]
fn saturated_sites_are_named_once() {
    let (folder, counts) = (Folder::new(""), mosaic("rggb"));
    counts.picture().map(|light| (3.0 * light).min(1.0)).save(folder.path("raw"));
    let (_, said) = processed(&folder, "raw --mosaic rggb");
    assert_eq!(said.matches("is saturated").count(), 1, "{said}");
}

/// Saves a grey mosaic of 128 x 128 sites.
fn save_sites(folder: &Folder, name: &str, count: impl Fn(usize, usize) -> f32) {
    let counts = Counts::from_fn([128, 128, 1], |y, x, _| count(x, y).round() as u16);
    counts.picture().save(folder.path(name));
}

#[test]
fn noise_below_black_is_kept_until_the_picture_is_shrunk() {
    const NOISE: f32 = 300.0;
    let folder = Folder::new("");
    save_sites(&folder, "dark", |_, _| 2000.0);
    save_sites(&folder, "raw", |x, y| 2100.0 + NOISE * scatter([x, y, 0, 0]));
    let flags = "--mosaic rggb --dark dark --optical-dpi 1600 --resolution 100";
    let mean = 65535.0 * processed(&folder, &format!("raw {flags}")).0.mean();
    // Cut off at black, the sites would have a mean of 176 counts.
    assert!((mean - 100.0).abs() < 15.0, "{mean} counts");
}

#[test]
fn light_above_full_scale_is_kept_for_the_matrix() {
    let folder = Folder::new("");
    save_sites(&folder, "white", |_, _| 18_000.0);
    save_sites(&folder, "raw", |_, _| 32_000.0);
    let flags = "--mosaic rggb --white white --matrix 0.5,0,0,0,0.5,0,0,0,0.5";
    let (picture, said) = processed(&folder, &format!("raw {flags}"));
    let expected = picture.map(|_| 0.5 * 0.9 * 32.0 / 18.0);
    assert!(picture.max_difference(&expected) <= 2.0 * COUNT, "{picture:?}");
    assert!(said.matches("brighter than full scale").count() <= 1, "{said}");
}

#[test]
fn an_uncorrected_mosaic_keeps_its_black() {
    let folder = Folder::new("");
    save_sites(&folder, "raw", |x, _| if x < 16 { 2000.0 } else { 10_000.0 });
    for (flag, counts) in [("", 8000.0), ("--uncorrected", 10_000.0)] {
        let flags = format!("--mosaic rggb --shielded 0,15 --active 16,127 {flag}");
        let (picture, _) = processed(&folder, &format!("raw {flags}"));
        assert!(picture.max_difference(&picture.map(|_| counts / 65535.0)) <= COUNT, "{picture:?}");
    }
}

#[test]
fn a_response_makes_each_site_linear_before_the_colours_are_interpolated() {
    let (folder, linear) = (Folder::new(""), mosaic("rggb").picture());
    let pairs = (0..=500).map(|step| format!("{} {}\n", 100 * step, step * step));
    folder.write("curve", pairs.collect::<String>());
    linear.save(folder.path("linear"));
    let expected = processed(&folder, "linear --mosaic rggb").0;
    for (black, flags) in
        [(0.0, ""), (3000.0, "--dark dark"), (3000.0, "--dark dark --white white")]
    {
        let companded = |light: f32| (black + 50_000.0 * light.sqrt()) / 65535.0;
        linear.map(companded).save(folder.path("raw"));
        linear.map(|_| companded(0.0)).save(folder.path("dark"));
        linear.map(|_| companded(0.9)).save(folder.path("white"));
        let (picture, said) =
            processed(&folder, &format!("raw --mosaic rggb --response curve {flags}"));
        let psnr = picture.psnr(&expected);
        assert!(psnr > 60.0 && said.is_empty(), "{flags}: {psnr} dB: {said}");
    }
}
