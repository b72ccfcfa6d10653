//! Choosing the sensor's mode for a scan, and saying what a rig can do.

use super::key::Key;
use super::store::Store;
use crate::camera::{Camera, Device, Emitters, Extras, Hardware, Lamp, Platen, Setup};
use crate::error::{Error, Result};
use crate::plan::{Capabilities, ColourMode, Controls, Settings, Window};
use crate::sensor::Trust;

pub fn capabilities(hardware: &Hardware, device: &mut Device) -> Capabilities {
    let has_carriage = device.carriage().is_some();
    let abilities = device.camera.abilities();
    let setups = || hardware.platens.iter().flat_map(|platen| setups(hardware, platen));
    Capabilities {
        optical_dpi: hardware.optical_dpi,
        has_colour: setups().any(|setup| setup.has_colour()),
        beds: hardware.all_platens().map(|platen| platen.bed).collect(),
        controls: Some(Controls {
            exposure: abilities.exposure.clone(),
            exposure_per_colour: setups().any(|setup| setup.exposes_each_colour()),
            sensor_modes: hardware.sensor.modes.iter().map(|mode| mode.name.clone()).collect(),
            has_gain: !abilities.gains.is_empty(),
            has_buttons: abilities.has_buttons,
            can_bin: hardware.sensor.modes.iter().any(|mode| mode.binning > 1),
            can_merge_exposures: takes_extras(hardware, device.camera.as_ref()),
            can_run_endlessly: hardware.sensor.frame.is_none() && !has_carriage,
        }),
    }
}

fn takes_extras(hardware: &Hardware, camera: &dyn Camera) -> bool {
    camera.takes_extras() && hardware.sensor.frame.is_none()
}

/// Refuses several exposures, or infrared beside the colours, where a setup cannot give them.
pub fn check_extras(setup: &Setup<'_>, settings: &Settings, camera: &dyn Camera) -> Result<()> {
    let most = if takes_extras(setup.hardware, camera) { Extras::MOST_EXPOSURES } else { 1 };
    if !(1..=most).contains(&(settings.exposures as usize)) {
        return Err(Error::unsupported(format!(
            "exposures = {} needs a line sensor on ccdscan's own board, which takes 1 to {}",
            settings.exposures,
            Extras::MOST_EXPOSURES
        )));
    }
    if !settings.remove_dust {
        return Ok(());
    }
    if !setup.platen.bed.has_infrared {
        return Err(Error::unsupported(
            "remove-dust needs an infrared plane, which only the source Transparency Adapter of a \
             rig with film.infrared-output has",
        ));
    }
    let is_tube = |lamp: Lamp| !lamp.dimmable && matches!(lamp.emitters, Emitters::White(_));
    if setup.platen.lamp.is_some_and(is_tube) {
        return Err(Error::unsupported(
            "remove-dust switches the film's lamp off for every other line, which would harm a \
             tube; if it is made of LEDs, set its lamp.dimmable",
        ));
    }
    Ok(())
}

/// Every way to read the sensor at a platen, whether it can be trusted or not.
pub fn setups<'a>(
    hardware: &'a Hardware,
    platen: &'a Platen,
) -> impl Iterator<Item = Setup<'a>> + Clone {
    let sensor = &hardware.sensor;
    let can_strobe = platen.lamp.is_some_and(|lamp| matches!(lamp.emitters, Emitters::Coloured(_)))
        && sensor.frame.is_none()
        && !sensor.modes.iter().any(|mode| sensor.has_colour_in(mode));
    let plain =
        sensor.modes.iter().map(move |mode| Setup { hardware, platen, mode, strobed: false });
    plain
        .clone()
        .chain(plain.filter(move |_| can_strobe).map(|setup| Setup { strobed: true, ..setup }))
}

