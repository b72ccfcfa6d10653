//! Lines to and from a controller, with one command under way at a time.

use std::time::{Duration, Instant};

use super::fault::{Fault, Faulty, Severity};
use super::reply::Reply;
use crate::drivers::port::Port;
use crate::error::Error;
use crate::stop::Stop;

/// How long after it was due an answer may come. Marlin says that it is busy every 2 s.
pub const PATIENCE: Duration = Duration::from_secs(3);
/// The longest that a machine may work on one command, beyond the time that it should take.
/// GRBL says nothing at all while it homes, which on a large machine takes minutes.
pub const LONGEST_WORK: Duration = Duration::from_secs(300);
const LONGEST_LINE: usize = 1024;
/// More than the system holds for a port, so more than can have piled up between two scans.
const MOST_LATE_BYTES: usize = 1 << 20;

pub struct Dialogue {
    port: Port,
    received: Vec<u8>,
    /// Bytes that were read past a deadline, with no pause.
    late_bytes: usize,
    has_heard: bool,
    /// The latest command, to name it in a message.
    command: String,
}

impl Dialogue {
    pub fn new(port: Port) -> Self {
        Self { port, received: Vec::new(), late_bytes: 0, has_heard: false, command: String::new() }
    }

    /// Whether any byte has ever come.
    pub fn has_heard(&self) -> bool {
        self.has_heard
    }

    pub fn write(&mut self, text: &str) -> Faulty<()> {
        log::trace!("to the controller: {}", text.trim_end());
        let written = self.port.write(text.as_bytes(), Instant::now() + PATIENCE, &Stop::default());
        written.map_err(|error| self.port_fault(error))
    }

    /// Sends `command` in the form of `text`, unless the controller has reported a fault meanwhile.
    pub fn send(&mut self, command: &str, text: &str) -> Faulty<()> {
        while self.listen(Instant::now())?.is_some() {}
        command.clone_into(&mut self.command);
        self.write(text)
    }

    /// Reads what has piled up since the last job, of which only an alarm or a reset still matters.
    pub fn catch_up(&mut self) -> Faulty<()> {
        while let Some(reply) = self.next(Instant::now(), &Stop::default())? {
            match self.judge(reply) {
                Err(fault) if fault.severity != Severity::Passing => return Err(fault),
                _ => {}
            }
        }
        Ok(())
    }

    /// Waits for the `ok` of a command that should take `time`, and gives the replies before it.
    pub fn answer(&mut self, time: Duration) -> Faulty<Vec<Reply>> {
        let mut deadline = Instant::now() + time + PATIENCE;
        let last = deadline + LONGEST_WORK;
        let mut replies = Vec::new();
        loop {
            match self.expect(deadline)? {
                Reply::Ok => return Ok(replies),
                Reply::Busy => deadline = last.min(Instant::now() + PATIENCE),
                Reply::Other => {}
                reply => replies.push(reply),
            }
        }
    }

    /// The next reply, which must come by `deadline` and report no fault.
    pub fn expect(&mut self, deadline: Instant) -> Faulty<Reply> {
        self.listen(deadline)?.ok_or_else(|| self.silence())
    }

    /// The next reply if one comes by `deadline`, which must report no fault. A cancel does not cut
    /// this short, since the carriage cannot be parked before its move has ended.
    pub fn listen(&mut self, deadline: Instant) -> Faulty<Option<Reply>> {
        self.next(deadline, &Stop::default())?.map(|reply| self.judge(reply)).transpose()
    }

    pub fn silence(&self) -> Fault {
        Fault::silence(&self.command)
    }

    /// Turns a reply that reports a fault into that fault.
    pub fn judge(&self, reply: Reply) -> Faulty<Reply> {
        match reply {
            Reply::Greeting(_) => Err(Fault::reset()),
            Reply::Alarm(words) => Err(Fault::alarm(&words)),
            Reply::Error(words) => Err(Fault::refusal(&self.command, &words)),
            Reply::Printing => Err(Fault::in_use("is printing from its card")),
            reply => Ok(reply),
        }
    }

    /// The next reply, whatever it says.
    pub fn next(&mut self, deadline: Instant, stop: &Stop) -> Faulty<Option<Reply>> {
        loop {
            if let Some(line) = self.take_line() {
                log::trace!("from the controller: {line}");
                return Ok(Some(Reply::parse(&line)));
            }
            let mut bytes = [0; 256];
            let count = self.port.read(&mut bytes, deadline, stop);
            let count = count.map_err(|error| self.port_fault(error))?;
            let is_late = count > 0 && Instant::now() >= deadline;
            self.late_bytes = if is_late { self.late_bytes + count } else { 0 };
            if count == 0 || self.late_bytes > MOST_LATE_BYTES {
                return Ok(None);
            }
            self.has_heard = true;
            self.received.extend(&bytes[..count]);
        }
    }

    /// A reset puts noise on the wire, so only printable bytes are kept.
    fn take_line(&mut self) -> Option<String> {
        let end = self.received.iter().position(|&byte| byte == b'\n');
        let end = end.or((self.received.len() > LONGEST_LINE).then_some(LONGEST_LINE))?;
        let printable = self.received.drain(..=end).filter(|byte| matches!(byte, b' '..=b'~'));
        Some(printable.map(char::from).collect::<String>().trim().to_owned())
    }

    fn port_fault(&self, error: Error) -> Fault {
        if self.port.is_lost() { Fault::lost(error) } else { error.into() }
    }
}
