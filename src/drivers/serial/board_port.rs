//! A port with the profile that is spoken on it, and the errors that arise between the two.

use std::time::{Duration, Instant};

use super::flaw::Flaw;
use super::framer::Framer;
use super::profile::{BoardProfile, Exposure, Framing, Pattern};
use crate::drivers::port::Port;
use crate::error::{Error, Result};
use crate::stop::Stop;

const READ_BYTES: usize = 1 << 14;
/// Enough of an unknown board's bytes to hold three of its lines.
const OVERHEARD_BYTES: usize = 1 << 15;
const MOST_QUOTED_BYTES: usize = 120;
/// The time in which a port must take a command.
const WRITE_PATIENCE: Duration = Duration::from_secs(1);

pub struct BoardPort {
    pub port: Port,
    pub profile: BoardProfile,
    buffer: Vec<u8>,
    /// The latest bytes, until a line has shown the profile to be right.
    overheard: Option<Vec<u8>>,
}

impl BoardPort {
    pub fn new(port: Port, profile: BoardProfile) -> Self {
        Self { port, profile, buffer: vec![0; READ_BYTES], overheard: Some(Vec::new()) }
    }

    /// The bytes that have come, or the first that come by `deadline`. Empty after a silence.
    pub fn read(&mut self, deadline: Instant, stop: &Stop) -> Result<&[u8]> {
        let count = self.port.read(&mut self.buffer, deadline, stop)?;
        let bytes = &self.buffer[..count];
        if let Some(overheard) = &mut self.overheard {
            overheard.extend_from_slice(bytes);
            overheard.drain(..overheard.len().saturating_sub(OVERHEARD_BYTES));
        }
        Ok(bytes)
    }

    /// Drops all that comes for some `time` and all that is then waiting, and counts it.
    pub fn discard(&mut self, time: Duration, stop: &Stop) -> Result<usize> {
        let (end, mut total) = (Instant::now() + time, 0);
        loop {
            let count = self.read(end, stop)?.len();
            total += count;
            // A writer that is faster than this loop would never leave the port empty.
            if count == 0 || Instant::now() > end + WRITE_PATIENCE {
                return Ok(total);
            }
        }
    }

    /// Sends a command in one piece, as firmwares that take one from each USB packet need.
    pub fn send(&mut self, command: &Pattern, exposure: Exposure, stop: &Stop) -> Result<()> {
        let bytes = command.write(exposure.code, exposure.period);
        log::trace!("{}: sending {bytes:02x?}", self.port.path().display());
        self.port.write(&bytes, Instant::now() + WRITE_PATIENCE, stop)
    }

    /// Sends a command if the profile has it, gives it time to act, and drops any reply.
    pub fn order(
        &mut self,
        command: Option<Pattern>,
        exposure: Exposure,
        stop: &Stop,
    ) -> Result<()> {
        let Some(command) = command else { return Ok(()) };
        self.send(&command, exposure, stop)?;
        self.discard(self.profile.commands.pause, stop).map(drop)
    }

    /// Notes that a good line has come, so that the profile and the baud rate are right.
    pub fn confirm_profile(&mut self) {
        self.overheard = None;
    }

    /// The error for a board that has given no good line in time.
    pub fn failure(&self, flaw: Flaw) -> Error {
        let BoardProfile { name, baud, .. } = &self.profile;
        let mismatch = format!("the board does not behave as profile {name} says: {flaw}");
        if let Some(words) = self.words_in_place_of_a_line(flaw) {
            let advice = "check the rig's port, and the profile's commands, exposure and line.sync";
            return Error::invalid(format!(
                "{mismatch}; its last words were {words:?}, so {advice}"
            ))
            .within(self.port.path().display());
        }
        let error = match (&self.overheard, flaw) {
            (_, Flaw::Silence) if self.port.is_pipe() => {
                Error::io("no lines come through the pipe; start the program that writes into it")
            }
            (None, Flaw::Silence) => Error::io(
                "the board has stopped sending lines; check its cable and its power, and try again",
            ),
            (None, _) => Error::io(format!(
                "the board's lines keep arriving damaged: {flaw}; try a shorter cable, with no hub"
            )),
            (Some(bytes), _) => match (self.better_profile(bytes), baud) {
                (Some(other), _) => {
                    Error::invalid(format!("{mismatch}; try profile = \"{other}\", which fits"))
                }
                (None, Some(baud)) if flaw.suggests_baud() => Error::unsupported(format!(
                    "the board is not understood at {} baud: {flaw}; set the rig's baud to the \
                     firmware's rate or, if that is right, check its port and profile",
                    baud.0
                )),
                (None, _) => Error::invalid(format!(
                    "{mismatch}; check the rig's port and the profile's {}, and see `ccdscan boards` \
                     for other profiles",
                    flaw.suspects()
                )),
            },
        };
        error.within(self.port.path().display())
    }

    /// The last line of text that came, if it is all of an answer or no sync followed it. A
    /// firmware refuses a command in such words, and a wrong baud rate makes none.
    fn words_in_place_of_a_line(&self, flaw: Flaw) -> Option<&str> {
        let (Flaw::NoSync | Flaw::Length { found: ..=MOST_QUOTED_BYTES, .. }) = flaw else {
            return None;
        };
        let bytes = self.overheard.as_ref()?.trim_ascii_end();
        let mut texts = bytes.rsplit(|&byte| byte == b'\n');
        let is_plain = |text: &[u8]| text.iter().all(|&it| it.is_ascii_graphic() || it == b' ');
        let has_word =
            |text: &[u8]| text.windows(4).any(|it| it.iter().all(u8::is_ascii_alphabetic));
        let last = texts
            .next()
            .filter(|it| it.len() <= MOST_QUOTED_BYTES && is_plain(it) && has_word(it))?;
        str::from_utf8(last).ok()
    }

    /// A built-in streaming profile that fits what came. Nothing is sent to find out.
    fn better_profile(&self, bytes: &[u8]) -> Option<&'static str> {
        let fits = |other: BoardProfile| {
            let mut framer = Framer::new(&other.line);
            framer.push(bytes, Duration::ZERO);
            other.framing() == Framing::Sync
                && other.line != self.profile.line
                && std::iter::from_fn(|| framer.take()).any(|line| line.is_ok())
        };
        let mut names = BoardProfile::built_in_names().into_iter();
        names.find(|name| BoardProfile::built_in(name).is_ok_and(fits))
    }
}
