//! Values below zero and above full scale.

use super::capture::{COUNT, Counts, capture, fraction, original, processed};
use super::writers::{npy, table};
use crate::support::{Folder, Picture};

#[test]
fn falling_volts_of_both_signs_are_kept_whole_between_their_references() {
    let folder = Folder::new("");
    for (name, counts) in capture() {
        folder.write(
            name,
            table(&counts, ",", "\n", |count| format!("{:.6}", 2.5 - 3.3 * fraction(count))),
        );
    }
    let flags = "--colours interleaved --inverted --dark dark --white white";
    let (picture, said) = processed(&folder, &format!("raw {flags}"));
    assert!(picture.psnr(&original()) > 55.0 && said.is_empty(), "{said}");
}

#[test]
fn with_no_references_what_is_clipped_is_named_and_a_range_can_be_stated() {
    let folder = Folder::new("");
    let levels =
        |samples: &[f32]| Picture { width: 4, height: 1, channels: 1, samples: samples.into() };
    for (text, flags, expected, words) in [
        (
            "-0.25 0.25 0.5 1.5",
            "",
            [0.0, 0.25, 0.5, 1.0],
            "from -0.25 to 1.5, and those outside 0 to 1 are clipped",
        ),
        ("-0.25 0.25 0.5 1.5", "--input-range -0.5,1.5", [0.125, 0.375, 0.5, 1.0], ""),
        ("1.0 2.0 2.5 3.0", "", [0.25, 0.5, 0.625, 0.75], "the range is taken to be 0 to 4"),
        ("0 1365 2730 4095", "--bits 12", [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0], ""),
    ] {
        folder.write("raw", text);
        let (picture, said) = processed(&folder, &format!("raw {flags}"));
        assert!(
            picture.max_difference(&levels(&expected)) <= COUNT,
            "{text}: {:?}",
            picture.samples
        );
        assert!(
            said.contains(words) && said.contains("--input-range") != words.is_empty(),
            "{said}"
        );
    }
}

#[test]
fn references_that_were_averaged_to_one_line_of_floats_are_counts() {
    let folder = Folder::new("");
    let [raw, dark, white] = capture().map(|(_, counts)| counts.colour(1));
    let mean = |counts: &Counts| {
        let [lines, width, _] = counts.shape;
        let mean =
            |x| (0..lines).map(|y| f64::from(counts.at(y, x, 0))).sum::<f64>() / lines as f64;
        npy(
            "<f8",
            false,
            &[width],
            &(0..width).map(mean).flat_map(f64::to_le_bytes).collect::<Vec<_>>(),
        )
    };
    raw.picture().save(folder.path("raw"));
    folder.write("dark", mean(&dark));
    folder.write("white", mean(&white));
    let (picture, said) = processed(&folder, "raw --dark dark --white white");
    assert!(picture.psnr(&original().channel(1)) > 55.0, "{said}");
}

#[test]
fn a_dark_of_small_floats_is_counts_or_is_named_as_doubtful() {
    let folder = Folder::new("");
    folder.write("raw", "P2 4 1 255 101 101 101 101");
    folder.write("counts", "230.5 230.5 230.5 230.5\n");
    folder.write("fractions", "0.9 0.9 0.9 0.9\n");
    for (dark, flags, expected, is_doubtful) in [
        ("1.5 0.5 1.5 0.5", "", [99.5 / 255.0, 100.5 / 255.0], false),
        ("0.5 0.5 0.5 0.5", "--white counts", [0.9 * 100.5 / 230.0; 2], false),
        ("0.1 0.1 0.1 0.1", "--white fractions", [0.9 * (101.0 / 255.0 - 0.1) / 0.8; 2], false),
        ("0.1 0.1 0.1 0.1", "", [101.0 / 255.0 - 0.1; 2], true),
    ] {
        folder.write("dark", format!("{dark}\n"));
        let (picture, said) = processed(&folder, &format!("raw --dark dark {flags}"));
        let expected = Picture::from_fn(4, 1, 1, |x, _, _| expected[x % 2]);
        assert!(picture.max_difference(&expected) <= 2.0 * COUNT, "{dark}: {:?}", picture.samples);
        assert_eq!(said.contains("warning: dark: its floats"), is_doubtful, "{dark}: {said}");
    }
}
