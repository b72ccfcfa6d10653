//! The board's stepper as a [`LockedCarriage`].

use std::time::Duration;

use super::board::Board;
use super::connection::Connection;
use super::motor::Motor;
use super::tag::tag_of;
use super::travel::Course;
use crate::camera::{
    Carriage, LineRequest, LockedCarriage, Outlet, Placement, Purpose, Readout, Setup,
};
use crate::error::{Error, Result};
use crate::line::Millimetres;
use crate::plan::{Settings, Window};
use crate::stop::Stop;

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
