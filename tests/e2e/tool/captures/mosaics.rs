//! Bayer mosaics, of any length.

use demosaic::{Algorithm, CfaPattern};

use super::capture::{COUNT, Counts, processed, sensed};
use super::writers::{TiffPage, dng, npy};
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
