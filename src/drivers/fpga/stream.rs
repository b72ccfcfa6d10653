//! A running capture, as whole cycles: one line for each turn, or one frame of an area sensor.

use std::time::Duration;

use super::connection::{Connection, POLL, WireLine};
use super::readout::BoardReadout;
use super::wire::register::{self, Write, capture};
use super::wire::{FILM_TAG, LineHeader, flag};
use crate::camera::{Advance, Cycle};
use crate::error::{Error, Result};
use crate::line::{RawLine, Stamp};
use crate::stop::Stop;

/// How long to wait for a whole cycle, beyond the time that a few of them take.
const PATIENCE: Duration = Duration::from_secs(2);

/// What the header of one turn's lines must say, and their exposure.
#[derive(Clone, Copy)]
struct Turn {
    lamp_slot: u8,
    pass: u8,
    exposure: Duration,
}

impl Turn {
    fn all(readout: &BoardReadout) -> Vec<Self> {
        let (compiled, slots) = (&readout.compiled, readout.light.slots() as u8);
        let of_slot = |slot: u8| {
            compiled.transfers.iter().map(move |transfer| {
                // The board notes a slot only as its period ends.
                let is_noted = transfer.end_cycles >= compiled.period_cycles;
                Self {
                    lamp_slot: if is_noted { slot } else { (slot + slots - 1) % slots },
                    pass: transfer.label,
                    exposure: readout.clock.duration(transfer.exposure_cycles),
                }
            })
        };
        (0..slots).flat_map(of_slot).collect()
    }
}

/// Gathers lines into cycles. A cycle that lacks a line is left out, which its number shows.
pub struct Stream {
    tag: u8,
    samples: usize,
    /// Lines of the first period, which were exposed before the capture began.
    stale_lines: u32,
    cycle_lines: usize,
    /// What is due in each turn.
    turns: Vec<Turn>,
    patience: Duration,
    deadline: Duration,
    lines: Vec<WireLine>,
    /// The latest line's number, which the board counts in 32 bits.
    line_number: u64,
    /// The latest whole cycle's number.
    cycle: u64,
    /// The number of the cycle that should be taken next, and the stamp at which it began.
    due: Option<(u64, LineHeader)>,
    dropped: bool,
}

impl Stream {
    /// Starts a capture, with further writes that take effect in the same command.
    pub fn start(
        connection: &mut Connection,
        readout: &BoardReadout,
        tag: u8,
        with: &[Write],
    ) -> Result<Self> {
        Self::start_with_flags(connection, readout, tag, capture::ON, with)
    }

    /// Starts a capture of the board's counting pattern.
    pub fn start_test_pattern(
        connection: &mut Connection,
        readout: &BoardReadout,
        tag: u8,
    ) -> Result<Self> {
        Self::start_with_flags(connection, readout, tag, capture::ON | capture::TEST_PATTERN, &[])
    }

    fn start_with_flags(
        connection: &mut Connection,
        readout: &BoardReadout,
        tag: u8,
        flags: u32,
        with: &[Write],
    ) -> Result<Self> {
        Self::end(connection)?;
        let tag = if readout.is_for_film { tag | FILM_TAG } else { tag };
        let on = (register::CAPTURE, flags | u32::from(tag) << capture::TAG_SHIFT);
        connection.write(&[&[on], with].concat())?;
        let (compiled, turns) = (&readout.compiled, Turn::all(readout));
        let frame_lines = readout.lines.format.frame_lines;
        let stale = compiled.transfers.iter().filter(|it| it.end_cycles >= compiled.period_cycles);
        let patience = PATIENCE + 4 * readout.lines.cycle_time;
        Ok(Self {
            tag,
            samples: readout.lines.format.samples,
            stale_lines: frame_lines.unwrap_or(stale.count()) as u32,
            cycle_lines: frame_lines.unwrap_or(turns.len()),
            turns,
            patience,
            deadline: connection.now() + patience,
            lines: Vec::new(),
            line_number: 0,
            cycle: 0,
            due: None,
            dropped: false,
        })
    }

    /// Ends whichever capture runs.
    pub fn end(connection: &mut Connection) -> Result<()> {
        connection.write(&[(register::CAPTURE, 0)])?;
        connection.discard_lines();
        Ok(())
    }

