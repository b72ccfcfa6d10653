//! Whether references that were taken by hand still hold, after the rig has been edited.
//!
//! They cost their owner work, so they outlive every edit that leaves each photosite's counts as they
//! were. Any other edit is refused by the name of its key.

use std::collections::BTreeMap;
use std::ops::Range;

use serde_json::json;

use super::format::TakenWith;
use super::lamp::MOST_DRIFT;
use super::meter::{Calibration, Meter};
use super::plane_levels::levels_within;
use crate::camera::{Hardware, Levels, Setup};
use crate::error::{Error, Result};
use crate::line::{Layout, LineFormat, PlaneProfile, Profile};

/// So many pixels at an end of the line may lack a reference, since they are repaired as dead ones.
pub const REPAIRED_AT_END: usize = 2;
/// A stored patch level this near to that of some pixels was measured on them.
const SAME_PATCH: f32 = 0.01;

/// References as they hold for the rig as it is now.
pub struct Fitted {
    pub calibration: Calibration,
    /// The white was taken before `white-patch` named these pixels; see [`check_new_patch`].
    pub has_new_patch: bool,
    /// What they were taken with or, if that was not stored, are now taken to have been.
    pub taken_with: TakenWith,
}

/// All about a rig that its references depend on.
pub fn taken_with(meter: &Meter<'_>) -> TakenWith {
    let Setup { hardware, platen, mode, .. } = meter.setup;
    let Hardware { layout, sensor, .. } = hardware;
    let mosaic = sensor.frame.as_ref().and_then(|frame| frame.mosaic);
    let facts = [
        ("layout.shielded", json!(layout.shielded.map(<[usize; 2]>::from))),
        ("layout.taps", json!(layout.taps)),
        ("layout.inverted", json!(layout.inverted)),
        ("lamp", json!(platen.lamp.map(|lamp| lamp.emitters.outputs()))),
        // The mosaic is stated from the file's first active pixel.
        ("the sensor file's line.active", json!(mosaic.map(|_| sensor.layout.active.first % 2))),
    ];
    let facts = facts.into_iter().map(|(key, value)| (key.to_owned(), value));
    TakenWith {
        active: layout.active.into(),
        white_patch: platen.white_patch.map(Into::into),
        facts: facts.chain(meter.device.camera.facts(&meter.setup)).collect(),
        sensor_is_built_in: sensor.is_built_in,
        sensor_tables: mode.fingerprints.clone(),
    }
}

/// What an entry of release 0.1 is taken to have been made with.
fn assumed(meter: &Meter<'_>) -> TakenWith {
    let Hardware { sensor, layout_overrides, .. } = meter.setup.hardware;
    let active = layout_overrides.active.unwrap_or(sensor.first_release_active());
    TakenWith { active: active.into(), ..taken_with(meter) }
}

/// Brings stored references to the rig's present pixels, or says which edit forbids that.
pub fn fit(meter: &Meter<'_>, stored: Calibration, then: Option<TakenWith>) -> Result<Fitted> {
    let (is_recorded, now) = (then.is_some(), taken_with(meter));
    let mut then = then.unwrap_or_else(|| assumed(meter));
    if let Some(key) = first_change(&then, &now) {
        return Err(outdated(&key));
    }
    check_exposure(meter, &stored.levels)?;
    let format = &meter.whole_line.format;
    let shift = shift(&meter.setup, format, &stored, then.active)?;
    let [mut dark, mut white] = [stored.dark, stored.white]
        .map(|profile| profile.map(|profile| moved(profile, format, shift)));

    let mut has_new_patch = false;
    let keeps_patch =
        is_recorded && (then.white_patch, then.active) == (now.white_patch, now.active);
    if let Some(patch) = meter.setup.patch().filter(|_| !keeps_patch) {
        let is_same = |plane: &PlaneProfile| {
            plane.patch.is_some_and(|own| (own / mean(plane, &patch) - 1.0).abs() < SAME_PATCH)
        };
        has_new_patch = then.white_patch != now.white_patch
            || !white.iter().flat_map(|white| &white.planes).all(is_same);
        for plane in dark.iter_mut().chain(&mut white).flat_map(|profile| &mut profile.planes) {
            plane.patch = Some(mean(plane, &patch));
        }
    }
    then.white_patch = then.white_patch.filter(|_| is_recorded || !has_new_patch);
    let calibration = Calibration { levels: stored.levels, dark, white };
    Ok(Fitted { calibration, has_new_patch, taken_with: then })
}

