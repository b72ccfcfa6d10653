//! A rig's infrared lamp: alone, beside the colours, and in recordings.

use std::time::Duration;

use sane_ccdscan::Result;
use sane_ccdscan::internals::line::{Channel, RawLine};
use sane_ccdscan::internals::plan::{LineSink, LineSource, Prepared, Settings, Window};
use sane_ccdscan::internals::replay::{Origin, Player, Replay};
use sane_ccdscan::internals::{Corrector, Stop};

use crate::support::*;

const RIG: &str = "source = 'Transparency Adapter'\nlength-mm = 8\nwidth-mm = 10\n\
                   calibration.lines = 16\nfilm.infrared-output = 3\n";
const ALONE: &str = "Transparency Adapter Infrared";

/// The simulator shows an original in infrared as it is in red. Here red is the negative of
/// the other colours, so a colour that got infrared light, or the other way round, is far from the truth.
fn original() -> Picture {
    let photograph = small_photograph();
    Picture::from_fn(photograph.width, photograph.height, 3, |x, y, colour| {
        let light = 0.8 * photograph.at(x, y, colour);
        if colour == 0 { 0.8 - light } else { light }
    })
}

fn trial(sensor: &str, keys: &str, dpi: usize) -> Trial {
    Trial::new(sensor, &format!("{RIG}{keys}"), &original(), (FINENESS * dpi) as f64)
}

/// Records the original's area as `scan.ccdrec`.
fn record(trial: &Trial, dpi: usize, options: &str) -> Run {
    let [right, bottom] = [96.0, 80.0].map(|pixels| pixels * 25.4 / dpi as f64);
    let area = format!("--resolution {dpi} --br-x {right} --br-y {bottom}");
    let flags = format!("record trial -f -o scan.ccdrec --depth 16 --encoding Linear {area}");
    trial.folder.tool(&format!("{flags} {options}"))
}

struct Planes(Corrector, Vec<Vec<f32>>);

impl LineSink for Planes {
    fn push(&mut self, line: &RawLine) -> Result<()> {
        self.0.push(line)?;
        while self.0.pull(&mut self.1) {}
        Ok(())
    }

    fn wait_for_room(&mut self, _patience: Duration) -> bool {
        true
    }
}

/// Some linear planes of `scan.ccdrec`, which must give no warning.
fn recorded(trial: &Trial, channels: &[Channel]) -> Picture {
    let (raw, stop) = (trial.folder.path("scan.ccdrec"), Stop::default());
    let mut player = Player::open(&Replay { raw, ..Replay::default() }, &stop).unwrap();
    let settings: Settings = player.capabilities().default_settings();
    let window = Window::new(player.capabilities(), &settings).unwrap();
    let Prepared { plan, references } = player.prepare(&settings, window, &stop).unwrap();
    let corrector = Corrector::of_channels(&plan, &references, channels).unwrap();
    let mut planes = Planes(corrector, vec![Vec::new(); channels.len()]);
    player.capture(&mut planes, &stop).unwrap();
    planes.0.finish().unwrap();
    while planes.0.pull(&mut planes.1) {}
    assert_eq!(planes.0.warnings(), Vec::<String>::new());
    let (width, height) = (window.width, window.height.unwrap());
    Picture::from_fn(width, height, channels.len(), |x, y, plane| planes.1[plane][y * width + x])
}

#[track_caller]
fn assert_both_lights(sensor: &str, dpi: usize, keys: &str, options: &str) {
    let (trial, case) = (trial(sensor, keys, dpi), format!("{sensor} {keys:?} {options}"));
    let run = record(&trial, dpi, &format!("--remove-dust {options}"));
    assert!(!run.succeeded().stderr.contains("warning"), "{case}: {}", run.stderr);
    let is_grey = options.contains("Gray");
    let visible = recorded(&trial, if is_grey { &[Channel::Grey] } else { &Channel::COLOURS });
    Likeness::of(&visible, &original()).assert_faithful(&case);
    let infrared = Likeness::of(&recorded(&trial, &[Channel::Infrared]), &original().channel(0));
    infrared.assert_faithful(&format!("{case}, in infrared"));
    assert!(infrared.shift_px < 0.1, "{case}: {infrared:?}");
}

