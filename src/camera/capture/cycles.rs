//! A conveyor's cycles, with all their turns brought to one moment.

use crate::camera::cycle::{Advance, Cycle};
use crate::camera::outlet::irrecoverable;
use crate::camera::traits::Camera;
use crate::error::Result;
use crate::line::RawLine;
use crate::stop::Stop;

/// An unbroken run of cycles. Each turn is made to show what passed between two stamps, however
/// late in the cycle it was exposed.
pub struct Cycles<'a> {
    leads: &'a [f64],
    stop: &'a Stop,
    pub latest: Cycle,
    /// The samples of the two cycles before as they came, for the turns that are exposed late.
    previous: Vec<[Vec<u16>; 2]>,
}

impl<'a> Cycles<'a> {
    /// See [`Readout::leads`](crate::camera::Readout::leads).
    pub fn new(leads: &'a [f64], stop: &'a Stop) -> Self {
        Self { leads, stop, latest: Cycle::default(), previous: Vec::new() }
    }

    /// Waits for the next cycle, and says what happened during it.
    pub fn next(&mut self, camera: &mut dyn Camera) -> Result<Advance> {
        camera.next_cycle(&mut self.latest, self.stop)?;
        let advance = self.latest.advance.ok_or_else(|| irrecoverable(&camera.cause_of_loss()))?;
        retime(&mut self.latest.lines, &mut self.previous, self.leads);
        Ok(advance)
    }
}

/// Moves each turn back by its lead, by blending the two cycles that it then lies between. The lead
/// is a time, so at an unsteady speed no row delay could stand in for it.
fn retime(lines: &mut [RawLine], previous: &mut Vec<[Vec<u16>; 2]>, leads: &[f64]) {
    previous.resize(lines.len(), Default::default());
    for ((line, [last, before_last]), &lead) in lines.iter_mut().zip(previous).zip(leads) {
        if lead < 1e-3 {
            continue;
        }
        if last.is_empty() {
            last.clone_from(&line.samples);
            before_last.clone_from(&line.samples);
        }
        if lead > 1.0 + 1e-3 {
            // A whole cycle of the lead is a plain delay.
            std::mem::swap(&mut line.samples, last);
            blend_with_earlier(&mut line.samples, before_last, lead as f32 - 1.0);
        } else {
            blend_with_earlier(&mut line.samples, last, lead as f32);
        }
    }
}

/// Moves `samples` some `part` of the way to the `earlier` ones, and leaves them there as they came.
fn blend_with_earlier(samples: &mut [u16], earlier: &mut [u16], part: f32) {
    for (sample, earlier) in samples.iter_mut().zip(earlier) {
        let (now, before) = (f32::from(*sample), f32::from(std::mem::replace(earlier, *sample)));
        *sample = (now + part * (before - now) + 0.5) as u16;
    }
}
