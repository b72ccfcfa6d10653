use std::fs;
use std::path::Path;

use super::*;
use crate::camera::{Emitters, Hardware, LampOutput, Motion, Stepper, Switch};
use crate::drivers::fpga::usb;
use crate::error::Result;
use crate::line::{Channel, Dpi, Millimetres, RowDelay};
use crate::plan::Source;
use crate::sensor::Sensor;

const FIXTURE: &str = include_str!("../../tests/fixtures/version-1.conf");
const PATH: &str = "/etc/sane.d/ccdscan.conf";

fn parse(text: &str) -> Result<Config> {
    Config::parse(text.to_owned(), Path::new(PATH))
}

/// A rig whose further `keys` start on line 4.
fn rig(board: &str, sensor: &str, keys: &str) -> Result<Rig> {
    parse(&format!("[rig.a]\nboard = '{board}'\nsensor = '{sensor}'\n{keys}"))?.rig("a")
}

fn hardware(rig: Result<Rig>) -> Hardware {
    match rig.unwrap().board {
        BoardConfig::Usb(hardware, _) | BoardConfig::Simulated(hardware, _) => *hardware,
        _ => panic!("the rig has no board of ours"),
    }
}

fn stepper(hardware: &Hardware) -> Stepper {
    let Motion::Stepper(stepper) = hardware.motion else { panic!("{:?}", hardware.motion) };
    stepper
}

fn mm(from: f64, to: f64) -> [Millimetres; 2] {
    [Millimetres(from), Millimetres(to)]
}

#[test]
fn a_file_of_version_1_is_still_read() {
    let config = parse(FIXTURE).unwrap();
    assert_eq!(config.names()[..5], ["flatbed", "conveyor", "roll", "capture", "demo"]);

    let first = config.rig("").unwrap();
    assert_eq!(first.defaults, [("resolution".into(), 600.into()), ("mode".into(), "Gray".into())]);
    let BoardConfig::Usb(flatbed, selector) = first.board else { panic!() };
    assert_eq!(
        selector,
        usb::Selector { serial: Some("FT4X1ABC".into()), id: Some((0x403, 0x6014)) }
    );
    assert_eq!(flatbed.row_delays, [32.0, 16.0, 0.0]);
    assert_eq!(stepper(&flatbed).travel, mm(-2.0, 330.0));
    assert_eq!(stepper(&flatbed).home_switch, Switch::NormallyClosed);
    assert!(flatbed.mirror && !flatbed.is_simulated);
    let film = &flatbed.platens[1];
    assert_eq!((film.bed.source, film.origin), (Source::Transparency, mm(90.0, 60.0)));
    assert_eq!(film.lamp.unwrap().emitters, Emitters::White(LampOutput(3)));

    assert!(matches!(hardware(config.rig("conveyor")).motion, Motion::Encoder(_)));
    let roll = hardware(config.rig("roll"));
    assert_eq!((roll.platens[0].white_reflectance, roll.platens[0].lamp), (1.0, None));

    let BoardConfig::Replay(capture) = config.rig("capture").unwrap().board else { panic!() };
    assert_eq!(capture.raw, Path::new("/etc/sane.d/raw.tif"));
    assert_eq!(capture.white.unwrap(), Path::new("/references/white.tif"));
    assert_eq!(capture.row_delay, Some(RowDelay::Lines([24.0, 0.0, 12.0])));
}

#[test]
fn the_shipped_file_lists_nothing_and_its_examples_are_sound() {
    let shipped = include_str!("../../sane-conf/ccdscan.conf");
    assert_eq!(parse(shipped).unwrap().names(), [""; 0]);
    let is_example = |line: &&str| !line.is_empty() && !line.starts_with(' ');
    let lines = shipped.lines().filter_map(|line| line.strip_prefix('#')).filter(is_example);
    let examples = parse(&lines.collect::<Vec<_>>().join("\n")).unwrap();
    assert_eq!(examples.names()[..5], ["flatbed", "bench", "camera", "trial", "capture"]);
    for name in examples.names() {
        examples.rig(&name).unwrap();
    }
}

#[test]
fn editors_and_spellings_do_not_change_a_rig() {
    let text = FIXTURE
        .replace("= 1200\n", "= 1200.0\n")
        .replace("taps = 2", "TAPS = 2.0")
        .replace("\"usb\"", "\"USB\"")
        .replace("tcd2915bfg", "TCD2915BFG")
        .replace("rig.flatbed", "rig.Flatbed")
        .replace('\n', "\r\n");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ccdscan.conf");
    let boards = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        let config = Config::load(&path).unwrap();
        ["flatbed", "CAPTURE"].map(|name| format!("{:?}", config.rig(name).unwrap().board))
    };
    let clean = boards(format!("\n{FIXTURE}").as_bytes());
    assert!(clean == boards(&[b"\xef\xbb\xbf# 5 \xb5m\r\n", text.as_bytes()].concat()));
}

