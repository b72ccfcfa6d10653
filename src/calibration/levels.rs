//! The search for offset, exposure and gain.
//!
//! Each round measures, and then predicts all three at once from the sensor's linearity. Only a
//! reading that is clipped, and so says nothing of its size, makes it take a blind step.

use std::time::Duration;

use super::level_checks::{check_black, check_response, check_white, is_black_clipped};
use super::meter::Meter;
use super::reading::{FULL, Reading, Subject, read};
use crate::camera::{Abilities, Levels, Purpose};
use crate::error::{Error, Result};
use crate::line::PlaneProfile;
use crate::measure::quantile;

/// Room below black for noise, drift and the other tap.
pub const BLACK_COUNTS: f64 = 2000.0;
/// The part of the linear range at which a perfect white lies, which leaves room for lamp drift.
const HEADROOM: f64 = 0.9;
const BLIND_OFFSET_VOLTS: f64 = 0.08;
const BLIND_EXPOSURE_FACTOR: f64 = 0.3;
const MOST_EXPOSURE_FACTOR: f64 = 30.0;
const EXPOSURE_TOLERANCE: f64 = 0.03;
const ROUNDS: usize = 24;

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
            if subject == Subject::White {
                check_white(meter, &levels, &readings)?;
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
            match (reading.is_saturated(self.meter.abilities(), levels), gain > 1.0) {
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
                if reading.is_saturated(self.meter.abilities(), levels) {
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
