//! One open handle: SANE's rules for options and scans, with no pointers from C.

use std::cell::Cell;
use std::os::fd::{AsRawFd, RawFd};

use super::descriptors::{Descriptors, Entry};
use super::option_value::{RawValue, decode, encode};
use super::status::{Outcome, Status, misuse};
use super::sys::*;
use crate::error::{Error, ErrorKind, Result};
use crate::plan::options::{Command, Domain, Kind, Options, Reading, Spec, Value};
use crate::rig::Config;
use crate::scanner::{Canceller, ScanShape, Scanner};

/// Frontends work out a picture's size in a signed 32-bit number, which a larger one overflows.
const MOST_FRAME_BYTES: u64 = i32::MAX as u64;

pub struct Session {
    scanner: Scanner,
    descriptors: Descriptors,
    /// From `sane_start` until a read has given the final status.
    transfer: Option<Transfer>,
    /// What reads give while there is no transfer.
    last_status: Status,
}

struct Transfer {
    shape: ScanShape,
    is_blocking: bool,
    bytes_read: u64,
}

/// What setting an option did, as `sane_control_option` reports it.
pub struct Change {
    pub info: SANE_Int,
    /// The value that was taken, where it is not the one that was given.
    pub instead: Option<Vec<SANE_Word>>,
}

impl Session {
    /// Opens a rig by name; the first one for an empty name.
    pub fn open(name: &str) -> Result<Self> {
        Scanner::open(&Config::find()?.rig(name)?).map(Self::new)
    }

    pub fn new(scanner: Scanner) -> Self {
        let descriptors = Descriptors::new(scanner.options());
        Self { scanner, descriptors, transfer: None, last_status: Status(SANE_STATUS_INVAL) }
    }

    pub fn canceller(&self) -> Canceller {
        self.scanner.canceller()
    }

    pub fn descriptor(&self, number: SANE_Int) -> Outcome<&Cell<SANE_Option_Descriptor>> {
        Ok(self.descriptors.get(number).ok_or(Status(SANE_STATUS_INVAL))?.1)
    }

