//! Every way to change a rig. A new rig is a plain one with many of these changes.

use super::dice::Dice;
use super::rig::{Lamp, Motion, Rig, Station, Stepper, White, World};
use super::sensor::{Sensor, Span};

const DEFECTS: [&str; 11] = [
    "dust",
    "dead-pixels",
    "hot-pixels",
    "unequal-taps",
    "black-drift",
    "black-jumps",
    "lamp-warm-up",
    "lamp-drift",
    "flicker",
    "unlit-edges",
    "channel-mixing",
];
/// A change that leaves no legal rig is drawn again, this many times.
const TRIES: usize = 12;

struct Edit {
    name: &'static str,
    /// The share of new rigs that get it.
    share: f64,
    /// Its last argument is the station to change.
    change: fn(&mut Rig, &mut Dice, usize),
}

const fn edit(name: &'static str, share: f64, change: fn(&mut Rig, &mut Dice, usize)) -> Edit {
    Edit { name, share, change }
}

const OF_THE_RIG: &[Edit] = &[
    edit("optical-dpi", 0.5, |rig, dice, _| {
        rig.optical_dpi = rig.sensor.number("nominal-dpi") * dice.scale(0.7..1.5);
    }),
    edit("layout.active", 0.4, |rig, dice, _| {
        rig.active = dice.maybe(0.9, |dice| trimmed(rig.sensor.span("line.active"), 9, dice));
    }),
    edit("layout.shielded", 0.15, |rig, dice, _| {
        rig.shielded = dice.maybe(0.9, |dice| trimmed(rig.sensor.span("line.shielded"), 2, dice));
    }),
    edit("layout.taps", 0.15, |rig, dice, _| rig.taps = dice.maybe(0.8, |_| 2)),
    edit("layout.inverted", 0.2, |rig, _, _| rig.inverted ^= true),
    edit("mirror", 0.4, |rig, _, _| rig.mirror ^= true),
    edit("row-delay", 0.4, |rig, dice, _| {
        let size = dice.maybe(0.5, |dice| dice.real(0.5..1.3)).unwrap_or(1.0);
        rig.delay_factor = Some(size * dice.pick(&[-1.0, -1.0, 1.0]));
    }),
    edit("motion", 1.0, motion),
    edit("film", 0.3, |rig, _, _| {
        let (first, had_film) = (rig.stations[0], rig.stations.len() > 1);
        rig.stations = vec![first; if had_film { 1 } else { 2 }];
    }),
    edit("source", 0.1, |rig, _, _| rig.scans_only_film ^= true),
    edit("calibration.lines", 1.0, |rig, dice, _| rig.calibration_lines = dice.whole(12..=32)),
    edit("calibration.max-exposure-ms", 0.3, |rig, dice, _| {
        rig.max_exposure_ms = dice.scale(5.0..80.0);
    }),
    edit("colour.shift-px", 0.2, |rig, dice, _| rig.rotation_degrees = dice.real(-1.0..1.0)),
    edit("colour.scale", 0.2, |rig, dice, _| {
        rig.lateral_colour = dice.real(-3.0..3.0) / rig.view()[0];
    }),
    edit("light", 0.7, |rig, dice, _| {
        let extreme = dice.maybe(0.1, |dice| dice.pick(&[0.001, 0.03, 8.0, 40.0]));
        rig.world.light = extreme.unwrap_or(dice.scale(0.4..2.0));
    }),
    edit("dead lamp", 0.01, |rig, dice, _| rig.world.dead_lamp = dice.chance(0.5)),
    edit("sensor file", 0.2, sensor_file),
];

