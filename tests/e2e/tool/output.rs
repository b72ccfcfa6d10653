//! What `process` writes: tags, formats and rotation.

use super::{assert_refused, json};
use crate::support::{Folder, Picture, Run, photograph, tool};

fn with_raw() -> Folder {
    let folder = Folder::new("");
    photograph().crop(100, 100, 90, 50).save(folder.path("raw.ppm"));
    folder
}

#[test]
fn rotation_comes_after_the_mirror_and_the_crop() {
    let folder = with_raw();
    let common = "process raw.ppm --mirror --optical-dpi 254 --br-x 6 --json";
    folder.tool(&format!("{common} -o plain.ppm")).succeeded();
    let report = json(&folder.tool(&format!("{common} --rotate 90 -o turned.ppm")));
    assert_eq!((&report["width"], &report["height"]), (&50.into(), &60.into()));
    let expected = folder.run("pamflip", "-cw plain.ppm").picture();
    assert_eq!(Picture::load(folder.path("turned.ppm")).max_difference(&expected), 0.0);
}

#[test]
fn a_picture_is_tagged_with_its_encoding_and_the_stated_date() {
    let folder = with_raw();
    for (encoding, tag) in [("sRGB", "chunk sRGB"), ("Linear", "Linear RGB")] {
        folder.tool(&format!("process raw.ppm --encoding {encoding} -o out.png")).succeeded();
        let chunks = folder.run("pngcheck", "-v out.png").text();
        assert!(chunks.contains(tag) && chunks.contains("13 Feb 2009 23:31:30"), "{chunks}");
    }
    let mut command = folder.command(tool());
    command.args(["process", "raw.ppm", "-o", "out.tif"]).env("SOURCE_DATE_EPOCH", "yesterday");
    assert_refused(&Run::of(&mut command), 3, "SOURCE_DATE_EPOCH");
}

#[test]
fn jpeg_says_that_it_keeps_8_of_16_bits() {
    let run = with_raw().tool("process raw.ppm --depth 16 -o out.jpg --json");
    assert!(run.succeeded().stderr.contains("JPEG holds 8 bits"), "{}", run.stderr);
    assert_eq!(json(&run)["depth"], 8);
}
