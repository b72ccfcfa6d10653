//! The exposure that a calibration should find, from the figures in `docs/simulator.md`.

use super::rig::{Motion, Rig};
use super::sensor::Mode;

pub const LUMINANCE: [f64; 3] = [0.2126, 0.7152, 0.0722];
/// The time in which a perfect white fills the most sensitive colour.
const FILLING_MS: f64 = 12.0;
const STROBE_POWER: f64 = 4.0;
/// The part of the linear range that calibration fills, in a photosite of typical response.
const TARGET: f64 = 0.87;
const SHORTEST_MS: f64 = 0.05;

/// One station, calibrated in one mode. Each array has red, green and blue.
pub struct Light {
    pub exposure_ms: [f64; 3],
    /// The part of the linear range that a perfect white fills, in the middle of the line.
    pub fill: [f64; 3],
    /// The rig can certainly give any exposure from this one up.
    pub shortest_ms: f64,
    /// Periods for each line: three under a strobed lamp.
    pub slots: f64,
}

impl Light {
    pub fn new(rig: &Rig, station: usize, mode: &Mode, in_colour: bool) -> Self {
        let (sensor, station) = (&rig.sensor, &rig.stations[station]);
        let has_strong_lamp = station.has_rgb_lamp() && !sensor.has_filters();
        let is_strobed = has_strong_lamp && in_colour;
        let power = rig.world.light * if has_strong_lamp { STROBE_POWER } else { 1.0 };
        let rates = if is_strobed { LUMINANCE } else { sensor.responses(mode) }
            .map(|response| response * power * mode.binning as f64 / FILLING_MS);

        let dims = station.lamp.is_some_and(|lamp| lamp.dimmable);
        let has_own_exposures = dims && station.has_rgb_lamp() && !sensor.is_area();
        Self::of_rates(rig, mode, rates, [dims, is_strobed, has_own_exposures])
    }

    /// The infrared lamp alone, which the red row or the grey one sees.
    pub fn infrared(rig: &Rig, mode: &Mode) -> Self {
        let share = if rig.sensor.has_filters() && mode.has_filters { 0.6 } else { 0.4 };
        let response = share * rig.sensor.responses(mode)[0];
        let rate = response * rig.world.light * mode.binning as f64 / FILLING_MS;
        Self::of_rates(rig, mode, [rate; 3], [true, false, false])
    }

    /// `rates` are the parts of the linear range that a millisecond fills.
    fn of_rates(rig: &Rig, mode: &Mode, rates: [f64; 3], lamp: [bool; 3]) -> Self {
        let (sensor, [dims, is_strobed, has_own_exposures]) = (&rig.sensor, lamp);
        let shortest_ms =
            if dims || sensor.has_shutter() { SHORTEST_MS } else { sensor.longest_readout_ms() };
        let slots = if is_strobed { 3.0 } else { 1.0 };
        let longest_ms = match rig.motion {
            Motion::FreeRunning { ms_per_pitch, .. } => {
                rig.max_exposure_ms.min(ms_per_pitch * mode.binning as f64 / slots)
            }
            _ => rig.max_exposure_ms,
        };
        let fastest = rates.into_iter().fold(0.0, f64::max);
        let exposure_ms = rates
            .map(|own| (TARGET / if has_own_exposures { own } else { fastest }).min(longest_ms));
        let fill = [0, 1, 2].map(|colour| rates[colour] * exposure_ms[colour]);
        Self { exposure_ms, fill, shortest_ms, slots }
    }

    pub fn least_fill(&self) -> f64 {
        self.fill.into_iter().fold(1.0, f64::min)
    }

    pub fn longest_exposure_ms(&self) -> f64 {
        self.exposure_ms.into_iter().fold(0.0, f64::max)
    }

    /// Whether the exposure that it needs may be shorter than the rig can give.
    pub fn may_be_too_strong(&self) -> bool {
        self.exposure_ms.iter().any(|&exposure| exposure < 1.1 * self.shortest_ms)
    }
}
