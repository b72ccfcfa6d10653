//! One run of the camera, from `AcquisitionStart` to its stop: blocks in, and stamped lines out.

use std::time::{Duration, Instant};

use super::aravis::{Arrival, Block, Stream};
use super::config::Address;
use super::pixel_format::PackedLine;
use super::remote_device::RemoteDevice;
use crate::camera::{Advance, Cycle};
use crate::error::{Error, ErrorKind, Result};
use crate::line::{RawLine, Stamp};
use crate::stop::Stop;

/// How often a wait looks at the request to stop, and at whether the camera is still there.
const STOP_INTERVAL: Duration = Duration::from_millis(20);
const PING_INTERVAL: Duration = Duration::from_secs(1);
/// How late a block may be.
const PATIENCE: Duration = Duration::from_secs(4);
/// The buffers hold this long a run of blocks, within the limits below.
const BUFFERED: Duration = Duration::from_secs(4);
const BUFFERS: [usize; 2] = [64, 4096];
const MOST_BUFFERED_BYTES: usize = 256 << 20;
const FEWEST_BUFFERS: usize = 4;
/// After this id, the first version of GigE Vision goes on with 1.
const LAST_SHORT_ID: u64 = 65535;

/// What starts each line, and so what is needed to place it.
#[derive(Clone, Copy, PartialEq)]
pub enum Pace {
    /// The camera's clock, while nothing moves. Any line serves.
    Sampling,
    /// The camera's clock, during a picture. A block waits for the next, which tells its length.
    Clock,
    /// The encoder, which may stand still for so long.
    Encoder(Duration),
}

#[derive(Clone, Copy)]
pub struct Schedule {
    pub pace: Pace,
    pub exposure: Duration,
    /// The time from line to line that was asked for.
    pub period: Duration,
    pub has_line_rate: bool,
}

/// A block, and whether it follows the one before with nothing lost between them.
#[derive(Default)]
struct Received {
    block: Block,
    follows: bool,
}

pub struct Acquisition {
    stream: Stream,
    line: PackedLine,
    schedule: Schedule,
    /// The longest that the camera should need to fill a block by its own clock.
    block_time: Duration,
    started: Instant,
    first_block_after: Option<Duration>,
    last_id: Option<u64>,
    current: Received,
    ahead: Option<Received>,
    /// The next line of the current block.
    row: usize,
    /// From line to line in the current block.
    period: Duration,
    number: u64,
    time: Duration,
    pub whole_blocks: u64,
    /// Whether a block was damaged or missing.
    pub has_loss: bool,
    /// Whether triggers came so fast that the camera may have ignored some.
    pub was_hurried: bool,
}

impl Acquisition {
    /// Each run has a stream of its own, so that no block of an earlier one can be taken for its.
    pub fn start(remote: &RemoteDevice, line: &PackedLine, schedule: Schedule) -> Result<Self> {
        let bytes = remote.needed(&["PayloadSize"])?.number()? as usize;
        let most = MOST_BUFFERED_BYTES / FEWEST_BUFFERS;
        if !(line.bytes()..=most).contains(&bytes) {
            return Err(Error::invalid(format!(
                "the camera's blocks have {bytes} bytes, and must have from one line to {most}; \
                 set Height in the rig's features"
            )));
        }
        let block_time = schedule.period * (bytes / line.bytes()) as u32;
        let count = (BUFFERED.div_duration_f64(block_time) as usize).clamp(BUFFERS[0], BUFFERS[1]);
        // A camera may send each line of a block as soon as it has it.
        let retention = match schedule.pace {
            Pace::Encoder(timeout) => timeout + PATIENCE,
            Pace::Sampling | Pace::Clock => block_time + PATIENCE / 2,
        };
        let stream =
            remote.device.stream(bytes, count.min(MOST_BUFFERED_BYTES / bytes), retention)?;
        remote.needed(&["AcquisitionStart"])?.execute()?;
        Ok(Self {
            stream,
            line: line.clone(),
            schedule,
            block_time,
            started: Instant::now(),
            first_block_after: None,
            last_id: None,
            current: Received::default(),
            ahead: None,
            row: 0,
            period: schedule.period,
            number: 0,
            time: Duration::ZERO,
            whole_blocks: 0,
            has_loss: false,
            was_hurried: false,
        })
    }

