use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempDir;

use super::*;
use crate::error::Result;
use crate::files::{PictureShape, PictureWriter};
use crate::line::{Channel, Dpi, LayoutOverride, Millimetres, PixelSpan, RawLine, RowDelay, Run};
use crate::pipeline::Pipeline;
use crate::plan::{Depth, Encoding, LineSink, Prepared, Settings, Window};
use crate::sensor::Sensor;
use crate::stop::Stop;

const WIDTH: usize = 24;

/// What lies on the bed, in 16-bit linear counts.
fn original(x: usize, y: isize, colour: usize) -> u16 {
    (20_000 + 100 * x as isize + 150 * y + 3000 * colour as isize) as u16
}

fn picture(
    path: PathBuf,
    width: usize,
    lines: usize,
    sample: impl Fn(usize, usize, usize) -> u16,
) -> PathBuf {
    let shape = PictureShape { width, height: lines, channels: 3, bits: 16 };
    let mut writer = PictureWriter::create(&path, shape, None).unwrap();
    for y in 0..lines {
        let row: Vec<u16> = (0..3 * width).map(|n| sample(n / 3, y, n % 3)).collect();
        writer.write_row(bytemuck::cast_slice(&row)).unwrap();
    }
    writer.finish().unwrap();
    path
}

/// A rig over `lines` raw lines of the original, as rows with these delays see it.
fn rig(folder: &TempDir, lines: usize, delays: [isize; 3]) -> Replay {
    let seen = |x, y, colour: usize| original(x, y as isize - delays[colour], colour);
    Replay {
        raw: picture(folder.path().join("raw.tif"), WIDTH, lines, seen),
        optical_dpi: Some(Dpi(300.0)),
        row_delay: Some(RowDelay::Lines(delays.map(|delay| delay as f64))),
        ..Replay::default()
    }
}

impl LineSink for Vec<RawLine> {
    fn push(&mut self, line: &RawLine) -> Result<()> {
        Vec::push(self, line.clone());
        Ok(())
    }

    fn wait_for_room(&mut self, _: Duration) -> bool {
        true
    }
}

fn capture(replay: &Replay, adjust: impl Fn(&mut Settings)) -> Result<(Prepared, Vec<RawLine>)> {
    let mut source = open(replay)?;
    let defaults = source.capabilities().default_settings();
    let mut settings = Settings { depth: Depth::Sixteen, encoding: Encoding::Linear, ..defaults };
    adjust(&mut settings);
    let window = Window::new(source.capabilities(), &settings)?;
    let prepared = source.prepare(&settings, window, &Stop::default())?;
    let mut lines = Vec::new();
    source.capture(&mut lines, &Stop::default())?;
    Ok((prepared, lines))
}

fn scan(replay: &Replay, adjust: impl Fn(&mut Settings)) -> Result<Vec<Vec<u16>>> {
    let (Prepared { plan, references }, lines) = capture(replay, adjust)?;
    let mut pipeline = Pipeline::new(&plan, &references)?;
    let (mut rows, mut row) = (Vec::new(), vec![0u16; 3 * plan.window.width]);
    for line in lines.iter().map(Some).chain([None]) {
        match line {
            Some(line) => pipeline.push(line)?,
            None => pipeline.finish()?,
        }
        while pipeline.pull(bytemuck::cast_slice_mut(&mut row)) {
            rows.push(row.clone());
        }
    }
    Ok(rows)
}

fn original_rows(
    columns: impl Iterator<Item = usize> + Clone,
    rows: std::ops::Range<isize>,
) -> Vec<Vec<u16>> {
    let row = |y| columns.clone().flat_map(|x| [0, 1, 2].map(|c| original(x, y, c))).collect();
    rows.map(row).collect()
}

fn refusal(replay: &Replay) -> String {
    open(replay).err().expect("the rig is refused").to_string()
}

#[test]
fn the_picture_holds_the_rows_that_all_three_colours_saw() {
    let folder = TempDir::new().unwrap();
    for delays in [[0, 0, 0], [0, 2, 4], [32, 16, 0], [24, 0, 12]] {
        let rows = 50 - delays.into_iter().max().unwrap();
        assert_eq!(
            scan(&rig(&folder, 50, delays), |_| {}).unwrap(),
            original_rows(0..WIDTH, 0..rows)
        );
    }
    let fractional = Replay { row_delay: RowDelay::spaced(-1.25).ok(), ..rig(&folder, 50, [0; 3]) };
    assert_eq!(scan(&fractional, |_| {}).unwrap().len(), 47);
}

#[test]
fn a_picture_that_is_long_enough_to_be_read_in_batches_keeps_each_line_in_its_place() {
    let folder = TempDir::new().unwrap();
    let rows = scan(&rig(&folder, 239, [0, 2, 4]), |_| {}).unwrap();
    assert_eq!(rows, original_rows(0..WIDTH, 0..235));
}