const OF_A_STATION: &[Edit] = &[
    edit("bed", 1.0, bed),
    edit("white-patch", 0.4, |rig, dice, station| {
        let ([first, last], count) = (rig.active(), dice.whole(16..=28));
        let inset = dice.pick(&[0, 1, 1]) * dice.whole(0..=rig.view()[0] as usize / 6);
        let start = dice.pick(&[first + inset, last + 1 - count - inset]);
        rig.stations[station].patch = dice.maybe(0.9, |_| [start, start + count - 1]);
    }),
    edit("white-strip-mm", 1.0, |rig, dice, station| {
        rig.stations[station].white = white(rig, dice, station);
    }),
    edit("white-reflectance", 0.4, |rig, dice, station| {
        rig.stations[station].white_reflectance = dice.pick(&[0.75, 0.8, 0.9, 1.0]);
    }),
    edit("lamp", 1.0, |rig, dice, station| {
        let (first, stride) = (dice.whole(0..=3), dice.pick(&[1, 3]));
        rig.stations[station].lamp = dice.maybe(0.85, |dice| Lamp {
            is_rgb: dice.chance(0.55),
            outputs: [0, 1, 2].map(|colour| (first + stride * colour) % 4),
            dimmable: dice.chance(0.65),
        });
    }),
    edit("lamp.dimmable", 0.0, |rig, _, station| {
        rig.stations[station].lamp.iter_mut().for_each(|lamp| lamp.dimmable ^= true);
    }),
];

/// These come last in a new rig, since they depend on its beds and strips.
const OF_THE_WORLD: &[Edit] = &[edit("defects", 0.8, |rig, dice, _| {
    rig.world.defects = DEFECTS.into_iter().filter(|_| dice.chance(0.2)).collect();
})];

impl Edit {
    /// Whether it found a change that leaves the rig legal.
    fn apply(&self, rig: &mut Rig, dice: &mut Dice, station: usize) -> bool {
        let mut changed = (0..TRIES).map(|_| {
            let mut copy = rig.clone();
            (self.change)(&mut copy, dice, station);
            copy
        });
        changed.find(Rig::is_legal).map(|legal| *rig = legal).is_some()
    }
}

pub fn new_rig(dice: &mut Dice) -> Rig {
    let mut rig = plain(Sensor::draw(dice), dice);
    let mut apply = |rig: &mut Rig, edits: &[Edit], station| {
        for edit in edits {
            if dice.chance(edit.share) {
                edit.apply(rig, dice, station);
            }
        }
    };
    apply(&mut rig, OF_THE_RIG, 0);
    for station in 0..rig.stations.len() {
        apply(&mut rig, OF_A_STATION, station);
    }
    apply(&mut rig, OF_THE_WORLD, 0);
    rig
}

/// Changes one thing, and says what.
pub fn edit_rig(rig: &mut Rig, dice: &mut Dice) -> &'static str {
    if dice.chance(0.02) {
        *rig = Rig { wants_infrared: rig.wants_infrared, ..new_rig(dice) };
        return "everything";
    }
    let edits: Vec<&Edit> =
        [OF_THE_RIG, OF_A_STATION, OF_THE_WORLD].into_iter().flatten().collect();
    loop {
        let (edit, station) = (dice.pick(&edits), dice.whole(0..=rig.stations.len() - 1));
        if edit.apply(rig, dice, station) {
            return edit.name;
        }
    }
}

fn plain(sensor: Sensor, dice: &mut Dice) -> Rig {
    let station = Station {
        origin: [40.0, 0.0],
        size: [64.0, 40.0],
        white: White::ByHand,
        white_reflectance: 0.9,
        patch: None,
        lamp: None,
    };
    let (seed, noise) = (dice.whole(1..=1_000_000), dice.chance(0.5));
    Rig {
        optical_dpi: sensor.number("nominal-dpi"),
        sensor,
        active: None,
        shielded: None,
        taps: None,
        inverted: false,
        mirror: false,
        delay_factor: None,
        motion: Motion::None,
        stations: vec![station],
        scans_only_film: false,
        wants_infrared: false,
        calibration_lines: 16,
        max_exposure_ms: 50.0,
        rotation_degrees: 0.0,
        lateral_colour: 0.0,
        world: World { light: 1.0, seed, noise, defects: Vec::new(), dead_lamp: false },
    }
}

fn trimmed([first, last]: Span, most: usize, dice: &mut Dice) -> Span {
    [first + dice.whole(0..=most), last - dice.whole(0..=most)]
}

