//! The board as a [`Camera`] and as a [`LockedCarriage`].

use std::time::Duration;

use serde_json::{Value, json};

use super::board::Board;
use super::connection::Connection;
use super::converter::Ad9826;
use super::doctor::{mechanics, sampling};
use super::motor::Motor;
use super::readout;
use super::stream::Stream;
use super::travel::Course;
use super::wire::PICTURE_TAG;
use crate::camera::{
    Abilities, Camera, Carriage, Check, Checked, Cycle, Levels, LineRequest, LockedCarriage,
    Outlet, Placement, Probe, Purpose, Readout, Report, Setup,
};
use crate::error::{Error, Result};
use crate::line::Millimetres;
use crate::plan::{Settings, Window};
use crate::stop::Stop;

/// Pictures are tagged with their number, up to this one. The last tag is a quick scan's.
const PICTURE_NUMBERS: u8 = 0x3F;

/// What marks a capture's lines in a trace of the link.
fn tag_of(purpose: Purpose) -> u8 {
    match purpose {
        Purpose::Levels => 1,
        Purpose::Lamp => 2,
        Purpose::Dark => 3,
        Purpose::White => 4,
        Purpose::Probe => 0x10,
        Purpose::QuickScan => PICTURE_TAG | PICTURE_NUMBERS,
        Purpose::Picture(number) => PICTURE_TAG | (number % u64::from(PICTURE_NUMBERS)) as u8,
    }
}

impl Camera for Board {
    fn abilities(&self) -> &Abilities {
        &self.abilities
    }

    fn fingerprint(&self) -> String {
        self.connection.fingerprint()
    }

    fn facts(&self, setup: &Setup<'_>) -> Vec<(String, Value)> {
        let (hardware, signal) = (setup.hardware, &setup.hardware.sensor.signal);
        // A simulator's fingerprint changes with its light, which no real board's could.
        let board = if hardware.is_simulated { "simulated".into() } else { self.fingerprint() };
        vec![
            ("board".into(), json!(board)),
            ("sample-phase".into(), json!(hardware.sample_phase)),
            ("signal.sample-and-hold".into(), json!(signal.sample_and_hold)),
            ("signal.saturation-v".into(), json!(Ad9826::counts_per_volt(signal).round())),
        ]
    }

    fn describe(&self, setup: &Setup<'_>, request: &LineRequest) -> Result<Readout> {
        Ok(self.readout(setup, request, None)?.lines)
    }

    fn takes_extras(&self) -> bool {
        true
    }

    fn shortest_period(&self, setup: &Setup<'_>) -> Result<Duration> {
        readout::shortest_period(setup, self.identity())
    }

    fn shortest_exposure(&self, setup: &Setup<'_>) -> Result<Duration> {
        readout::shortest_exposure(setup, self.identity())
    }

    fn light(&mut self, setup: &Setup<'_>, request: &LineRequest, stop: &Stop) -> Result<()> {
        self.set_up(&self.readout(setup, request, None)?, stop)
    }

    fn start(
        &mut self,
        setup: &Setup<'_>,
        request: &LineRequest,
        purpose: Purpose,
        stop: &Stop,
    ) -> Result<()> {
        let readout = self.readout(setup, request, None)?;
        self.set_up(&readout, stop)?;
        self.connection.take_damage();
        self.stream = Some(Stream::start(&mut self.connection, &readout, tag_of(purpose), &[])?);
        Ok(())
    }

    fn next_cycle(&mut self, cycle: &mut Cycle, stop: &Stop) -> Result<()> {
        let stream = self.stream.as_mut().ok_or_else(|| Error::invalid("no capture is running"))?;
        stream.next(&mut self.connection, stop)?;
        stream.take(&mut self.connection, cycle);
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        self.stream = None;
        Stream::end(&mut self.connection)
    }

    fn wake(&mut self, stop: &Stop) -> Result<()> {
        self.begin_job(stop)
    }

    fn rest(&mut self) -> Result<()> {
        self.end_job()
    }

    fn is_lost(&self) -> bool {
        self.connection.is_lost()
    }

