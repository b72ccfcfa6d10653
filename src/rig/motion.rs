//! A rig's `motion` table.

use std::ops::RangeInclusive;
use std::path::Path;

use super::keys::{BoardKind, MotionKeys, MotionKind, RigKeys};
use super::optics::Optics;
use crate::camera::{Encoder, FreeRunning, Gcode, Motion, Platen, Stepper, Switch, Trigger};
use crate::drivers::gcode::Address;
use crate::error::Result;
use crate::files::Node;
use crate::line::{Millimetres, Positive};

const TIMEOUT_S: Positive = Positive(30.0);
const MOST_BACKLASH_MM: f64 = 10.0;
/// The board counts steps in 32 signed bits, and homing may start from either end.
const MOST_STEPS: f64 = (1 << 30) as f64;
const GCODE_BAUD: u32 = 115_200;
const GCODE_SETTLE_MS: Positive = Positive(50.0);
const GCODE_SPEEDS_MM_S: RangeInclusive<f64> = 0.1..=500.0;
const SIMULATED_STEPS_PER_LINE: f64 = 8.0;
const SIMULATED_SPEED_MM_S: f64 = 10.0;

/// What a stepper gets for the keys that it leaves out.
struct StepperDefaults {
    max_speed_mm_s: f64,
    start_speed_mm_s: f64,
    acceleration_mm_s2: f64,
    home_switch: Switch,
    near_limit_mm: f64,
    past_the_bed_mm: f64,
}

/// Gentle enough for mechanics that nobody has described.
const REAL: StepperDefaults = StepperDefaults {
    max_speed_mm_s: 20.0,
    start_speed_mm_s: 1.0,
    acceleration_mm_s2: 200.0,
    home_switch: Switch::None,
    // Homing runs on this far anyway.
    near_limit_mm: -0.5,
    past_the_bed_mm: 5.0,
};

const SIMULATED: StepperDefaults = StepperDefaults {
    max_speed_mm_s: 150.0,
    start_speed_mm_s: 5.0,
    acceleration_mm_s2: 2000.0,
    home_switch: Switch::NormallyOpen,
    near_limit_mm: -25.0,
    past_the_bed_mm: 10.0,
};

pub fn read(
    keys: MotionKeys,
    optics: &Optics<'_>,
    platens: &[Platen],
    rig: &Node<'_>,
) -> Result<Motion> {
    let kind = optics.motion;
    let table = rig.get("motion");
    let mut entries = table.iter().flat_map(Node::entries);
    if let Some((_, stray)) = entries.find(|(key, _)| !kind.takes(&key.to_lowercase())) {
        return Err(stray.error(format!("this does not apply to kind = \"{}\"", kind.name())));
    }
    let table = table.as_ref().unwrap_or(rig);
    let required = |stated: Option<Positive>, key: &str, simulated: f64| {
        let value = stated.or(optics.is_simulated.then_some(Positive(simulated)));
        value.ok_or_else(|| table.error(format!("the key \"{key}\" is missing")))
    };
    let fine_enough = SIMULATED_STEPS_PER_LINE * optics.dpi.pixels(Millimetres(1.0));
    let trigger = keys.trigger.unwrap_or(Trigger::None);
    let timeout_s = keys.timeout_s.unwrap_or(TIMEOUT_S);
    Ok(match kind {
        MotionKind::None => Motion::None,
        MotionKind::Stepper => {
            let defaults = if optics.is_simulated { &SIMULATED } else { &REAL };
            let steps_per_mm = required(keys.steps_per_mm, "steps-per-mm", fine_enough)?;
            let stepper = keys.stepper(steps_per_mm, defaults, platens);
            check_stepper(&stepper, platens, table)?;
            Motion::Stepper(stepper)
        }
        MotionKind::Gcode => Motion::Gcode(keys.gcode(platens, table)?),
        MotionKind::Encoder => Motion::Encoder(Encoder {
            counts_per_mm: required(keys.counts_per_mm, "counts-per-mm", fine_enough)?,
            reverse: keys.reverse,
            trigger,
            timeout_s,
        }),
        MotionKind::FreeRunning => Motion::FreeRunning(FreeRunning {
            speed_mm_s: required(keys.speed_mm_s, "speed-mm-s", SIMULATED_SPEED_MM_S)?,
            recovers_speed: keys.recover_speed,
            trigger,
            timeout_s,
        }),
    })
}

/// `motion.kind` as it is written, for checks that come before the sensor is known.
pub fn stated_kind(keys: &RigKeys) -> Option<MotionKind> {
    keys.motion.as_ref()?.kind
}

/// How to reach the controller of a G-code carriage, if the rig has one.
pub fn controller(keys: &RigKeys, rig: &Node<'_>, folder: &Path) -> Result<Option<Address>> {
    let motion = keys.motion.as_ref().filter(|motion| motion.kind == Some(MotionKind::Gcode));
    let Some((motion, table)) = motion.zip(rig.get("motion")) else { return Ok(None) };
    // Our board's watchdog would put the lamp out during a long G-code move, and a simulated scene
    // cannot follow such a carriage.
    if matches!(keys.board, BoardKind::Usb | BoardKind::Simulated) {
        let message = format!(
            "\"gcode\" does not work with board = \"{}\", which drives a motor itself; use \"stepper\"",
            keys.board.name()
        );
        return Err(table.error_at("kind", message));
    }
    let Some(port) = &motion.port else {
        return Err(table.error("the key \"port\" is missing; `ls /dev/serial/by-id` lists them"));
    };
    let resolve = |port: &Path| folder.join(port).canonicalize().ok();
    if resolve(port).is_some_and(|own| Some(own) == keys.port.as_deref().and_then(resolve)) {
        return Err(table.error_at("port", "this is the camera's port too; name the controller's"));
    }
    let baud = motion.baud.map_or(GCODE_BAUD, |baud| baud.0);
    Ok(Some(Address { port: folder.join(port), baud, dialect: motion.dialect }))
}

