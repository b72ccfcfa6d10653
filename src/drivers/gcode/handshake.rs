//! Finding out what is behind a controller's port.

use std::time::{Duration, Instant};

use super::controller::{Address, Controller};
use super::dialogue::Dialogue;
use super::fault::{Fault, Faulty};
use super::grbl::Grbl;
use super::marlin::Marlin;
use super::reply::{Dialect, Reply};
use crate::camera::Gcode;
use crate::drivers::port::Port;
use crate::error::Error;
use crate::stop::Stop;

/// Opening the port resets an Arduino, whose boot loader then waits for a program. Bytes that
/// reach it meanwhile can keep it waiting.
const BOOT_TIME: Duration = Duration::from_millis(2000);
const ANSWER_TIME: Duration = Duration::from_millis(1250);
const TRIES: usize = 2;
/// Marlin greets first, and then shows its logo for some seconds before it reads anything.
const TRIES_AFTER_GREETING: usize = 10;
/// The pause which shows that questions that were asked again have all been answered.
const QUIET: Duration = Duration::from_millis(300);

pub fn connect(
    port: Port,
    address: &Address,
    gcode: Gcode,
    stop: &Stop,
) -> Faulty<Box<dyn Controller>> {
    let dialogue = Dialogue::new(port);
    let mut handshake = Handshake { dialogue, stop, greeted: false, seen: None, name: None };
    let dialect = handshake.identify(address)?;
    let Handshake { dialogue, name, .. } = handshake;
    Ok(match dialect {
        Dialect::Grbl => Box::new(Grbl::new(dialogue, gcode)),
        Dialect::Marlin => Box::new(Marlin::new(dialogue, gcode, name)),
    })
}

struct Handshake<'a> {
    dialogue: Dialogue,
    stop: &'a Stop,
    greeted: bool,
    /// The dialect that the replies so far belong to.
    seen: Option<Dialect>,
    /// What the firmware calls itself.
    name: Option<String>,
}

impl Handshake<'_> {
    fn identify(&mut self, address: &Address) -> Faulty<Dialect> {
        let booted = Instant::now() + BOOT_TIME;
        while !self.greeted && self.hear(booted)?.is_some() {}
        if address.dialect.or(self.seen) != Some(Dialect::Marlin) {
            // GRBL gives its status, and Marlin says that it knows no such command.
            self.ask("?\n", address)?;
        }
        if address.dialect.or(self.seen) != Some(Dialect::Grbl) {
            self.ask("M115\n", address)?;
        }
        if address.dialect == Some(Dialect::Grbl) && self.seen != address.dialect {
            let message = "the controller gives no status, as GRBL would; check motion.dialect";
            return Err(Error::io(message).into());
        }
        address.dialect.or(self.seen).ok_or_else(|| {
            let name = self.name.as_deref().unwrap_or("of no known kind");
            let message = format!(
                "the controller's firmware is {name}; if it speaks as GRBL or Marlin does, set \
                 motion.dialect to \"grbl\" or \"marlin\""
            );
            Error::unsupported(message).into()
        })
    }

    /// Asks until there is an answer, since a controller that is starting drops what it is sent.
    fn ask(&mut self, question: &str, address: &Address) -> Faulty<()> {
        let (mut tries, mut is_busy) = (0, false);
        while tries < if self.greeted { TRIES_AFTER_GREETING } else { TRIES } {
            self.dialogue.write(question)?;
            tries += 1;
            let deadline = Instant::now() + ANSWER_TIME;
            while let Some(reply) = self.hear(deadline)? {
                // GRBL gives its status at once, but no `ok` while an earlier line holds it up.
                is_busy |= matches!(reply, Reply::Busy | Reply::Status(_));
                // Marlin's errors at this time are about its card or its settings.
                let is_refused = matches!(&reply, Reply::Error(it) if it.starts_with("error"));
                if reply == Reply::Ok || is_refused {
                    let quiet = Instant::now() + if tries > 1 { QUIET } else { Duration::ZERO };
                    while self.hear(quiet)?.is_some() {}
                    return Ok(());
                }
            }
        }
        if is_busy {
            return Err(Fault::in_use("is busy"));
        }
        let message = if self.dialogue.has_heard() && !self.greeted {
            format!(
                "what comes from the controller's port at {} baud is neither GRBL nor Marlin; \
                 check motion.port and motion.baud, which is often 115200 or 250000",
                address.baud
            )
        } else {
            "the controller is silent; check motion.port, motion.baud and its power, and reset it \
             if an alarm has halted it"
                .to_owned()
        };
        Err(Error::io(message).into())
    }

    fn hear(&mut self, deadline: Instant) -> Faulty<Option<Reply>> {
        let reply = self.dialogue.next(deadline, self.stop)?;
        match &reply {
            Some(Reply::Greeting(dialect)) => (self.greeted, self.seen) = (true, Some(*dialect)),
            Some(Reply::Status(_)) => self.seen = Some(Dialect::Grbl),
            Some(Reply::Firmware(name)) => {
                if name.contains("Marlin") {
                    self.seen = Some(Dialect::Marlin);
                }
                self.name = Some(name.clone());
            }
            // With this one, grblHAL asks to be homed.
            Some(Reply::Alarm(words)) if words != "ALARM:11" => return Err(Fault::alarm(words)),
            _ => {}
        }
        Ok(reply)
    }
}
