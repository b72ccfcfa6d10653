//! A GenICam camera as a [`Camera`].

use std::time::{Duration, Instant};

use serde_json::Value;

use super::acquisition::{self, Acquisition, Pace, Schedule};
use super::config::CameraConfig;
use super::features;
use super::pixel_format::PackedLine;
use super::remote_device::RemoteDevice;
use super::timing::{self, Timing};
use crate::camera::{
    Abilities, Camera, Cycle, LineRequest, Motion, Outcome, Purpose, Readout, Setup,
};
use crate::error::{Error, Result};
use crate::stop::Stop;

/// The trial of the link ends after so many blocks, or after this time.
const TRIAL: (u64, Duration) = (25, Duration::from_secs(2));

pub struct GenicamCamera {
    acquisition: Option<Acquisition>,
    remote: RemoteDevice,
    /// Its maker and model.
    pub title: String,
    pub serial: String,
    pub line: PackedLine,
    timing: Timing,
    abilities: Abilities,
    facts: Vec<(String, String)>,
    has_encoder: bool,
    /// Until then, it may still be exposing a block of the latest capture.
    busy_until: Instant,
    is_taking_picture: bool,
    mishap: Option<String>,
}

impl GenicamCamera {
    pub fn open(config: &CameraConfig) -> Result<Self> {
        let remote = RemoteDevice::open(&config.address)?;
        // A program that crashed may have left it running, with most of its features locked.
        remote.tolerate(remote.needed(&["AcquisitionStop"])?.execute())?;
        features::set_required(&remote)?;
        Timing::make_room(&remote, config)?;
        features::set_stated(&remote, &config.features)?;
        // One of the rig's features may have loaded a whole set of others.
        features::set_required(&remote)?;
        if config.has_encoder {
            features::set_line_trigger(&remote, false)?;
        }

        let format = remote.needed(&["PixelFormat"])?;
        let pixels = remote.needed(&["Width"])?.number()? as usize;
        let line = PackedLine::new(format.text()?, format.number()? as u32, pixels)?;
        let timing = Timing::new(&remote, config, line.bytes())?;
        let text = |names: &[&str]| remote.any_of(names)?.map_or(Ok(String::new()), |it| it.text());
        let title = format!("{} {}", text(&["DeviceVendorName"])?, text(&["DeviceModelName"])?);
        let serial = text(&["DeviceSerialNumber", "DeviceID"])?;
        let mut facts = features::facts(&remote, &config.features)?;
        facts.push(("board".into(), format!("{title} {serial}")));
        Ok(Self {
            acquisition: None,
            remote,
            title,
            serial,
            line,
            abilities: Abilities::plain(timing.exposures.clone()),
            timing,
            facts,
            has_encoder: config.has_encoder,
            busy_until: Instant::now(),
            is_taking_picture: false,
            mishap: None,
        })
    }

    fn acquire(&mut self, exposure: Duration, pace: Pace, stop: &Stop) -> Result<()> {
        self.end()?;
        self.pause(self.busy_until.saturating_duration_since(Instant::now()), stop)?;
        self.remote.check(stop)?;
        let is_triggered = matches!(pace, Pace::Encoder(_));
        if self.has_encoder {
            features::set_line_trigger(&self.remote, false)?;
        }
        // Some cameras have no line rate while their trigger is on.
        self.timing.apply(&self.remote, exposure, is_triggered)?;
        if is_triggered {
            features::set_line_trigger(&self.remote, true)?;
        }
        let (period, has_line_rate) = (self.timing.period(exposure), self.timing.has_line_rate);
        let schedule = Schedule { pace, exposure, period, has_line_rate };
        self.acquisition = Some(Acquisition::start(&self.remote, &self.line, schedule)?);
        Ok(())
    }

