//! Scanning at a steady speed that is locked to the line clock.

use super::leg::{Ending, Leg};
use crate::camera::{CaptureRequest, Grid, Mean, Placement, snap};
use crate::drivers::fpga::motor::Motor;
use crate::drivers::fpga::ramp::Ramp;
use crate::drivers::fpga::stream::Stream;
use crate::drivers::fpga::wire::flag;
use crate::drivers::fpga::wire::register::{self, movement};
use crate::error::Result;
use crate::line::{Dpi, Millimetres, Plane};
use crate::plan::Window;

/// Each try at fitting the ramps into the travel is this much slower than the one before.
const SLOWING: f64 = 0.85;
const MOST_CYCLES_A_LINE: u64 = 4096;

pub struct Sweep {
    motor: Motor,
    grid: Grid,
    lines: u64,
    cycles_per_line: u64,
    steps_per_cycle: f64,
    ramp: Ramp,
}

impl Sweep {
    /// The fastest sweep that the motor and the travel allow. It is judged on the whole bed, so that
    /// every window gets the same lines.
    pub fn new(
        request: &CaptureRequest<'_>,
        exposes_throughout: bool,
        motor: Motor,
    ) -> Result<(Self, Placement)> {
        let pitch = pitch_for_sharpness(request, exposes_throughout);
        let Window { dpi, .. } = request.window;
        let rows = dpi.pixels(request.setup.platen.bed.length).round() as usize;
        let window = Window { top: 0, height: Some(rows), ..request.window };
        let whole_bed = CaptureRequest { window, ..*request };
        let fastest = motor.speed_limit();
        let slowest = motor.steps(Millimetres(motor.stepper.start_speed_mm_s.0)) / 16.0;
        let speeds = std::iter::successors(Some(fastest), |speed| Some(speed * SLOWING));
        for speed in speeds.take_while(|&speed| speed >= slowest.min(fastest)) {
            if Self::at_most(speed, pitch, &whole_bed, motor)?.0.check_room().is_ok() {
                return Self::at_most(speed, pitch, request, motor);
            }
        }
        // The whole bed is out of reach, but this window may not be.
        let (sweep, placement) = Self::at_most(fastest, pitch, request, motor)?;
        sweep.check_room()?;
        Ok((sweep, placement))
    }

    /// A sweep of no more than `steps_per_second`. The line clock is fixed by the exposure, so a
    /// slower sweep has finer lines or, beyond the optical pitch, several cycles in each.
    fn at_most(
        steps_per_second: f64,
        mut pitch: Dpi,
        request: &CaptureRequest<'_>,
        motor: Motor,
    ) -> Result<(Self, Placement)> {
        let readout = request.readout;
        let optical = request.setup.hardware.optical_dpi;
        let cycle_seconds = readout.cycle_time.as_secs_f64();
        let steps_per_inch = motor.steps(Dpi(1.0).length(1.0));
        let cycles_per_inch = steps_per_inch / (steps_per_second * cycle_seconds);
        let needed = cycles_per_inch / request.samples() as f64;
        if needed > pitch.0 {
            pitch = Dpi(needed.max(request.oversampled(2.0).0).min(optical.0));
        }
        let cycles_per_line = (snap(cycles_per_inch / pitch.0).ceil() as u64)
            .clamp(request.samples(), MOST_CYCLES_A_LINE);
        let (grid, placement) =
            Grid::new(request, pitch, |turn| readout.leads[turn] / cycles_per_line as f64);
        let steps_per_cycle = steps_per_inch / (pitch.0 * cycles_per_line as f64);
        let ramp = motor.ramp(steps_per_cycle / cycle_seconds);
        let lines = grid.finite_lines()?;
        Ok((Self { motor, grid, lines, cycles_per_line, steps_per_cycle, ramp }, placement))
    }

