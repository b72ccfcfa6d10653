//! Reading a board that is asked for each line singly.
//!
//! Such lines need no mark. A line is taken only if the port was silent before the request, and
//! exactly its bytes came before the port fell silent again. If it has a sync, they count from there.

use std::time::{Duration, Instant};

use super::board_port::BoardPort;
use super::flaw::Flaw;
use super::profile::{Exposure, Pattern, WireLine};
use super::reader::{Reader, TimedLine};
use crate::error::{Error, Result};
use crate::stop::Stop;

/// An answer that is not whole this long after it was due is asked for again.
const LATE: Duration = Duration::from_millis(700);
/// No further request is made this long after the line was due, so that the error comes within 5 s.
const PATIENCE: Duration = Duration::from_secs(2);
/// A board that stays silent for this long beyond its usual delay owes no answer.
const QUIET: Duration = Duration::from_millis(200);
/// The most that a board may say before its line's sync, beyond a line's own length.
const LONGEST_PREAMBLE: usize = 4096;

pub struct Requests {
    request: Pattern,
    /// Every request so far has had its answer, so nothing more should come.
    is_settled: bool,
    /// The job's latest line has been passed on.
    has_given_line: bool,
    /// What the exposure command last carried.
    exposure: Option<Exposure>,
}

impl Requests {
    pub fn new(request: Pattern) -> Self {
        Self { request, is_settled: false, has_given_line: false, exposure: None }
    }

    /// Stops a stream that another program left running, and waits out any answer that is owed.
    fn settle(&mut self, board: &mut BoardPort, exposure: Exposure, stop: &Stop) -> Result<()> {
        self.exposure = None;
        let mut owed = exposure;
        if let Some(command) = board.profile.commands.stop.clone() {
            owed = board.profile.exposure_at_most(Duration::ZERO);
            board.send(&command, owed, stop)?;
        }
        let quiet = board.profile.latency(owed) + board.profile.commands.pause + QUIET;
        let limit = Instant::now() + board.profile.line_time(owed) + PATIENCE;
        while !board.read(Instant::now() + quiet, stop)?.is_empty() {
            if Instant::now() > limit {
                return Err(board.failure(Flaw::Unasked));
            }
        }
        Ok(())
    }

    fn check_silence(&mut self, board: &mut BoardPort, stop: &Stop) -> Result<()> {
        let stray = board.discard(Duration::ZERO, stop)?;
        self.is_settled &= stray == 0;
        if std::mem::take(&mut self.has_given_line) && stray > 0 {
            let message = format!(
                "{stray} more bytes followed a line that had been taken, so it may have slipped; \
                 check the cable, or raise the profile's timing.gap-ms, and scan again"
            );
            return Err(Error::io(message).within(board.port.path().display()));
        }
        Ok(())
    }

    /// Makes one request, and gives its time with its answer.
    fn ask(
        &mut self,
        board: &mut BoardPort,
        exposure: Exposure,
        stop: &Stop,
    ) -> Result<std::result::Result<(WireLine, Instant), Flaw>> {
        let mut gap = board.profile.timing.gap;
        if !std::mem::take(&mut self.is_settled) {
            self.settle(board, exposure, stop)?;
            // Should a very late answer be taken for this one, this one would follow it.
            gap += board.profile.latency(exposure) + QUIET;
        }
        if self.exposure.take() != Some(exposure) {
            board.order(board.profile.commands.exposure.clone(), exposure, stop)?;
        }
        self.exposure = Some(exposure);
        board.send(&self.request, exposure, stop)?;
        let asked = Instant::now();
        let (due, wanted) = (asked + board.profile.line_time(exposure), board.profile.line.bytes());
        let (mut bytes, mut found) = (Vec::with_capacity(wanted), 0);
        while bytes.len() <= 2 * wanted + LONGEST_PREAMBLE {
            let deadline = if found < wanted { due + LATE } else { Instant::now() + gap };
            let piece = board.read(deadline, stop)?;
            if piece.is_empty() {
                break;
            }
            bytes.extend_from_slice(piece);
            found = board.profile.line.without_preamble(&bytes).map_or(0, <[u8]>::len);
            if (found > wanted || found == 0) && Instant::now() > due + LATE {
                break;
            }
        }
        if bytes.is_empty() {
            return Ok(Err(Flaw::Silence));
        }
        let shape = &board.profile.line;
        let line = shape.without_preamble(&bytes).ok_or(Flaw::NoSync).and_then(|it| shape.read(it));
        self.is_settled = line.is_ok();
        Ok(line.map(|line| (line, asked)))
    }
}

impl Reader for Requests {
    fn wake(&mut self, board: &mut BoardPort, stop: &Stop) -> Result<()> {
        self.has_given_line = false;
        self.check_silence(board, stop)
    }

    fn begin(&mut self, board: &mut BoardPort, exposure: Exposure, stop: &Stop) -> Result<()> {
        // The line that settles the board takes longer, which would leave a gap on a belt.
        for _ in 0..board.profile.timing.stale_lines + u8::from(!self.is_settled) {
            self.take(board, exposure, stop)?;
        }
        Ok(())
    }

    fn take(
        &mut self,
        board: &mut BoardPort,
        exposure: Exposure,
        stop: &Stop,
    ) -> Result<TimedLine> {
        self.check_silence(board, stop)?;
        let limit = Instant::now() + board.profile.line_time(exposure) + PATIENCE;
        let mut trouble = None;
        loop {
            match self.ask(board, exposure, stop)? {
                Ok((WireLine { samples, .. }, time)) => {
                    board.confirm_profile();
                    self.has_given_line = true;
                    // Asking again takes so long that a belt would have left a hole.
                    let is_on_time = trouble.is_none();
                    return Ok(TimedLine { samples, time, lost: 0, is_on_time, trouble });
                }
                Err(flaw) if trouble.is_some() && Instant::now() > limit => {
                    return Err(board.failure(flaw));
                }
                Err(flaw) => trouble = Some(format!("{flaw}, so the line was asked for again")),
            }
        }
    }

    fn rest(&mut self, board: &mut BoardPort) -> Result<()> {
        self.exposure = None;
        // No further request would show the bytes that follow a job's last line.
        if self.has_given_line { self.check_silence(board, &Stop::default()) } else { Ok(()) }
    }
}