impl MotionKeys {
    fn gcode(&self, platens: &[Platen], table: &Node<'_>) -> Result<Gcode> {
        let Some(axis) = self.axis else {
            return Err(table.error("the key \"axis\" is missing; use \"X\", \"Y\" or \"Z\""));
        };
        let max_speed_mm_s = self.max_speed_mm_s.unwrap_or(Positive(REAL.max_speed_mm_s));
        if !GCODE_SPEEDS_MM_S.contains(&max_speed_mm_s.0) {
            let (least, most) = GCODE_SPEEDS_MM_S.into_inner();
            let message = format!("it must be from {least} to {most}");
            return Err(table.error_at("max-speed-mm-s", message));
        }
        let travel = self.travel(&REAL, platens);
        check_carriage(self.backlash_mm, travel, platens, table)?;
        if !(travel[0].0..travel[1].0).contains(&0.0) {
            let message = "it must reach from home, where the carriage parks, down the bed";
            return Err(table.error_at("travel-mm", message));
        }
        Ok(Gcode {
            axis,
            home: self.home,
            reverse: self.reverse,
            max_speed_mm_s,
            backlash: self.backlash_mm,
            travel,
            settle_ms: self.settle_ms.unwrap_or(GCODE_SETTLE_MS),
        })
    }

    fn travel(&self, defaults: &StepperDefaults, platens: &[Platen]) -> [Millimetres; 2] {
        let beds_end = platens.iter().map(|platen| bed_span(platen)[1].0).fold(0.0, f64::max);
        let travel = [defaults.near_limit_mm, beds_end + defaults.past_the_bed_mm];
        self.travel_mm.unwrap_or(travel.map(Millimetres))
    }

    fn stepper(
        &self,
        steps_per_mm: Positive,
        defaults: &StepperDefaults,
        platens: &[Platen],
    ) -> Stepper {
        let max_speed_mm_s = self.max_speed_mm_s.unwrap_or(Positive(defaults.max_speed_mm_s));
        let start_speed = Positive(defaults.start_speed_mm_s.min(max_speed_mm_s.0));
        Stepper {
            steps_per_mm,
            max_speed_mm_s,
            start_speed_mm_s: self.start_speed_mm_s.unwrap_or(start_speed),
            acceleration_mm_s2: self
                .acceleration_mm_s2
                .unwrap_or(Positive(defaults.acceleration_mm_s2)),
            reverse: self.reverse,
            backlash: self.backlash_mm,
            travel: self.travel(defaults, platens),
            home_switch: self.home_switch.unwrap_or(defaults.home_switch),
            limit_switch: self.limit_switch.unwrap_or(Switch::None),
            settle_ms: self.settle_ms,
        }
    }
}

fn bed_span(platen: &Platen) -> [Millimetres; 2] {
    [platen.origin[1], Millimetres(platen.origin[1].0 + platen.bed.length.0)]
}

fn check_stepper(stepper: &Stepper, platens: &[Platen], table: &Node<'_>) -> Result<()> {
    let [Millimetres(near), Millimetres(far)] = stepper.travel;
    if stepper.start_speed_mm_s > stepper.max_speed_mm_s {
        let message = format!("it is above max-speed-mm-s, {}", stepper.max_speed_mm_s.0);
        return Err(table.error_at("start-speed-mm-s", message));
    }
    check_carriage(stepper.backlash, stepper.travel, platens, table)?;
    let steps = (far.max(0.0) - near.min(0.0)) * stepper.steps_per_mm.0;
    if !(1.0..=MOST_STEPS).contains(&steps) {
        let message = format!("the travel has {steps:.0} steps; it must have 1 to {MOST_STEPS}");
        return Err(table.error_at("steps-per-mm", message));
    }
    Ok(())
}

fn check_carriage(
    backlash: Millimetres,
    [Millimetres(near), Millimetres(far)]: [Millimetres; 2],
    platens: &[Platen],
    table: &Node<'_>,
) -> Result<()> {
    if !(0.0..=MOST_BACKLASH_MM).contains(&backlash.0) {
        return Err(
            table.error_at("backlash-mm", format!("it must be from 0 to {MOST_BACKLASH_MM}"))
        );
    }
    let beds = platens.iter().map(|platen| ("the bed", bed_span(platen)));
    let strips = platens.iter().filter_map(|platen| Some(("the white strip", platen.white_strip?)));
    for (what, [Millimetres(from), Millimetres(to)]) in beds.chain(strips) {
        if from < near || to > far {
            let message = format!(
                "{what}, from {from} to {to} mm, lies outside the travel from {near} to {far} mm; \
                 move it, or widen motion.travel-mm"
            );
            return Err(table.error(message));
        }
    }
    Ok(())
}