/// The mode that the settings name, or else the fastest that has their colours and resolution.
/// Where references are taken by hand, a mode that has them comes first.
pub fn choose<'a>(
    hardware: &'a Hardware,
    settings: &Settings,
    window: Window,
    camera: &dyn Camera,
    store: &Store,
) -> Result<Setup<'a>> {
    let wants_colour = settings.mode == ColourMode::Color;
    let platen = hardware.platen(settings.source);
    let setups = setups(hardware, platen).filter(|it| wants_colour || !it.strobed);
    if wants_colour && !setups.clone().any(|setup| setup.has_colour()) {
        return Err(Error::invalid(
            "this source has no RGB lamp to give a grey sensor colour; scan it in Gray",
        ));
    }
    if let Some(name) = &settings.sensor_mode {
        let mode = &hardware.sensor.modes[hardware.sensor.find_mode(name)?];
        let strobed = setups.clone().any(|setup| setup.strobed);
        let setup = Setup { hardware, platen, mode, strobed };
        hardware.check_trust(setup.mode)?;
        return match shortcoming(&setup, wants_colour, window) {
            Some(lack) => Err(Error::invalid(format!(
                "sensor mode {name} {lack}; choose another, or Automatic"
            ))),
            None => Ok(setup),
        };
    }
    let fitting: Vec<Setup<'_>> = setups
        .filter(|setup| setup.mode.automatic && (settings.binning || setup.mode.binning == 1))
        .filter(|setup| shortcoming(setup, wants_colour, window).is_none())
        .collect();
    let mut ranked = Vec::new();
    for setup in fitting.iter().filter(|it| hardware.is_simulated || it.mode.trust == Trust::Sound)
    {
        let lacks_references =
            platen.white_strip.is_none() && !store.has_file(&Key::by_hand(setup));
        // A grey row has no filter to lose light in, and so needs a shorter exposure.
        let wastes_light = hardware.sensor.has_colour_in(setup.mode) && !wants_colour;
        ranked.push(((lacks_references, wastes_light, camera.shortest_period(setup)?), *setup));
    }
    if let Some(&(_, setup)) = ranked.iter().min_by_key(|(rank, _)| *rank) {
        return Ok(setup);
    }
    fitting.iter().try_for_each(|setup| hardware.check_trust(setup.mode))?;
    Err(Error::unsupported(format!(
        "no checked mode of the {} gives {} at {:.0} dpi from this source; name one with sensor-mode",
        hardware.sensor.title,
        if wants_colour { "colour" } else { "grey" },
        window.dpi.0
    )))
}

/// Why a setup cannot give a picture, if it cannot.
fn shortcoming(setup: &Setup<'_>, wants_colour: bool, window: Window) -> Option<String> {
    let finest = setup.hardware.optical_dpi.0 / setup.mode.binning as f64;
    if wants_colour && !setup.has_colour() {
        return Some("has no colour".into());
    }
    if window.dpi.0 > finest * (1.0 + 1e-9) {
        return Some(format!("gives no more than {finest:.0} dpi"));
    }
    // Two views that are half an output row apart only soften the picture, and further apart double it.
    let stagger = setup.stagger_in_bin();
    let finest = 0.5 * setup.hardware.optical_dpi.0 / stagger;
    if window.dpi.0 > finest * (1.0 + 1e-9) {
        return Some(format!(
            "adds pixels that lie {stagger} lines apart, and so gives no more than {finest:.0} dpi"
        ));
    }
    let (frame, lines) = (setup.hardware.sensor.frame.as_ref()?, setup.mode.lines.as_ref()?);
    let needed = setup.down(window).reach(window.height?);
    let (first, end) =
        (needed.start.max(0) as usize, (needed.end.max(0) as usize).min(frame.active.len()));
    (first < lines.start || end > lines.end).then(|| {
        let margin = crate::plan::Axis::MARGIN;
        let mm = |line: f64| setup.hardware.optical_dpi.length(line).0 - setup.platen.origin[1].0;
        format!(
            "sees only from {:.2} to {:.2} mm down",
            mm(lines.start as f64 + margin),
            mm(lines.end as f64 - margin)
        )
    })
}