    /// Moves the latest cycle into `cycle`, whose buffers are used for later lines.
    pub fn take(&mut self, connection: &mut Connection, cycle: &mut Cycle) {
        let (clock, end) = (connection.clock(), self.header());
        let due = self.due.replace((self.cycle + 1, end));
        cycle.number = self.cycle;
        cycle.advance = due.filter(|&(number, _)| number == self.cycle).map(|(_, start)| Advance {
            seconds: f64::from(end.time_cycles.wrapping_sub(start.time_cycles))
                / clock.cycles_per_second(),
            encoder_counts: end.encoder_counts.wrapping_sub(start.encoder_counts),
            has_trigger: end.triggers != start.triggers,
        });
        cycle.lines.resize_with(self.lines.len(), RawLine::default);
        let lines = cycle.lines.iter_mut().zip(&mut self.lines).zip(self.turns.iter().cycle());
        for ((line, WireLine { header, samples }), turn) in lines {
            line.stamp = Stamp {
                number: 0,
                time: connection.time_of(header),
                // The header knows only one exposure in each period.
                exposure: turn.exposure,
                motor_steps: header.motor_steps.into(),
                encoder_counts: header.encoder_counts,
            };
            std::mem::swap(&mut line.samples, samples);
        }
    }

    /// The stamp of the latest cycle's first line.
    pub fn header(&self) -> LineHeader {
        self.lines[0].header
    }

    /// Why lines are missing.
    pub fn cause_of_loss(&self) -> &'static str {
        if self.dropped {
            "the board's buffer overflowed, because this computer or its USB port fell behind \
             (if that is usual, `ccdscan doctor` finds a link-mb-s that lowers the line rate)"
        } else {
            "data was damaged on the USB link"
        }
    }

    /// Waits for the next whole cycle.
    pub fn next(&mut self, connection: &mut Connection, stop: &Stop) -> Result<()> {
        while !self.poll(connection, stop)? {}
        Ok(())
    }

    /// Waits a moment for a line, and says whether it completes a cycle.
    pub fn poll(&mut self, connection: &mut Connection, stop: &Stop) -> Result<bool> {
        stop.check()?;
        if self.lines.len() == self.cycle_lines {
            self.lines.drain(..).for_each(|line| connection.recycle(line));
        }
        let line = connection.next_line(POLL)?;
        let is_whole = line.map_or(Ok(false), |line| self.add(connection, line))?;
        if is_whole {
            self.deadline = connection.now() + self.patience;
        } else if connection.now() > self.deadline {
            // A board that has gone altogether is the better explanation.
            if !connection.write(&[])?.has(flag::CAPTURING) {
                return Err(Error::io(
                    "the board was reset during the scan; check its power supply",
                ));
            }
            return Err(Error::io(if self.dropped || connection.take_damage() {
                format!(
                    "no line or frame arrives whole: {}; try another cable or port",
                    self.cause_of_loss()
                )
            } else {
                "the board answers, but sends no lines; replug it".to_owned()
            }));
        }
        Ok(is_whole)
    }

    fn add(&mut self, connection: &mut Connection, line: WireLine) -> Result<bool> {
        let header = line.header;
        self.dropped |= header.dropped != 0;
        let advance = header.number.wrapping_sub(self.line_number as u32);
        if advance != 1 {
            self.lines.drain(..).for_each(|line| connection.recycle(line));
        }
        // A line that comes twice, or late, is lost like any other.
        if advance > u32::MAX / 2 || (advance == 0 && self.line_number > 0) {
            return Ok(false);
        }
        self.line_number += u64::from(advance);
        if header.number == 0 {
            self.due = Some((0, header));
        }
        let Some(number) = self.line_number.checked_sub(self.stale_lines.into()) else {
            return Ok(false);
        };
        let place = (number % self.cycle_lines as u64) as usize;
        let Turn { lamp_slot, pass, .. } = self.turns[place % self.turns.len()];
        let expected = (self.tag, self.samples, lamp_slot, pass);
        let found = (header.tag, line.samples.len(), header.lamp_slot, header.pass);
        if found != expected {
            return Err(Error::io(format!(
                "line {} has tag, samples, lamp slot and pass {found:?} instead of {expected:?}; \
                 write the bitstream that came with this backend",
                header.number
            )));
        }
        if place == self.lines.len() {
            self.lines.push(line);
        }
        self.cycle = number / self.cycle_lines as u64;
        Ok(self.lines.len() == self.cycle_lines)
    }
}
