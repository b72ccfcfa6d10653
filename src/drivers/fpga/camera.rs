//! The board as a [`Camera`].

use std::time::Duration;

use serde_json::{Value, json};

use super::board::Board;
use super::converter::Ad9826;
use super::doctor::{mechanics, sampling};
use super::readout;
use super::stream::Stream;
use super::tag::tag_of;
use crate::camera::{
    Abilities, Camera, Check, Checked, Cycle, Levels, LineRequest, LockedCarriage, Probe, Purpose,
    Readout, Report, Setup,
};
use crate::error::{Error, Result};
use crate::stop::Stop;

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