    /// Stops the camera, and says for how long it may still be busy with a block.
    pub fn stop(self, remote: &RemoteDevice) -> Result<Duration> {
        if let Some(abort) = remote.any_of(&["AcquisitionAbort"])? {
            return abort.execute().map(|()| Duration::ZERO);
        }
        remote.needed(&["AcquisitionStop"])?.execute()?;
        Ok(self.first_block_after.map_or(self.block_time, |time| time.min(self.block_time)))
    }

    pub fn next_line(
        &mut self,
        remote: &mut RemoteDevice,
        cycle: &mut Cycle,
        stop: &Stop,
    ) -> Result<()> {
        stop.check()?;
        if self.row == self.current.block.lines {
            self.next_block(remote, stop)?;
        }
        let Received { block, follows } = &self.current;
        let is_after_loss = self.row == 0 && !follows;
        let is_counted = matches!(self.schedule.pace, Pace::Encoder(_));
        // How many lines were lost is not known, and any gap says that some were.
        self.number += u64::from(is_after_loss);
        self.time += self.period;
        cycle.number = self.number;
        cycle.advance = (!is_after_loss).then_some(Advance {
            seconds: self.period.as_secs_f64(),
            encoder_counts: is_counted.into(),
            has_trigger: false,
        });
        self.number += 1;

        cycle.lines.resize_with(1, RawLine::default);
        let (line, bytes) = (&mut cycle.lines[0], self.line.bytes());
        line.stamp = Stamp {
            time: self.time,
            exposure: self.schedule.exposure,
            encoder_counts: if is_counted { self.number as i32 } else { 0 },
            ..Stamp::default()
        };
        let first = self.row * (bytes + block.padding);
        self.line.unpack(&block.bytes[first..first + bytes], &mut line.samples);
        self.row += 1;
        Ok(())
    }

    fn next_block(&mut self, remote: &mut RemoteDevice, stop: &Stop) -> Result<()> {
        let next = match self.ahead.take() {
            Some(ahead) => ahead,
            None => self.receive(remote, stop)?,
        };
        let measured = if self.schedule.pace == Pace::Clock {
            let ahead = self.receive(remote, stop)?;
            let period = self.period_between(&next.block, &ahead);
            self.ahead = Some(ahead);
            period
        } else {
            self.period_between(&self.current.block, &next)
        };
        if let Pace::Encoder(_) = self.schedule.pace {
            // A camera that ignores a trigger takes the next, which comes within a second period.
            self.was_hurried |= measured.is_some_and(|period| period < 2 * self.schedule.period);
        }
        (self.current, self.row, self.period) = (next, 0, measured.unwrap_or(self.period));
        Ok(())
    }

    /// The time from line to line in a block. A camera may run slower than it was asked to, so its
    /// clock is believed first. The host's is the last resort, since the network shakes it.
    fn period_between(&self, block: &Block, next: &Received) -> Option<Duration> {
        let passed = |from: Duration, to: Duration| to.checked_sub(from).filter(|it| !it.is_zero());
        let by_camera = || passed(block.camera_time?, next.block.camera_time?);
        let by_host = || {
            passed(block.host_time, next.block.host_time).filter(|_| !self.schedule.has_line_rate)
        };
        by_camera().or_else(by_host).filter(|_| next.follows)?.checked_div(block.lines as u32)
    }

