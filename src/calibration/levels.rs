//! The search for offset, exposure and gain.
//!
//! Each round measures, and then predicts all three at once from the sensor's linearity. Only a
//! reading that is clipped, and so says nothing of its size, makes it take a blind step.

use std::time::Duration;

use super::meter::{Meter, levels_within};
use super::peak;
use crate::camera::{Abilities, Levels, LineRequest, Purpose};
use crate::error::{Error, Result};
use crate::line::{Channel, FULL_SCALE, PlaneProfile};
use crate::measure::quantile;

const FULL: f64 = FULL_SCALE as f64;
/// Room below black for noise, drift and the other tap.
pub const BLACK_COUNTS: f64 = 2000.0;
/// A black below this has lost some of its noise to the converter's end.
const CLIPPED_BLACK_COUNTS: f64 = 200.0;
/// The part of the linear range at which a perfect white lies, which leaves room for lamp drift.
const HEADROOM: f64 = 0.9;
/// Below this part of full scale, at the longest exposure and the highest gain, there is no light.
const NO_LIGHT: f64 = 0.03;
/// A sensor is saturated where exposure adds less than this part of the light that it added before.
const LEAST_RESPONSE: f64 = 0.7;
const BLIND_OFFSET_VOLTS: f64 = 0.08;
const BLIND_EXPOSURE_FACTOR: f64 = 0.3;
const MOST_EXPOSURE_FACTOR: f64 = 30.0;
const EXPOSURE_TOLERANCE: f64 = 0.03;
const ROUNDS: usize = 24;
const LINES: usize = 8;

/// What the sensor looks at while its levels are found.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    /// The white reference: each colour is brought to the same level.
    White,
    /// Anything at all: only the exposure is set, alike for all colours, as a camera would.
    Scene,
}

/// One plane of a measurement, in counts.
struct Reading {
    channel: Channel,
    input: usize,
    black: f64,
    /// The brightest level but for hot pixels and, on a white, glints; beside the bed too, whence it would bloom.
    peak: f64,
    /// The level of most of the bed.
    typical: f64,
}

fn read(meter: &mut Meter<'_>, request: &LineRequest, subject: Subject) -> Result<Vec<Reading>> {
    let profile = meter.measure(request, Purpose::Levels, meter.cycles(LINES))?;
    let readout = &meter.whole_line;
    let bed = meter.setup.bed_pixels();
    let has_peaks = subject == Subject::Scene && readout.format.frame_lines.is_none();
    let narrowest = |channel| has_peaks.then(|| peak::highest(&profile, &readout.format, channel));
    let planes = profile.planes.iter().zip(&readout.format.planes).zip(&readout.inputs);
    let readings = planes.map(|((profile, plane), &input)| {
        let broad = peak::broad(&profile.levels);
        let peaks = [narrowest(plane.channel), profile.patch].into_iter().flatten();
        let peak = peaks.fold(broad, f32::max).into();
        let typical = quantile(&mut levels_within(profile, &bed), 0.75).into();
        Reading { channel: plane.channel, input, black: profile.black.into(), peak, typical }
    });
    Ok(readings.collect())
}

/// Each plane's black, where no shielded pixels show it and the sensor's range counts from it. It is
/// what the two shortest exposures point to.
fn hidden_blacks(meter: &mut Meter<'_>, levels: &Levels) -> Result<Vec<f64>> {
    let (abilities, short) = (meter.abilities(), meter.shortest_exposure);
    let is_needed =
        meter.setup.hardware.layout.shielded.is_none() && abilities.linear_counts < FULL;
    let most = *abilities.exposure.end();
    let mut offers =
        (1..8).map(|doublings| meter.possible_exposure(short * (1 << doublings), most));
    let Some(long) = offers.find(|&offer| is_needed && offer >= short.mul_f64(1.5)) else {
        return Ok(Vec::new());
    };
    let mut medians = |exposure| {
        let request = meter.request(&Levels { exposure: [exposure; 3], ..*levels });
        let median = |mut plane: PlaneProfile| f64::from(quantile(&mut plane.levels, 0.5));
        meter.measure(&request, Purpose::Levels, 2).map(|it| it.planes.into_iter().map(median))
    };
    let (dim, bright) = (medians(short)?, medians(long)?);
    let part = short.div_duration_f64(long);
    let blacks = dim.zip(bright).map(|(dim, bright)| (dim - part * bright) / (1.0 - part));
    // A line that stays this high is saturated.
    Ok(blacks.map(|black| if (0.0..FULL / 2.0).contains(&black) { black } else { 0.0 }).collect())
}