#[test]
fn a_window_far_down_reads_only_the_lines_near_it() {
    let folder = TempDir::new().unwrap();
    let replay = rig(&folder, 200, [0, 2, 4]);
    let window = |settings: &mut Settings| {
        settings.area.top = Dpi(300.0).length(150.0);
        settings.area.bottom = Dpi(300.0).length(160.0);
        settings.area.left = Dpi(300.0).length(5.0);
    };
    assert_eq!(scan(&replay, window).unwrap(), original_rows(5..WIDTH, 150..160));
    assert!(capture(&replay, window).unwrap().1.len() < 30);
}

#[test]
fn a_mirrored_rig_swaps_left_and_right() {
    let folder = TempDir::new().unwrap();
    let replay = Replay { mirror: true, ..rig(&folder, 5, [0; 3]) };
    assert_eq!(scan(&replay, |_| {}).unwrap(), original_rows((0..WIDTH).rev(), 0..5));
}

#[test]
fn a_sensor_gives_its_row_spacing_at_the_captures_pitch() {
    let folder = TempDir::new().unwrap();
    let replay = Replay {
        sensor: Some(Sensor::built_in("tcd2915bfg").unwrap()),
        optical_dpi: None,
        lines_per_inch: Some(Dpi(300.0)),
        row_delay: None,
        ..rig(&folder, 50, [0; 3])
    };
    let plan = capture(&replay, |_| {}).unwrap().0.plan;
    let delays: Vec<f64> = plan.format.planes.iter().map(|plane| plane.delay_lines).collect();
    assert_eq!(delays, [0.0, 4.0, 8.0]);
    assert_eq!((plan.window.dpi, plan.window.height), (Dpi(1200.0), Some(4 * 42)));
}

#[test]
fn each_tap_takes_the_pixels_whose_raw_number_it_divides() {
    let folder = TempDir::new().unwrap();
    let span = |first, last| Some(PixelSpan { first, last });
    let layout =
        LayoutOverride { active: span(7, 21), shielded: span(1, 4), taps: Some(2), inverted: None };
    let format =
        capture(&Replay { layout, ..rig(&folder, 5, [0; 3]) }, |_| {}).unwrap().0.plan.format;
    let even_green = &format.planes[2];
    assert_eq!(even_green.channel, Channel::Green);
    assert_eq!(even_green.pixels, Run { first: 1, step: 2, count: 7 });
    assert_eq!(even_green.samples, Run { first: 8 * 3 + 1, step: 6, count: 7 });
    assert_eq!(even_green.shielded, Some(Run { first: 2 * 3 + 1, step: 6, count: 2 }));
}

#[test]
fn white_comes_out_at_its_reflectance() {
    let folder = TempDir::new().unwrap();
    let white =
        picture(folder.path().join("white.png"), WIDTH, 3, |x, _, _| 40_000 + 50 * x as u16);
    let dark = picture(folder.path().join("dark.pnm"), WIDTH, 1, |x, _, _| 900 + x as u16);
    let replay = Replay {
        raw: white.clone(),
        white: Some(white),
        dark: Some(dark),
        ..rig(&folder, 1, [0; 3])
    };
    let rows = scan(&replay, |_| {}).unwrap();
    assert!(rows.concat().iter().all(|&count| (f64::from(count) - 0.9 * 65535.0).abs() <= 1.0));
}

#[test]
fn a_grey_reference_serves_each_colour() {
    let folder = TempDir::new().unwrap();
    let dark = folder.path().join("dark.pgm");
    fs::write(&dark, format!("P2 {WIDTH} 1 65535 {}", "500 ".repeat(WIDTH))).unwrap();
    let rows = scan(&Replay { dark: Some(dark), ..rig(&folder, 1, [0; 3]) }, |_| {}).unwrap();
    assert_eq!(rows[0][..3], [0, 1, 2].map(|colour| original(0, 0, colour) - 500));
}

#[test]
fn what_does_not_fit_the_raw_picture_is_refused_by_name() {
    let folder = TempDir::new().unwrap();
    let good = rig(&folder, 32, [0; 3]);
    let narrow = picture(folder.path().join("narrow.tif"), 20, 2, |_, _, _| 40_000);
    let active = Some(PixelSpan { first: 0, last: WIDTH });
    for (replay, reason) in [
        (
            Replay { white: Some(narrow), ..good.clone() },
            "narrow.tif: this reference is 20 pixels wide, but the raw picture is 24",
        ),
        (Replay { dark: Some("absent.tif".into()), ..good.clone() }, "absent.tif: no such file"),
        (
            Replay { row_delay: RowDelay::spaced(16.0).ok(), ..good.clone() },
            "raw.tif: row-delay spans 32 lines, which leaves nothing",
        ),
        (
            Replay { layout: LayoutOverride { active, ..good.layout }, ..good.clone() },
            "raw.tif: layout.active = [0, 24] lies outside",
        ),
        (
            Replay { lines_per_inch: Some(Dpi(1.0)), ..good.clone() },
            "lines-per-inch must be within",
        ),
        (Replay { optical_dpi: None, ..good.clone() }, "\"optical-dpi\" is missing"),
    ] {
        let message = refusal(&replay);
        assert!(message.contains(reason), "{message}");
    }
}