#[test]
fn a_simulated_rig_needs_only_a_board_and_a_sensor() {
    let trial = hardware(rig("simulated", "tcd2915bfg", ""));
    let (stepper, platen) = (stepper(&trial), &trial.platens[0]);
    assert!((stepper.steps_per_mm.0 - 8.0 * 1200.0 / 25.4).abs() < 1e-9);
    assert_eq!((stepper.travel, platen.white_strip), (mm(-25.0, 307.0), Some(mm(-15.0, -7.0))));
    assert!((platen.bed.width.0 - 10680.0 / 1200.0 * 25.4).abs() < 1e-9);
    assert!(trial.is_simulated && platen.lamp.unwrap().dimmable);
    assert_eq!(trial.row_delays, [0.0, 16.0, 32.0]);
}

#[test]
fn demos_open_with_no_file_and_suit_their_sensors() {
    let config = Config::default();
    assert_eq!(config.names(), [""; 0]);
    let bed = hardware(config.rig("demo")).platens[0].bed;
    assert_eq!([bed.width, bed.length], mm(210.0, 297.0));
    let lamp = hardware(config.rig("demo-tcd1705d")).platens[0].lamp.unwrap();
    assert!(matches!(lamp.emitters, Emitters::Coloured(_)));
    assert_eq!(hardware(config.rig("demo-icx414aq")).motion, Motion::None);
}

#[test]
fn a_demos_name_is_never_taken_as_a_path() {
    let path = concat!("demo-", env!("CARGO_MANIFEST_DIR"), "/sane-conf/sensors/tcd2915bfg.toml");
    assert!(Config::default().rig(path).is_err());
}

#[test]
fn a_usb_rig_moves_only_as_far_as_it_is_told() {
    let bare = hardware(rig("usb", "tcd2915bfg", ""));
    assert_eq!((bare.motion, bare.platens[0].lamp), (Motion::None, None));
    assert_eq!(bare.optical_dpi, Dpi(1200.0));
    let keys =
        "length-mm = 100\norigin-mm = [0, 12]\nmotion = { kind = 'stepper', steps-per-mm = 80 }";
    assert_eq!(stepper(&hardware(rig("usb", "tcd2915bfg", keys))).travel, mm(-0.5, 117.0));
}

#[test]
fn the_black_and_white_row_keeps_its_place_when_travel_is_reversed() {
    let delays = |keys| {
        let rig = hardware(rig("simulated", "tcd2916bfg", keys));
        let rows = rig.sensor.rows.iter().map(|row| row.channel.name());
        let mut delays: Vec<_> = rows.zip(rig.row_delays).collect();
        delays.sort_by(|a, b| a.1.total_cmp(&b.1));
        delays
    };
    assert_eq!(delays(""), [("red", 0.0), ("green", 12.0), ("blue", 24.0), ("grey", 48.0)]);
    let reversed = [("grey", 0.0), ("blue", 24.0), ("green", 36.0), ("red", 48.0)];
    assert_eq!(delays("row-delay = -12"), reversed);
}

#[test]
fn a_cameras_rows_lie_where_row_spacing_puts_them() {
    let text = "[rig.a]\nboard = 'genicam'\nserial = 'A'\noptical-dpi = 300\n\
                motion = { kind = 'free-running', speed-mm-s = 50, row-spacing = -4 }";
    let BoardConfig::Genicam(camera) = parse(text).unwrap().rig("a").unwrap().board else {
        panic!()
    };
    let with =
        |channels: &[Channel]| camera.hardware("a", Sensor::self_clocked("", "", 2048, channels));
    assert_eq!(with(&Channel::COLOURS).unwrap().row_delays, [8.0, 4.0, 0.0]);

    let message = with(&[Channel::Grey]).unwrap_err().to_string();
    assert!(message.contains("line 5: rig.a.motion.row-spacing"), "{message}");
}

#[test]
fn a_faulty_rig_does_not_hide_the_others() {
    let text =
        "[rig.bad]\nbord = 1\n[rig.'a b']\n[rig.demo]\n[rig.good]\nboard = 'replay'\nraw = 'a'";
    let config = parse(text).unwrap();
    assert_eq!(config.names(), ["bad", "good"]);
    config.rig("good").unwrap();
    for (name, reason) in [
        ("", "line 2: rig.bad.bord: unknown key; did you mean \"board\"?"),
        ("a b", "made of a-z"),
        ("demo", "reserved"),
        ("god", "there is no rig \"god\"; did you mean \"good\"?"),
    ] {
        let message = config.rig(name).unwrap_err().to_string();
        assert!(message.starts_with(PATH) && message.contains(reason), "{message}");
    }
}