#[test]
fn infrared_comes_in_the_same_pass_as_the_colours() {
    assert_both_lights("tcd2569bfg", 600, "lamp.output = 0", "");
    assert_both_lights("tcd1705d", 600, "", "--exposures 2");
}

/// This sensor's photosites are too tall to give the original back, so it is its own yardstick.
#[test]
#[ignore = "three whole scans"]
fn a_shutter_gives_the_same_pictures_in_one_pass_as_one_at_a_time() {
    let trial = trial("tcd1304", "motion.settle-ms = 5\nsimulation.noise = false", 400);
    record(&trial, 400, "--remove-dust --exposures 2").succeeded();
    let colours = recorded(&trial, &Channel::COLOURS).max_difference(&trial.scan(400, ""));
    trial.configure(&format!("defaults.source = '{ALONE}'"));
    let infrared = recorded(&trial, &[Channel::Infrared]).max_difference(&trial.scan(400, ""));
    assert!(colours < 0.005 && infrared < 0.005, "{colours} {infrared}");
}

#[test]
#[ignore = "a matrix of whole scans"]
fn infrared_goes_with_binning_passes_exposures_and_every_motion() {
    let encoder = "motion.kind = 'encoder'\nmotion.counts-per-mm = 400";
    let belt = "motion.kind = 'free-running'\nmotion.speed-mm-s = 0.5";
    let worn = "simulation.defects = ['lamp-warm-up', 'hot-pixels', 'unequal-taps']";
    for (sensor, dpi, keys, options) in [
        ("tcd2915bfg", 300, "", "--exposures 3"),
        ("tcd2916bfg", 1200, "", "--mode Gray --sensor-mode bw-1200"),
        ("tcd2916bfg", 1200, "", "--mode Gray --sensor-mode bw-1200 --exposures 2"),
        ("tcd2569bfg", 600, worn, "--samples 2"),
        ("tcd2569bfg", 600, "lamp.outputs = [0, 1, 2]\nlamp.dimmable = false", ""),
        ("tcd1705d", 600, "motion.settle-ms = 5", "--exposures 2"),
        ("tcd1705d", 600, encoder, ""),
        ("tcd2569bfg", 600, belt, ""),
    ] {
        assert_both_lights(sensor, dpi, keys, options);
    }
}

#[test]
fn infrared_keeps_its_level_whatever_the_colours_are_given() {
    let trial = trial("tcd2569bfg", "", 300);
    let expected = original().channel(0).mean();
    record(&trial, 300, "--remove-dust --exposure-stops=-3 --analog-gain-g 6 --analog-gain-r 3")
        .succeeded();
    let level = recorded(&trial, &[Channel::Infrared]).mean();
    assert!((level / expected - 1.0).abs() < 0.02, "{level}, not {expected}");
    let red = recorded(&trial, &[Channel::Red]).mean();
    assert!((red / expected / (3.0 / 8.0) - 1.0).abs() < 0.02, "{red}");
}

#[test]
fn references_by_hand_serve_infrared_and_exposures() {
    let trial = trial("tcd2569bfg", "white-strip-mm = 'none'", 600);
    let refused = record(&trial, 600, "--remove-dust");
    assert!(refused.stderr.contains("remove-dust needs references"), "{}", refused.stderr);
    trial.folder.tool("calibrate trial --white").succeeded();
    record(&trial, 600, "--remove-dust --exposures 2").succeeded();
    Likeness::of(&recorded(&trial, &Channel::COLOURS), &original()).assert_faithful("colours");
    let infrared = recorded(&trial, &[Channel::Infrared]);
    Likeness::of(&infrared, &original().channel(0)).assert_faithful("infrared");
}

#[test]
fn the_infrared_source_gives_that_plane_alone_in_grey_and_is_recorded() {
    let trial = trial("tcd2569bfg", &format!("defaults.source = '{ALONE}'"), 600);
    let scan = trial.scan(600, "--mode Color");
    assert_eq!(scan.channels, 1);
    Likeness::of(&scan, &original().channel(0)).assert_faithful("alone");
    record(&trial, 600, "").succeeded();
    trial.folder.tool("process scan.ccdrec -o again.pnm").succeeded();
    assert_eq!(Picture::load(trial.folder.path("again.pnm")).max_difference(&scan), 0.0);
}