    /// The step count at which a line begins.
    fn steps_at(&self, line: u64) -> f64 {
        self.motor.forward_steps(self.grid.position(line as f64))
    }

    /// Where a run from `line` starts, so as to reach it at full speed and with no slack.
    fn start(&self, line: u64) -> f64 {
        let backlash = self.motor.steps(self.motor.stepper.backlash);
        (self.steps_at(line) - self.ramp.steps() - backlash).floor()
    }

    /// Where a run ends. A strobed cycle's last colours are exposed after its stamp.
    fn end(&self) -> f64 {
        (self.steps_at(self.lines) + self.steps_per_cycle + self.ramp.steps()).ceil()
    }

    fn check_room(&self) -> Result<()> {
        self.motor.check_room(self.start(0), self.end())
    }

    /// Runs from the leg's next line until the end, a loss or a reader that falls behind.
    pub fn run(&self, leg: &mut Leg<'_, '_>) -> Result<Ending> {
        let mut stream = self.set_off(leg, leg.next)?;
        let first_steps = self.steps_at(leg.next);
        let tolerance = (self.ramp.steps_per_tick() + 0.02 * self.steps_per_cycle)
            .min(0.45 * self.steps_per_cycle);
        let (mut mean, mut cycles, mut previous) = (Mean::default(), 0.0, f64::NAN);
        while leg.next < self.lines {
            stream.next(leg.connection, leg.stop)?;
            let header = stream.header();
            let position = self.ramp.position(header.motor_steps, header.motor_phase);
            let excess = position - first_steps - (cycles + 1.0) * self.steps_per_cycle;
            if excess.abs() > tolerance {
                let stopped = position == previous && !leg.connection.status().has(flag::MOVING);
                previous = position;
                if cycles == 0.0 && excess < 0.0 && !stopped {
                    continue;
                }
                return Ok(Ending::Lost(stream.cause_of_loss()));
            }
            cycles += 1.0;
            let has_line = leg.gather(&mut stream, &mut mean, self.cycles_per_line)?;
            if has_line && leg.next < self.lines && !leg.has_room()? {
                return Ok(Ending::ReaderBehind);
            }
        }
        Ok(Ending::Complete)
    }

    /// Starts a move that passes the start of `line` just as a cycle's first line is stamped.
    fn set_off(&self, leg: &mut Leg<'_, '_>, line: u64) -> Result<Stream> {
        let start = self.start(line);
        self.motor.go(leg.connection, start, leg.stop)?;
        let run_up = self.ramp.cycles_to(self.steps_at(line) - start);
        let stamp = leg.readout.compiled.transfers[0].end_cycles as f64;
        let delay = (stamp - run_up).rem_euclid(leg.readout.cycle_cycles() as f64);
        let mut writes = vec![(register::MOVE_DELAY, delay as u32)];
        writes.extend(self.motor.move_writes(
            start as i32,
            self.end(),
            self.ramp,
            movement::ON_PERIOD,
        )?);
        Stream::start(leg.connection, leg.readout, leg.tag, &writes)
    }
}

/// One line a row, if each line then covers its row and no plane falls between lines. Otherwise
/// more, since lines can only be shifted without blur, and flashes joined without gaps, when they
/// are finer than the picture.
fn pitch_for_sharpness(request: &CaptureRequest<'_>, exposes_throughout: bool) -> Dpi {
    let CaptureRequest { readout, window, setup, .. } = request;
    let scale = window.dpi.0 / setup.hardware.optical_dpi.0;
    let delay = |plane: &Plane| plane.delay_lines * scale - readout.leads[plane.turn];
    let planes = &readout.format.planes;
    let is_whole = |plane| snap(delay(plane) - delay(&planes[0])).fract() == 0.0;
    let factor = match (exposes_throughout, planes.iter().all(is_whole)) {
        (false, _) => 3.0,
        (true, false) => 2.0,
        (true, true) => 1.0,
    };
    request.oversampled(factor)
}
