//! The user's exposure and analogue gain, which brighten the picture as they would in a camera.
//!
//! White stays that of the calibrated levels, since the strip may saturate at the user's.

use std::time::Duration;

use super::meter::{Calibration, Meter};
use super::offsets::BLACK_COUNTS;
use super::plane_levels::{levels_within, rebase, rebased_patch};
use crate::camera::Levels;
use crate::line::{FULL_SCALE, LineFormat, Plane, PlaneProfile, Profile, References};
use crate::measure::median;
use crate::plan::{ColourMode, Settings};

/// A white patch that is this much brighter than it was calibrated may be saturated.
const PATCH_HEADROOM: f64 = 1.1;
/// A level beyond this part of its ceiling has been clipped.
const CLIPPED: f32 = 0.99;

/// What a scan asks for beyond the calibrated levels, for red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Adjustment {
    pub exposure: [Option<Duration>; 3],
    pub gain: [f64; 3],
}

impl Adjustment {
    pub const NONE: Self = Self { exposure: [None; 3], gain: [1.0; 3] };

    /// The user's choices, on top of the calibrated `base` and of any `balance` for a negative.
    pub fn new(meter: &Meter<'_>, settings: &Settings, base: &Levels, balance: Self) -> Self {
        let [red, green, blue] = settings.exposure;
        let (own, common) = if meter.setup.exposes_each_colour() {
            (settings.exposure, settings.common_exposure)
        } else {
            ([None; 3], green.or(settings.common_exposure).or(red).or(blue))
        };
        let balanced = |colour: usize| balance.exposure[colour].unwrap_or(base.exposure[colour]);
        // Gain makes up for an exposure that the camera does not have.
        let nearest = |wanted: Duration, gain: f64| {
            let range = &meter.abilities().exposure;
            let possible =
                meter.device.camera.exposure_at_most(wanted.clamp(*range.start(), *range.end()));
            (Some(possible), gain * wanted.div_duration_f64(possible))
        };
        let adjusted = [0, 1, 2].map(|colour| match (own[colour], common) {
            (Some(own), _) => nearest(own, 1.0),
            (None, None) => (balance.exposure[colour], balance.gain[colour]),
            (None, Some(common)) => {
                let share = balanced(colour).div_duration_f64(balanced(1));
                nearest(common.mul_f64(share), balance.gain[colour])
            }
        });
        let adjusted = [0, 1, 2].map(|colour| {
            let (exposure, gain) = adjusted[colour];
            if settings.exposure_stops == 0.0 {
                return (exposure, gain);
            }
            let wanted =
                exposure.unwrap_or(base.exposure[colour]).mul_f64(settings.exposure_stops.exp2());
            let possible = meter.possible_exposure(wanted, Duration::MAX);
            (Some(possible), gain * wanted.div_duration_f64(possible))
        });
        let is_colour = settings.mode == ColourMode::Color;
        let gain = if is_colour { settings.analog_gain } else { [settings.analog_gain[1]; 3] };
        Self {
            exposure: adjusted.map(|(exposure, _)| exposure),
            gain: [0, 1, 2].map(|colour| adjusted[colour].1 * gain[colour]),
        }
    }

    /// The levels to scan with, but for their offsets.
    pub fn levels(&self, meter: &Meter<'_>, base: &Levels) -> Levels {
        let readout = &meter.whole_line;
        let gain = std::array::from_fn(|input| {
            let planes = readout.format.planes.iter().zip(&readout.inputs);
            let own = planes.filter(|&(_, &its)| its == input);
            let factor =
                own.map(|(plane, _)| self.gain_of(plane, &readout.format)).reduce(f64::min);
            meter.abilities().gain_at_most(base.gain[input] * factor.unwrap_or(1.0))
        });
        let exposure =
            std::array::from_fn(|colour| self.exposure[colour].unwrap_or(base.exposure[colour]));
        Levels { exposure, gain, offset_volts: base.offset_volts }
    }

    /// The gain that a whole plane needs. Under a mosaic, that is the least of its colours'.
    fn gain_of(&self, plane: &Plane, format: &LineFormat) -> f64 {
        match format.mosaic {
            Some(_) => self.gain.into_iter().fold(f64::INFINITY, f64::min),
            None => self.gain[plane.channel.index()],
        }
    }

