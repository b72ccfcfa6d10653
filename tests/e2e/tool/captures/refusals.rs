//! Files that are damaged or that do not fit the flags, and what can be salvaged of them.

use std::fs;

use super::super::assert_refused;
use super::capture::{COUNT, WIDTH, capture, processed};
use super::writers::{TiffPage, npy, npy_of, table, tiff, zip};
use crate::support::Folder;

#[test]
fn a_file_that_was_cut_short_is_refused_and_its_whole_lines_can_be_salvaged() {
    let (folder, [(_, raw), ..]) = (Folder::new(""), capture());
    let [png, pnm] = ["whole.png", "whole.pnm"].map(|name| {
        raw.picture().save(folder.path(name));
        fs::read(folder.path(name)).unwrap()
    });
    let pages = (0..8).map(|page| TiffPage::of(&raw.lines(10 * page, 10))).collect();
    let archive = |deflate| zip(&[("lines.npy", npy_of(&raw))], deflate, 0);
    for (index, (file, flags)) in [
        (raw.bytes(u16::to_le_bytes), "--width 96 --colours interleaved"),
        (npy_of(&raw), ""),
        (archive(false), ""),
        (archive(true), ""),
        (table(&raw.by_line(), ",", "\n", |count| count.to_string()).into(), "--colours by-line"),
        (tiff(vec![TiffPage::of(&raw)], false), ""),
        (tiff(vec![TiffPage::of(&raw).deflated()], false), ""),
        (tiff(pages, false), ""),
        (png, ""),
        (pnm, ""),
    ]
    .into_iter()
    .enumerate()
    {
        // Of the 80 lines, 56.5 are left.
        folder.write("raw", &file[..file.len() * 113 / 160]);
        assert_refused(
            &folder.tool(&format!("process raw {flags} -o refused.png")),
            3,
            "--salvage",
        );
        let (picture, said) = processed(&folder, &format!("raw {flags} --salvage"));
        assert!(
            said.contains("warning: raw: ") && (54..=57).contains(&picture.height),
            "{index}: {picture:?}"
        );
        assert!(picture.max_difference(&raw.picture().crop(0, 0, WIDTH, picture.height)) <= COUNT);
    }
    assert!(!folder.path("refused.png").exists());
}

