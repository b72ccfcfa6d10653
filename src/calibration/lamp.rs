//! Waiting for a steady lamp, and following its drift since the white reference was taken.

use std::time::Duration;

use super::level_checks::is_black_clipped;
use super::meter::{Calibration, Meter};
use super::plane_levels::{levels_within, rebase, rebased_patch};
use crate::camera::{Levels, Purpose};
use crate::error::Result;
use crate::line::Profile;
use crate::measure::{median, quantile};

const LINES: usize = 16;
/// The warm-up is watched in this many steps, of a second at most.
const LOOKS: f64 = 20.0;
/// The change between two looks at which a lamp is steady.
const STEADY: f64 = 0.0005;
/// The change between two looks that is worth a warning, once the warm-up time is over.
const UNSTEADY: f64 = 0.02;
/// Beyond this drift, the lamp's evenness has probably changed too.
pub const MOST_DRIFT: f32 = 0.03;

/// Lights the lamp and waits until it is steady. Gives what the sensor then sees.
pub fn warm_up(meter: &mut Meter<'_>, levels: &Levels) -> Result<Profile> {
    let request = meter.request(levels);
    let began = meter.device.camera.now();
    let mut seen = meter.measure(&request, Purpose::Lamp, meter.cycles(LINES))?;
    let Some(lamp) = meter.setup.platen.lamp else { return Ok(seen) };
    let interval = Duration::from_secs_f64((lamp.warm_up_s.0 / LOOKS).min(1.0));
    loop {
        meter.device.camera.pause(interval, meter.stop)?;
        let before = total(&seen);
        seen = meter.measure(&request, Purpose::Lamp, meter.cycles(LINES))?;
        let change = (total(&seen) / before - 1.0).abs();
        let waited = (meter.device.camera.now() - began).as_secs_f64();
        if change < STEADY || waited >= lamp.warm_up_s.0 {
            log::debug!("after {waited:.2} s the lamp changes by {:.3} %", 100.0 * change);
            let platen = meter.setup.platen;
            if change > UNSTEADY && platen.white_strip.is_some() && platen.white_patch.is_none() {
                meter.unsteady_lamp = Some(format!(
                    "the lamp still changes by {:.1} % after {waited:.1} s; raise lamp.warm-up-s, \
                     or cancel its flicker with a white-patch",
                    100.0 * change
                ));
            }
            return Ok(seen);
        }
    }
}

fn total(profile: &Profile) -> f64 {
    let levels = profile.planes.iter().flat_map(|plane| &plane.levels);
    levels.map(|&level| f64::from(level)).sum::<f64>().max(1.0)
}

/// How bright each plane's light is now, against the white reference.
pub struct Drift {
    factors: Vec<f32>,
    black_is_clipped: bool,
}

impl Drift {
    /// From a short look at the white that `calibration` was taken of.
    pub fn new(meter: &Meter<'_>, calibration: &Calibration, seen: &Profile) -> Self {
        let bed = meter.setup.bed_pixels();
        let whites = calibration.white.iter().flat_map(|white| &white.planes);
        let factors = whites.zip(&seen.planes).enumerate().map(|(index, (white, seen))| {
            let dark = calibration.dark.as_ref().and_then(|dark| dark.planes.get(index));
            let [white, seen] = [white, seen].map(|plane| {
                let mut light = plane.clone();
                rebase(&mut light, dark, None, |_| 1.0);
                levels_within(&light, &bed)
            });
            let lit = quantile(&mut white.clone(), 0.9) / 4.0;
            let pairs = white.iter().zip(seen).filter(|&(&white, _)| white > lit);
            // The median ignores the dust that a look from one place cannot average away.
            median(&mut pairs.map(|(white, seen)| seen / white).collect::<Vec<_>>())
        });
        let black_is_clipped =
            seen.planes.iter().any(|plane| is_black_clipped(meter.abilities(), plane.black.into()));
        Self { factors: factors.collect(), black_is_clipped }
    }

    /// From a look at the white patch alone.
    pub fn of_patch(calibration: &Calibration, seen: &Profile) -> Self {
        let whites = calibration.white.iter().flat_map(|white| &white.planes);
        let factors = whites.zip(&seen.planes).enumerate().map(|(index, (white, seen))| {
            let dark = calibration.dark.as_ref().and_then(|dark| dark.planes.get(index)?.patch);
            let rise = |patch: Option<f32>| Some(patch? - dark.unwrap_or(0.0));
            rise(seen.patch).zip(rise(white.patch)).map_or(1.0, |(now, then)| now / then)
        });
        Self { factors: factors.collect(), black_is_clipped: false }
    }

    /// Whether the calibration still serves.
    pub fn is_small(&self) -> bool {
        !self.black_is_clipped
            && self.factors.iter().all(|factor| (factor - 1.0).abs() <= MOST_DRIFT)
    }

    /// The calibration as it would be if it were taken now.
    pub fn applied_to(&self, calibration: &Calibration) -> Calibration {
        let mut calibration = calibration.clone();
        let whites = calibration.white.iter_mut().flat_map(|white| &mut white.planes);
        for (index, (white, &factor)) in whites.zip(&self.factors).enumerate() {
            let dark = calibration.dark.as_ref().and_then(|dark| dark.planes.get(index));
            rebase(white, dark, dark, |_| factor);
            white.patch = rebased_patch(white, dark, dark, factor);
        }
        calibration
    }
}