/// A patch that was in view all along reads now as it did in the white. One that has been put there
/// since, or a light that has changed, would scale the whole picture by an unknown factor.
pub fn check_new_patch(calibration: &Calibration, seen: &Profile) -> Result<()> {
    let whites = calibration.white.iter().flat_map(|white| &white.planes);
    let mut ratios =
        whites.zip(&seen.planes).filter_map(|(then, now)| Some(now.patch? / then.patch?));
    if ratios.all(|ratio| (ratio - 1.0).abs() <= MOST_DRIFT) {
        Ok(())
    } else {
        Err(outdated("white-patch"))
    }
}

fn outdated(key: &str) -> Error {
    Error::invalid(format!(
        "{key} has changed since the references were taken by hand, so they no longer fit; \
         take them again with `ccdscan calibrate`, or undo the change"
    ))
}

/// The first key whose change no reference survives.
fn first_change(then: &TakenWith, now: &TakenWith) -> Option<String> {
    fn differing<T: PartialEq>(
        then: &BTreeMap<String, T>,
        now: &BTreeMap<String, T>,
    ) -> Option<String> {
        let differs = |(key, old): &(&String, &T)| now.get(*key).is_some_and(|new| new != *old);
        then.iter().find(differs).map(|(key, _)| key.clone())
    }
    // A release that corrects a built-in file must keep its users' references valid.
    let is_own_file = !(then.sensor_is_built_in && now.sensor_is_built_in);
    let table = differing(&then.sensor_tables, &now.sensor_tables).filter(|_| is_own_file);
    differing(&then.facts, &now.facts).or(table.map(|table| format!("the sensor file's {table}")))
}

/// Refuses exposures that the rig could give only by dimming a lamp, or over a faster link.
fn check_exposure(meter: &Meter<'_>, levels: &Levels) -> Result<()> {
    let setup = meter.setup;
    let is_even = levels.exposure.iter().all(|&exposure| exposure == levels.exposure[0]);
    if !is_even && !setup.exposes_each_colour() {
        Err(outdated("lamp.dimmable"))
    } else if levels.longest_exposure() < meter.shortest_exposure {
        Err(outdated("link-mb-s or lamp.dimmable"))
    } else {
        Ok(())
    }
}

/// What to add to a capture pixel to find it in the references. They must cover the bed and patch.
fn shift(
    setup: &Setup<'_>,
    format: &LineFormat,
    stored: &Calibration,
    active: [usize; 2],
) -> Result<isize> {
    let (layout, binning) = (setup.hardware.layout, setup.mode.binning);
    let then = Layout { active: active.try_into().map_err(Error::invalid)?, ..layout };
    let shift = layout.first_bin(binning) as isize - then.first_bin(binning) as isize;
    let (held, whole) = (then.active.count() / binning, setup.pixels());

    let pixels: usize = format.planes.iter().map(|plane| plane.pixels.count).sum();
    for profile in stored.dark.iter().chain(&stored.white) {
        let own = profile.planes.iter().map(|plane| plane.pixels.count);
        let has_same_steps = (profile.planes.iter().map(|plane| plane.pixels.step))
            .eq(format.planes.iter().map(|plane| plane.pixels.step));
        if !has_same_steps || own.fold(0, usize::saturating_add) != held * (pixels / whole) {
            return Err(outdated("the layout"));
        }
    }
    let [start, end] = [0, held].map(|edge| edge.saturating_add_signed(-shift));
    let start = if start <= REPAIRED_AT_END { 0 } else { start };
    let end = if end + REPAIRED_AT_END >= whole { whole } else { end };
    let mut needed = [setup.bed_pixels()].into_iter().chain(setup.patch());
    if needed.all(|pixels| start <= pixels.start && pixels.end <= end) {
        Ok(shift)
    } else {
        Err(outdated("layout.active"))
    }
}

/// A profile on the pixels of `format`. Those that it never saw get no response, as dead ones have.
fn moved(mut profile: Profile, format: &LineFormat, shift: isize) -> Profile {
    for (plane, wanted) in profile.planes.iter_mut().zip(&format.planes) {
        let held = std::mem::replace(&mut plane.pixels, wanted.pixels);
        let level = |line: &[f32], pixel: usize| {
            let offset = pixel.checked_add_signed(shift)?.checked_sub(held.first)?;
            line.get(offset / held.step).copied()
        };
        let lines = plane.levels.chunks(held.count.max(1));
        plane.levels = lines
            .flat_map(|line| wanted.pixels.indices().map(|pixel| level(line, pixel).unwrap_or(0.0)))
            .collect();
    }
    profile
}

fn mean(plane: &PlaneProfile, pixels: &Range<usize>) -> f32 {
    let levels = levels_within(plane, pixels);
    (levels.iter().map(|&level| f64::from(level)).sum::<f64>() / levels.len().max(1) as f64) as f32
}
