//! Scanning an original that something else moves. The sensor keeps its own pace, and each line
//! is placed by the encoder's count or by its time.

use std::time::Duration;

use super::cycles::Cycles;
use super::followed_belt::{BeltPlan, FollowedBelt};
use crate::camera::cycle::Advance;
use crate::camera::grid::{CaptureRequest, Grid, Placement};
use crate::camera::mean::Mean;
use crate::camera::motion::{Motion, Trigger};
use crate::camera::outlet::Outlet;
use crate::camera::traits::Camera;
use crate::error::{Error, ErrorKind, Result};
use crate::line::{Dpi, Millimetres, Travel};
use crate::stop::Stop;

/// Cycles are merged until they cover this much of a line.
const LEAST_TRAVEL: f64 = 0.5;
/// More cycles of an original at rest would only outweigh those in which it moves.
const MOST_CYCLES_AT_REST: u64 = 64;
/// The rows that one cycle may cover before the picture is plainly blurred.
const MOST_ROWS_A_CYCLE: f64 = 1.5;

/// Turns what happened during a cycle into the distance that the original moved.
#[derive(Clone, Copy)]
struct Odometer {
    mm_per_count: f64,
    mm_per_second: f64,
}

impl Odometer {
    fn distance(&self, advance: Advance) -> f64 {
        self.mm_per_count * f64::from(advance.encoder_counts) + self.mm_per_second * advance.seconds
    }
}

pub struct Conveyor {
    grid: Grid,
    odometer: Odometer,
    waits_for_trigger: bool,
    timeout: Duration,
    dpi: Dpi,
    /// See [`Readout::leads`](crate::camera::Readout::leads).
    leads: Vec<f64>,
    /// For a belt whose speed is recovered.
    belt_plan: Option<BeltPlan>,
}

impl Conveyor {
    /// `None` for motion of another kind.
    pub fn new(request: &CaptureRequest<'_>, motion: Motion) -> Result<Option<(Self, Placement)>> {
        let mut belt_plan = None;
        let (odometer, trigger, timeout) = match motion {
            Motion::Encoder(encoder) => {
                let odometer =
                    Odometer { mm_per_count: 1.0 / encoder.counts_per_mm.0, mm_per_second: 0.0 };
                (odometer, encoder.trigger, encoder.timeout_s)
            }
            Motion::FreeRunning(belt) => {
                if belt.recovers_speed {
                    belt_plan = Some(BeltPlan::new(request, belt.speed_mm_s.0)?);
                }
                let odometer = Odometer { mm_per_count: 0.0, mm_per_second: belt.speed_mm_s.0 };
                (odometer, belt.trigger, belt.timeout_s)
            }
            Motion::Stepper(_) | Motion::Gcode(_) | Motion::None => return Ok(None),
        };
        let (grid, placement) = Grid::new(request, request.oversampled(2.0), |_| 0.0);
        let conveyor = Self {
            grid,
            odometer,
            waits_for_trigger: trigger != Trigger::None,
            timeout: Duration::from_secs_f64(timeout.0),
            dpi: request.window.dpi,
            leads: request.readout.leads.clone(),
            belt_plan,
        };
        Ok(Some((conveyor, placement)))
    }

    /// Takes the lines from a camera whose capture has just started.
    pub fn run(&self, camera: &mut dyn Camera, outlet: &mut Outlet<'_>, stop: &Stop) -> Result<()> {
        let mut follower = self.belt_plan.as_ref().map(FollowedBelt::new).transpose()?;
        let outcome = self.place_cycles(camera, follower.as_mut(), outlet, stop);
        // An endless scan keeps its rows however it ends.
        if let Some(follower) = follower.filter(|_| outcome.is_ok() || self.grid.lines.is_none()) {
            follower.warn();
        }
        outcome
    }

