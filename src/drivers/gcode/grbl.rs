//! GRBL, as its `doc/markdown/interface.md` and `settings.md` describe it.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::controller::{Controller, Reading, linear_move, own_coordinate};
use super::dialogue::{Dialogue, LONGEST_WORK, PATIENCE};
use super::fault::{Fault, Faulty};
use super::reply::{Reply, Status};
use crate::camera::Gcode;
use crate::error::Error;
use crate::line::Dpi;
use crate::stop::Stop;

const REPORTS_INCHES: u16 = 13;
/// A bit for each axis that homes towards lower coordinates.
const HOMING_DIRECTIONS: u16 = 23;
/// That of X, which those of Y and Z follow.
const STEPS_PER_MM: u16 = 100;
const INCH_DECIMALS: usize = 4;
/// Stands in where the settings give none. Few machines are coarser.
const COARSE_STEPS_PER_MM: f64 = 20.0;
/// The last place of a report in inches, in millimetres and rounded up.
const REPORT_ROUNDING: f64 = 0.003;
/// GRBL asks for no more than five status requests a second.
const POLL_INTERVAL: Duration = Duration::from_millis(250);

pub struct Grbl {
    dialogue: Dialogue,
    gcode: Gcode,
    settings: BTreeMap<u16, f64>,
    /// Whether it may be in the lock that it starts in, which homing is meant to end. Any later
    /// lock comes from an alarm. An alarm from before the port was opened cannot be told from that
    /// lock, since GRBL reports both as `Alarm`, and so is homed out of too.
    is_unhomed: bool,
    /// Moves are in the coordinates that it reports, so that work offsets play no part.
    is_machine_position: bool,
}

impl Grbl {
    pub fn new(dialogue: Dialogue, gcode: Gcode) -> Self {
        Self {
            dialogue,
            gcode,
            settings: BTreeMap::new(),
            is_unhomed: true,
            is_machine_position: true,
        }
    }

    fn command(&mut self, command: &str, time: Duration) -> Faulty<Vec<Reply>> {
        self.dialogue.send(command, &format!("{command}\n"))?;
        self.dialogue.answer(time)
    }

