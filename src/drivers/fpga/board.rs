//! One board with what is wired to it, kept safe between jobs.

use std::time::Duration;

use super::connection::{Connection, WATCHDOG};
use super::converter::Ad9826;
use super::link::Link;
use super::motor::Motor;
use super::readout::{BoardReadout, EXPOSURES};
use super::sequencer::Sequencer;
use super::stream::Stream;
use super::travel::Course;
use super::wire::register::{self, polarity};
use super::wire::{Identity, flag};
use crate::camera::{Abilities, Hardware, LineRequest, Motion, Setup, Switch, Trigger};
use crate::error::{Error, Result};
use crate::stop::Stop;

/// Only a board that has gone wrong parks for longer.
const LONGEST_PARKING: Duration = Duration::from_secs(3600);

/// A board. Dropping it turns off the lamp and the sensor's clocks, and lets parking finish.
pub struct Board {
    pub connection: Connection,
    pub motor: Option<Motor>,
    pub abilities: Abilities,
    /// The capture that runs, unless it is a course's.
    pub stream: Option<Stream>,
    /// The course that was planned last, until it runs.
    pub course: Option<Course>,
    sequencer: Sequencer,
    converter: Option<Ad9826>,
    polarity: u32,
    /// Whether a job has begun, after which a move that is running can only be this rig's own.
    has_woken: bool,
}

impl Board {
    /// Greets a board, and ends whatever an earlier program left it doing.
    pub fn open(link: Box<dyn Link>, hardware: &Hardware) -> Result<Self> {
        let connection = Connection::open(link)?;
        let signal = &hardware.sensor.signal;
        let mut board = Self {
            motor: match hardware.motion {
                Motion::Stepper(stepper) => Some(Motor::new(stepper, connection.clock())),
                _ => None,
            },
            connection,
            abilities: Abilities {
                exposure: EXPOSURES,
                linear_counts: signal.min_saturation_volts * Ad9826::counts_per_volt(signal),
                gains: Ad9826::gains(),
                offset: Some(Ad9826::offset(signal)),
                has_buttons: true,
            },
            stream: None,
            course: None,
            sequencer: Sequencer::default(),
            converter: None,
            polarity: polarity_of(&hardware.motion),
            has_woken: false,
        };
        board.take_over()?;
        Ok(board)
    }

    pub fn identity(&self) -> Identity {
        self.connection.identity()
    }

    /// Begins a job. Nothing is assumed: the board may have been reset or left alone meanwhile.
    pub fn begin_job(&mut self, stop: &Stop) -> Result<()> {
        self.take_over()?;
        // Another rig may have left the carriage parking, and our polarity could turn it round.
        if !self.has_woken
            && !self.connection.wait_until_clear(flag::MOVING, LONGEST_PARKING, stop)?
        {
            return Err(Error::io("the board does not end its move; replug it"));
        }
        self.connection.write_between_jobs(&[(register::POLARITY, self.polarity)])?;
        self.has_woken = true;
        Ok(())
    }

    fn take_over(&mut self) -> Result<()> {
        let connection = &mut self.connection;
        let watchdog = connection.clock().cycles(WATCHDOG).min(u32::MAX.into()) as u32;
        let status = connection.write_between_jobs(&[(register::WATCHDOG, watchdog)])?;
        if !status.has(flag::RUNNING) || self.sequencer.selects().is_none() {
            connection.write_between_jobs(&[(register::SAFE, 0)])?;
            self.sequencer = Sequencer::default();
        }
        self.converter = None;
        connection.discard_lines();
        connection.take_damage();
        Ok(())
    }

    /// See [`BoardReadout::new`].
    pub fn readout(
        &self,
        setup: &Setup<'_>,
        request: &LineRequest,
        gap: Option<Duration>,
    ) -> Result<BoardReadout> {
        BoardReadout::new(setup, self.identity(), self.sequencer.selects(), request, gap)
    }

    /// Sets the converter, the lamp and the clocks. A capture that starts afterwards sees only them.
    pub fn set_up(&mut self, readout: &BoardReadout, stop: &Stop) -> Result<()> {
        // The clocks come first: boards that are known to work run ADCCLK during serial access.
        self.start_clocks(readout, stop)?;
        if self.converter.take() != Some(readout.converter) {
            readout.converter.load(&mut self.connection)?;
        }
        self.converter = Some(readout.converter);
        Ok(())
    }

    /// Sets the lamp and the clocks alone.
    pub fn start_clocks(&mut self, readout: &BoardReadout, stop: &Stop) -> Result<()> {
        let connection = &mut self.connection;
        connection.write(&readout.light.writes())?;
        self.sequencer.play(connection, &readout.compiled.program, readout.period(), stop)
    }

    /// Turns the lamp off. The sensor's clocks go on, since some sensors must not be parked.
    pub fn end_job(&mut self) -> Result<()> {
        self.stream = None;
        self.connection.write(&[(register::CAPTURE, 0), (register::LAMP_SLOTS, 0)])?;
        self.connection.discard_lines();
        Ok(())
    }

    /// The buttons pressed since the last call. It also keeps the watchdog quiet.
    pub fn poll_buttons(&mut self) -> Result<u8> {
        let pressed = self.connection.write_between_jobs(&[])?.buttons;
        if pressed != 0 {
            self.connection.write_between_jobs(&[(register::BUTTONS, pressed.into())])?;
        }
        Ok(pressed)
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        // If the board is out of reach, its watchdog does the same.
        let _ = self.connection.write_between_jobs(&[(register::SAFE, 0)]);
    }
}

fn polarity_of(motion: &Motion) -> u32 {
    let bits = match motion {
        Motion::Stepper(stepper) => vec![
            (polarity::HOME, stepper.home_switch == Switch::NormallyClosed),
            (polarity::LIMIT, stepper.limit_switch == Switch::NormallyClosed),
            (polarity::DIRECTION, stepper.reverse),
        ],
        Motion::Encoder(encoder) => vec![
            (polarity::ENCODER, encoder.reverse),
            (polarity::TRIGGER, encoder.trigger == Trigger::Rising),
        ],
        Motion::FreeRunning(belt) => vec![(polarity::TRIGGER, belt.trigger == Trigger::Rising)],
        Motion::Gcode(_) | Motion::None => Vec::new(),
    };
    bits.into_iter().filter(|(_, inverted)| *inverted).map(|(bit, _)| bit).sum()
}