    fn place_cycles(
        &self,
        camera: &mut dyn Camera,
        mut follower: Option<&mut FollowedBelt<'_>>,
        outlet: &mut Outlet<'_>,
        stop: &Stop,
    ) -> Result<()> {
        let mut cycles = Cycles::new(&self.leads, stop);
        let mut position = self.find_zero(camera, &mut cycles)?;
        let (mut mean, mut farthest, mut reached) = (Mean::default(), position, 0.0);
        let (mut longest_stride, mut warned) = (0.0_f64, false);
        let mut deadline = camera.now() + self.timeout;
        while self.grid.lines.is_none_or(|lines| reached < lines as f64) {
            let may_end = self.grid.lines.is_none() && reached > 0.0;
            position += match self.next_distance(camera, &mut cycles, follower.as_deref_mut()) {
                // A camera whose lines the encoder starts gives none at rest, and so reports that.
                Err(cause) if may_end && cause.kind() == ErrorKind::Jammed => break,
                distance => distance?,
            };
            let stride = position - farthest;
            let travel = self.grid.travel(Millimetres(position));
            // Half a count guards the comparisons against the sum's rounding.
            let least = self.odometer.mm_per_count / 2.0;
            if stride > least {
                farthest = position;
                longest_stride = longest_stride.max(stride);
                deadline = camera.now() + self.timeout;
            } else if camera.now() > deadline {
                if may_end {
                    break;
                }
                return Err(self.standstill(farthest, position));
            } else if stride < -least || mean.cycles() >= MOST_CYCLES_AT_REST {
                continue;
            }
            if travel >= reached + LEAST_TRAVEL {
                mean.finish(&mut cycles.latest.lines);
                outlet.deliver(&mut cycles.latest.lines, Travel { from: reached, to: travel })?;
                reached = travel;
                outlet.has_room(|| camera.keep_alive())?;
                self.warn_of_speed(std::mem::take(&mut longest_stride), &mut warned);
            } else if travel > 0.0 && mean.cycles() < u16::MAX.into() {
                mean.add(&cycles.latest.lines);
            }
        }
        Ok(())
    }

    /// Makes the next cycle the latest, and gives how far the original moved during it.
    fn next_distance(
        &self,
        camera: &mut dyn Camera,
        cycles: &mut Cycles<'_>,
        follower: Option<&mut FollowedBelt<'_>>,
    ) -> Result<f64> {
        let mut next = |cycles: &mut Cycles<'_>| Ok(self.odometer.distance(cycles.next(camera)?));
        let Some(follower) = follower else { return next(cycles) };
        loop {
            if let Some(distance) = follower.pull(&mut cycles.latest.lines)? {
                return Ok(distance);
            }
            follower.push(next(cycles), &mut cycles.latest.lines);
        }
    }

    /// Waits for the trigger, if there is one, and gives the position of the latest stamp.
    fn find_zero(&self, camera: &mut dyn Camera, cycles: &mut Cycles<'_>) -> Result<f64> {
        if camera.is_triggered_by_encoder() {
            // The first line is at zero, and each stands for half a count to either side.
            return Ok(-self.odometer.mm_per_count / 2.0);
        }
        if !self.waits_for_trigger {
            return Ok(0.0);
        }
        let deadline = camera.now() + self.timeout;
        while camera.now() <= deadline {
            let advance = cycles.next(camera)?;
            if advance.has_trigger {
                // All that is known of the edge is that it came during this cycle.
                return Ok(self.odometer.distance(advance) / 2.0);
            }
        }
        Err(Error::io(format!(
            "no trigger came within {} s; check its wiring, motion.trigger and motion.timeout-s",
            self.timeout.as_secs_f64()
        )))
    }

    fn standstill(&self, farthest: f64, position: f64) -> Error {
        let advice = if position < farthest - 1.0 {
            "the encoder counts backwards; change motion.reverse"
        } else {
            "check the transport, the encoder's wiring and motion.timeout-s"
        };
        let seconds = self.timeout.as_secs_f64();
        let message =
            format!("the original has not advanced for {seconds} s, at {farthest:.1} mm: {advice}");
        Error::new(ErrorKind::Jammed, message)
    }

    fn warn_of_speed(&self, stride_mm: f64, warned: &mut bool) {
        // An encoder's stamps can each be a count out.
        let rows = self.dpi.pixels(Millimetres(stride_mm - self.odometer.mm_per_count));
        if rows > MOST_ROWS_A_CYCLE && !std::mem::replace(warned, true) {
            log::warn!(
                "the original moves {rows:.1} rows in each exposure, which blurs the picture; \
                 slow it down, lower calibration.max-exposure-ms or lower the resolution"
            );
        }
    }
}