    /// Runs the camera at its fastest, and sees whether every block arrives.
    pub fn try_link(&mut self, stop: &Stop) -> Result<Outcome> {
        self.acquire(*self.timing.exposures.start(), Pace::Sampling, stop)?;
        let acquisition = self.acquisition.as_mut().expect("it has just started");
        let (began, mut cycle) = (Instant::now(), Cycle::default());
        while acquisition.whole_blocks < 2
            || acquisition.whole_blocks < TRIAL.0 && began.elapsed() < TRIAL.1
        {
            acquisition.next_line(&mut self.remote, &mut cycle, stop)?;
        }
        let (blocks, has_loss) = (acquisition.whole_blocks, acquisition.has_loss);
        self.end()?;
        if has_loss {
            return Err(acquisition::lost(&self.remote.address));
        }
        let rate = 1.0 / cycle.advance.unwrap_or_default().seconds;
        let speed = rate * self.line.bytes() as f64 / 1e6;
        Ok(Outcome::passed(format!(
            "{blocks} blocks came whole, at {rate:.0} lines a second and {speed:.1} MB/s"
        )))
    }
}

impl Camera for GenicamCamera {
    fn abilities(&self) -> &Abilities {
        &self.abilities
    }

    fn fingerprint(&self) -> String {
        let digest = crc32fast::hash(format!("{:?}", self.facts).as_bytes());
        format!("{} {} {digest:08x}", self.title, self.serial)
    }

    fn facts(&self, _setup: &Setup<'_>) -> Vec<(String, Value)> {
        self.facts.iter().map(|(key, value)| (key.clone(), value.as_str().into())).collect()
    }

    fn describe(&self, setup: &Setup<'_>, request: &LineRequest) -> Result<Readout> {
        let exposure = request.levels.longest_exposure();
        let readout = Readout::whole_lines(setup, exposure, self.timing.period(exposure));
        // All colours are exposed together, and the first line marks position 0. So a lead would
        // move nothing into place, and only blur.
        Ok(Readout { leads: vec![0.0], ..readout })
    }

    fn shortest_period(&self, _setup: &Setup<'_>) -> Result<Duration> {
        Ok(self.timing.shortest_period)
    }

    fn exposure_at_most(&self, wanted: Duration) -> Duration {
        timing::whole_microseconds(wanted)
    }

    fn start(
        &mut self,
        setup: &Setup<'_>,
        request: &LineRequest,
        purpose: Purpose,
        stop: &Stop,
    ) -> Result<()> {
        let is_picture = matches!(purpose, Purpose::Picture(_) | Purpose::QuickScan);
        let pace = match setup.hardware.motion {
            Motion::Encoder(encoder) if is_picture => {
                Pace::Encoder(Duration::from_secs_f64(encoder.timeout_s.0))
            }
            Motion::FreeRunning(_) | Motion::None if is_picture => Pace::Clock,
            _ => Pace::Sampling,
        };
        self.acquire(request.levels.longest_exposure(), pace, stop)?;
        self.is_taking_picture = is_picture;
        Ok(())
    }

    fn next_cycle(&mut self, cycle: &mut Cycle, stop: &Stop) -> Result<()> {
        let acquisition = self.acquisition.as_mut();
        let acquisition = acquisition.ok_or_else(|| Error::invalid("no capture is running"))?;
        acquisition.next_line(&mut self.remote, cycle, stop)?;
        if self.is_taking_picture && cycle.advance.is_none() {
            let cause = self.cause_of_loss();
            self.mishap = Some(format!("{cause}; those lines were taken again"));
        }
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        let Some(acquisition) = self.acquisition.take() else { return Ok(()) };
        if acquisition.was_hurried {
            self.mishap = Some(
                "the encoder came near the camera's line rate, beyond which triggers are ignored \
                 and the picture is too short; slow the original down, or lower \
                 calibration.max-exposure-ms"
                    .into(),
            );
        }
        let busy = acquisition.stop(&self.remote)?;
        if self.has_encoder {
            // A block that still waits for triggers must be finished now, and not by the next capture.
            features::set_line_trigger(&self.remote, false)?;
        }
        self.busy_until = Instant::now() + busy;
        Ok(())
    }

    fn wake(&mut self, stop: &Stop) -> Result<()> {
        self.mishap = None;
        self.remote.check(stop)
    }

    fn is_triggered_by_encoder(&self) -> bool {
        self.has_encoder
    }

    fn is_lost(&self) -> bool {
        self.remote.device.is_lost()
    }

    fn cause_of_loss(&self) -> String {
        acquisition::cause_of_loss(&self.remote.address)
    }

    fn take_mishap(&mut self) -> Option<String> {
        self.mishap.take()
    }
}

impl Drop for GenicamCamera {
    fn drop(&mut self) {
        let _ = self.end();
    }
}