    fn active_option(&self, number: SANE_Int) -> Outcome<&'static Spec> {
        match self.descriptors.get(number) {
            Some((Entry::Option(_, spec), _)) if self.scanner.options().is_active(spec) => Ok(spec),
            _ => Err(misuse(&format!("option {number} is not an active option"))),
        }
    }

    pub fn get(&mut self, number: SANE_Int) -> Outcome<RawValue> {
        if number == 0 {
            return Ok(RawValue::Words(vec![self.descriptors.count() as SANE_Word]));
        }
        let spec = self.active_option(number)?;
        let value = match spec.kind {
            Kind::Reading(Reading::NeedsCalibration) => {
                Value::Switch(self.scanner.needs_calibration())
            }
            Kind::Reading(Reading::Button(button)) => {
                Value::Switch(self.scanner.take_button(button))
            }
            _ => self.scanner.options().get(spec).ok_or_else(|| misuse("a button has no value"))?,
        };
        Ok(encode(&self.scanner.options().domain(spec), value))
    }

    pub fn set(&mut self, number: SANE_Int, raw: &RawValue) -> Outcome<Change> {
        let spec = self.active_option(number)?;
        if self.scanner.is_scanning() {
            log::info!("refused: {} cannot be set during a scan", spec.name);
            return Err(Status(SANE_STATUS_DEVICE_BUSY));
        }
        match spec.kind {
            Kind::Command(Command::Calibrate) => self.scanner.calibrate()?,
            Kind::Command(Command::ClearCalibration) => self.scanner.clear_calibration()?,
            Kind::Reading(_) => return Err(misuse("the option is read-only")),
            _ => return self.set_value(spec, raw),
        }
        // Either command may have changed the value of `need-calibration`.
        Ok(Change { info: SANE_INFO_RELOAD_OPTIONS, instead: None })
    }

    fn set_value(&mut self, spec: &Spec, raw: &RawValue) -> Outcome<Change> {
        let shape = self.scanner.shape();
        let options = self.scanner.options_mut();
        let others = appearance_without(spec, options);
        let domain = options.domain(spec);
        let value = decode(&domain, raw).ok_or_else(|| misuse("a boolean is 0 or 1"))?;
        options.set(spec, value).map_err(|cause| cause.within(spec.name))?;

        let mut change = Change { info: 0, instead: None };
        // A name is never written back, since the caller's buffer may be too short for it.
        if let Some(RawValue::Words(taken)) = options.get(spec).map(|taken| encode(&domain, taken))
            && !matches!(raw, RawValue::Words(given) if *given == taken)
        {
            change = Change { info: SANE_INFO_INEXACT, instead: Some(taken) };
        }
        // gscan2pdf gives up on a backend that asks for reloads without cause.
        if appearance_without(spec, options) != others {
            self.descriptors.update(options);
            change.info |= SANE_INFO_RELOAD_OPTIONS;
        }
        if self.scanner.shape() != shape {
            change.info |= SANE_INFO_RELOAD_PARAMS;
        }
        Ok(change)
    }

    pub fn parameters(&self) -> SANE_Parameters {
        let shape = self.scanner.shape();
        let word = |count: usize| SANE_Int::try_from(count).unwrap_or(SANE_Int::MAX);
        SANE_Parameters {
            format: if shape.channels == 3 { SANE_FRAME_RGB } else { SANE_FRAME_GRAY },
            last_frame: SANE_TRUE,
            bytes_per_line: word(shape.row_bytes()),
            pixels_per_line: word(shape.width),
            lines: shape.height.map_or(-1, word),
            depth: shape.bits.into(),
        }
    }

    pub fn start(&mut self) -> Outcome {
        if self.scanner.is_scanning() {
            return Err(
                Error::invalid("a scan is under way; read it to its end or cancel it").into()
            );
        }
        self.transfer = None;
        let started = self.start_within_size();
        // Simple Scan retries DEVICE_BUSY for ever, without a pause or a word.
        let started = started.map_err(|error| match error.kind() {
            ErrorKind::Busy => Error::io(error),
            _ => error,
        });
        let shape = started.map_err(|error| self.end(error.into()))?;
        self.transfer = Some(Transfer { shape, is_blocking: true, bytes_read: 0 });
        Ok(())
    }

    fn start_within_size(&mut self) -> Result<ScanShape> {
        // A strip may be far larger than its frames, whose sizes only the scan tells.
        if !self.scanner.options().settings().find_frames {
            check_size(self.scanner.shape())?;
        }
        let shape = self.scanner.start()?;
        check_size(shape).inspect_err(|_| self.scanner.canceller().cancel()).map(|()| shape)
    }

    /// Hands up to `room` bytes to `deliver`, unless there are none yet and the read may not block.
    pub fn read(&mut self, room: usize, deliver: impl FnOnce(&[u8])) -> Outcome {
        let Some(transfer) = &mut self.transfer else { return Err(self.last_status) };
        if room == 0 {
            return Ok(());
        }
        let most = transfer.most_bytes(room);
        if most == 0 && transfer.shape.height.is_none() {
            log::warn!("the endless scan ends here, since a SANE frame must stay under 2 GiB");
            self.scanner.canceller().cancel();
            return Err(self.end(Status(SANE_STATUS_EOF)));
        }
        let read = if transfer.is_blocking {
            self.scanner.read(most).map(Some)
        } else {
            self.scanner.try_read(most)
        };
        match read {
            Ok(None) => Ok(()),
            Ok(Some([])) => Err(self.end(Status(SANE_STATUS_EOF))),
            Ok(Some(bytes)) => {
                transfer.bytes_read += bytes.len() as u64;
                deliver(bytes);
                Ok(())
            }
            Err(error) => Err(self.end(error.into())),
        }
    }

    fn end(&mut self, status: Status) -> Status {
        self.transfer = None;
        self.last_status = status;
        status
    }

    pub fn set_blocking(&mut self, is_blocking: bool) -> Outcome {
        self.transfer()?.is_blocking = is_blocking;
        Ok(())
    }

    /// It stays open after the scan: saned would take a closed one for a clean end, and miss an error.
    pub fn select_fd(&mut self) -> Outcome<RawFd> {
        self.transfer()?;
        Ok(self.scanner.ready_fd().as_raw_fd())
    }

    fn transfer(&mut self) -> Outcome<&mut Transfer> {
        let is_scanning = self.scanner.is_scanning();
        self.transfer.as_mut().filter(|_| is_scanning).ok_or_else(|| misuse("no scan is under way"))
    }
}

impl Transfer {
    /// How much of a buffer of `offered` bytes to fill.
    fn most_bytes(&self, offered: usize) -> usize {
        let row_bytes = self.shape.row_bytes() as u64;
        let left = MOST_FRAME_BYTES / row_bytes * row_bytes - self.bytes_read;
        // XSane garbles a 16-bit sample that is split between two reads.
        let splits_a_sample = self.shape.bits == 16 && (self.bytes_read + offered as u64) % 2 == 1;
        (offered - usize::from(splits_a_sample && offered > 1)).min(left as usize)
    }
}

/// All that a frontend would see of the other options, if it loaded them again.
fn appearance_without(spec: &Spec, options: &Options) -> Vec<(bool, Domain, Option<Value>)> {
    let others = Options::specs().filter(|other| other.name != spec.name);
    others
        .map(|other| (options.is_active(other), options.domain(other), options.get(other)))
        .collect()
}

fn check_size(shape: ScanShape) -> Result<()> {
    let bytes = shape.row_bytes() as u64 * shape.height.unwrap_or(0) as u64;
    if bytes <= MOST_FRAME_BYTES {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "the picture would take {:.2} GiB, and a SANE frame must stay under 2 GiB; lower the resolution, depth or area, or use the ccdscan tool",
        bytes as f64 / f64::from(1 << 30)
    )))
}
