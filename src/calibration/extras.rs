//! References for a cycle that holds longer exposures, or infrared, beside the ordinary planes.
//!
//! A longer exposure would saturate the white, and infrared is calibrated as a source of its own. So
//! each plane's white is worked out from one that was measured, by the light that it truly gets.

use std::time::Duration;

use super::meter::{Calibration, Meter};
use super::plane_levels::{rebase, rebased_patch};
use crate::camera::{Levels, Purpose, Readout};
use crate::error::Result;
use crate::line::{PlaneProfile, Profile, References};

/// A dark with longer exposures has this many times fewer cycles, since each takes so much longer.
const DARK_HASTE: usize = 4;
const LEAST_DARK_CYCLES: usize = 16;

/// The calibration of the infrared source, and its lines at those levels.
pub struct InfraredCalibration {
    pub calibration: Calibration,
    pub readout: Readout,
}

impl InfraredCalibration {
    /// Its exposure in a scan at `levels`. The converter cannot change its gain from line to line,
    /// so a higher one there is made up for by less light.
    pub fn exposure_beside(&self, levels: &Levels) -> Duration {
        let own = &self.calibration.levels;
        let gains = self.readout.inputs.iter().map(|&input| own.gain[input] / levels.gain[input]);
        own.longest_exposure().mul_f64(gains.fold(1.0, f64::min))
    }
}

/// The dark of all the planes of a meter that has extras.
pub fn take_dark(meter: &mut Meter<'_>, levels: &Levels) -> Result<Profile> {
    let (request, usual) = (meter.request(levels).unlit(), meter.reference_cycles());
    let hasty = (usual / DARK_HASTE).max(LEAST_DARK_CYCLES).min(usual);
    meter.measure(&request, Purpose::Dark, if request.extras.exposures > 1 { hasty } else { usual })
}

/// A plane whose references were measured, and how one of the scan's differs from it.
struct Original<'a> {
    dark: Option<&'a PlaneProfile>,
    white: Option<&'a PlaneProfile>,
    /// How many times more dark signal the scan's plane has.
    dark_factor: f32,
    /// How many times more light its white has. A longer exposure keeps the white of the first.
    white_factor: f32,
    is_infrared: bool,
}

/// The references of a meter that has extras, at the `levels` of a scan. They follow from the
/// `ordinary` ones, which hold for the `plain` lines at those levels. With no `dark` that was taken
/// with the extras, the ordinary darks are scaled.
pub fn references(
    meter: &Meter<'_>,
    levels: &Levels,
    (plain, ordinary): (&Readout, &References),
    infrared: Option<&InfraredCalibration>,
    dark: Option<Profile>,
) -> References {
    let Readout { format, inputs, exposures, .. } = &meter.whole_line;
    let (count, extras) = (plain.format.planes.len(), meter.request(levels).extras);
    let original = |index: usize| {
        let in_infrared = infrared.zip(index.checked_sub(extras.exposures * count));
        let (dark, white, then, place, gain) = match in_infrared {
            Some((InfraredCalibration { calibration: own, readout }, place)) => {
                let gain = levels.gain[inputs[index]] / own.levels.gain[inputs[index]];
                (&own.dark, &own.white, readout, place, gain)
            }
            None => (&ordinary.dark, &ordinary.white, plain, index % count, 1.0),
        };
        let (now, then) = (exposures[index], then.exposures[place]);
        let light = now.lit.div_duration_f64(then.lit) / format.planes[index].relative_exposure;
        Original {
            dark: dark.as_ref().map(|dark| &dark.planes[place]),
            white: white.as_ref().map(|white| &white.planes[place]),
            dark_factor: (gain * now.open.div_duration_f64(then.open)) as f32,
            white_factor: (gain * light) as f32,
            is_infrared: in_infrared.is_some(),
        }
    };
    let originals: Vec<_> = (0..format.planes.len()).map(original).collect();
    let dark = dark.or_else(|| scaled_dark(&originals));

    // Digital gain lies in the level at which white comes out, and infrared must not share it. A
    // white is only ever scaled down for that, so that it stays below saturation.
    let digital_gain = ordinary.white_reflectance / meter.setup.platen.white_reflectance;
    let lowering = if infrared.is_some() { digital_gain.max(1.0) } else { 1.0 };
    let white = originals.iter().enumerate().map(|(index, original)| {
        let mut white = original.white?.clone();
        let new_dark = dark.as_ref().map(|dark| &dark.planes[index]);
        let share = if original.is_infrared { digital_gain } else { 1.0 } / lowering;
        rebase(&mut white, original.dark, new_dark, |_| original.white_factor * share);
        // The patch would correct the first exposure's lamp and not the others', which then differ.
        let keeps_patch = extras.exposures == 1 && !original.is_infrared;
        white.patch = rebased_patch(&white, original.dark, new_dark, original.white_factor)
            .filter(|_| keeps_patch);
        Some(white)
    });
    let white = white.collect::<Option<_>>().map(|planes| Profile { planes });
    // Saturation is a matter of the converter's input, however long the exposure.
    let ceiling_of = |input: &usize| {
        let own =
            plain.inputs.iter().zip(&ordinary.plane_ceilings).filter(|(its, _)| *its == input);
        own.map(|(_, &ceiling)| ceiling).fold(ordinary.ceiling, f32::min)
    };
    References {
        dark,
        white,
        white_reflectance: ordinary.white_reflectance / lowering,
        plane_ceilings: inputs.iter().map(ceiling_of).collect(),
        ..ordinary.clone()
    }
}

fn scaled_dark(originals: &[Original<'_>]) -> Option<Profile> {
    let scaled = |original: &Original<'_>| {
        let mut dark = original.dark?.clone();
        dark.levels
            .iter_mut()
            .chain(&mut dark.patch)
            .for_each(|level| *level *= original.dark_factor);
        Some(dark)
    };
    Some(Profile { planes: originals.iter().map(scaled).collect::<Option<_>>()? })
}
