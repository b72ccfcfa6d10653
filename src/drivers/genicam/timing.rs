//! A camera's exposure, line rate and block height. The driver sets those that the rig does not.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::config::CameraConfig;
use super::remote_device::RemoteDevice;
use crate::error::{Error, Result};

/// Each by its standard name, and by the one that older cameras have.
const EXPOSURE_US: [&str; 2] = ["ExposureTime", "ExposureTimeAbs"];
const LINE_RATE_HZ: [&str; 2] = ["AcquisitionLineRate", "AcquisitionLineRateAbs"];

/// Limits for a camera that describes none.
const EXPOSURES_US: [f64; 2] = [1.0, 1e7];
const LINE_RATES_HZ: [f64; 2] = [0.05, 1e6];
/// A sensor needs a few microseconds between two exposures.
const GAP: Duration = Duration::from_micros(10);
/// Half of what gigabit Ethernet carries, which leaves room for packets that are sent again.
const LINK_MB_S: f64 = 60.0;
/// Blocks this long cost little to handle, and keep no measurement waiting.
const BLOCK_TIME: Duration = Duration::from_millis(20);
/// A block comes only once it is full, so an original must move this far beyond the picture.
const MOST_TRIGGERED_LINES: f64 = 16.0;
/// How far a camera may round an exposure: by this part, and by this many microseconds.
const ROUNDING: (f64, f64) = (0.02, 2.0);

pub struct Timing {
    pub exposures: RangeInclusive<Duration>,
    pub shortest_period: Duration,
    /// Without one, the camera keeps a pace that only its blocks' times can tell.
    pub has_line_rate: bool,
    sets_exposure: bool,
    sets_line_rate: bool,
    sets_height: bool,
    /// The exposure that the camera has, once it is known.
    applied: Option<Duration>,
}

impl Timing {
    /// Exposure and line rate limit each other, so this makes room for what the rig will set.
    pub fn make_room(remote: &RemoteDevice, config: &CameraConfig) -> Result<()> {
        if config.states(LINE_RATE_HZ[0]) && !config.states(EXPOSURE_US[0]) {
            remote.any_of(&EXPOSURE_US)?.map_or(Ok(()), |it| it.set_nearest(EXPOSURES_US[0]))?;
        }
        slow_down(remote)
    }

    /// Finds what the camera can do, now that the rig's features are set.
    pub fn new(remote: &RemoteDevice, config: &CameraConfig, line_bytes: usize) -> Result<Self> {
        let (exposure, rate) = (remote.needed(&EXPOSURE_US)?, remote.any_of(&LINE_RATE_HZ)?);
        let sets_exposure = !config.states(EXPOSURE_US[0]);
        let sets_line_rate = rate.is_some() && !config.states(LINE_RATE_HZ[0]);
        let period = |hertz: f64| Duration::from_secs_f64(1.0 / within(hertz, LINE_RATES_HZ));
        let time = |us: f64| Duration::from_micros(within(us, EXPOSURES_US) as u64);

        let mut periods = [Duration::ZERO, Duration::MAX];
        if let Some(rate) = rate.as_ref().filter(|_| sets_line_rate) {
            if sets_exposure {
                exposure.set_nearest(EXPOSURES_US[0])?;
            }
            let [slowest, fastest] = rate.bounds()?;
            let link_rate = 1e6 * config.link_mb_s.map_or(LINK_MB_S, |it| it.0) / line_bytes as f64;
            periods = [period(fastest.min(link_rate).max(slowest)), period(slowest)];
            slow_down(remote)?;
        } else if let Some(rate) = &rate {
            periods = [period(rate.number()?); 2];
        }
        let exposures = if sets_exposure {
            let [least, most] = exposure.bounds()?;
            let longest = time(most).min(whole_microseconds(periods[1].saturating_sub(GAP)));
            time(least.ceil())..=longest.max(time(least.ceil()))
        } else {
            let fixed = time(exposure.number()?.round());
            fixed..=fixed
        };
        Ok(Self {
            shortest_period: periods[0].max(*exposures.start()),
            exposures,
            has_line_rate: rate.is_some(),
            sets_exposure,
            sets_line_rate,
            sets_height: rate.is_some() && !config.states("Height"),
            applied: None,
        })
    }

    /// The time from line to line that the camera is asked for.
    pub fn period(&self, exposure: Duration) -> Duration {
        let gap = if self.sets_line_rate { GAP } else { Duration::ZERO };
        self.shortest_period.max(exposure + gap)
    }

    /// Sets a camera that is stopped.
    pub fn apply(
        &mut self,
        remote: &RemoteDevice,
        exposure: Duration,
        is_triggered: bool,
    ) -> Result<()> {
        if self.applied != Some(exposure) {
            self.applied = None;
            self.expose(remote, exposure)?;
            self.applied = Some(exposure);
        }
        if self.sets_height {
            let lines = BLOCK_TIME.div_duration_f64(self.period(exposure)).ceil();
            let lines = if is_triggered { lines.min(MOST_TRIGGERED_LINES) } else { lines };
            remote.needed(&["Height"])?.set_nearest(lines)?;
        }
        Ok(())
    }

    fn expose(&self, remote: &RemoteDevice, exposure: Duration) -> Result<()> {
        let (node, wanted) = (remote.needed(&EXPOSURE_US)?, 1e6 * exposure.as_secs_f64());
        if self.sets_line_rate {
            slow_down(remote)?;
        }
        if self.sets_exposure {
            node.set_nearest(wanted.min(1e6 * self.exposures.end().as_secs_f64()).round())?;
        }
        if self.sets_line_rate {
            remote.needed(&LINE_RATE_HZ)?.set_nearest(1.0 / self.period(exposure).as_secs_f64())?;
        }
        // References that were taken at one exposure would give a wrong picture at another.
        let given = node.number()?;
        if (given - wanted).abs() > ROUNDING.0 * wanted + ROUNDING.1 {
            return Err(Error::invalid(format!(
                "{} gives an exposure of {given:.0} us in place of {wanted:.0}; check \
                 {} and {} in the rig's features, or calibrate again",
                remote.address, EXPOSURE_US[0], LINE_RATE_HZ[0]
            )));
        }
        Ok(())
    }
}

pub fn whole_microseconds(time: Duration) -> Duration {
    Duration::new(time.as_secs(), 1000 * time.subsec_micros())
}

/// Sets the lowest line rate, at which every exposure fits.
fn slow_down(remote: &RemoteDevice) -> Result<()> {
    remote.any_of(&LINE_RATE_HZ)?.map_or(Ok(()), |rate| rate.set_nearest(LINE_RATES_HZ[0]))
}

/// Unlike `clamp`, this also turns a camera's NaN into a number.
fn within(value: f64, [least, most]: [f64; 2]) -> f64 {
    value.max(least).min(most)
}
