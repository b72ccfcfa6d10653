//! `process --recover-speed` on captures that are made here, apart from the simulator.

use std::ops::Range;

use serde_json::Value;

use super::subject::{Subject, flowers, wandering};
use crate::support::{Folder, Picture, Run};

const RECOVER: &str = "--recover-speed --row-spacing 16";
const COLUMNS: Range<usize> = 64..192;

struct Outcome {
    folder: Folder,
    run: Run,
}

fn process(capture: &Picture, flags: &str) -> Outcome {
    let folder = Folder::new("");
    capture.save(folder.path("raw.ppm"));
    let run = folder.tool(&format!("process raw.ppm {flags} --encoding Linear --json -o out.ppm"));
    Outcome { folder, run }
}

impl Outcome {
    #[track_caller]
    fn picture(&self) -> Picture {
        self.run.succeeded();
        Picture::load(self.folder.path("out.ppm"))
    }

    #[track_caller]
    fn silent_picture(&self) -> Picture {
        assert!(!self.run.stderr.contains("warning"), "{}", self.run.stderr);
        self.picture()
    }

    fn speed(&self) -> Value {
        serde_json::from_str::<Value>(&self.run.text()).unwrap()["speed"].clone()
    }

    /// The first stretch of lines that the warning with these words names.
    #[track_caller]
    fn warned_lines(&self, words: &str) -> Range<usize> {
        let said = &self.run.succeeded().stderr;
        let warning = said.lines().find(|line| line.contains(words)).expect(said);
        let mut numbers = warning.split([' ', ',']).filter_map(|word| word.parse().ok());
        numbers.next().unwrap()..numbers.next().unwrap()
    }

    #[track_caller]
    fn assert_refused(&self, cause: &str) {
        assert!(
            self.run.status != Some(0) && self.run.stderr.contains(cause),
            "{}",
            self.run.stderr
        );
        assert!(!self.folder.path("out.ppm").exists());
    }
}

#[test]
fn a_wandering_subject_comes_out_straight_at_any_mean_speed_and_either_way() {
    let subject = Subject::new(flowers());
    for (spacing, speed) in [(16.0, 1.0), (-16.0, 0.34), (16.0, 1.7), (8.0, 1.0)] {
        let capture = subject.capture(spacing, 0.0, wandering(speed));
        let outcome = process(&capture, &format!("--recover-speed --row-spacing {spacing}"));
        let (picture, top) = (outcome.silent_picture(), 2.0 * f64::abs(spacing));
        subject.judge(&picture, top, COLUMNS).assert_true(&format!("{spacing} at {speed}"));
        // The first row starts at `top`, and the last row of the sensor ends as far short.
        let rows = subject.rows as f64 - 4.0 - 2.0 * top;
        assert!((picture.height as f64 - rows).abs() < 4.0, "{picture:?} for {rows} rows");
        let [least, most] =
            [0, 1].map(|end| outcome.speed()["range"][end].as_f64().unwrap() * speed);
        assert!(
            (least * 1.3 - 1.0).abs() < 0.1 && (most * 0.7 - 1.0).abs() < 0.1,
            "{least} {most}"
        );
    }
}

#[test]
fn staggered_rows_are_brought_together_at_every_speed() {
    let subject = Subject::new(flowers());
    let capture = subject.capture(16.0, 4.0, wandering(0.7));
    let picture =
        process(&capture, &format!("{RECOVER} --taps 2 --tap-delay 0,4")).silent_picture();
    subject.judge(&picture, 36.0, COLUMNS).assert_true("staggered");
}

#[test]
fn a_steady_capture_is_left_exactly_as_its_row_delay_makes_it() {
    let capture = Subject::new(flowers()).capture(16.0, 0.0, |_| 1.0);
    assert_eq!(
        process(&capture, RECOVER).silent_picture(),
        process(&capture, "--row-delay 16").picture()
    );
}

#[test]
fn a_steady_speed_that_is_not_known_is_found_and_makes_square_pixels() {
    let subject = Subject::new(flowers());
    let outcome = process(&subject.capture(16.0, 0.0, |_| 0.8), RECOVER);
    subject.judge(&outcome.silent_picture(), 32.0, COLUMNS).assert_true("steady");
    let speed = outcome.speed();
    assert!(speed["range"].is_null(), "{speed}");
    assert!((speed["lines-per-pixel"].as_f64().unwrap() - 1.25).abs() < 0.004, "{speed}");
}