/// Finds levels from any start, with the lamp on and `subject` in view.
pub fn find(meter: &mut Meter<'_>, mut levels: Levels, subject: Subject) -> Result<Levels> {
    let blacks = hidden_blacks(meter, &levels)?;
    for _ in 0..ROUNDS {
        let mut readings = read(meter, &meter.request(&levels), subject)?;
        for (reading, &black) in readings.iter_mut().zip(&blacks) {
            let Reading { peak, typical, .. } = *reading;
            *reading = Reading { black, peak: peak - black, typical: typical - black, ..*reading };
        }
        let search = Search { meter, subject };
        let next = search.improve(&levels, &readings);
        log::debug!("levels {levels:?} lead to {next:?}");
        if is_settled(&levels, &next, &readings) {
            check_black(meter.abilities(), &readings)?;
            search.check_white(&levels, &readings)?;
            if subject == Subject::White {
                check_response(meter, &levels, &readings, &blacks)?;
            }
            return Ok(levels);
        }
        levels = next;
    }
    match subject {
        Subject::Scene => Ok(levels),
        Subject::White => Err(Error::io(
            "exposure and gain do not settle, because the white level keeps changing; check that \
             the lamp is steady and that the sensor sees the white reference",
        )),
    }
}

/// A sensor that saturates below the stated level looks like a dim lamp, so the search ends at the
/// longest exposure. Only its response to exposure tells the two apart. A board with an offset is
/// ours, whose sensor file gives the level.
fn check_response(
    meter: &mut Meter<'_>,
    levels: &Levels,
    readings: &[Reading],
    blacks: &[f64],
) -> Result<()> {
    let (short, long) = (meter.shortest_exposure, levels.longest_exposure());
    let longest = meter.longest_exposure();
    let middle = meter.possible_exposure(long / 2, longest);
    let is_longest = long >= meter.possible_exposure(longest, longest).mul_f64(0.9);
    if meter.abilities().offset.is_some() || !is_longest || middle < 2 * short || middle >= long {
        return Ok(());
    }
    let mut read_at = |exposure| {
        read(meter, &meter.request(&Levels { exposure: [exposure; 3], ..*levels }), Subject::White)
    };
    let (dim, half) = (read_at(short)?, read_at(middle)?);
    for (plane, ((dim, half), full)) in dim.iter().zip(&half).zip(readings).enumerate() {
        let first = half.typical - dim.typical;
        let second = full.typical + blacks.get(plane).unwrap_or(&0.0) - half.typical;
        let expected = first * (long - middle).div_duration_f64(middle - short);
        if first > NO_LIGHT * FULL && second < LEAST_RESPONSE * expected {
            return Err(Error::invalid(format!(
                "the white reference is saturated: it stops growing with exposure at {:.0} % of \
                 full scale; on a serial board, set the saturation-counts that `ccdscan doctor` \
                 measures, and on a camera, raise its gain or shorten calibration.max-exposure-ms",
                100.0 * full.typical / FULL
            )));
        }
    }
    Ok(())
}

/// Finds the offsets alone, with the lamp off.
pub fn find_offsets(meter: &mut Meter<'_>, mut levels: Levels) -> Result<Levels> {
    if meter.abilities().offset.is_none() {
        return Ok(levels);
    }
    for _ in 0..ROUNDS {
        let readings = read(meter, &meter.request(&levels).unlit(), Subject::White)?;
        let next = with_offsets(meter.abilities(), &levels, levels, &readings);
        if is_settled(&levels, &next, &readings) {
            check_black(meter.abilities(), &readings)?;
            break;
        }
        levels = next;
    }
    Ok(levels)
}

