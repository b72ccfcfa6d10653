//! What the two ways of reading a board have in common.

use std::time::Instant;

use super::board_port::BoardPort;
use super::profile::Exposure;
use crate::error::Result;
use crate::stop::Stop;

/// A good line, with when it was exposed and what was lost before it.
pub struct TimedLine {
    pub samples: Vec<u16>,
    /// When it was exposed, by the host's clock, but for a delay that every line shares.
    pub time: Instant,
    /// The lines that were lost since the one before.
    pub lost: u64,
    /// Whether it followed the line before closely enough to be placed by `time`.
    pub is_on_time: bool,
    /// What went wrong on the way to it.
    pub trouble: Option<String>,
}

/// A way of reading a board: by requests, or from a stream.
pub trait Reader: Send {
    /// Begins a job. It fails if the board was unplugged since the last.
    fn wake(&mut self, board: &mut BoardPort, stop: &Stop) -> Result<()>;

    /// Begins a capture, whose lines are all exposed after this call.
    fn begin(&mut self, board: &mut BoardPort, exposure: Exposure, stop: &Stop) -> Result<()>;

    fn take(&mut self, board: &mut BoardPort, exposure: Exposure, stop: &Stop)
    -> Result<TimedLine>;

    /// Ends a job, and leaves the board silent if it can be.
    fn rest(&mut self, board: &mut BoardPort) -> Result<()>;
}
