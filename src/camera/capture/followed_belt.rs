//! A free-running belt whose true speed is told by the sensor's colour rows.

use std::collections::VecDeque;

use crate::camera::grid::CaptureRequest;
use crate::camera::mean::Mean;
use crate::error::{Error, Result};
use crate::line::{Dpi, Millimetres, RawLine};
use crate::measure::{ColourRows, SpeedRecovery};

/// How a belt's cycles will be followed.
pub struct BeltPlan {
    rows: ColourRows,
    /// Travel is counted in these pixels, as the rows' delays are.
    optical_dpi: Dpi,
    /// So many cycles are averaged into one line, which then covers about a pixel's pitch.
    cycles_each: u64,
    /// The pitches that such a line covers at the stated speed.
    stride: f64,
}

impl BeltPlan {
    /// Fails if the sensor has no colour rows, or the belt passes them in too few cycles.
    pub fn new(request: &CaptureRequest<'_>, speed_mm_s: f64) -> Result<Self> {
        let CaptureRequest { setup, readout, window, .. } = request;
        let optical_dpi = setup.hardware.optical_dpi;
        let pitches =
            optical_dpi.pixels(Millimetres(speed_mm_s * readout.cycle_time.as_secs_f64()));
        let cycles_each = pitches.recip().floor().clamp(1.0, u16::MAX.into());
        let shifts = setup.across(window.dpi, window.left).map(|axis| axis.edge(window.width / 2));
        let rows = ColourRows::of(&readout.format, shifts)?;
        let stride = cycles_each * pitches;
        rows.check_stride(stride).map_err(|cause| {
            Error::invalid(format!("{cause}; slow the belt down, or choose a higher resolution"))
        })?;
        Ok(Self { rows, optical_dpi, cycles_each: cycles_each as u64, stride })
    }
}

/// Holds each cycle back until it is known how far the belt went during it.
pub struct FollowedBelt<'a> {
    plan: &'a BeltPlan,
    recovery: SpeedRecovery,
    mean: Mean,
    gathered: Millimetres,
    held: VecDeque<Vec<RawLine>>,
    spare: Vec<Vec<RawLine>>,
    /// Why no more cycles come. It is passed on after those that are held.
    ending: Option<Error>,
}

impl<'a> FollowedBelt<'a> {
    pub fn new(plan: &'a BeltPlan) -> Result<Self> {
        Ok(Self {
            plan,
            recovery: SpeedRecovery::new(plan.rows.clone(), plan.stride)?.promptly(),
            mean: Mean::default(),
            gathered: Millimetres(0.0),
            held: VecDeque::new(),
            spare: Vec::new(),
            ending: None,
        })
    }

    /// Takes a cycle's `lines` with its distance in millimetres at the stated speed, or the failure
    /// that came in their place. It may leave other lines behind.
    pub fn push(&mut self, distance: Result<f64>, lines: &mut Vec<RawLine>) {
        match distance {
            Ok(distance) => self.gathered.0 += distance,
            Err(cause) => {
                self.recovery.finish();
                self.ending = Some(cause);
                return;
            }
        }
        if !self.mean.gather(lines, self.plan.cycles_each) {
            return;
        }
        lines.iter().enumerate().for_each(|(turn, it)| self.recovery.add_line(turn, &it.samples));
        let distance = std::mem::replace(&mut self.gathered, Millimetres(0.0));
        self.recovery.end_cycle(self.plan.optical_dpi.pixels(distance));
        let spare = self.spare.pop().unwrap_or_else(|| lines.clone());
        self.held.push_back(std::mem::replace(lines, spare));
    }

    /// Puts the oldest cycle in `lines`, and gives its true distance in millimetres, if that is known.
    pub fn pull(&mut self, lines: &mut Vec<RawLine>) -> Result<Option<f64>> {
        self.recovery
            .report()
            .check_direction("change the sign of motion.row-spacing or row-delay")?;
        let Some(travel) = self.recovery.pull() else {
            return self.ending.clone().map_or(Ok(None), Err);
        };
        self.spare.extend(self.held.pop_front().map(|oldest| std::mem::replace(lines, oldest)));
        Ok(Some(self.plan.optical_dpi.length(travel).0))
    }

    /// Warns of the lines that could not be placed.
    pub fn warn(&self) {
        let report = self.recovery.report();
        if let Err(cause) = report.check_found() {
            log::warn!("{cause}. The lines were placed by motion.speed-mm-s");
            return;
        }
        let Millimetres(line) = self.plan.optical_dpi.length(self.plan.stride);
        for warning in report.warnings() {
            log::warn!("{warning} (at the stated speed, a line is {line:.3} mm)");
        }
    }
}