#[test]
fn a_train_before_a_still_background_is_followed_under_a_flickering_lamp() {
    let fine = flowers();
    let scene = Picture::from_fn(fine.width, fine.height, 3, |x, y, colour| {
        fine.at(x, if (160..352).contains(&x) { y } else { 700 }, colour)
    });
    let subject = Subject::new(&scene);
    let steady = subject.capture(16.0, 0.0, wandering(1.0));
    let flickering = Picture::from_fn(steady.width, steady.height, 3, |x, y, colour| {
        0.02 + (steady.at(x, y, colour) - 0.02) * (1.0 + 0.02 * (0.7 * y as f32).sin())
    });
    let picture = process(&flickering, RECOVER).silent_picture();
    subject.judge(&picture, 32.0, 80..176).assert_true("train");
}

#[test]
fn a_long_wait_for_the_train_is_warned_of_and_takes_the_speed_that_follows_it() {
    let train = Subject::new(flowers()).capture(16.0, 0.0, wandering(0.5));
    let waited = Picture::from_fn(64, 4000 + train.height, 3, |x, y, colour| {
        train.at(x + 96, y.saturating_sub(4000), colour)
    });
    let outcome = process(&waited, RECOVER);
    let lines = outcome.warned_lines("too little sharp detail");
    assert!(lines.start == 0 && lines.end.abs_diff(4000) < 40, "{lines:?}");
    // The train comes in at about 0.62 pixels a line.
    let rows_of_waiting = outcome.picture().height - 632;
    assert!((2200..2800).contains(&rows_of_waiting), "{rows_of_waiting}");
}

#[test]
fn sky_with_upright_masts_is_bridged_and_its_lines_are_named() {
    let fine = flowers();
    let scene = Picture::from_fn(fine.width, fine.height, 3, |x, y, colour| match y {
        600..840 if x % 90 < 5 => 0.05,
        600..840 => [0.2, 0.35, 0.7][colour],
        _ => fine.at(x, y, colour),
    });
    let subject = Subject::new(&scene);
    // The speed rises evenly, so a bridge can be right.
    let outcome = process(&subject.capture(16.0, 0.0, |line| 0.8 + line / 1600.0), RECOVER);
    // The middle row passes the sky's rows 300 to 420 in lines 316 to 432.
    let lines = outcome.warned_lines("too little sharp detail");
    assert!(lines.start.abs_diff(316) < 16 && lines.end.abs_diff(432) < 16, "{lines:?}");
    let below = outcome.picture().crop(0, 400, 256, 220);
    let below = subject.judge(&below, 432.0, COLUMNS);
    assert!(below.top_px < 2.0 && below.bend_px < 1.0, "after a bridge of 120 rows: {below:?}");
}

#[test]
fn a_stop_and_a_reversal_are_named_with_their_lines() {
    let subject = Subject::new(flowers());
    for (depth, name) in [(1.0, "a stop"), (1.8, "a reversal")] {
        let dip = |line: f64| (1.4 * (-((line - 450.0) / 130.0).powi(2)).exp()).min(1.0);
        let capture = subject.capture(16.0, 0.0, |line| 1.0 - depth * dip(line));
        let lines = process(&capture, RECOVER).warned_lines(name);
        assert!((250..400).contains(&lines.start) && (500..650).contains(&lines.end), "{lines:?}");
    }
}

#[test]
fn what_cannot_be_recovered_is_refused_by_name() {
    let subject = Subject::new(flowers());
    let capture = subject.capture(16.0, 0.0, wandering(2.0));
    let blank = Subject::new(&flowers().map(|_| 0.5)).capture(16.0, 0.0, |_| 2.0);
    let aligned = subject.capture(0.0, 0.0, wandering(2.0));
    for (capture, flags, cause) in [
        (&capture, "--recover-speed --row-spacing -16", "wrong sign, so give row-spacing 16"),
        (&capture, "--recover-speed", "give row-spacing"),
        (&capture, "--row-spacing 16", "only for recover-speed"),
        (&capture, "--recover-speed --row-delay 16", "give row-spacing instead"),
        (&capture, "--recover-speed --row-spacing 0", "from 1 to 256 pixel pitches"),
        (&capture.grey(), RECOVER, "separate colour rows"),
        (&capture.crop(0, 0, 1, 3), RECOVER, "nothing to go by"),
        (&blank, RECOVER, "nothing to go by"),
        (&aligned, RECOVER, "nothing to go by"),
    ] {
        process(capture, flags).assert_refused(cause);
    }
}

#[test]
fn a_replay_rig_gives_any_window_of_what_process_makes() {
    let outcome = process(&Subject::new(flowers()).capture(16.0, 0.0, wandering(1.5)), RECOVER);
    outcome.folder.configure(
        "[rig.a]\nboard = 'replay'\nraw = 'raw.ppm'\noptical-dpi = 254\nrecover-speed = true\nrow-spacing = 16",
    );
    let window =
        outcome.folder.scan("a", "--resolution 254 --depth 16 --encoding Linear -t 30 -y 20");
    assert!(window.max_difference(&outcome.picture().crop(0, 300, 256, 200)) < 1e-4);
}