    /// Waits for the next whole block.
    fn receive(&mut self, remote: &mut RemoteDevice, stop: &Stop) -> Result<Received> {
        let patience = match self.schedule.pace {
            Pace::Encoder(timeout) => timeout,
            Pace::Sampling | Pace::Clock => 2 * self.block_time + PATIENCE,
        };
        let (began, mut next_ping, mut is_broken) = (Instant::now(), PING_INTERVAL, false);
        loop {
            stop.check()?;
            match self.stream.receive(STOP_INTERVAL) {
                Some(Arrival::Whole(block)) if self.is_complete(&block, remote)? => {
                    let follows =
                        !is_broken && self.last_id.is_none_or(|id| succeeds(id, block.id));
                    self.first_block_after.get_or_insert_with(|| self.started.elapsed());
                    self.last_id = Some(block.id);
                    self.whole_blocks += 1;
                    self.has_loss |= !follows;
                    return Ok(Received { block, follows });
                }
                Some(Arrival::Whole(_) | Arrival::Damaged) => is_broken = true,
                Some(Arrival::Foreign) => {
                    return Err(Error::unsupported(format!(
                        "{} sends something other than plain lines; turn off compression, chunks \
                         and multi-part payloads",
                        remote.address
                    )));
                }
                // A block that waits in vain for a packet holds up all those behind it.
                None if self.schedule.pace != Pace::Sampling && self.stream.has_overflowed() => {
                    return Err(lost(&remote.address));
                }
                None => {}
            }
            let waited = began.elapsed();
            if waited >= next_ping.min(patience) {
                remote.check(stop)?;
                next_ping = waited + PING_INTERVAL;
            }
            if waited >= patience || is_broken && waited >= 2 * self.block_time + PATIENCE {
                return Err(if is_broken {
                    lost(&remote.address)
                } else {
                    self.silence(remote, waited)
                });
            }
        }
    }

    /// Whether a block has the bytes of all its lines. Lines of another shape are an error.
    fn is_complete(&self, block: &Block, remote: &RemoteDevice) -> Result<bool> {
        let PackedLine { name, code, pixels, .. } = &self.line;
        if (block.pixel_format, block.width) != (*code, *pixels) {
            return Err(Error::io(format!(
                "{} sends lines of {} pixels in format {:#010x}, though it is set to {pixels} of {name}",
                remote.address, block.width, block.pixel_format
            )));
        }
        let needed = block.lines.saturating_mul(self.line.bytes() + block.padding);
        Ok(block.lines > 0 && block.bytes.len() >= needed - block.padding)
    }

    fn silence(&self, remote: &RemoteDevice, waited: Duration) -> Error {
        let (camera, seconds) = (&remote.address, waited.as_secs_f64());
        if let Pace::Encoder(_) = self.schedule.pace {
            let message = format!(
                "the original has not advanced for {seconds:.0} s: check the transport, the \
                 encoder's wiring, the camera's TriggerSource and motion.timeout-s"
            );
            return Error::new(ErrorKind::Jammed, message);
        }
        let remedy = match camera {
            Address::GigE(_) => {
                "let its UDP packets through the firewall, and keep GevSCPSPacketSize within the MTU"
            }
            Address::Usb(_) => "check that it is on a USB 3 port",
        };
        Error::io(format!("{camera} answers, but has sent no lines for {seconds:.0} s; {remedy}"))
    }
}

fn succeeds(previous: u64, id: u64) -> bool {
    id == previous.wrapping_add(1) || (previous, id) == (LAST_SHORT_ID, 1)
}

pub fn cause_of_loss(camera: &Address) -> String {
    let remedy = match camera {
        Address::GigE(_) => "raise net.core.rmem_max",
        Address::Usb(_) => "give it a port of its own",
    };
    format!("packets from {camera} did not arrive (lower link-mb-s, or {remedy})")
}

pub fn lost(camera: &Address) -> Error {
    Error::io(format!("lines were lost: {}", cause_of_loss(camera)))
}
