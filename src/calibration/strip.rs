//! Calibration on a white strip, with no help from the user.

use super::lamp;
use super::levels;
use super::meter::{Calibration, Meter, first_guess};
use super::reading::Subject;
use crate::camera::{Levels, Purpose, Setup};
use crate::error::{Error, Result};
use crate::line::{Millimetres, Profile, References};
use crate::measure::{Averager, check_references};

/// An exposure of more than this part of the white's says too little of black.
const LONGEST_SHORT_EXPOSURE: f32 = 0.5;
/// The places at which a carriage that cannot glide takes the white.
const STOPS: usize = 8;

/// The positions between which the white is taken, if there is a strip.
fn stretch(Setup { hardware, platen, mode, .. }: &Setup<'_>) -> Option<[Millimetres; 2]> {
    Some(hardware.white_stretch(platen.white_strip?, mode))
}

/// Brings the strip into view, waits for a steady lamp, and gives what the sensor then sees.
pub fn look(meter: &mut Meter<'_>, levels: &Levels) -> Result<Profile> {
    // The lamp warms up on the way.
    let request = meter.request(levels);
    meter.device.camera.light(&meter.setup, &request, meter.stop)?;
    go_along(meter, 0.5)?;
    lamp::warm_up(meter, levels)
}

/// Goes to a place that is some `part` of the way along the strip, if a carriage can.
fn go_along(meter: &mut Meter<'_>, part: f64) -> Result<()> {
    let Some(([from, to], carriage)) = stretch(&meter.setup).zip(meter.device.carriage()) else {
        return Ok(());
    };
    carriage.approach(Millimetres(from.0 * (1.0 - part) + to.0 * part), meter.stop)
}

/// Finds levels and takes both references. With no lamp to turn off, there is a dark only where
/// nothing else could give black.
pub fn calibrate(meter: &mut Meter<'_>) -> Result<Calibration> {
    go_along(meter, 0.5)?;
    let guess = first_guess(meter.device.camera.as_ref(), &meter.setup)?;
    let rough = levels::find(meter, guess, Subject::White)?;
    lamp::warm_up(meter, &rough)?;
    let levels = levels::find(meter, rough, Subject::White)?;
    let white = moving_white(meter, &levels)?;
    let Setup { hardware, platen, .. } = meter.setup;
    let needs_black = hardware.layout.shielded.is_none() && platen.white_strip.is_some();
    let dark = match platen.lamp {
        Some(_) => Some(meter.dark(&levels)?),
        None => needs_black.then(|| extrapolated_dark(meter, &levels, &white)).transpose()?,
    };
    let white_reflectance = meter.setup.platen.white_reflectance;
    let references =
        References { dark, white: Some(white), white_reflectance, ..References::default() };
    check_references(&meter.whole_line.format, &references)?;
    Ok(Calibration { levels, dark: references.dark, white: references.white })
}

/// What the pixels would read at an exposure of zero, from the white and the shortest exposure.
fn extrapolated_dark(meter: &mut Meter<'_>, levels: &Levels, white: &Profile) -> Result<Profile> {
    let shortest = meter.shortest_exposure;
    let part = shortest.div_duration_f64(levels.longest_exposure()) as f32;
    if part > LONGEST_SHORT_EXPOSURE {
        return Err(Error::invalid(format!(
            "the white is too bright to tell this camera's black, since it fills the sensor in {} us; \
             dim the light, or stop the lens down",
            levels.longest_exposure().as_micros()
        )));
    }
    let request = meter.request(&Levels { exposure: [shortest; 3], ..*levels });
    let mut dark = meter.measure(&request, Purpose::Levels, meter.reference_cycles())?;
    for (dark, white) in dark.planes.iter_mut().zip(&white.planes) {
        let pairs = dark
            .levels
            .iter_mut()
            .chain(&mut dark.patch)
            .zip(white.levels.iter().chain(&white.patch));
        pairs.for_each(|(short, long)| *short = (*short - part * long) / (1.0 - part));
    }
    Ok(dark)
}

/// Takes the white reference along the strip, so that a speck is in few of its lines.
fn moving_white(meter: &mut Meter<'_>, levels: &Levels) -> Result<Profile> {
    let (request, cycles) = (meter.request(levels), meter.reference_cycles());
    let time = meter.device.camera.describe(&meter.setup, &request)?.cycle_time * cycles as u32;
    go_along(meter, 0.0)?;
    let Some(([from, to], carriage)) = stretch(&meter.setup).zip(meter.device.carriage()) else {
        return meter.white(levels);
    };
    if carriage.glide(from, to, time)? {
        let white = meter.white(levels)?;
        meter.device.brake()?;
        return Ok(white);
    }
    let mut averager = Averager::new(&meter.whole_line.format);
    for stop in 0..STOPS {
        go_along(meter, stop as f64 / (STOPS - 1) as f64)?;
        meter.gather(&mut averager, &request, Purpose::White, cycles.div_ceil(STOPS))?;
    }
    averager.finish_white()
}
