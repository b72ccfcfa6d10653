//! The lamps' registers for one way of lighting the original.

use std::ops::Range;

use super::wire::register::{self, Write};
use crate::camera::{Emitters, LampOutput};
use crate::line::Channel;
use crate::sensor::SlotClock;

/// Above hearing, and still some dozens of pulses in the shortest line.
const PWM_HERTZ: f64 = 20_000.0;

/// Which lamps shine, when, and for what part of the time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    /// `None` keeps every lamp dark.
    pub emitters: Option<Emitters>,
    /// Red, green and blue shine for a period each, in turn.
    pub strobed: bool,
    /// For red, green and blue, from 0 to 1. A white lamp takes green's.
    pub duty: [f64; 3],
    /// A lamp that shines alone for one more period, and its duty.
    pub infrared: Option<(LampOutput, f64)>,
    pub clock: SlotClock,
}

impl Light {
    /// Periods in a cycle.
    pub fn slots(&self) -> usize {
        self.visible_slots() + usize::from(self.infrared.is_some())
    }

    fn visible_slots(&self) -> usize {
        if self.strobed { 3 } else { 1 }
    }

    pub fn writes(&self) -> Vec<Write> {
        let visible: Vec<(LampOutput, f64)> = match self.emitters {
            None => Vec::new(),
            Some(Emitters::White(output)) => vec![(output, self.duty[1])],
            Some(Emitters::Coloured(outputs)) => outputs.into_iter().zip(self.duty).collect(),
        };
        let infrared = self.infrared.filter(|_| self.emitters.is_some());
        let lamps = ((0..self.visible_slots()).cycle().zip(visible))
            .chain(infrared.map(|lamp| (self.visible_slots(), lamp)));
        let mut writes = vec![(register::LAMP_PERIOD, self.pwm_cycles() as u32)];
        let mut slots = (self.slots() as u32 - 1) << 16;
        for (slot, (LampOutput(output), duty)) in lamps {
            writes.push((register::LAMP_DUTY + u16::from(output), self.pulse_cycles(duty) as u32));
            slots |= 1 << (4 * slot + usize::from(output));
        }
        writes.push((register::LAMP_SLOTS, slots));
        writes
    }

    /// For how many cycles a channel's lamp shines `during` some, which count from the start of a
    /// period of `period_cycles`. The PWM starts afresh with each period.
    pub fn lit_cycles(&self, channel: Channel, during: Range<i64>, period_cycles: i64) -> u64 {
        let duty = match (self.infrared, self.emitters) {
            (Some((_, duty)), _) if channel == Channel::Infrared => duty,
            (_, Some(Emitters::White(_))) => self.duty[1],
            (_, Some(Emitters::Coloured(_))) => self.duty[channel.index()],
            (_, None) => 1.0,
        };
        let (pwm, pulse) = (self.pwm_cycles(), self.pulse_cycles(duty));
        let in_period = |cycles: i64| cycles / pwm * pulse + (cycles % pwm).min(pulse);
        let until = |moment: i64| {
            moment.div_euclid(period_cycles) * in_period(period_cycles)
                + in_period(moment.rem_euclid(period_cycles))
        };
        (until(during.end) - until(during.start)) as u64
    }

    fn pwm_cycles(&self) -> i64 {
        (self.clock.cycles_per_second() / PWM_HERTZ).round().clamp(1.0, u16::MAX.into()) as i64
    }

    fn pulse_cycles(&self, duty: f64) -> i64 {
        ((duty * self.pwm_cycles() as f64).round() as i64).clamp(1, self.pwm_cycles())
    }
}
