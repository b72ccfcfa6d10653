//! Linear planes whose channels are not yet brought into line, for measuring how far apart they are.

use super::channel::ChannelBuffer;
use super::line_sensor::LineSensorRows;
use super::row_source::{LinePlace, RowSource};
use crate::error::Result;
use crate::isa::Isa;
use crate::line::{Channel, LineFormat, RawLine, References};
use crate::plan::Axis;

/// Gives a row of capture pixels for each whole line of travel, and ignores the delays between
/// channels. The taps of one channel are brought into line.
pub struct UnalignedCorrector {
    format: LineFormat,
    rows: LineSensorRows,
    turn: usize,
    next_row: usize,
    planes: Vec<Vec<f32>>,
}

impl UnalignedCorrector {
    /// For `channels` that a line sensor's checked format has. Fails if the references are unusable.
    pub fn new(format: &LineFormat, references: &References, channels: &[Channel]) -> Result<Self> {
        let (delayed, mut format) = (format, format.clone());
        for plane in &mut format.planes {
            let taps = delayed.planes.iter().filter(|tap| tap.channel == plane.channel);
            plane.delay_lines -= taps.map(|tap| tap.delay_lines).fold(f64::INFINITY, f64::min);
        }
        let buffer = |&channel: &Channel| {
            let pixels = format.pixels_of(channel);
            ChannelBuffer::new(Isa::best(), &format, references, channel, pixels, 1.0)
        };
        let buffers: Vec<_> = channels.iter().map(buffer).collect::<Result<_>>()?;
        let planes = buffers.iter().map(|buffer| vec![0.0; buffer.held.len()]).collect();
        let rows = LineSensorRows::new(Axis { start: 0.0, step: 1.0 }, None, buffers);
        Ok(Self { format, rows, turn: 0, next_row: 0, planes })
    }

    /// Takes the next line, in the order of their turns.
    pub fn push(&mut self, line: &RawLine) -> Result<()> {
        self.format.check_line(&line.samples)?;
        let turn = self.turn;
        self.turn = (turn + 1) % self.format.turns;
        self.rows.push(line, LinePlace { turn, ends_cycle: self.turn == 0, row: self.next_row })
    }

    /// Says that no line follows, so that the last rows can be pulled.
    pub fn finish(&mut self) -> Result<()> {
        self.rows.finish()
    }

    /// The next row of each channel, once all the lines round it have come.
    pub fn pull(&mut self) -> Option<&[Vec<f32>]> {
        if !self.rows.select(self.next_row) {
            return None;
        }
        self.next_row += 1;
        for (plane, light) in self.planes.iter_mut().enumerate() {
            self.rows.read(plane, self.rows.buffers()[plane].held.start, light);
        }
        Some(&self.planes)
    }

    /// What was poor about the exposure or the references, one line each.
    pub fn warnings(&self) -> Vec<String> {
        self.rows.warnings(false)
    }
}
