//! `--tap-delay`, and `--shift-px auto`.

use super::capture::{EXPOSURE, SHIELDED, assert_near, corrected, likeness, raw, refusal, scene};
use crate::support::Picture;

fn original() -> Picture {
    scene(|_, _| [0.0; 2]).map(|light| EXPOSURE * light)
}

#[test]
fn each_taps_delay_is_found_within_a_tenth_of_a_line() {
    for (delays, flags) in [
        (&[0.0, 4.0][..], ""),
        (&[2.25, 0.0], "--taps 2"),
        (&[0.0, 0.5], ""),
        (&[0.0, 8.0, 1.75, 6.0], "--taps 4"),
    ] {
        let scene = scene(|x, _| [0.0, delays[(SHIELDED + x) % delays.len()]]);
        let (_, report) = corrected(&raw(&scene, 0.03), &format!("--tap-delay auto {flags}"));
        assert_near(&report["tap-delay"], delays, 0.1);
    }
}

#[test]
fn stated_tap_delays_count_from_raw_pixel_0_whether_or_not_the_taps_are_declared() {
    let delay = |x: usize, colour: usize| (3 * colour + 4 * ((SHIELDED + x) % 2)) as f64;
    let raw = raw(&scene(|x, colour| [0.0, delay(x, colour)]), 0.0);
    for taps in ["", "--taps 2"] {
        let (picture, _) = corrected(&raw, &format!("--row-delay 3 --tap-delay 0,4 {taps}"));
        assert_eq!(picture.height, 320 - 10);
        assert!(likeness(&picture, &original()) > 45.0);
    }
    assert!(refusal(&raw, "--taps 3 --tap-delay 0,4").contains("2 numbers, but the lines have 3"));
}

#[test]
fn each_colours_shift_and_own_delay_are_found_within_a_tenth_of_a_pixel() {
    for (shifts, delays) in
        [([-1.5, 0.0, 2.75], [0.0, 7.25, 16.5]), ([8.25, 0.0, -6.5], [24.0, 0.0, 12.75])]
    {
        let raw = raw(&scene(|_, colour| [shifts[colour], delays[colour]]), 0.03);
        let (_, report) = corrected(&raw, "--shift-px auto --row-delay auto");
        assert_near(&report["shift-px"], &shifts, 0.1);
        assert_near(&report["row-delay"]["colours"], &delays, 0.1);
    }
}

#[test]
fn all_that_is_found_together_gives_back_the_photograph() {
    let offset = |x: usize, colour: usize| {
        [[1.25, 0.0, -2.0][colour], [0.0, 6.5, 14.0][colour] + 3.0 * (x % 2) as f64]
    };
    let flags = "--tap-delay auto --shift-px auto --row-delay auto --destripe --mirror";
    let (picture, _) = corrected(&raw(&scene(offset), 0.04), flags);
    let original = original();
    let mirrored = Picture::from_fn(256, 320, 3, |x, y, colour| original.at(255 - x, y, colour));
    let likeness = likeness(&picture, &mirrored);
    // Noise and the fractional moves alone leave 41.7 dB, and with the stripes 34.9.
    assert!(likeness > 39.0, "{likeness} dB");
}

#[test]
fn a_picture_that_cannot_tell_is_refused() {
    let blank = Picture::from_fn(256, 320, 3, |_, _, _| 0.5);
    // Along a slanted edge, any shift is as good as some delay.
    let slanted = Picture::from_fn(256, 320, 3, |x, y, _| if x + y < 280 { 0.2 } else { 0.8 });
    assert!(refusal(&raw(&blank, 0.03), "--tap-delay auto").contains("too blank"));
    for scene in [blank, slanted] {
        assert!(refusal(&raw(&scene, 0.03), "--shift-px auto").contains("too blank"));
    }
}