    fn cause_of_loss(&self) -> String {
        self.stream.as_ref().map(Stream::cause_of_loss).unwrap_or_default().into()
    }

    fn take_mishap(&mut self) -> Option<String> {
        let mishap = "data was damaged on the USB link, but none of it was part of the picture";
        self.connection.take_damage().then(|| mishap.into())
    }

    fn now(&self) -> Duration {
        self.connection.now()
    }

    fn keeps_real_time(&self) -> bool {
        // A link whose board waits for the host is a simulated one, with a clock of its own.
        self.connection.runs_unattended()
    }

    fn pause(&mut self, time: Duration, stop: &Stop) -> Result<()> {
        self.connection.pause(time, stop)
    }

    fn runs_unattended(&self) -> bool {
        self.connection.runs_unattended()
    }

    fn keep_alive(&mut self) -> Result<()> {
        self.connection.keep_alive()
    }

    fn take_buttons(&mut self) -> Result<u8> {
        self.poll_buttons()
    }

    fn locked_carriage(&mut self) -> Option<&mut dyn LockedCarriage> {
        if self.motor.is_some() { Some(self) } else { None }
    }

    fn examine(
        &mut self,
        probe: &mut Probe,
        levels: &Levels,
        report: &mut Report<'_>,
        stop: &Stop,
    ) -> Checked<()> {
        report.add(Check::SamplingPhase, sampling::examine(self, probe, levels, stop))?;
        let mechanics = mechanics::examine(self, report.operator(), stop);
        let (switch, direction) = report.needs(Check::HomeSwitch, mechanics)?;
        report.add(Check::HomeSwitch, Ok(switch))?;
        report.add(Check::MotorDirection, Ok(direction))
    }
}

impl Board {
    fn drive(&mut self) -> Result<(&mut Motor, &mut Connection)> {
        Ok((self.motor.as_mut().ok_or_else(no_motor)?, &mut self.connection))
    }
}

fn no_motor() -> Error {
    Error::unsupported("the rig has no stepper")
}

impl Carriage for Board {
    fn home(&mut self, stop: &Stop) -> Result<()> {
        let (motor, connection) = self.drive()?;
        motor.home(connection, stop)
    }

    fn check_reach(&self, from: Millimetres, to: Millimetres) -> Result<()> {
        let motor = self.motor.ok_or_else(no_motor)?;
        motor.check_room(motor.steps(from), motor.forward_steps(to))
    }

    fn approach(&mut self, position: Millimetres, stop: &Stop) -> Result<()> {
        let (motor, connection) = self.drive()?;
        motor.approach(connection, motor.forward_steps(position), stop)
    }

    fn glide(&mut self, from: Millimetres, to: Millimetres, time: Duration) -> Result<bool> {
        let (motor, connection) = self.drive()?;
        let [from, to] = [from, to].map(|position| motor.forward_steps(position));
        motor.start(connection, to, ((to - from) / time.as_secs_f64()).max(1.0)).map(|()| true)
    }

    fn brake(&mut self) -> Result<()> {
        let (motor, connection) = self.drive()?;
        motor.brake(connection)
    }

    fn park(&mut self) -> Result<()> {
        let (motor, connection) = self.drive()?;
        motor.park(connection)
    }
}

impl LockedCarriage for Board {
    fn plan_course(
        &mut self,
        setup: &Setup<'_>,
        request: &LineRequest,
        settings: &Settings,
        window: Window,
    ) -> Result<(Readout, Placement)> {
        let motor = self.motor.ok_or_else(no_motor)?;
        let readout = self.readout(setup, request, Course::gap(&motor, window.dpi))?;
        let lines = readout.lines.clone();
        let (course, placement) = Course::new(setup, readout, settings, window, motor)?;
        self.course = Some(course);
        Ok((lines, placement))
    }

    fn run_course(&mut self, purpose: Purpose, outlet: &mut Outlet<'_>, stop: &Stop) -> Result<()> {
        let course = self.course.take().ok_or_else(|| Error::invalid("no course was planned"))?;
        self.set_up(course.readout(), stop)?;
        self.connection.take_damage();
        course.run(&mut self.connection, tag_of(purpose), outlet, stop)
    }
}
