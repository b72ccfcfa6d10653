//! Marlin, as <https://marlinfw.org/meta/gcode/> describes it.

use std::time::{Duration, Instant};

use super::controller::{Controller, Reading, linear_move, own_coordinate};
use super::dialogue::{Dialogue, LONGEST_WORK, PATIENCE};
use super::fault::{Fault, Faulty};
use super::reply::Reply;
use crate::camera::Gcode;

/// It reports the coordinate that was commanded, to two decimal places.
const REPORT_ROUNDING: f64 = 0.011;

pub struct Marlin {
    dialogue: Dialogue,
    gcode: Gcode,
    name: Option<String>,
    /// With a number and a checksum, a line that is damaged on the way is refused, not obeyed.
    next_line: Option<u32>,
}

impl Marlin {
    pub fn new(dialogue: Dialogue, gcode: Gcode, name: Option<String>) -> Self {
        Self { dialogue, gcode, name, next_line: None }
    }

    fn send(&mut self, command: &str) -> Faulty<()> {
        let Some(number) = &mut self.next_line else {
            return self.dialogue.send(command, &format!("{command}\n"));
        };
        let line = format!("N{number} {command}");
        *number += 1;
        let checksum = line.bytes().fold(0, |sum, byte| sum ^ byte);
        self.dialogue.send(command, &format!("{line}*{checksum}\n"))
    }

    /// Sends a command that a build may lack, and says whether this one has it.
    fn offer(&mut self, command: &str) -> Faulty<bool> {
        self.send(command)?;
        Ok(!self.dialogue.answer(Duration::ZERO)?.contains(&Reply::Unknown))
    }

    fn command(&mut self, command: &str, time: Duration) -> Faulty<()> {
        self.send(command)?;
        self.require_answer(command, time)
    }

    fn require_answer(&mut self, command: &str, time: Duration) -> Faulty<()> {
        let is_unknown = self.dialogue.answer(time)?.contains(&Reply::Unknown);
        if is_unknown { Err(Fault::refusal(command, "Unknown command")) } else { Ok(()) }
    }
}

impl Controller for Marlin {
    fn catch_up(&mut self) -> Faulty<()> {
        self.dialogue.catch_up()
    }

    fn inspect(&mut self) -> Faulty<String> {
        // A fault may have left the count of lines out of step.
        self.next_line = None;
        self.offer("M27")?;
        Ok(self.name.clone().unwrap_or_else(|| "Marlin".to_owned()))
    }

    fn prepare(&mut self) -> Faulty<()> {
        self.next_line = Some(0);
        if !self.offer("M110 N0")? {
            self.next_line = None;
        }
        // An old build that has no inches does not know the command for millimetres either.
        self.offer("G21")?;
        self.command("G90", Duration::ZERO)?;
        if self.gcode.home {
            // Without R0 it raises Z first, which would change the focus.
            self.command(&format!("G28 {} R0", self.gcode.axis), LONGEST_WORK)?;
        }
        self.command("M400", Duration::ZERO)
    }

    /// An `ok` before the report belongs to an earlier command. Commands are carried out in turn,
    /// so the report also proves that those have ended.
    fn read(&mut self) -> Faulty<Reading> {
        self.send("M114")?;
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Reply::Position(all, steps) = self.dialogue.expect(deadline)? {
                self.dialogue.answer(Duration::ZERO)?;
                let coordinate = own_coordinate(&self.gcode, all)?;
                return Ok(Reading { coordinate, tolerance: REPORT_ROUNDING, steps });
            }
        }
    }

    fn queue_move(&mut self, coordinate: f64) -> Faulty<()> {
        self.command(&linear_move(&self.gcode, coordinate), Duration::ZERO)
    }

    fn ask_arrival(&mut self) -> Faulty<()> {
        self.send("M400")
    }

    fn await_arrival(&mut self, time: Duration) -> Faulty<()> {
        self.require_answer("M400", time)
    }
}
