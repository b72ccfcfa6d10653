//! Any window of a [`RawCapture`], at any resolution up to its own.

use std::ops::ControlFlow;
use std::time::Duration;

use super::corrections;
use super::findings::Findings;
use super::keys::Replay;
use super::measured_delay::MeasuredDelay;
use super::measured_speed::MeasuredSpeed;
use super::raw_capture::{Origin, RawCapture};
use crate::error::{Error, Result};
use crate::plan::{Axis, Capabilities, LineSink, LineSource, Plan, Prepared, Settings, Window};
use crate::stop::Stop;

/// How long to wait for a slow reader before looking for a cancel.
const POLL_INTERVAL: Duration = Duration::from_millis(250);

/// The part of the stored lines that one scan needs.
#[derive(Clone, Copy)]
struct Extent {
    first_line: u64,
    /// The travel, from the first line, beyond which no line is wanted.
    end: f64,
}

/// A picture file or a recording as a [`LineSource`].
pub struct Player {
    capture: RawCapture,
    capabilities: Capabilities,
    extent: Option<Extent>,
}

impl Player {
    /// Reads the references, and measures all that the corrections need.
    pub fn open(replay: &Replay, stop: &Stop) -> Result<Self> {
        Self::corrected(replay, corrections::open_capture(replay, stop)?, stop)
    }

    /// Leaves the counts as they are and the colour rows apart, to show what the sensor gave.
    pub fn open_uncorrected(replay: &Replay, stop: &Stop) -> Result<Self> {
        let mut capture = corrections::open_capture(replay, stop)?;
        // Once a mosaic is developed, its black cannot be put back.
        if capture.mosaic.is_some() {
            capture.leave_uncorrected();
        }
        let mut player = Self::corrected(replay, capture, stop)?;
        player.capture.leave_uncorrected();
        Ok(player)
    }

    fn corrected(replay: &Replay, mut capture: RawCapture, stop: &Stop) -> Result<Self> {
        corrections::apply(replay, &mut capture, stop).map_err(|cause| replay.blame(cause))?;
        Ok(Self { capabilities: capture.capabilities(), capture, extent: None })
    }

    pub fn origin(&self) -> &Origin {
        &self.capture.origin
    }

    pub fn findings(&self) -> &Findings {
        &self.capture.findings
    }

    /// What `row-delay = "auto"` found.
    pub fn measured_delay(&self) -> Option<MeasuredDelay> {
        self.capture.measured_delay
    }

    /// What `recover-speed` found.
    pub fn measured_speed(&self) -> Option<MeasuredSpeed> {
        self.capture.measured_speed
    }
}

impl LineSource for Player {
    fn capabilities(&self) -> &Capabilities {
        &self.capabilities
    }

    fn prepare(&mut self, settings: &Settings, window: Window, _: &Stop) -> Result<Prepared> {
        let capture = &self.capture;
        let Some(height) = window.height else {
            return Err(Error::unsupported("a file has an end, so it cannot be scanned endlessly"));
        };
        if settings.make_positive && capture.findings.level_gains.is_some() {
            return Err(Error::invalid(
                "auto-levels would balance the negative and not its positive; leave it out, since \
                 make-positive sets the balance and the exposure itself",
            ));
        }
        let shrink = capture.dpi.0 / window.dpi.0;
        let windowed = |whole: Axis, first: usize| {
            let step = whole.step * shrink;
            Axis { start: whole.start + first as f64 * step, step }
        };
        let along = windowed(capture.along, window.top);
        let reach = along.reach(height);
        let first_line = capture.stored.start_before(reach.start as f64);
        let end = match capture.format.frame_lines {
            Some(_) => f64::INFINITY,
            None => reach.end as f64 + capture.format.longest_delay() - first_line as f64,
        };
        self.extent = Some(Extent { first_line, end });
        let plan = Plan {
            settings: settings.clone(),
            window,
            format: capture.format.clone(),
            across: capture.across.map(|whole| windowed(whole, window.left)),
            along: along.counted_from(first_line as f64),
            matrix: capture.matrix,
        };
        Ok(Prepared { plan, references: capture.references.clone() })
    }

    fn capture(&mut self, sink: &mut dyn LineSink, stop: &Stop) -> Result<()> {
        let Extent { first_line, end } =
            self.extent.ok_or_else(|| Error::invalid("no scan is prepared"))?;
        self.capture.stored.play(first_line, stop, &mut |line| {
            if line.travel.from >= end {
                return Ok(ControlFlow::Break(()));
            }
            while !sink.wait_for_room(POLL_INTERVAL) {
                stop.check()?;
            }
            sink.push(line).map(ControlFlow::Continue)
        })
    }
}
