//! Written pictures, read back by other people's programs.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use super::*;
use crate::error::{ErrorKind, Result};
use crate::files::{PictureShape, Resolution};
use crate::line::Dpi;
use crate::stop::Stop;

/// Tall enough for several bands, of which the last is not full.
const TALL: PictureShape = PictureShape { width: 701, height: 803, channels: 3, bits: 8 };
const SMALL: PictureShape = PictureShape { width: 3, height: 2, channels: 1, bits: 8 };

struct Desk {
    folder: TempDir,
    options: WriteOptions,
    tags: PictureTags,
    stop: Stop,
}

impl Desk {
    fn new(tone: ToneCurve) -> Self {
        let tags = PictureTags {
            resolution: Some(Resolution { across: Dpi(300.0), along: Dpi(600.0) }),
            tone: Some(tone),
            date: Some(UtcDate::from_unix(1_234_567_890)),
        };
        let (options, stop) = Default::default();
        Self { folder: TempDir::new().unwrap(), options, tags, stop }
    }

    fn write(&self, name: &str, shape: PictureShape, bytes: &[u8]) -> Result<()> {
        let path = self.folder.path().join(name);
        let mut writer =
            PictureWriter::with_options(&path, shape, self.tags, &self.options, &self.stop)?;
        bytes.chunks(shape.row_bytes()).try_for_each(|row| writer.write_row(row))?;
        writer.finish()
    }

    fn run(&self, command: &str) -> String {
        let mut shell = Command::new("sh");
        let output = shell.args(["-ec", command]).current_dir(&self.folder).output().unwrap();
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success(), "{command}: {text}");
        text
    }

    fn assert_says(&self, command: &str, phrases: &[&str]) {
        let text = self.run(command);
        assert!(!text.contains("Warning"), "{text}");
        phrases.iter().for_each(|phrase| assert!(text.contains(phrase), "no {phrase} in {text}"));
    }

    fn is_empty(&self) -> bool {
        fs::read_dir(&self.folder).unwrap().count() == 0
    }
}

/// Smooth waves, with a blank area, and stripes along and across that favour each PNG filter.
fn pattern(shape: PictureShape) -> Vec<u8> {
    let byte = |at: usize| {
        let (x, y) = (at % shape.row_bytes(), at / shape.row_bytes());
        match (y * 4 / shape.height, x * 4 / shape.row_bytes()) {
            (0, _) => (x * x) as u8,
            (1, _) => (y * y) as u8,
            (_, 1) => 255,
            _ => (x / 5 + y / 3 + x * y % 7) as u8,
        }
    };
    (0..shape.height * shape.row_bytes()).map(byte).collect()
}

fn each_kind() -> impl Iterator<Item = PictureShape> {
    let kinds = [(1, 1), (1, 8), (1, 16), (3, 8), (3, 16)];
    kinds.into_iter().map(|(channels, bits)| PictureShape { channels, bits, ..TALL })
}

#[test]
fn compressed_pictures_of_many_bands_lose_nothing() {
    let mut desk = Desk::new(ToneCurve::Linear);
    let narrow = PictureShape { width: 1, height: 1, ..TALL };
    for shape in each_kind().chain([narrow]) {
        desk.options.compression = None;
        desk.write("a.pnm", shape, &pattern(shape)).unwrap();
        desk.write("a.png", shape, &pattern(shape)).unwrap();
        desk.options.compression = Some(TiffCompression::Deflate);
        desk.write("a.tif", shape, &pattern(shape)).unwrap();
        desk.run(
            "pamtopnm a.pnm > clean; pngcheck a.png; pngtopnm a.png | cmp - clean
             tifftopnm -byrow a.tif | cmp - clean",
        );
    }
}

#[test]
fn png_says_its_tone_resolution_software_and_date() {
    let common = ["11811x23622 pixels/meter", "ccdscan 0.", "13 Feb 2009 23:31:30", "cHRM"];
    for (tone, phrases) in
        [(ToneCurve::Srgb, ["sRGB", "0.45455"]), (ToneCurve::Linear, ["Linear grey", "1.0000"])]
    {
        let desk = Desk::new(tone);
        desk.write("a.png", SMALL, &pattern(SMALL)).unwrap();
        desk.assert_says("pngcheck -vt a.png", &[&common[..], &phrases].concat());
    }
}

#[test]
fn tiff_keeps_every_tag_however_long_its_header() {
    let desk = Desk::new(ToneCurve::Srgb);
    desk.write("a.tif", TALL, &pattern(TALL)).unwrap();
    let tags =
        ["300, 600 pixels/inch", "Software: ccdscan 0.", "2009:02:13 23:31:30", "ICC Profile"];
    desk.assert_says("tiffinfo -D a.tif", &tags);
    let (file, profile) =
        (desk.folder.path().join("a.tif"), icc_profile::profile(ToneCurve::Srgb, 3));
    assert!(fs::read(file).unwrap().windows(profile.len()).any(|bytes| bytes == profile));
}

#[test]
fn only_a_picture_that_is_not_linear_reads_back_as_encoded() {
    for tone in [ToneCurve::Linear, ToneCurve::Srgb] {
        let desk = Desk::new(tone);
        for (name, channels) in [("a.png", 1), ("a.png", 3), ("a.tif", 1), ("a.tif", 3)] {
            let shape = PictureShape { channels, ..SMALL };
            desk.write(name, shape, &pattern(shape)).unwrap();
            let reader = crate::files::PictureReader::open(&desk.folder.path().join(name)).unwrap();
            assert_eq!(reader.encoding().is_none(), tone == ToneCurve::Linear, "{name}");
            assert_eq!(reader.resolution(), desk.tags.resolution);
        }
    }
}

