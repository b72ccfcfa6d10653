//! The lamps: how much red, green and blue light falls on the original during an exposure.

use std::collections::VecDeque;
use std::f64::consts::PI;
use std::ops::Range;

use super::shot::Shot;
use crate::camera::{Emitters, Hardware, Lamp, LampOutput};
use crate::line::Channel;
use crate::simulator::settings::{Defect, Fault};
use crate::simulator::{Cycle, Simulation, seconds};

/// Coloured lamps on a grey sensor are this much stronger, to make up for its weak response to blue.
const STROBE_POWER: f64 = 4.0;
/// The part of its red, green and blue light that a cold lamp lacks.
const COLD_LOSS: [f64; 3] = [0.2, 0.25, 0.3];
/// A lamp is steady after this part of the longest warm-up that its rig states.
const WARM_UP_PART: f64 = 0.6;
/// A lamp cools at this part of the rate at which it warms.
const COOLING: f64 = 0.25;
const DRIFT: f64 = 0.02;
const DRIFT_SECONDS: f64 = 20.0;
const FLICKER: f64 = 0.1;
const FLICKER_HERTZ: f64 = 100.0;

/// What the four lamp pins do.
#[derive(Clone, Copy, Debug, Default)]
pub struct LampDrive {
    pub pwm_start: Cycle,
    /// At least 1.
    pub period: Cycle,
    /// In the present slot.
    pub duty: [Cycle; 4],
    /// Whether each is lit in any slot.
    pub in_use: [bool; 4],
}

impl LampDrive {
    /// Cycles for which a pin is high, from the PWM's start until `moment`.
    fn lit_until(&self, output: usize, moment: Cycle) -> Cycle {
        let (elapsed, duty) = (moment - self.pwm_start, self.duty[output].min(self.period));
        elapsed / self.period * duty + (elapsed % self.period).min(duty)
    }
}

/// A span of time in which the drive stays the same.
#[derive(Clone, Copy)]
struct Spell {
    from: Cycle,
    drive: LampDrive,
    /// Each output's lamp at the start: 0 is cold and 1 is steady.
    warmth: [f64; 4],
}

pub struct Lighting {
    /// The latest spells, in order. Never empty.
    spells: VecDeque<Spell>,
    /// For each output, if lamps need to warm up.
    warm_up_seconds: Option<[f64; 4]>,
    level: f64,
    coloured_power: f64,
    dead: bool,
    drifts: bool,
    flickers: bool,
}

impl Lighting {
    pub fn new(hardware: &Hardware, simulation: &Simulation) -> Self {
        let mut warm_up_seconds = [1.0; 4];
        for lamp in hardware.all_platens().filter_map(|platen| platen.lamp) {
            for output in outputs(lamp) {
                warm_up_seconds[output] = WARM_UP_PART * lamp.warm_up_s.0;
            }
        }
        let sensor = &hardware.sensor;
        let is_grey = sensor.rows.iter().all(|row| row.channel == Channel::Grey)
            && sensor.frame.as_ref().is_none_or(|frame| frame.mosaic.is_none());
        let drive = LampDrive { period: 1, ..LampDrive::default() };
        Self {
            spells: VecDeque::from([Spell { from: 0, drive, warmth: [0.0; 4] }]),
            warm_up_seconds: simulation.has_defect(Defect::LampWarmUp).then_some(warm_up_seconds),
            level: simulation.light.0,
            coloured_power: if is_grey { STROBE_POWER } else { 1.0 },
            dead: simulation.has_fault(Fault::DeadLamp),
            drifts: simulation.has_defect(Defect::LampDrift),
            flickers: simulation.has_defect(Defect::Flicker),
        }
    }

    pub fn drive(&mut self, now: Cycle, drive: LampDrive) {
        let warmth = std::array::from_fn(|output| self.warmth(output, now));
        self.spells.push_back(Spell { from: now, drive, warmth });
    }

    pub fn forget_before(&mut self, moment: Cycle) {
        self.spells.drain(..self.spell_at(moment));
    }

    /// The red, green and blue of `lamp`, or of the room if there is none, in seconds of full light.
    pub fn light(&self, lamp: Option<Lamp>, during: &Range<Cycle>, shot: &Shot) -> [f64; 3] {
        let (middle, length) =
            (during.start.midpoint(during.end), seconds(during.end - during.start));
        let mut level = self.level;
        if self.drifts {
            level *=
                1.0 + DRIFT * shot.seed.of("lamp drift").wave(shot.age(middle) / DRIFT_SECONDS);
        }
        if self.flickers {
            let angle = PI * FLICKER_HERTZ * length;
            let wave = shot.seed.of("flicker").wave(shot.age(middle) * FLICKER_HERTZ);
            level *= 1.0 + FLICKER * wave * angle.sin() / angle;
        }
        let Some(lamp) = lamp else { return [level * length; 3] };
        if self.dead {
            return [0.0; 3];
        }
        if matches!(lamp.emitters, Emitters::Coloured(_)) {
            level *= self.coloured_power;
        }
        std::array::from_fn(|colour| {
            let output = outputs(lamp)[colour];
            let chill = 1.0 - self.warmth(output, middle);
            level
                * (1.0 - COLD_LOSS[colour] * chill * chill)
                * seconds(self.lit_cycles(output, during))
        })
    }

    fn spell_at(&self, moment: Cycle) -> usize {
        self.spells.partition_point(|spell| spell.from <= moment).saturating_sub(1)
    }

    fn lit_cycles(&self, output: usize, during: &Range<Cycle>) -> Cycle {
        let spells = self.spells.range(self.spell_at(during.start)..);
        let ends = spells.clone().skip(1).map(|spell| spell.from).chain([Cycle::MAX]);
        let lit = spells.zip(ends).take_while(|(spell, _)| spell.from < during.end).map(
            |(spell, end)| {
                spell.drive.lit_until(output, end.min(during.end))
                    - spell.drive.lit_until(output, spell.from.max(during.start))
            },
        );
        lit.sum()
    }

    fn warmth(&self, output: usize, moment: Cycle) -> f64 {
        let Some(warm_up_seconds) = self.warm_up_seconds else { return 1.0 };
        let Spell { from, drive, warmth } = self.spells[self.spell_at(moment)];
        let rate = if drive.in_use[output] { 1.0 } else { -COOLING };
        let change = rate * seconds(moment.saturating_sub(from)) / warm_up_seconds[output];
        (warmth[output] + change).clamp(0.0, 1.0)
    }
}

/// The outputs that give a lamp's red, green and blue light.
fn outputs(lamp: Lamp) -> [usize; 3] {
    let outputs = match lamp.emitters {
        Emitters::White(output) => [output; 3],
        Emitters::Coloured(outputs) => outputs,
    };
    outputs.map(|LampOutput(output)| output.into())
}