#[test]
fn the_colours_stay_in_step_after_a_file_that_was_salvaged() {
    let (folder, [(_, raw), ..]) = (Folder::new(""), capture());
    let [first, second] = [0, 40].map(|top| raw.lines(top, 40).by_line().bytes(u16::to_le_bytes));
    folder.write("first", &first[..first.len() - 9]);
    folder.write("second", second);
    let (picture, _) = processed(&folder, "first second --width 96 --colours by-line --salvage");
    let after_the_gap = picture.crop(0, 39, WIDTH, 40);
    assert!(after_the_gap.max_difference(&raw.lines(40, 40).picture()) <= COUNT);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let (folder, [(_, raw), ..]) = (Folder::new(""), capture());
    let floats = [0.5, 0.25, f32::NAN, 0.5].map(f32::to_le_bytes).concat();
    let (grey, text) = (|| npy_of(&raw.colour(0)), |text: &str| text.as_bytes().to_vec());
    let mut flipped = zip(&[("a.npy", grey())], false, 0);
    flipped[1000] ^= 1;
    folder.write("narrow", npy("<u2", false, &[2, 4], &[9; 16]));
    for (file, flags, cause) in [
        (raw.bytes(u16::to_le_bytes), "", "`ccdscan inspect`"),
        (raw.bytes(u16::to_le_bytes), "--width 97", "with 102 left over"),
        (raw.bytes(u16::to_le_bytes), "--width 0", "empty"),
        (text("1,2,3\n4,5\n6,7,8\n"), "", "ragged: line 2 has 2 columns where line 1 has 3"),
        (text("1,2,3\n4,5,6,7\n"), "--salvage", "ragged: line 2 has 4"),
        (text("title\n1,2,3\n4,nan,6\n"), "", "line 3, column 2 holds \"nan\""),
        (text("1\n2\n3\n\n4\n5\n\n6\n"), "", "blocks of unequal lengths"),
        (text(",2,3\n4,5,6\n"), "", "line 1, column 1"),
        (text("1,2,3\n#DIV/0!,5,6\n7,8,9\n"), "", "line 2, column 1 holds \"#DIV/0!\""),
        (text("1,2,3\n4,,6\n"), "", "line 2, column 2"),
        (text("1,2o,3\n4,5,6\n"), "", "line 1, column 2 holds \"2o\""),
        (text("1,2,3\nlost\n4,5,6\n"), "", "line 2, column 1"),
        (npy("<f4", false, &[2, 2], &floats), "", "row 1, pixel 0 is NaN"),
        (tiff(vec![TiffPage::new([1, 4, 1], 3, floats.clone())], false), "", "pixel 2 is NaN"),
        (npy("|O", false, &[2], b"\x80\x04"), "", "pickled"),
        (zip(&[("a.npy", npy("|O", false, &[2], b"\x80\x04"))], true, 0), "", "pickled"),
        (npy("<c8", false, &[2, 1], &floats), "", "type is <c8"),
        (npy("<u2", false, &[1 << 40, 1 << 40], &floats), "", "damaged"),
        (zip(&[("a.npy", grey())], true, 100), "", "more than its stated size"),
        (flipped, "", "checksum"),
        (zip(&[("a.npy", grey()), ("b.npy", grey())], true, 0), "", "(a, b)"),
        (grey(), "--colours by-line", "2 rows left over"),
        (grey(), "--colours planar", "80 lines do not divide into 3 colours"),
        (grey(), "--colours files", "1 files do not divide"),
        (grey(), "--order bgr", "--order needs --colours"),
        (grey(), "--width 95", "its lines have 96 pixels"),
        (grey(), "narrow", "only lines of one kind can be joined"),
        (grey(), "--infrared narrow", "has 4 x 2 pixels, but the capture has 96 x 80"),
        (npy_of(&raw), "--colours planar", "in colour already"),
        (npy_of(&raw), "--order rgbi", "its pixels have 3"),
        (npy_of(&raw), "--mosaic rggb", "a mosaic needs grey lines"),
    ] {
        folder.write("raw", file);
        assert_refused(&folder.tool(&format!("process raw {flags} -o out.png")), 3, cause);
    }
}

#[test]
fn what_a_file_holds_beside_its_lines_is_named() {
    let folder = Folder::new("");
    let grey = capture()[0].1.colour(0);
    let text = |text: &str| text.as_bytes().to_vec();
    for (file, size, words) in [
        (text(",0,1,2,3,4,5,6,7\n0,9,8,9,8,9,8,9,8\n"), (8, 1), "first column holds labels"),
        (text("0,1,2,3,4,5,6,7\n9,8,9,8,9,8,9,8\n"), (8, 1), "line 1 only numbers the columns"),
        (text("n/a,700\n2,900\n3,800\n4,950\n"), (3, 1), "line 1 holds more than numbers"),
        (text("12:00:01;5;6;7\n12:00:02;8;9;9\n"), (3, 2), "first column holds labels"),
        (text("340.1\t5\n340.5\t9\n340.9\t7\n>>End<<\n"), (3, 1), "from line 4 on is left out"),
        ([npy_of(&grey), npy_of(&grey)].concat(), (96, 80), "bytes belong to no picture"),
        (tiff([0; 3].map(|_| TiffPage::of(&grey)).into(), false), (96, 240), "--colours pages"),
    ] {
        folder.write("raw", file);
        let (picture, said) = processed(&folder, "raw");
        assert!(picture.size() == size && said.contains(words), "{picture:?}: {said}");
    }
}