struct Search<'a> {
    meter: &'a Meter<'a>,
    subject: Subject,
}

impl Search<'_> {
    /// The part of the linear range at which the subject should lie.
    fn share(&self) -> f64 {
        HEADROOM * f64::from(self.meter.setup.platen.white_reflectance).min(1.0)
    }

    fn is_saturated(&self, reading: &Reading, levels: &Levels) -> bool {
        let linear_counts = self.meter.abilities().linear_counts * levels.gain[reading.input];
        reading.black + reading.peak > 0.98 * FULL || reading.peak > linear_counts
    }

    /// The counts that the converter has above black.
    fn room(&self, readings: &[Reading]) -> f64 {
        let highest = || readings.iter().map(|reading| reading.black).fold(0.0, f64::max);
        FULL - self.meter.abilities().offset.map_or_else(highest, |_| BLACK_COUNTS)
    }

    fn improve(&self, levels: &Levels, readings: &[Reading]) -> Levels {
        let mut next = *levels;
        if !readings.iter().any(|reading| is_black_clipped(self.meter.abilities(), reading.black)) {
            next.exposure = self.exposures(levels, readings);
            if self.subject == Subject::White {
                next.gain = self.gains(levels, next.exposure, readings);
            }
        }
        with_offsets(self.meter.abilities(), levels, next, readings)
    }

    /// Exposure comes first, since it alone adds signal. It fills the sensor's linear range.
    fn exposures(&self, levels: &Levels, readings: &[Reading]) -> [Duration; 3] {
        let target = self.share() * self.meter.abilities().linear_counts.min(self.room(readings));
        let factor = |reading: &Reading| {
            let gain = levels.gain[reading.input];
            // With gain in hand, a clipped converter says nothing about the sensor.
            match (self.is_saturated(reading, levels), gain > 1.0) {
                (true, false) => BLIND_EXPOSURE_FACTOR,
                (true, true) => (target * gain / reading.peak).min(1.0),
                (false, _) => (target * gain / reading.peak.max(1.0)).min(MOST_EXPOSURE_FACTOR),
            }
        };
        let apart = self.subject == Subject::White && self.meter.setup.exposes_each_colour();
        std::array::from_fn(|colour| {
            let own = readings.iter().filter(|reading| !apart || reading.channel.index() == colour);
            let factor = own.map(factor).fold(MOST_EXPOSURE_FACTOR, f64::min);
            self.meter.possible_exposure(
                levels.exposure[colour].mul_f64(factor),
                self.meter.longest_exposure(),
            )
        })
    }

    /// Gain fills what is left of the converter's range.
    fn gains(&self, levels: &Levels, exposure: [Duration; 3], readings: &[Reading]) -> [f64; 3] {
        let abilities = self.meter.abilities();
        let target = self.share() * self.room(readings);
        std::array::from_fn(|input| {
            let factor = |reading: &Reading| {
                let colour = reading.channel.index();
                let peak = reading.peak.max(1.0)
                    * exposure[colour].div_duration_f64(levels.exposure[colour]);
                if self.is_saturated(reading, levels) {
                    0.0
                } else if abilities
                    .offset
                    .is_none_or(|it| it.is_at_its_end(levels.offset_volts[input]))
                {
                    // Black can no longer be held down, so it rises with the gain too.
                    (target / peak).min(FULL / (peak / self.share() + reading.black))
                } else {
                    target / peak
                }
            };
            let own = readings.iter().filter(|reading| reading.input == input);
            let factor = own.map(factor).reduce(f64::min).unwrap_or(1.0);
            let gain = levels.gain[input];
            // Near 6 the gain rises by 8 % a step; noise must not make it hop between two.
            if (0.98..1.02).contains(&factor) {
                gain
            } else {
                abilities.gain_at_most(gain * factor)
            }
        })
    }

    fn check_white(&self, levels: &Levels, readings: &[Reading]) -> Result<()> {
        if self.subject == Subject::Scene {
            return Ok(());
        }
        // In the dark, a long exposure may saturate enough hot pixels to pass for a peak.
        let is_lit = |reading: &&Reading| reading.typical >= NO_LIGHT * FULL;
        if readings.iter().filter(is_lit).any(|reading| self.is_saturated(reading, levels)) {
            return Err(Error::invalid(format!(
                "the white reference is saturated even at the shortest exposure, {} us; dim the \
                 lamp, stop the lens down, or set lamp.dimmable",
                self.meter.shortest_exposure.as_micros()
            )));
        }
        let dark: Vec<&Reading> = readings.iter().filter(|it| !is_lit(it)).collect();
        let Some(first) = dark.first() else { return Ok(()) };
        let light = if dark.len() == readings.len() && first.channel != Channel::Infrared {
            "light".into()
        } else {
            format!("{} light", first.channel.name())
        };
        let allowed =
            Duration::from_secs_f64(self.meter.setup.hardware.calibration.max_exposure_ms.0 / 1e3);
        let is_hurried = self.meter.longest_exposure()
            < allowed.min(*self.meter.abilities().exposure.end()) / 16;
        let remedy = match self.meter.setup.platen.lamp {
            _ if is_hurried => {
                "motion.speed-mm-s allows no longer an exposure; lower it, or add light"
            }
            Some(_) => "the lamp is dead or too dim; check it, its output and the white strip",
            None => "light the white reference and uncover the lens",
        };
        Err(Error::io(format!(
            "no {light} reaches the sensor (white is {:.1} % of full scale at {:.1} ms and full gain): {remedy}",
            100.0 * first.typical.max(0.0) / FULL,
            levels.longest_exposure().as_secs_f64() * 1e3
        )))
    }
}

