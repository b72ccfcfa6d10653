//! What `process` does with all that a file holds beside one plain picture.

use std::fs;

use super::{assert_refused, json};
use crate::support::{Folder, Picture, Run};

/// A folder with `plain.pgm`, after a shell command has made other files of it.
fn made(command: &str) -> Folder {
    let folder = Folder::new("");
    let script = format!("pgmramp -diagonal -maxval 65535 40 30 > plain.pgm; {command}");
    Run::of(folder.command("sh").args(["-ec", &script])).succeeded();
    folder
}

#[test]
fn lines_that_were_saved_one_by_one_come_out_as_one_picture_without_a_word() {
    let folder = made(
        "for y in $(seq 10 39); do pamcut -top $((y - 10)) -height 1 plain.pgm > $y.pgm; \
         pamtotiff $y.pgm > $y.tif; done; cat ??.pgm > raw.pgm; tiffcp ??.tif raw.tif",
    );
    for raw in ["raw.pgm", "raw.tif"] {
        let run = folder.tool(&format!("process {raw} --encoding Linear -o out.pgm"));
        assert_eq!(run.succeeded().stderr, "");
        assert_eq!(Picture::load(folder.path("out.pgm")), Picture::load(folder.path("plain.pgm")));
    }
}

#[test]
fn what_is_not_used_gets_one_warning_and_changes_no_pixel() {
    for (command, words) in [
        ("pamtopng -srgbintent perceptual plain.pgm > raw", "tagged as sRGB"),
        ("pamtotiff plain.pgm > raw; tiffset -s 274 3 raw", "180 degrees"),
        ("pamstack plain.pgm plain.pgm > raw", "may be infrared"),
        ("pamstack -tupletype GRAYSCALE_ALPHA plain.pgm plain.pgm > raw", "not all opaque"),
        ("(cat plain.pgm; pgmmake 0.5 8 8) > raw", "1 of its 2 pages is left out"),
        ("(pamtopng plain.pgm; echo more) > raw", "its last 5 bytes"),
    ] {
        let folder = made(command);
        for inputs in ["raw", "plain.pgm --dark raw"] {
            let run = folder.tool(&format!("process {inputs} -o out.pgm"));
            let said = run.succeeded().stderr.lines();
            let named = said.filter(|line| line.contains("warning: raw: ") && line.contains(words));
            assert_eq!(named.count(), 1, "{command}: {}", run.stderr);
            folder
                .tool(&format!("process {} -o plain-out.pgm", inputs.replace("raw", "plain.pgm")));
            let [out, plain] = ["out.pgm", "plain-out.pgm"].map(|name| fs::read(folder.path(name)));
            assert!(out.unwrap() == plain.unwrap(), "{command}");
        }
    }
}

#[test]
fn the_inputs_resolution_is_kept_unless_another_is_stated() {
    let folder = made("pamtotiff -xresolution 2400 -yresolution 1200 plain.pgm > raw.tif");
    let tags = || folder.run("tiffinfo", "out.tif").text();
    let report = json(&folder.tool("process raw.tif -o out.png --encoding Linear --json"));
    assert_eq!((&report["dpi"], &report["height"]), (&2400.0.into(), &30.into()));
    assert_eq!(folder.tool("process out.png -o out.tif").succeeded().stderr, "");
    assert!(tags().contains("Resolution: 2400, 1200 pixels/inch"), "{}", tags());

    let run = folder.tool("process raw.tif --optical-dpi 600 -o out.tif");
    assert!(run.stderr.contains("tagged with 2400 dpi across and 1200 along"), "{}", run.stderr);
    assert!(tags().contains("Resolution: 600, 600 pixels/inch"), "{}", tags());
    assert_refused(&folder.tool("process raw.tif --resolution 300 -o out.tif"), 3, "tags say 2400");
}

#[test]
fn bytes_after_a_recordings_end_are_named() {
    let folder = Folder::new("");
    let recording = include_bytes!("../../fixtures/recordings-1/sweep.ccdrec");
    folder.write("raw.ccdrec", [&recording[..], b"more"].concat());
    let run = folder.tool("process raw.ccdrec -o out.tif");
    assert!(run.succeeded().stderr.contains("the 4 bytes after the recording's end"));
}
