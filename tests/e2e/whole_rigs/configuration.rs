//! A rig as its owner writes it in `ccdscan.conf`.

use super::rig::{Motion, Rig, Station, Stepper, White};
use super::sensor::COLOURS;

pub const NAME: &str = "drawn";
pub const SENSOR_FILE: &str = "sensor.toml";
/// The simulator's `channel-mixing`, from `docs/simulator.md`, and its inverse.
pub const MIXING: [[f64; 3]; 3] = [[0.80, 0.15, 0.05], [0.10, 0.80, 0.10], [0.04, 0.16, 0.80]];
pub const UNMIXING: [[f64; 3]; 3] = [
    [1.28, -0.229_744, -0.051_282],
    [-0.155_897, 1.308_718, -0.153_846],
    [-0.032_821, -0.250_256, 1.282_051],
];

/// Lines of `key = value`, with the keys of tables dotted.
#[derive(Default)]
struct Keys(String);

impl Keys {
    /// Rust's debug form of a number, a name or an array of them is also TOML's.
    fn add(&mut self, key: &str, value: impl std::fmt::Debug) {
        self.0 += &format!("{key} = {value:?}\n");
    }

    fn add_some(&mut self, key: &str, value: Option<impl std::fmt::Debug>) {
        value.into_iter().for_each(|value| self.add(key, value));
    }
}

/// The whole file. `view` holds the keys that say what is in front of the lens.
pub fn text(rig: &Rig, view: &str) -> String {
    let mut keys = Keys::default();
    keys.add("board", "simulated");
    keys.add("sensor", if rig.sensor.is_built_in { rig.sensor.name() } else { SENSOR_FILE });
    keys.add_some("source", rig.scans_only_film.then_some("Transparency Adapter"));
    keys.add_some("layout.active", rig.active);
    keys.add_some("layout.shielded", rig.shielded);
    keys.add_some("layout.taps", rig.taps);
    keys.add_some("layout.inverted", rig.inverted.then_some(true));
    optics(&mut keys, rig);
    motion(&mut keys, rig);
    for (table, own) in ["", "film."].into_iter().zip(&rig.stations) {
        station(&mut keys, table, rig, own);
    }
    keys.add_some("film.infrared-output", rig.infrared_output(rig.stations.len() - 1));
    keys.add("calibration.lines", rig.calibration_lines);
    keys.add("calibration.max-exposure-ms", rig.max_exposure_ms);
    keys.add("simulation.light", rig.world.light);
    keys.add("simulation.seed", rig.world.seed);
    keys.add("simulation.noise", rig.world.noise);
    keys.add("simulation.defects", &rig.world.defects);
    keys.add_some("simulation.faults", rig.world.dead_lamp.then_some(["dead-lamp"]));
    format!("[rig.{NAME}]\n{}{view}\n", keys.0)
}

fn optics(keys: &mut Keys, rig: &Rig) {
    keys.add("optical-dpi", rig.optical_dpi);
    keys.add("mirror", rig.mirror);
    let own_delay = rig.sensor.number("rows.green.delay-lines");
    keys.add_some("row-delay", rig.delay_factor.map(|factor| factor * own_delay));
    if rig.rotation_degrees != 0.0 && rig.sensor.has_colour_rows() {
        let slope = rig.rotation_degrees.to_radians().tan();
        keys.add("simulation.rotation-degrees", rig.rotation_degrees);
        keys.add("colour.shift-px", COLOURS.map(|row| rig.delay(row) * slope));
    }
    if rig.lateral_colour != 0.0 {
        keys.add("simulation.lateral-colour-percent", 100.0 * rig.lateral_colour);
        keys.add("colour.scale", [1.0 + rig.lateral_colour, 1.0, 1.0 - rig.lateral_colour]);
    }
    keys.add_some("colour.matrix", rig.has("channel-mixing").then_some(UNMIXING));
}

fn motion(keys: &mut Keys, rig: &Rig) {
    match rig.motion {
        Motion::Stepper(own) => stepper(keys, rig, own),
        Motion::Encoder { counts_per_pitch, reverse, wander, trigger } => {
            keys.add("motion.kind", "encoder");
            keys.add("motion.counts-per-mm", counts_per_pitch / rig.mm(1.0));
            keys.add("motion.reverse", reverse);
            keys.add("motion.trigger", trigger);
            keys.add("simulation.speed-wander", wander);
        }
        Motion::FreeRunning { ms_per_pitch, trigger } => {
            keys.add("motion.kind", "free-running");
            keys.add("motion.speed-mm-s", rig.mm(1e3 / ms_per_pitch));
            keys.add("motion.trigger", trigger);
        }
        Motion::None => keys.add("motion.kind", "none"),
    }
}

fn stepper(keys: &mut Keys, rig: &Rig, stepper: Stepper) {
    let places = rig.stations.iter().flat_map(|it| it.strip().into_iter().chain([it.bed(1)]));
    let [near, far] =
        places.fold([0.0; 2], |[near, far], [from, to]| [from.min(near), to.max(far)]);
    keys.add("motion.kind", "stepper");
    keys.add("motion.steps-per-mm", stepper.steps_per_pitch / rig.mm(1.0));
    keys.add("motion.max-speed-mm-s", stepper.max_speed_mm_s);
    keys.add("motion.acceleration-mm-s2", stepper.acceleration_mm_s2);
    keys.add("motion.reverse", stepper.reverse);
    keys.add("motion.backlash-mm", stepper.backlash_mm);
    keys.add("motion.travel-mm", [rig.mm(near) - stepper.room_mm, rig.mm(far) + stepper.room_mm]);
    keys.add("motion.home-switch", stepper.home_switch);
    keys.add_some("motion.settle-ms", stepper.settle_ms);
}

fn station(keys: &mut Keys, table: &str, rig: &Rig, station: &Station) {
    let key = |key: &str| format!("{table}{key}");
    keys.add(&key("origin-mm"), station.origin.map(|place| rig.mm(place)));
    keys.add(&key("width-mm"), rig.mm(station.size[0]));
    keys.add(&key("length-mm"), rig.mm(station.size[1]));
    match station.white {
        White::Strip(ends) => keys.add(&key("white-strip-mm"), ends.map(|end| rig.mm(end))),
        White::Backing => keys.add(&key("white-strip-mm"), "backing"),
        White::ByHand => keys.add(&key("white-strip-mm"), "none"),
    }
    keys.add(&key("white-reflectance"), station.white_reflectance);
    keys.add_some(&key("white-patch"), station.patch);
    let Some(lamp) = station.lamp else { return keys.add(&key("lamp.kind"), "none") };
    if lamp.is_rgb {
        keys.add(&key("lamp.outputs"), lamp.outputs);
    } else {
        keys.add(&key("lamp.output"), lamp.outputs[0]);
    }
    keys.add(&key("lamp.dimmable"), lamp.dimmable);
}
