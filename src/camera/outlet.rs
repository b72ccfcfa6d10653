//! Where a capture's lines leave the camera's side.

use std::time::{Duration, Instant};

use super::progress::{NOTICE, TimeEstimate};
use crate::error::{Error, Result};
use crate::line::{RawLine, Travel};
use crate::plan::LineSink;
use crate::stop::Stop;

/// How long one wait for the reader lasts, in the host's own time.
const READER_PATIENCE: Duration = Duration::from_millis(100);

/// Numbers a picture's lines, and hands them to a [`LineSink`].
pub struct Outlet<'a> {
    sink: &'a mut dyn LineSink,
    stop: &'a Stop,
    /// See [`Camera::runs_unattended`](crate::camera::Camera::runs_unattended).
    runs_unattended: bool,
    lines: u64,
    first_time: Option<Duration>,
    /// Only for a scan that has an end, and whose time is the wall's.
    progress: Option<(TimeEstimate, Instant)>,
    /// Why lines had to be taken again, if any had.
    pub loss: Option<String>,
}

impl<'a> Outlet<'a> {
    /// Given the travel at which the capture will `end`, a slow scan says how long it will take.
    pub fn new(
        sink: &'a mut dyn LineSink,
        end: Option<f64>,
        runs_unattended: bool,
        stop: &'a Stop,
    ) -> Self {
        let progress = end.map(|end| (TimeEstimate::new(end), Instant::now()));
        Self { sink, stop, runs_unattended, lines: 0, first_time: None, progress, loss: None }
    }

    /// Hands over the lines of one cycle, which are left with other samples.
    pub fn deliver(&mut self, lines: &mut [RawLine], travel: Travel) -> Result<()> {
        if let Some((progress, start)) = &mut self.progress
            && let Some(message) = progress.reach(travel.to, start.elapsed())
        {
            log::warn!(target: NOTICE, "{message}");
        }
        for line in lines {
            let first_time = *self.first_time.get_or_insert(line.stamp.time);
            line.stamp.time = line.stamp.time.saturating_sub(first_time);
            (line.stamp.number, line.travel) = (self.lines, travel);
            self.lines += 1;
            self.sink.push_and_swap(line)?;
        }
        Ok(())
    }

    /// Whether the reader has room. A camera that only runs while it is read is kept waiting.
    pub fn has_room(&mut self, keep_alive: impl FnMut() -> Result<()>) -> Result<bool> {
        if !self.runs_unattended {
            return self.wait_for_room(keep_alive).map(|()| true);
        }
        Ok(self.sink.wait_for_room(Duration::ZERO))
    }

    /// Waits until the reader has caught up.
    pub fn wait_for_room(&mut self, mut keep_alive: impl FnMut() -> Result<()>) -> Result<()> {
        while !self.sink.wait_for_room(READER_PATIENCE) {
            self.stop.check()?;
            keep_alive()?;
        }
        Ok(())
    }
}

/// The error for lines that were lost where time cannot be turned back.
pub fn irrecoverable(cause: &str) -> Error {
    Error::io(format!(
        "lines were lost: {cause}, and this rig cannot back up to take them again; scan again"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Discard;

    impl LineSink for Discard {
        fn push(&mut self, _line: &RawLine) -> Result<()> {
            Ok(())
        }

        fn wait_for_room(&mut self, _patience: Duration) -> bool {
            true
        }
    }

    #[test]
    fn a_camera_that_waits_for_the_host_gets_a_time_estimate_too() {
        let (mut sink, stop) = (Discard, Stop::default());
        assert!(Outlet::new(&mut sink, Some(1000.0), false, &stop).progress.is_some());
    }
}