#[test]
fn a_jpeg_of_many_bands_is_the_picture_at_8_bits() {
    let mut desk = Desk::new(ToneCurve::Srgb);
    desk.options.quality = Some(100);
    // More than eight bands, so that the restart markers' numbers come round.
    for (channels, bits) in [(1, 8), (3, 16)] {
        let shape = PictureShape { channels, bits, ..TALL };
        let wave = |at: usize| {
            let (x, y, colour) = (at / channels % 701, at / channels / 701, at % channels);
            (128.0 + 120.0 * (x as f64 / 40.0 + y as f64 / 23.0 + colour as f64).sin()) as u8
        };
        let expected: Vec<u8> = (0..shape.samples() * shape.height).map(wave).collect();
        let bytes = expected.iter().flat_map(|&code| vec![code; usize::from(bits / 8)]);
        desk.write("a.jpg", shape, &bytes.collect::<Vec<u8>>()).unwrap();
        let tags = ["X-Resolution\t300", "Y-Resolution\t600", "2009:02:13 23:31:30", "ICC_PROFILE"];
        let show = "jpegtopnm a.jpg > out; exif -m a.jpg; grep -ao ICC_PROFILE a.jpg";
        desk.assert_says(show, &tags);
        let out = fs::read(desk.folder.path().join("out")).unwrap();
        assert_eq!(out.len(), "P5\n701 803\n255\n".len() + expected.len());
        let errors = out.iter().rev().zip(expected.iter().rev()).map(|(a, &b)| a.abs_diff(b));
        assert!(errors.max() <= Some(4));
    }
}

#[test]
fn jpeg_refuses_a_picture_that_is_too_long() {
    let desk = Desk::new(ToneCurve::Srgb);
    let shape = PictureShape { height: 65_501, ..SMALL };
    let message = desk.write("a.jpg", shape, &[]).unwrap_err().to_string();
    assert!(message.contains("at most 65500 pixels a side") && desk.is_empty(), "{message}");
}

#[test]
fn csv_and_npy_hold_the_samples_row_by_row() {
    let desk = Desk::new(ToneCurve::Linear);
    let shape = PictureShape { width: 1, height: 2, channels: 3, bits: 16 };
    let samples = [1u16, 20, 300, 4000, 65535, 0];
    desk.write("a.csv", shape, bytemuck::cast_slice(&samples)).unwrap();
    assert_eq!(desk.run("cat a.csv"), "1,20,300\n4000,65535,0\n");

    desk.write("a.npy", SMALL, &[1, 2, 3, 4, 5, 6]).unwrap();
    // As numpy.save writes it.
    let text = format!("{:117}\n", "{'descr': '|u1', 'fortran_order': False, 'shape': (2, 3), }");
    let expected = [b"\x93NUMPY\x01\x00v\x00", text.as_bytes(), &[1, 2, 3, 4, 5, 6]].concat();
    assert_eq!(fs::read(desk.folder.path().join("a.npy")).unwrap(), expected);
}

#[test]
fn rotation_agrees_with_netpbm_and_turns_the_resolution() {
    let mut desk = Desk::new(ToneCurve::Srgb);
    for shape in each_kind().map(|kind| PictureShape { width: 37, height: 21, ..kind }) {
        desk.options.rotation = None;
        desk.write("a.pnm", shape, &pattern(shape)).unwrap();
        for (degrees, flip, dpi) in
            [("90", "-cw", "600, 300"), ("180", "-r180", "300, 600"), ("270", "-ccw", "600, 300")]
        {
            desk.options.rotation = degrees.parse().ok();
            desk.write("a.tif", shape, &pattern(shape)).unwrap();
            let compare = "tifftopnm -byrow a.tif | cmp - clean; tiffinfo a.tif";
            desk.assert_says(&format!("pamflip {flip} a.pnm > clean; {compare}"), &[dpi]);
        }
    }
}

#[test]
fn a_stop_during_rotation_leaves_nothing() {
    let mut desk = Desk::new(ToneCurve::Srgb);
    desk.options.rotation = Some(Rotation::Quarter);
    desk.stop.request();
    let error = desk.write("a.png", SMALL, &pattern(SMALL)).unwrap_err();
    assert!(error.kind() == ErrorKind::Cancelled && desk.is_empty());
}

#[test]
fn too_few_rows_or_too_many_leave_nothing_in_any_format() {
    let desk = Desk::new(ToneCurve::Srgb);
    for name in ["a.tif", "a.png", "a.jpg", "a.pnm", "a.npy", "a.csv"] {
        for bytes in [3, 5, 9] {
            assert!(desk.write(name, SMALL, &vec![0; bytes]).is_err() && desk.is_empty(), "{name}");
        }
    }
}

#[test]
fn an_option_of_another_format_is_refused() {
    let quality = WriteOptions { quality: Some(80), ..WriteOptions::default() };
    let deflate =
        WriteOptions { compression: Some(TiffCompression::Deflate), ..Default::default() };
    for (options, name, reason) in [
        (quality, "a.png", "only for JPEG"),
        (deflate, "a.jpg", "only for TIFF"),
        (quality, "a", "no format"),
    ] {
        assert!(options.check(name.as_ref()).unwrap_err().to_string().contains(reason));
    }
}
