//! The digital checks: gateware, the counting pattern through USB, and the converter's registers.

use std::time::Duration;

use crate::camera::{Levels, LineRequest, Outcome, Probe};
use crate::drivers::fpga::board::Board;
use crate::drivers::fpga::connection::POLL;
use crate::drivers::fpga::converter::Ad9826;
use crate::drivers::fpga::readout::shortest_period;
use crate::drivers::fpga::stream::Stream;
use crate::drivers::fpga::tag::TEST_PATTERN_TAG;
use crate::drivers::fpga::wire::{FRAME_OVERHEAD, LineHeader};
use crate::error::Result;
use crate::stop::Stop;

/// Long enough for a link that is a few percent too slow to overflow the board's ring.
const DURATION: Duration = Duration::from_secs(1);
/// The part of a slow link's measured speed that scans should rely on.
const LINK_SHARE: f64 = 0.85;

pub fn describe(board: &Board) -> Outcome {
    let identity = board.identity();
    Outcome::passed(format!(
        "protocol {}, {:.0} million slots a second, a ring of {} KiB",
        identity.version,
        f64::from(identity.slots_per_second) / 1e6,
        identity.ring_bytes / 1024
    ))
}

/// What arrived of the board's counting pattern, sent at the sensor's highest line rate.
#[derive(Default)]
pub struct Pattern {
    lines: u64,
    bytes: usize,
    wrong_bits: u16,
    damaged: bool,
    dropped: bool,
    needed_bytes_per_second: f64,
}

impl Pattern {
    pub fn capture(board: &mut Board, probe: &Probe, stop: &Stop) -> Result<Self> {
        let levels = Levels::plain(shortest_period(&probe.setup(), board.identity())?);
        let request = LineRequest::whole(&probe.bare(), &levels).unlit();
        let readout = board.readout(&probe.bare(), &request, None)?;
        board.start_clocks(&readout, stop)?;
        let format = &readout.lines.format;
        let line_bytes = 2 * format.samples + LineHeader::BYTES + FRAME_OVERHEAD;
        let cycle_bytes = line_bytes * format.frame_lines.unwrap_or(format.turns);
        let needed_bytes_per_second = cycle_bytes as f64 / readout.lines.cycle_time.as_secs_f64();
        let mut pattern = Self { needed_bytes_per_second, ..Self::default() };

        let connection = &mut board.connection;
        connection.take_damage();
        Stream::start_test_pattern(connection, &readout, TEST_PATTERN_TAG)?;
        let end = connection.now() + DURATION;
        while connection.now() < end {
            stop.check()?;
            let Some(line) = connection.next_line(POLL)? else { continue };
            let expected = (line.header.number..).map(|count| count as u16);
            pattern.wrong_bits = (line.samples.iter().zip(expected))
                .fold(pattern.wrong_bits, |bits, (sample, expected)| bits | (sample ^ expected));
            pattern.lines += 1;
            pattern.bytes += line_bytes;
            pattern.dropped |= line.header.dropped != 0;
            connection.recycle(line);
        }
        pattern.damaged = connection.take_damage();
        Stream::end(connection)?;
        Ok(pattern)
    }

    pub fn integrity(&self) -> Outcome {
        if self.damaged {
            Outcome::failed(
                "bytes are damaged between the FPGA and this computer; check the FT232H's data \
                 lines and their ground, then the USB cable",
            )
        } else if self.wrong_bits != 0 {
            Outcome::failed(format!(
                "sample bits {:#06x} are wrong under a correct CRC, so the damage is on the FPGA \
                 board; check its SRAM and its supply",
                self.wrong_bits
            ))
        } else if self.lines == 0 {
            Outcome::failed("the board answers, but sends no lines; write its bitstream again")
        } else {
            Outcome::passed(format!("{} lines arrived intact", self.lines))
        }
    }

    pub fn speed(&self) -> Outcome {
        let needed = self.needed_bytes_per_second / 1e6;
        if !self.dropped {
            return Outcome::passed(format!(
                "it carries the {needed:.1} MB/s of the shortest line"
            ));
        }
        let carried = self.bytes as f64 / DURATION.as_secs_f64() / 1e6;
        Outcome::failed(format!(
            "it carries {carried:.1} MB/s, and the shortest line needs {needed:.1}; use a USB 2 port \
             with no hub and no other busy device, or let link-mb-s lower the line rate"
        ))
        .with_line(None, format!("link-mb-s = {:.2}", LINK_SHARE * carried))
    }
}

/// Reads back two settings that differ in every bit of gain and offset.
pub fn converter(board: &mut Board, probe: &Probe) -> Result<Outcome> {
    let setup = probe.setup();
    let plain = Levels::plain(Duration::ZERO);
    let full = Levels { gain: [f64::MAX; 3], offset_volts: [-1.0; 3], ..plain };
    for levels in [full, plain] {
        Ad9826::new(&setup.hardware.sensor.signal, setup.mode, &levels)
            .load(&mut board.connection)?;
    }
    Ok(Outcome::passed("the AD9826's registers read back as written"))
}
