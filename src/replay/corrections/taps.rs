//! A delay for each tap, where a sensor's rows are staggered.

use super::light::{LightReader, visible_channels};
use crate::error::{Error, Result};
use crate::line::{Channel, LineFormat, OrAuto, Plane, PlaneProfile, Run, TapDelays};
use crate::measure::TapDelayFinder;
use crate::replay::keys::Replay;
use crate::replay::measured_delay::colour_delays;
use crate::replay::raw_capture::{Origin, RawCapture};
use crate::stop::Stop;

/// Gives the taps the delays that the keys state or ask for. Gives those that it measured.
pub fn align(
    wanted: &OrAuto<TapDelays>,
    capture: &mut RawCapture,
    stop: &Stop,
) -> Result<Option<Vec<f64>>> {
    if capture.format.frame_lines.is_some() {
        return Err(Error::unsupported("an area sensor's taps see the scene at one moment"));
    }
    let (first, own) = (first_raw_pixel(capture), capture.format.planes[0].pixels.step);
    let delays = match wanted {
        OrAuto::Given(delays) if own > 1 && !own.is_multiple_of(delays.lines().len()) => {
            return Err(Error::invalid(format!(
                "it has {} numbers, but the lines have {own} taps",
                delays.lines().len()
            )));
        }
        OrAuto::Given(delays) => delays.lines().to_vec(),
        OrAuto::Auto => measure(capture, own.max(2), first, stop)?,
    };
    for channel in capture.format.channels() {
        set_delays(capture, channel, &delays, first);
    }
    Ok((*wanted == OrAuto::Auto).then_some(delays))
}

/// Gives a picture the stagger of its sensor. The chip is rigid, so that is stretched and reversed
/// as the colour rows' delays are, which must be set by now.
pub fn align_as_sensor(replay: &Replay, capture: &mut RawCapture) {
    let (Some(sensor), Origin::Picture { .. }) = (&replay.sensor, &capture.origin) else { return };
    let [red, _, blue] = colour_delays(&capture.format);
    let stretch = sensor.stretch(blue - red).unwrap_or(capture.along.step);
    // A picture that is too narrow for the sensor's layout is taken to start with its active pixels.
    let first = replay.layout.active.unwrap_or(sensor.layout.active).first;
    for channel in capture.format.channels() {
        let row = sensor.rows.iter().find(|row| row.channel == channel).unwrap_or(&sensor.rows[0]);
        if row.stagger_lines.len() > 1 {
            let delays: Vec<f64> = row.stagger_lines.iter().map(|it| it * stretch).collect();
            set_delays(capture, channel, &delays, first);
        }
    }
    let least = capture.format.planes.iter().map(|plane| plane.delay_lines).fold(0.0, f64::min);
    capture.format.planes.iter_mut().for_each(|plane| plane.delay_lines -= least);
}

/// The raw pixel that is capture pixel 0, or for a recording, one of the same tap.
fn first_raw_pixel(capture: &RawCapture) -> usize {
    let Plane { samples, pixels, .. } = capture.format.planes[0];
    match capture.origin {
        Origin::Picture { .. } if samples.step.is_multiple_of(pixels.step) => {
            (samples.first / (samples.step / pixels.step)).saturating_sub(pixels.first)
        }
        _ => pixels.step - pixels.first % pixels.step - usize::from(pixels.step == 1),
    }
}

fn measure(capture: &RawCapture, taps: usize, first: usize, stop: &Stop) -> Result<Vec<f64>> {
    let channels = visible_channels(&capture.format);
    let light = LightReader::new(capture, &channels, stop).without_delays();
    let mut finder = TapDelayFinder::new(taps, light.pixels.len())?;
    light.read(|row| finder.push(row))?;
    let mut delays = finder.finish()?;
    delays.rotate_right((first + light.pixels.start) % taps);
    let least = delays.iter().copied().fold(0.0, f64::min);
    Ok(delays.iter().map(|delay| (delay - least).abs()).collect())
}

/// Capture pixel n of a channel gets `delays[(first + n) % delays.len()]` after its earliest tap.
fn set_delays(capture: &mut RawCapture, channel: Channel, delays: &[f64], first: usize) {
    split_planes(capture, delays.len());
    let before = capture.format.planes.clone();
    for plane in capture.format.planes.iter_mut().filter(|plane| plane.channel == channel) {
        let taps = before.iter().filter(|other| {
            other.channel == channel && other.relative_exposure == plane.relative_exposure
        });
        let earliest = taps.map(|tap| tap.delay_lines).fold(f64::INFINITY, f64::min);
        plane.delay_lines = earliest + delays[(first + plane.pixels.first) % delays.len()];
    }
}

/// Splits each plane that holds pixels of several of so many taps. The parts share its black.
fn split_planes(capture: &mut RawCapture, taps: usize) {
    let (LineFormat { planes, .. }, references) = (&mut capture.format, &mut capture.references);
    let mut parts = Vec::new();
    for (index, plane) in planes.iter().enumerate() {
        let every =
            (1..taps).find(|n| (n * plane.pixels.step).is_multiple_of(taps)).unwrap_or(taps);
        parts.extend((0..every.min(plane.pixels.count)).map(|skip| (index, skip, every)));
    }
    let part_of = |run: Run, skip: usize, every: usize| Run {
        first: run.first + skip * run.step,
        step: run.step * every,
        count: (run.count - skip).div_ceil(every),
    };
    let some =
        |values: &[f32], skip, every| values.iter().copied().skip(skip).step_by(every).collect();
    for profile in references.dark.iter_mut().chain(&mut references.white) {
        let part = |&(index, skip, every): &(usize, usize, usize)| {
            let whole: &PlaneProfile = &profile.planes[index];
            let before = (planes[index].pixels.first - whole.pixels.first) / whole.pixels.step;
            let skip = (before + skip) % every;
            let levels = some(&whole.levels, skip, every);
            PlaneProfile { pixels: part_of(whole.pixels, skip, every), levels, ..*whole }
        };
        profile.planes = parts.iter().map(part).collect();
    }
    references.plane_ceilings =
        parts.iter().filter_map(|part| references.plane_ceilings.get(part.0).copied()).collect();
    let gains = |&(index, skip, every): &(usize, _, _)| {
        Some(some(references.pixel_gains.get(index)?, skip, every))
    };
    references.pixel_gains = parts.iter().filter_map(gains).collect();
    let part = |&(index, skip, every): &(usize, _, _)| {
        let [samples, pixels] = [planes[index].samples, planes[index].pixels];
        let [samples, pixels] = [samples, pixels].map(|run| part_of(run, skip, every));
        Plane { samples, pixels, ..planes[index].clone() }
    };
    *planes = parts.iter().map(part).collect();
}