    /// The references for a scan at `levels`. Without a `dark` taken there, the base's is scaled.
    pub fn references(
        &self,
        meter: &Meter<'_>,
        base: Calibration,
        levels: &Levels,
        dark: Option<Profile>,
    ) -> References {
        let readout = &meter.whole_line;
        let planes = readout.format.planes.iter().zip(&readout.inputs);
        let factors: Vec<Factors> = planes
            .map(|(plane, &input)| {
                let colour = plane.channel.index();
                Factors {
                    exposure: levels.exposure[colour]
                        .div_duration_f64(base.levels.exposure[colour]),
                    gain: levels.gain[input] / base.levels.gain[input],
                    wanted_gain: self.gain_of(plane, &readout.format),
                }
            })
            .collect();
        // Dark signal follows the longest exposure, since the others come from dimming the lamp.
        let longer = levels.longest_exposure().div_duration_f64(base.levels.longest_exposure());
        // With no shielded pixels the dark is mostly the black level, which no exposure changes.
        let longer = if meter.setup.hardware.layout.shielded.is_some() { longer } else { 1.0 };
        let dark =
            dark.or_else(|| Some(scaled(base.dark.clone()?, &factors, |it| it.gain * longer)));

        // What the converter's gain cannot give is made up by a lower white. That is only ever
        // scaled down, so that it stays below saturation, and the common rest goes to its level.
        let lowest_gain = factors.iter().map(|it| it.gain).fold(1.0, f64::min);
        let common = factors.iter().map(Factors::excess).fold(0.0, f64::max) / lowest_gain;
        let keeps_patch = spares_patch(meter, &base, levels);
        let white = base.white.map(|mut white| {
            for (index, (plane, factors)) in white.planes.iter_mut().zip(&factors).enumerate() {
                let [old, new] = [&base.dark, &dark].map(|dark| dark.as_ref()?.planes.get(index));
                let pixels = plane.pixels;
                let filter = |place: usize| {
                    let Some(mosaic) = readout.format.mosaic else { return 1.0 };
                    let x = pixels.first + place % pixels.count * pixels.step;
                    factors.wanted_gain / self.gain[mosaic.channel(x, place / pixels.count).index()]
                };
                rebase(plane, old, new, |place| (filter(place) * factors.excess() / common) as f32);
                let signal = (factors.exposure * factors.gain) as f32;
                plane.patch = rebased_patch(plane, old, new, signal).filter(|_| keeps_patch);
            }
            white
        });
        let white_reflectance = meter.setup.platen.white_reflectance / common as f32;
        let ceilings = ceilings(meter, levels, dark.as_ref(), white.as_ref());
        References {
            ceiling: ceilings.iter().copied().fold(1.0, f32::max),
            plane_ceilings: ceilings,
            dark,
            white,
            white_reflectance,
            lamp_was_seen: meter.setup.platen.white_strip.is_some(),
            pixel_gains: Vec::new(),
        }
    }
}

/// Whether what the white patch reads at `levels` follows from what it read in `calibration`.
pub fn spares_patch(meter: &Meter<'_>, calibration: &Calibration, levels: &Levels) -> bool {
    let Calibration { levels: base, dark, white } = calibration;
    // A hot pixel that was clipped in the white would read otherwise at any other level.
    let patch = meter.setup.patch().unwrap_or_default();
    let planes = white.iter().flat_map(|white| &white.planes);
    let was_clipped =
        planes.zip(ceilings(meter, base, dark.as_ref(), white.as_ref())).any(|(plane, ceiling)| {
            levels_within(plane, &patch).iter().any(|level| plane.black + level > CLIPPED * ceiling)
        });
    if was_clipped && levels != base {
        return false;
    }
    let most = |ratios: [f64; 3]| ratios.into_iter().fold(0.0, f64::max);
    let longer = [0, 1, 2].map(|own| levels.exposure[own].div_duration_f64(base.exposure[own]));
    let steeper = [0, 1, 2].map(|own| levels.gain[own] / base.gain[own]);
    most(longer) * most(steeper).max(1.0) <= PATCH_HEADROOM
}

/// How one plane's levels differ from the calibrated ones.
struct Factors {
    exposure: f64,
    gain: f64,
    wanted_gain: f64,
}

impl Factors {
    fn excess(&self) -> f64 {
        self.gain / self.wanted_gain
    }
}

fn scaled(mut profile: Profile, factors: &[Factors], factor: impl Fn(&Factors) -> f64) -> Profile {
    for (plane, factors) in profile.planes.iter_mut().zip(factors) {
        plane
            .levels
            .iter_mut()
            .chain(&mut plane.patch)
            .for_each(|level| *level *= factor(factors) as f32);
    }
    profile
}

/// For each plane, the count at which the sensor's linear range or the converter's ends.
fn ceilings(
    meter: &Meter<'_>,
    levels: &Levels,
    dark: Option<&Profile>,
    white: Option<&Profile>,
) -> Vec<f32> {
    // With no shielded pixels, black lies in the dark's own levels.
    let is_in_dark = meter.setup.hardware.layout.shielded.is_none() && dark.is_some();
    let black_of = |plane: &PlaneProfile| {
        if is_in_dark { median(&mut plane.levels.clone()) } else { plane.black }
    };
    let ceiling = |(plane, &input): (usize, &usize)| {
        let black = dark.or(white).and_then(|seen| seen.planes.get(plane)).map(black_of);
        let linear_counts = meter.abilities().linear_counts * levels.gain[input];
        (black.unwrap_or(BLACK_COUNTS as f32) + linear_counts as f32).min(FULL_SCALE)
    };
    meter.whole_line.inputs.iter().enumerate().map(ceiling).collect()
}