/// `next` with the offsets that put each input's lowest black at its place.
fn with_offsets(
    abilities: &Abilities,
    levels: &Levels,
    mut next: Levels,
    readings: &[Reading],
) -> Levels {
    let Some(control) = abilities.offset else { return next };
    let [scale, next_scale] =
        [levels, &next].map(|it| it.gain.map(|gain| gain * control.counts_per_volt));
    for (input, offset) in next.offset_volts.iter_mut().enumerate() {
        let own = readings.iter().filter(|reading| reading.input == input);
        let Some(black) = own.map(|reading| reading.black).reduce(f64::min) else { continue };
        let change = if black < 1.0 {
            BLIND_OFFSET_VOLTS
        } else {
            BLACK_COUNTS / next_scale[input] - black / scale[input]
        };
        *offset = control.nearest(*offset + change);
    }
    next
}

fn is_settled(levels: &Levels, next: &Levels, readings: &[Reading]) -> bool {
    let exposed = (levels.exposure.into_iter().zip(next.exposure))
        .all(|(now, next)| (next.div_duration_f64(now) - 1.0).abs() <= EXPOSURE_TOLERANCE);
    let black_is_placed = |input: usize| {
        let own = readings.iter().filter(|reading| reading.input == input);
        let lowest = own.map(|reading| reading.black).reduce(f64::min);
        levels.offset_volts[input] == next.offset_volts[input]
            || lowest.is_some_and(|black| (black - BLACK_COUNTS).abs() < BLACK_COUNTS / 4.0)
    };
    // The gain that goes with a slightly different exposure may be the neighbouring one.
    let amplified = (levels.gain.into_iter().zip(next.gain))
        .all(|(now, next)| (next / now - 1.0).abs() <= 2.0 * EXPOSURE_TOLERANCE);
    exposed && amplified && (0..3).all(black_is_placed)
}

/// Whether an offset must lift this black. A camera that has none has its black where it is.
pub fn is_black_clipped(abilities: &Abilities, black: f64) -> bool {
    abilities.offset.is_some() && black < CLIPPED_BLACK_COUNTS
}

fn check_black(abilities: &Abilities, readings: &[Reading]) -> Result<()> {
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