#[test]
fn an_unfit_key_is_refused_with_its_file_line_and_reason() {
    for (board, keys, reason) in [
        ("usb", "optical-dip = 3", "optical-dip: unknown key; did you mean \"optical-dpi\"?"),
        ("usb", "optical-dpi = 0", "optical-dpi: 0 is not a resolution"),
        ("usb", "optical-dpi = nan", "optical-dpi: expected a finite number"),
        ("usb", "length-mm = 0", "length-mm: 0 must be at least one pixel"),
        ("usb", "length-mm = 1e9", "length-mm: 1000000000 is not a length"),
        ("usb", "width-mm = 300", "width-mm: 300 must be from one pixel to 226.06 mm"),
        ("usb", "origin-mm = [-1, 0]", "origin-mm: -1 is out of view"),
        ("usb", "white-reflectance = 90", "white-reflectance: 90 is not a fraction"),
        ("usb", "white-patch = [0, 9]", "must lie among the active pixels"),
        ("simulated", "white-strip-mm = 'backing'", "needs the strip's place"),
        ("usb", "row-delay = 'auto'", "row-delay: only a replay rig"),
        ("usb", "raw = 'a.tif'", "raw: this does not apply to board = \"usb\""),
        ("usb", "usb-id = '0403'", "usb-id: expected a vendor and a product"),
        ("usb", "layout.active = [64, 99999]", "lies outside the line"),
        ("usb", "colour.scale = [1, 1, 0]", "scale must be from 0.9 to 1.1"),
        ("usb", "lamp.output = 4", "outputs go from 0 to 3"),
        ("usb", "lamp.outputs = [0, 0, 1]", "an output of its own"),
        ("usb", "motion.steps-per-mm = 80", "\"kind\" is missing"),
        ("usb", "motion.kind = 'encoder'", "\"counts-per-mm\" is missing"),
        ("usb", "motion.kind = 'steper'", "did you mean \"stepper\"?"),
        ("usb", "defaults = 3", "expected a table"),
        ("simulated", "motion.speed-mm-s = 3", "does not apply to kind = \"stepper\""),
        ("simulated", "motion.travel-mm = [-20, 99]", "the bed, from 0 to 297 mm, lies outside"),
        ("simulated", "motion.travel-mm = [0, 300]", "the white strip, from -15 to -7 mm"),
        ("simulated", "motion.steps-per-mm = 1e7", "steps; it must have 1 to"),
        ("simulated", "white-strip-mm = [-7, -15]", "with from below to"),
        ("simulated", "simulation.faults = ['unplugg']", "did you mean \"unplug\"?"),
        ("replay", "row-delay = 257", "spans 514 lines, above the limit of 512"),
        ("replay", "row-delay = [1, 2]", "a list of three"),
        ("replay", "rotate = 90", "cannot rotate; turn the picture in the frontend"),
        ("replay", "motion.kind = 'none'", "does not apply to board = \"replay\""),
    ] {
        let message = rig(board, "tcd2915bfg", keys).unwrap_err().to_string();
        let place = format!("{PATH}: line 4: rig.a.");
        assert!(message.starts_with(&place) && message.contains(reason), "{keys}: {message}");
    }
}

#[test]
fn a_misspelt_sensor_gets_the_nearest_name() {
    let message = rig("usb", "tcd2915", "").unwrap_err().to_string();
    assert!(
        message.contains("line 3: rig.a.sensor") && message.contains("tcd2915bfg"),
        "{message}"
    );
}

#[test]
fn a_motor_needs_a_stated_length() {
    let keys = "motion = { kind = 'stepper', steps-per-mm = 80 }";
    assert!(rig("usb", "tcd2915bfg", keys).unwrap_err().to_string().contains("length-mm"));
}

#[test]
fn a_newer_file_is_refused_by_its_version_and_not_by_its_keys() {
    let message = parse("new-key = 1\nversion = 2").unwrap_err().to_string();
    assert!(message.contains("is of version 2, but this release reads up to 1"), "{message}");
}

#[test]
fn a_file_beyond_1_mib_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "#".repeat(1 << 20)).unwrap();
    Config::load(file.path()).unwrap();
    fs::write(&file, "#".repeat((1 << 20) + 1)).unwrap();
    assert!(Config::load(file.path()).unwrap_err().to_string().contains("limit of 1 MiB"));
}
