//! Reading a board that sends lines by itself.
//!
//! It streams from a job's first capture to the job's end. A lost line cannot be asked for again,
//! so it is counted, and the capture decides whether a later one can serve.

use std::time::{Duration, Instant};

use super::board_port::BoardPort;
use super::flaw::Flaw;
use super::framer::{Arrival, Framer};
use super::profile::{BoardProfile, Exposure, Framing};
use super::reader::{Reader, TimedLine};
use crate::error::Result;
use crate::stop::Stop;

/// The time in which the lines that wait in the kernel, an adapter or a bridge have all come.
const BACKLOG: Duration = Duration::from_millis(50);
/// How long after a line was due the capture fails, if none has come.
const PATIENCE: Duration = Duration::from_secs(3);
/// Finding the start of a line can cost so many lines.
const LINES_TO_ALIGN: u32 = 3;
/// A line that is later than this cannot be placed by its time.
const LATE: Duration = Duration::from_millis(500);
/// A steady board may be this much slower than its profile says.
const PACE_TOLERANCE: f64 = 1.02;
/// The part of its period by which a steady board's line may seem early.
const EARLY: f64 = 0.1;

/// What the next line is compared with.
#[derive(Clone, Copy)]
struct Previous {
    counter: Option<u32>,
    time: Duration,
    /// The latest time between two lines that was not too long, since a board may be slower than
    /// its profile says.
    interval: Option<Duration>,
}

pub struct Stream {
    framer: Framer,
    epoch: Instant,
    /// What the board was last started with, if it was.
    exposure: Option<Exposure>,
    previous: Option<Previous>,
}

impl Stream {
    pub fn new(profile: &BoardProfile) -> Self {
        let framer = Framer::new(&profile.line);
        Self { framer, epoch: Instant::now(), exposure: None, previous: None }
    }

    /// Waits for a good line, and gives it with the first flaw on the way to it.
    fn receive(
        &mut self,
        board: &mut BoardPort,
        exposure: Exposure,
        stop: &Stop,
    ) -> Result<(Arrival, Option<Flaw>)> {
        let (line_time, gap) = (board.profile.line_time(exposure), board.profile.timing.gap);
        let (began, mut flaw) = (Instant::now(), None);
        let mut heard = None;
        loop {
            while let Some(outcome) = self.framer.take() {
                match outcome {
                    Ok(line) => return Ok((line, flaw)),
                    // Any other flaw is followed by skipped bytes, and names the cause better.
                    Err(Flaw::NoSync) => flaw = flaw.or(Some(Flaw::NoSync)),
                    Err(other) => flaw = Some(other),
                }
            }
            let bytes = board.read(Instant::now() + gap, stop)?;
            let now = Instant::now();
            if bytes.is_empty() {
                self.framer.note_silence();
            } else {
                self.framer.push(bytes, now - self.epoch);
                heard = Some(now);
            }
            let is_silent = now > heard.unwrap_or(began) + line_time + PATIENCE;
            if is_silent || now > began + LINES_TO_ALIGN * line_time + PATIENCE {
                // A host that was held up may only just have read the line.
                if let Some(Ok(line)) = self.framer.take() {
                    return Ok((line, flaw));
                }
                let is_unbroken = heard.is_some_and(|heard| now < heard + gap);
                return Err(board.failure(match flaw {
                    Some(flaw) if !is_silent => flaw,
                    None if is_unbroken && board.profile.framing() == Framing::IdleGap => {
                        Flaw::NoGap
                    }
                    _ => Flaw::Silence,
                }));
            }
        }
    }
}

impl Reader for Stream {
    fn wake(&mut self, board: &mut BoardPort, stop: &Stop) -> Result<()> {
        board.discard(Duration::ZERO, stop).map(drop)
    }

    fn begin(&mut self, board: &mut BoardPort, exposure: Exposure, stop: &Stop) -> Result<()> {
        if self.exposure.replace(exposure) != Some(exposure) {
            // The board may have been left streaming, and some take an exposure only while stopped.
            let commands = board.profile.commands.clone();
            for command in [commands.stop, commands.exposure, commands.start] {
                board.order(command, exposure, stop)?;
            }
        }
        board.discard(BACKLOG, stop)?;
        (self.framer, self.previous) = (Framer::new(&board.profile.line), None);
        for _ in 0..board.profile.timing.stale_lines {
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
        let ((line, mut time), flaw) = self.receive(board, exposure, stop)?;
        board.confirm_profile();
        let (profile, period) = (&board.profile, board.profile.line_time(exposure));
        let (mut steps, mut lateness, mut interval) = (1, Duration::ZERO, None);
        if let Some(previous) = self.previous {
            let since = time.saturating_sub(previous.time);
            let is_steady = profile.framing() == Framing::IdleGap;
            steps = match previous.counter.zip(line.counter) {
                Some((from, to)) => match profile.line.counter_step(from, to) {
                    // A counter that stands still hides how many were lost, so one is assumed.
                    0 => 2,
                    steps => steps,
                },
                None if is_steady => ((since.div_duration_f64(period) + EARLY) as u32).max(1),
                None => 1 + u32::from(flaw.is_some()),
            };
            if is_steady {
                // A line can come late but never early, so the board's pace corrects a late one.
                let paced = period.saturating_mul(steps).min(since).mul_f64(PACE_TOLERANCE);
                time = time.min(previous.time + paced);
            }
            lateness = since.saturating_sub(period.max(previous.interval.unwrap_or(since)));
            interval = if lateness <= LATE { Some(since) } else { previous.interval };
        }
        self.previous = Some(Previous { counter: line.counter, time, interval });

        let (lost, is_on_time) = (u64::from(steps) - 1, lateness <= LATE);
        let trouble = match flaw {
            Some(flaw) if lost > 0 => Some(flaw.to_string()),
            None if lost > 0 => Some("the board or its link dropped a line".into()),
            _ if !is_on_time => Some(format!("a line came {:.1} s late", lateness.as_secs_f64())),
            Some(_) => Some("stray bytes came between two lines, and were skipped".into()),
            None => None,
        };
        Ok(TimedLine { samples: line.samples, time: self.epoch + time, lost, is_on_time, trouble })
    }

    fn rest(&mut self, board: &mut BoardPort) -> Result<()> {
        let Some(exposure) = self.exposure.take() else { return Ok(()) };
        board.order(board.profile.commands.stop.clone(), exposure, &Stop::default())
    }
}
