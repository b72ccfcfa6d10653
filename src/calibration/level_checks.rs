//! Refusing the levels that a search has settled on, with the cause that left it no better ones.

use std::time::Duration;

use super::meter::Meter;
use super::reading::{FULL, Reading, Subject, read};
use crate::camera::{Abilities, Levels};
use crate::error::{Error, Result};
use crate::line::Channel;

/// A black below this has lost some of its noise to the converter's end.
const CLIPPED_BLACK_COUNTS: f64 = 200.0;
/// Below this part of full scale, at the longest exposure and the highest gain, there is no light.
const NO_LIGHT: f64 = 0.03;
/// A sensor is saturated where exposure adds less than this part of the light that it added before.
const LEAST_RESPONSE: f64 = 0.7;

/// Whether an offset must lift this black. A camera that has none has its black where it is.
pub fn is_black_clipped(abilities: &Abilities, black: f64) -> bool {
    abilities.offset.is_some() && black < CLIPPED_BLACK_COUNTS
}

/// Refuses a black that leaves no room for its noise, or for light.
pub fn check_black(abilities: &Abilities, readings: &[Reading]) -> Result<()> {
    let (highest, cause) = match abilities.offset {
        Some(_) => (
            0.5,
            "beyond the reach of the converter's offset; check the head's video wiring, \
             layout.shielded and layout.inverted with `ccdscan doctor`",
        ),
        None => (
            0.875,
            "which leaves no room for light; check a serial profile's line.bits and \
             line.inverted, or a camera's BlackLevel",
        ),
    };
    let is_unusable = |black| is_black_clipped(abilities, black) || black >= highest * FULL;
    match readings.iter().find(|reading| is_unusable(reading.black)) {
        None => Ok(()),
        Some(reading) => Err(Error::io(format!(
            "the {} black level stays at {:.0} of {FULL} counts, {cause}",
            reading.channel.name(),
            reading.black
        ))),
    }
}

/// Refuses a white that is saturated, or unlit, at the best levels that could be found.
pub fn check_white(meter: &Meter<'_>, levels: &Levels, readings: &[Reading]) -> Result<()> {
    // In the dark, a long exposure may saturate enough hot pixels to pass for a peak.
    let is_lit = |reading: &&Reading| reading.typical >= NO_LIGHT * FULL;
    if readings.iter().filter(is_lit).any(|reading| reading.is_saturated(meter.abilities(), levels))
    {
        return Err(Error::invalid(format!(
            "the white reference is saturated even at the shortest exposure, {} us; dim the \
             lamp, stop the lens down, or set lamp.dimmable",
            meter.shortest_exposure.as_micros()
        )));
    }
    let dark: Vec<&Reading> = readings.iter().filter(|it| !is_lit(it)).collect();
    let Some(first) = dark.first() else { return Ok(()) };
    let light = if dark.len() == readings.len() && first.channel != Channel::Infrared {
        "light".into()
    } else {
        format!("{} light", first.channel.name())
    };
    let allowed = Duration::from_secs_f64(meter.setup.hardware.calibration.max_exposure_ms.0 / 1e3);
    let is_hurried = meter.longest_exposure() < allowed.min(*meter.abilities().exposure.end()) / 16;
    let remedy = match meter.setup.platen.lamp {
        _ if is_hurried => "motion.speed-mm-s allows no longer an exposure; lower it, or add light",
        Some(_) => "the lamp is dead or too dim; check it, its output and the white strip",
        None => "light the white reference and uncover the lens",
    };
    Err(Error::io(format!(
        "no {light} reaches the sensor (white is {:.1} % of full scale at {:.1} ms and full gain): {remedy}",
        100.0 * first.typical.max(0.0) / FULL,
        levels.longest_exposure().as_secs_f64() * 1e3
    )))
}

/// A sensor that saturates below the stated level looks like a dim lamp, so the search ends at the
/// longest exposure. Only its response to exposure tells the two apart.
pub fn check_response(
    meter: &mut Meter<'_>,
    levels: &Levels,
    readings: &[Reading],
    blacks: &[f64],
) -> Result<()> {
    let (short, long) = (meter.shortest_exposure, levels.longest_exposure());
    let longest = meter.longest_exposure();
    let middle = meter.possible_exposure(long / 2, longest);
    let is_longest = long >= meter.possible_exposure(longest, longest).mul_f64(0.9);
    if !is_longest || middle < 2 * short || middle >= long {
        return Ok(());
    }
    // Colours with exposures of their own keep their ratio, as far as the camera allows.
    let [dim_levels, half_levels] = [short, middle].map(|longest| {
        let part = longest.div_duration_f64(long);
        let own = |own: Duration| {
            if own == long { longest } else { meter.possible_exposure(own.mul_f64(part), longest) }
        };
        Levels { exposure: levels.exposure.map(own), ..*levels }
    });
    let mut read_at = |levels| read(meter, &meter.request(levels), Subject::White);
    let (dim, half) = (read_at(&dim_levels)?, read_at(&half_levels)?);
    for (plane, ((dim, half), full)) in dim.iter().zip(&half).zip(readings).enumerate() {
        let first = half.typical - dim.typical;
        let second = full.typical + blacks.get(plane).unwrap_or(&0.0) - half.typical;
        let [short, middle, long] =
            [&dim_levels, &half_levels, levels].map(|it| it.exposure[full.channel.index()]);
        let expected = first * (long - middle).div_duration_f64(middle - short);
        if middle > short && first > NO_LIGHT * FULL && second < LEAST_RESPONSE * expected {
            return Err(Error::invalid(format!(
                "the white reference is saturated: it stops growing with exposure at {:.0} % of \
                 full scale; on a serial board, set the saturation-counts that `ccdscan doctor` \
                 measures; on a camera, raise its gain or shorten calibration.max-exposure-ms; \
                 and on ccdscan's board, lower the sensor file's signal.min-saturation-v",
                100.0 * full.typical / FULL
            )));
        }
    }
    Ok(())
}