    fn status(&mut self) -> Faulty<Status> {
        self.dialogue.send("?", "?")?;
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Reply::Status(status) = self.dialogue.expect(deadline)? {
                return Ok(status);
            }
        }
    }

    /// Waits for an `ok` while watching its status, since its own limits can make a move far slower
    /// than was asked.
    fn watch_for_ok(&mut self, time: Duration) -> Faulty<()> {
        let mut deadline = Instant::now() + PATIENCE;
        let last = deadline + time + LONGEST_WORK;
        // A status that was left unread would later pass for a fresh one.
        let (mut is_answered, mut is_status_owed) = (false, false);
        while !is_answered || is_status_owed {
            match self.dialogue.listen(deadline.min(Instant::now() + POLL_INTERVAL))? {
                Some(Reply::Ok) if !is_answered => {
                    (is_answered, deadline) = (true, Instant::now() + PATIENCE);
                }
                Some(Reply::Status(status)) => {
                    is_status_owed = false;
                    if is_moving(&status)? {
                        deadline = last.min(Instant::now() + PATIENCE);
                    }
                }
                None if Instant::now() >= deadline => return Err(self.dialogue.silence()),
                None if !is_status_owed => {
                    self.dialogue.write("?")?;
                    is_status_owed = true;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Descendants that keep their settings elsewhere refuse this, which does no harm.
    fn read_settings(&mut self) -> Faulty<()> {
        self.settings.clear();
        self.dialogue.send("$$", "$$\n")?;
        let mut deadline = Instant::now() + PATIENCE;
        loop {
            match self.dialogue.next(deadline, &Stop::default())? {
                // On a slow link, the whole list takes longer than a silence may.
                Some(Reply::Setting(key, value)) => {
                    if self.settings.insert(key, value).is_none() {
                        deadline = Instant::now() + PATIENCE;
                    }
                }
                Some(Reply::Ok | Reply::Error(_)) => return Ok(()),
                Some(reply) => _ = self.dialogue.judge(reply)?,
                None => return Err(self.dialogue.silence()),
            }
        }
    }

    /// The spindle goes off first, since in laser mode any move would fire it.
    fn set_modes(&mut self) -> Faulty<()> {
        self.command("M5", Duration::ZERO)?;
        self.command("G21 G90 G94", Duration::ZERO).map(drop)
    }

    /// Refuses a bed that lies beyond the home switch.
    fn check_direction(&self) -> Faulty<()> {
        let Some(&directions) = self.settings.get(&HOMING_DIRECTIONS) else { return Ok(()) };
        let homes_upwards = directions as u32 & (1 << self.gcode.axis as u32) == 0;
        if !self.gcode.home || homes_upwards == self.gcode.reverse {
            return Ok(());
        }
        let message = format!(
            "the controller homes {} at its {} end, so a scan would run into the switch; set \
             motion.reverse = {homes_upwards}",
            self.gcode.axis,
            if homes_upwards { "upper" } else { "lower" }
        );
        Err(Error::invalid(message).into())
    }
}

/// Whether the machine is moving. Any state but that and rest is a fault.
fn is_moving(Status { state, .. }: &Status) -> Faulty<bool> {
    match state.as_str() {
        "Idle" => Ok(false),
        "Run" | "Jog" | "Home" => Ok(true),
        _ => Err(Fault::stopped(format_args!("is in the state \"{state}\""))),
    }
}

fn require_rest(status: &Status) -> Faulty<()> {
    if is_moving(status)? { Err(Fault::in_use("is moving")) } else { Ok(()) }
}

impl Controller for Grbl {
    fn catch_up(&mut self) -> Faulty<()> {
        self.dialogue.catch_up()
    }

    fn inspect(&mut self) -> Faulty<String> {
        let status = self.status()?;
        // grblHAL adds the alarm's number, and 11 asks for homing.
        self.is_unhomed &= matches!(status.state.as_str(), "Alarm" | "Alarm:11");
        if !self.is_unhomed {
            require_rest(&status)?;
        } else if !self.gcode.home {
            return Err(Fault::stopped(
                "is locked by an alarm, or until it is homed, which motion.home = true would do",
            ));
        }
        self.read_settings()?;
        self.check_direction()?;
        let steps = self.steps_per_mm().map(|steps| format!(", with {steps} steps a millimetre"));
        Ok(format!("GRBL{}", steps.unwrap_or_default()))
    }

    fn prepare(&mut self) -> Faulty<()> {
        // While it is locked it takes no G-code, and its spindle is off.
        if !self.is_unhomed {
            self.set_modes()?;
        }
        if self.gcode.home {
            self.is_unhomed = false;
            self.command("$H", LONGEST_WORK)?;
            // Homing ends with the owner's start-up lines, which may set any mode.
            self.set_modes()?;
        }
        Ok(())
    }

    fn read(&mut self) -> Faulty<Reading> {
        let status = self.status()?;
        require_rest(&status)?;
        self.is_machine_position = status.is_machine_position;
        let setting = self.settings.get(&REPORTS_INCHES);
        let is_inches = setting.map_or(status.decimals == INCH_DECIMALS, |&flag| flag != 0.0);
        let number = own_coordinate(&self.gcode, status.position)?;
        Ok(Reading {
            coordinate: if is_inches { Dpi(1.0).length(number).0 } else { number },
            tolerance: 1.0 / self.steps_per_mm().unwrap_or(COARSE_STEPS_PER_MM) + REPORT_ROUNDING,
            steps: None,
        })
    }

    fn queue_move(&mut self, coordinate: f64) -> Faulty<()> {
        let frame = if self.is_machine_position { "G53 " } else { "" };
        let command = format!("{frame}{}", linear_move(&self.gcode, coordinate));
        self.dialogue.send(&command, &format!("{command}\n"))?;
        // In a feed hold it takes no line, and only its status says why.
        self.watch_for_ok(Duration::ZERO)
    }

    fn ask_arrival(&mut self) -> Faulty<()> {
        self.dialogue.send("G4 P0", "G4 P0\n")
    }

    fn await_arrival(&mut self, time: Duration) -> Faulty<()> {
        self.watch_for_ok(time)
    }

    fn steps_per_mm(&self) -> Option<f64> {
        let steps = self.settings.get(&(STEPS_PER_MM + self.gcode.axis as u16));
        steps.copied().filter(|&steps| steps > 0.0)
    }
}