fn motion(rig: &mut Rig, dice: &mut Dice, _: usize) {
    let trigger = dice.pick(&["none", "none", "falling", "rising"]);
    let reverse = dice.chance(0.3);
    let fineness = dice.maybe(0.05, |dice| dice.real(1.0..4.0)).unwrap_or(dice.real(4.0..12.0));
    rig.motion = match dice.whole(0..=9) {
        _ if rig.sensor.is_area() => Motion::None,
        0 => Motion::None,
        1 | 2 => {
            let wander = dice.pick(&[0.0, 0.1, 0.3]);
            Motion::Encoder { counts_per_pitch: fineness, reverse, wander, trigger }
        }
        3 | 4 => Motion::FreeRunning { ms_per_pitch: dice.scale(6.0..80.0), trigger },
        _ => Motion::Stepper(Stepper {
            steps_per_pitch: fineness,
            max_speed_mm_s: dice.scale(3.0..150.0),
            acceleration_mm_s2: dice.scale(50.0..3000.0),
            reverse,
            backlash_mm: dice.maybe(0.5, |dice| dice.scale(0.03..2.5)).unwrap_or(0.0),
            home_switch: dice.pick(&["none", "normally-open", "normally-closed"]),
            settle_ms: dice.maybe(0.15, |dice| dice.real(1.0..10.0)),
            room_mm: dice.maybe(0.15, |dice| dice.real(0.5..3.0)).unwrap_or(8.0),
        }),
    };
}

/// Beds are often flush with an end of the line, or with home.
fn bed(rig: &mut Rig, dice: &mut Dice, station: usize) {
    let view = rig.view();
    let tall = rig.sensor.photosite_lines();
    let size =
        [dice.real(64.0..260.0).min(view[0]), dice.real(40.0 + 3.0 * tall..150.0).min(view[1])];
    let room = [view[0] - size[0], (view[1] - size[1]).min(if rig.stares() { 0.0 } else { 120.0 })];
    let origin = room.map(|room| {
        let anywhere = dice.real(0.0..1.0);
        room * dice.pick(&[0.0, 0.999_999, anywhere, anywhere])
    });
    rig.stations[station] = Station { origin, size, ..rig.stations[station] };
}

/// A strip lies before the bed or after it; or, now and then, on it or too narrow.
fn white(rig: &Rig, dice: &mut Dice, station: usize) -> White {
    if dice.chance(0.35) {
        return White::ByHand;
    }
    if !matches!(rig.motion, Motion::Stepper(_)) {
        return White::Backing;
    }
    let width = match dice.chance(0.05) {
        true => rig.depth() * dice.real(0.3..1.0),
        false => rig.depth() + dice.scale(0.1..12.0) / rig.mm(1.0),
    };
    let ([top, bottom], distance) = (rig.stations[station].bed(1), dice.real(20.0..150.0));
    let from = match dice.chance(0.03) {
        true => dice.real(top - width..bottom),
        false => dice.pick(&[top - distance - width, top - distance - width, bottom + distance]),
    };
    White::Strip([from, from + width])
}

/// A built-in sensor is first saved as the owner's own file, as `docs/sensors.md` says.
fn sensor_file(rig: &mut Rig, dice: &mut Dice, _: usize) {
    let sensor = &mut rig.sensor;
    sensor.is_built_in = false;
    let mut multiply = |key: &str, factor: f64| sensor.set(key, sensor.number(key) * factor);
    match dice.whole(0..=6) {
        0 => multiply("signal.read-noise-mv", dice.real(0.7..1.3)),
        1 => multiply("signal.min-saturation-v", dice.real(0.8..1.0)),
        2 => {
            let key = format!("rows.{}.sensitivity", dice.pick(&sensor.rows()));
            sensor.set(&key, sensor.number(&key) * dice.real(0.7..1.3));
        }
        3 => {
            let factor = dice.pick(&[0.5, 1.5]);
            for key in sensor.rows().iter().map(|row| format!("rows.{row}.delay-lines")) {
                sensor.set(&key, sensor.number(&key) * factor);
            }
        }
        4 => sensor.set_span("line.active", trimmed(sensor.span("line.active"), 3, dice)),
        5 => sensor.set_span("line.shielded", trimmed(sensor.span("line.shielded"), 1, dice)),
        _ => _ = sensor.file.insert("title".into(), "My sensor".into()),
    }
}