#[test]
fn a_recording_gives_the_scans_picture_and_is_of_version_2_only_if_it_must_be() {
    let trial = trial("tcd2569bfg", "", 300);
    for (options, version) in [("", 1), ("--exposures 2 --exposure-stops=-1", 2)] {
        let scan = trial.scan(300, options);
        record(&trial, 300, options).succeeded();
        assert_eq!(std::fs::read(trial.folder.path("scan.ccdrec")).unwrap()[12], version);
        trial.folder.tool("process scan.ccdrec -o again.pnm").succeeded();
        assert_eq!(Picture::load(trial.folder.path("again.pnm")).max_difference(&scan), 0.0);
    }
}

#[test]
fn a_recording_keeps_the_film_options() {
    let trial = trial("tcd2569bfg", "", 300);
    let options = "--make-positive --film-base 0.9,0.8,0.7 --film-highlights 1,1.5,2 --remove-dust";
    record(&trial, 300, &format!("{options} --find-frames --exposure-stops=-0.5")).succeeded();
    let replay = Replay { raw: trial.folder.path("scan.ccdrec"), ..Replay::default() };
    let player = Player::open(&replay, &Stop::default()).unwrap();
    let Origin::Recording(kept) = player.origin() else { panic!("it is no recording") };
    assert!(kept.make_positive && kept.remove_dust && kept.find_frames);
    assert_eq!((kept.film_base, kept.exposure_stops), (Some([0.9, 0.8, 0.7]), -0.5));
    assert_eq!(kept.film_highlights, Some([1.0, 1.5, 2.0]));
}

#[test]
fn a_recorded_negative_develops_to_the_scans_own_clean_positive() {
    let film = "simulation.film = { specks-per-cm2 = 40, corner-mm = [-4, 0], frames = [{}] }";
    let folder = Folder::new(&format!(
        "[rig.trial]\nboard = 'simulated'\nsensor = 'tcd2569bfg'\n{RIG}{film}\n"
    ));
    let options = "--resolution 300 --depth 16 --film-type Negative --make-positive=yes";
    let scan = |more: &str| folder.scanimage("trial", &format!("{options} {more}")).picture();
    let clean = scan("--remove-dust=yes");
    folder.tool(&format!("record trial {options} --remove-dust -o a.ccdrec")).succeeded();
    folder.tool("process a.ccdrec -o a.pnm").succeeded();
    assert_eq!(Picture::load(folder.path("a.pnm")).max_difference(&clean), 0.0);
    folder.tool("process a.ccdrec --remove-dust=no -o a.pnm").succeeded();
    assert!(Picture::load(folder.path("a.pnm")).max_difference(&clean) > 0.02);
}

#[test]
fn a_rig_that_cannot_take_infrared_says_why() {
    let simulated = "board = 'simulated'\nsensor = 'tcd2569bfg'\n";
    let film = "source = 'Transparency Adapter'\n";
    let serial = "board = 'serial'\nport = 'none'\nprofile = 'rossel-f103'\n";
    for (keys, cause) in [
        (simulated.to_owned(), "infrared"),
        (format!("{simulated}film.infrared-output = 2"), "infrared"),
        (format!("{simulated}{film}film.infrared-output = 2"), "an output of its own"),
        (format!("{simulated}{film}film.infrared-output = 2\nlamp.kind = 'none'"), "must go out"),
        (
            format!(
                "{simulated}{film}film.infrared-output = 2\nlamp = {{ output = 0, dimmable = false }}"
            ),
            "harm a tube",
        ),
        (
            "board = 'simulated'\nsensor = 'icx414aq'\nfilm.infrared-output = 2".into(),
            "area sensor",
        ),
        (format!("{serial}film.infrared-output = 2"), "no lamp output"),
    ] {
        let folder = Folder::new(&format!("[rig.trial]\n{keys}\n"));
        let run = folder.tool("record trial --remove-dust -o scan.ccdrec");
        assert!(run.status != Some(0) && run.stderr.contains(cause), "{keys}: {}", run.stderr);
        assert!(!folder.path("state").exists(), "{keys}: it calibrated first");
    }
}
