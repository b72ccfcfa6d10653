//! A serial board as a [`Camera`].

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::board_port::BoardPort;
use super::doctor;
use super::profile::{BoardProfile, Exposure, Framing};
use super::reader::{Reader, TimedLine};
use super::requests::Requests;
use super::stream::Stream;
use crate::camera::{
    Abilities, Advance, Camera, Check, Checked, Cycle, Levels, LineRequest, Probe, Purpose,
    Readout, Report, Setup,
};
use crate::drivers::port::Port;
use crate::error::{Error, Result};
use crate::line::{FULL_SCALE, RawLine, Stamp};
use crate::stop::Stop;

struct Capture {
    exposure: Exposure,
    /// The first line's time, and the number and time of the latest.
    lines: Option<(Instant, u64, Instant)>,
}

pub struct SerialBoard {
    board_port: BoardPort,
    reader: Box<dyn Reader>,
    abilities: Abilities,
    /// The original moves on whether or not lines are asked for.
    is_free_running: bool,
    capture: Option<Capture>,
    loss: String,
    mishap: Option<String>,
}

impl SerialBoard {
    /// Nothing is sent until a capture.
    pub fn new(port: Port, profile: BoardProfile, is_free_running: bool) -> Self {
        let scale = f64::from(FULL_SCALE) / f64::from(profile.line.full_scale());
        let abilities = Abilities {
            linear_counts: f64::from(profile.saturation_counts) * scale,
            ..Abilities::plain(profile.exposure_range())
        };
        let reader: Box<dyn Reader> = match &profile.commands.request {
            Some(request) => Box::new(Requests::new(request.clone())),
            None => Box::new(Stream::new(&profile)),
        };
        Self {
            board_port: BoardPort::new(port, profile),
            reader,
            abilities,
            is_free_running,
            capture: None,
            loss: String::new(),
            mishap: None,
        }
    }

    pub fn profile(&self) -> &BoardProfile {
        &self.board_port.profile
    }

    /// Begins a capture at the longest exposure that is not above `wanted`.
    pub fn begin(&mut self, wanted: Duration, stop: &Stop) -> Result<()> {
        let exposure = self.profile().exposure_at_most(wanted);
        self.capture = None;
        self.reader.begin(&mut self.board_port, exposure, stop)?;
        self.capture = Some(Capture { exposure, lines: None });
        Ok(())
    }
}

impl Camera for SerialBoard {
    fn abilities(&self) -> &Abilities {
        &self.abilities
    }

    fn fingerprint(&self) -> String {
        let BoardProfile { fingerprint, clock, saturation_counts, .. } = self.profile();
        let port = self.board_port.port.path().display();
        format!("{port}, profile {fingerprint:08x}, {} Hz, {saturation_counts} counts", clock.0)
    }

    // A port's name changes when the board is plugged in elsewhere, so the port is no fact here.
    fn facts(&self, _setup: &Setup<'_>) -> Vec<(String, Value)> {
        let profile = self.profile();
        vec![
            ("board".into(), json!("serial")),
            ("profile".into(), json!(profile.name)),
            ("clock-hz".into(), json!(profile.clock.0)),
            ("the profile's line.bits".into(), json!(profile.line.bits)),
        ]
    }

    fn describe(&self, setup: &Setup<'_>, request: &LineRequest) -> Result<Readout> {
        let profile = self.profile();
        let exposure = profile.exposure_at_most(request.levels.longest_exposure());
        let (time, period) = (profile.exposure_time(exposure), profile.line_time(exposure));
        Ok(Readout::whole_lines(setup, time, period))
    }

    fn exposure_at_most(&self, wanted: Duration) -> Duration {
        self.profile().exposure_time(self.profile().exposure_at_most(wanted))
    }

    fn start(
        &mut self,
        _setup: &Setup<'_>,
        request: &LineRequest,
        _purpose: Purpose,
        stop: &Stop,
    ) -> Result<()> {
        self.begin(request.levels.longest_exposure(), stop)
    }

    fn next_cycle(&mut self, cycle: &mut Cycle, stop: &Stop) -> Result<()> {
        let capture = self.capture.as_mut().ok_or_else(|| Error::io("no capture has begun"))?;
        let TimedLine { samples, time, lost, is_on_time, trouble } =
            self.reader.take(&mut self.board_port, capture.exposure, stop)?;
        // A capture begins with its first line, so nothing before that one is lost or has moved.
        let (first, number, advance) = match capture.lines {
            None => (time, 0, Some(Duration::ZERO)),
            Some((first, number, latest)) => {
                (first, number + 1 + lost, (lost == 0 && is_on_time).then(|| time - latest))
            }
        };
        capture.lines = Some((first, number, time));
        if let Some(trouble) = trouble {
            let trouble = format!("{}: {trouble}", self.board_port.port.path().display());
            log::debug!("{trouble}");
            self.loss.clone_from(&trouble);
            self.mishap = Some(trouble);
        }
        let exposure = self.board_port.profile.exposure_time(capture.exposure);
        let stamp = Stamp { time: time - first, exposure, ..Stamp::default() };
        *cycle = Cycle {
            number,
            lines: vec![RawLine { stamp, samples, ..RawLine::default() }],
            advance: advance
                .map(|time| Advance { seconds: time.as_secs_f64(), ..Advance::default() }),
        };
        Ok(())
    }

    fn wake(&mut self, stop: &Stop) -> Result<()> {
        self.mishap = None;
        self.reader.wake(&mut self.board_port, stop)
    }

    fn rest(&mut self) -> Result<()> {
        self.capture = None;
        if self.is_lost() { Ok(()) } else { self.reader.rest(&mut self.board_port) }
    }

    fn is_lost(&self) -> bool {
        self.board_port.port.is_lost()
    }

    fn cause_of_loss(&self) -> String {
        self.loss.clone()
    }

    fn take_mishap(&mut self) -> Option<String> {
        self.mishap.take()
    }

    fn runs_unattended(&self) -> bool {
        self.is_free_running || self.profile().framing() != Framing::Request
    }

    fn examine(
        &mut self,
        probe: &mut Probe,
        levels: &Levels,
        report: &mut Report<'_>,
        stop: &Stop,
    ) -> Checked<()> {
        let profile = self.profile().clone();
        report.add(Check::Saturation, doctor::saturation(self, &profile, probe, levels, stop))
    }
}

impl Drop for SerialBoard {
    fn drop(&mut self) {
        let _ = self.rest();
    }
}