/// The bytes of a whole recording of 50 lines with a span of 4.
fn recording(folder: &TempDir) -> Vec<u8> {
    let dark = picture(folder.path().join("dark.tif"), WIDTH, 2, |_, _, _| 0);
    let replay = Replay { dark: Some(dark), ..rig(folder, 50, [0, 2, 4]) };
    let (prepared, lines) = capture(&replay, |_| {}).unwrap();
    let mut recorder = Recorder::start(Vec::new(), prepared).unwrap();
    lines.iter().for_each(|line| recorder.write(line).unwrap());
    recorder.finish().unwrap()
}

fn playing(folder: &TempDir, bytes: &[u8]) -> Replay {
    let raw = folder.path().join("a.ccdrec");
    fs::write(&raw, bytes).unwrap();
    Replay { raw, ..Replay::default() }
}

#[test]
fn a_recording_plays_as_its_scan_did_at_any_resolution() {
    let folder = TempDir::new().unwrap();
    let played = playing(&folder, &recording(&folder));
    assert_eq!(scan(&played, |_| {}).unwrap(), original_rows(0..WIDTH, 0..46));
    let smaller = |settings: &mut Settings| {
        settings.resolution = 100;
        settings.area.top = Millimetres(1.0);
    };
    assert_eq!(
        scan(&played, smaller).unwrap(),
        scan(&rig(&folder, 50, [0, 2, 4]), smaller).unwrap()
    );
}

#[test]
fn a_recording_of_version_1_is_still_read() {
    let raw = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/version-1.ccdrec");
    let replay = Replay { raw, ..Replay::default() };
    assert_eq!(scan(&replay, |_| {}).unwrap(), original_rows(0..WIDTH, 0..46));
}

#[test]
fn a_recording_that_is_cut_anywhere_keeps_all_its_whole_lines() {
    let folder = TempDir::new().unwrap();
    let bytes = recording(&folder);
    let line_bytes = 52 + WIDTH * 3 * 2 + 4;
    let header = bytes.len() - 8 - 50 * line_bytes;
    for length in (0..bytes.len()).step_by(61) {
        let rows = (length.saturating_sub(header) / line_bytes) as isize - 4;
        match scan(&playing(&folder, &bytes[..length]), |_| {}) {
            Ok(picture) => assert_eq!(picture, original_rows(0..WIDTH, 0..rows)),
            Err(error) => assert!(rows < 1, "{length}: {error}"),
        }
    }
}

#[test]
fn a_changed_byte_anywhere_in_a_recording_is_an_error() {
    let folder = TempDir::new().unwrap();
    let bytes = recording(&folder);
    for at in (0..bytes.len() - 8).step_by(53) {
        let mut damaged = bytes.clone();
        damaged[at] ^= 0x10;
        assert!(scan(&playing(&folder, &damaged), |_| {}).is_err(), "byte {at}");
    }
}

#[test]
fn a_newer_recording_is_refused_by_its_version() {
    let folder = TempDir::new().unwrap();
    let mut bytes = recording(&folder);
    bytes[12] = 3;
    assert!(refusal(&playing(&folder, &bytes)).contains("a.ccdrec: the recording is of version 3"));
}

#[test]
fn a_header_that_no_scan_could_have_had_is_refused() {
    let folder = TempDir::new().unwrap();
    let (mut prepared, _) = capture(&rig(&folder, 5, [0; 3]), |_| {}).unwrap();
    prepared.plan.format.planes[0].samples.first = usize::MAX;
    let bytes = Recorder::start(Vec::new(), prepared).unwrap().finish().unwrap();
    assert!(refusal(&playing(&folder, &bytes)).contains("a plane lies outside the line"));
}

#[test]
fn a_recording_takes_another_row_delay_but_no_other_pitch() {
    let folder = TempDir::new().unwrap();
    let played = playing(&folder, &recording(&folder));
    let tuned = Replay { row_delay: RowDelay::spaced(5.0).ok(), ..played.clone() };
    let rows = scan(&tuned, |_| {}).unwrap();
    assert_eq!(
        (rows.len(), &rows[0][..3]),
        (40, &[original(0, 0, 0), original(0, 3, 1), original(0, 6, 2)][..])
    );
    let message = refusal(&Replay { lines_per_inch: Some(Dpi(100.0)), ..played });
    assert!(message.contains("carries its own lines-per-inch"), "{message}");
}
