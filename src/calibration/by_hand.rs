//! References that the owner takes, on a rig that cannot bring a white into view by itself.

use std::path::PathBuf;

use super::key::Key;
use super::meter::{Calibration, Meter};
use super::store::{Store, Stored};
use super::{fit, modes, strip};
use crate::camera::{Device, Hardware, Setup};
use crate::error::{Error, Result};
use crate::line::{LineFormat, References};
use crate::measure::{check_references, leak_warning};
use crate::plan::Source;
use crate::stop::Stop;

/// What the owner has put in view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByHand {
    /// An even white, lit as the originals will be. A rig with a lamp takes its dark as well.
    White,
    /// Nothing: the lens is covered. It follows the white, whose exposure it shares.
    Dark,
}

/// One mode's references, as they were stored.
pub struct Taken {
    pub mode: String,
    pub strobed: bool,
    pub format: LineFormat,
    pub calibration: Calibration,
    pub file: PathBuf,
}

/// Takes one reference in every mode that may run, so that any later scan finds its own.
pub fn take(
    device: &mut Device,
    hardware: &Hardware,
    store: &Store,
    (source, view): (Source, ByHand),
    stop: &Stop,
) -> Result<Vec<Taken>> {
    let platen = hardware.platen(source);
    // The bare light is in view for the infrared lamp too.
    let infrared = hardware.infrared.iter().filter(|_| platen.bed.has_infrared);
    let setups = [platen].into_iter().chain(infrared).flat_map(|it| modes::setups(hardware, it));
    let (trusted, others): (Vec<Setup<'_>>, Vec<_>) =
        setups.partition(|setup| hardware.check_trust(setup.mode).is_ok());
    if let (true, Some(setup)) = (trusted.is_empty(), others.first()) {
        hardware.check_trust(setup.mode)?;
    }
    let (mut measured, mut refused, mut flicker) = (Vec::new(), Vec::new(), None);
    for setup in trusted {
        let earlier = if view == ByHand::Dark { store.get(&Key::by_hand(&setup))? } else { None };
        device.camera.wake(stop)?;
        let outcome = Meter::new(device, setup, stop).and_then(|mut meter| {
            let calibration = match view {
                ByHand::White => strip::calibrate(&mut meter),
                ByHand::Dark => add_dark(&mut meter, earlier),
            }?;
            flicker = flicker.take().or(meter.flicker.warning());
            Ok((setup, meter.whole_line.format.clone(), calibration, fit::taken_with(&meter)))
        });
        match outcome {
            Ok(taken) => measured.push(taken),
            // Light that suits one mode can be too much for one that bins, or too little.
            Err(cause) if !stop.is_requested() && !device.camera.is_lost() => {
                refused.push((setup, cause))
            }
            Err(cause) => return Err(cause),
        }
    }
    if let (true, Some((_, cause))) = (measured.is_empty(), refused.first()) {
        return Err(cause.clone());
    }
    device.rest()?;
    if let (Some(warning), None) = (flicker, platen.white_patch) {
        log::warn!("{warning}");
    }
    for (setup, cause) in refused {
        if view == ByHand::White {
            // An earlier white was taken in another light, and would now give a wrong picture.
            store.set_aside(&Key::by_hand(&setup))?;
            log::warn!(
                "mode {} gets no references{}, so scans will avoid it: {cause}",
                setup.mode.name,
                if setup.is_infrared() { " in infrared" } else { "" }
            );
        } else {
            log::info!("mode {} gets no dark: {cause}", setup.mode.name);
        }
    }
    let save = |(setup, format, calibration, rig): (Setup<'_>, _, _, _)| {
        let file = store.save(&Key::by_hand(&setup), &calibration, rig)?;
        Ok(Taken {
            mode: setup.mode.name.clone(),
            strobed: setup.strobed,
            format,
            calibration,
            file,
        })
    };
    measured.into_iter().map(save).collect()
}

fn add_dark(meter: &mut Meter<'_>, earlier: Option<Stored>) -> Result<Calibration> {
    let Stored { calibration, taken_with } = earlier.ok_or_else(|| {
        Error::invalid("take the white reference first: the dark one shares its exposure")
    })?;
    let fitted = fit::fit(meter, calibration, taken_with)?;
    // The pair is stored as taken with the present rig, so the white must cover that rig's line.
    let [then, now] = [fitted.taken_with.active, meter.setup.hardware.layout.active.into()];
    let is_covered =
        then[0] <= now[0] + fit::REPAIRED_AT_END && now[1] <= then[1] + fit::REPAIRED_AT_END;
    if fitted.has_new_patch || !is_covered {
        return Err(Error::invalid(
            "layout.active or white-patch has changed since the white reference; take that first",
        ));
    }
    let Calibration { levels, white, .. } = fitted.calibration;
    let references =
        References { dark: Some(meter.dark(&levels)?), white, ..References::default() };
    check_references(&meter.whole_line.format, &references).map_err(|_| {
        Error::invalid("the dark is nearly as bright as the white; is the lens covered?")
    })?;
    if let Some(warning) = leak_warning(&meter.whole_line.format, &references) {
        log::warn!("mode {}: {warning}", meter.setup.mode.name);
    }
    Ok(Calibration { levels, dark: references.dark, white: references.white })
}
