//! A simulated belt whose speed wanders, scanned live and from its recording.

use super::subject::{Subject, flowers};
use crate::support::{Picture, Trial};

const BELT: &str =
    "motion.kind = 'free-running'\nmotion.speed-mm-s = 5\nlength-mm = 30\nwidth-mm = 11";
/// A fifth slower than the rig says, and wandering by 30 %.
const WANDER: &str = "simulation.feed-speed-mm-s = 4\nsimulation.speed-wander = 0.3";
const RECOVER: &str = "motion.recover-speed = true";
const AREA: &str = "-x 5.4 -y 12";

fn belt(sensor: &str, keys: &str) -> Trial {
    let trial = Trial::new(sensor, BELT, flowers(), 2400.0);
    trial.configure(keys);
    trial
}

#[test]
fn a_live_belt_is_followed_where_the_stated_speed_bends_the_picture() {
    let subject = Subject::new(flowers());
    let trial = belt("tcd2915bfg", &format!("{WANDER}\n{RECOVER}"));
    subject.judge(&trial.scan(1200, AREA), 0.0, 64..192).assert_true("live");
    trial.configure(&format!("{WANDER}\n{RECOVER}\nmotion.row-spacing = -16"));
    subject.judge(&trial.scan(1200, AREA), 0.0, 64..192).assert_true("live, blue first");
    trial.configure(WANDER);
    let unaided = subject.judge(&trial.scan(1200, AREA), 0.0, 64..192);
    assert!(unaided.bend_px > 3.0, "{unaided:?}");
}

#[test]
fn a_recording_is_straightened_after_the_fact() {
    let folder = belt("tcd2915bfg", WANDER).folder;
    let record = "record trial --resolution 1200 --depth 16 --encoding Linear --br-x 5.4 --br-y 15";
    folder.tool(&format!("{record} -o raw.ccdrec")).succeeded();
    folder.tool("process raw.ccdrec --recover-speed -o out.ppm").succeeded();
    let picture = Picture::load(folder.path("out.ppm"));
    // 15 mm at the stated speed were 12 mm in truth, which are 567 rows.
    assert!(picture.height.abs_diff(567) < 20, "{picture:?}");
    Subject::new(flowers()).judge(&picture, 0.0, 64..192).assert_true("recording");
}

#[test]
fn a_live_belt_names_a_wrong_direction_a_grey_sensor_and_a_blank_original() {
    let trial = belt("tcd2915bfg", &format!("{RECOVER}\nsimulation.row-delay = -16"));
    assert!(trial.run(1200, AREA).refusal().contains("change the sign of motion.row-spacing"));
    let grey = belt("tcd1304", &format!("{RECOVER}\noptical-dpi = 600")).run(300, AREA);
    assert!(grey.refusal().contains("separate colour rows"), "{}", grey.stderr);
    let blank = Trial::new("tcd2915bfg", BELT, &flowers().map(|_| 0.5), 2400.0);
    blank.configure(RECOVER);
    let run = blank.run(300, "-x 4 -y 5");
    assert!(run.succeeded().stderr.contains("placed by motion.speed-mm-s"), "{}", run.stderr);
}
