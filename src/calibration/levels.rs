//! The search for exposure and gain, with the offsets that go with them.
//!
//! Each round measures, and then predicts all three at once from the sensor's linearity. Only a
//! reading that is clipped, and so says nothing of its size, makes it take a blind step.

use std::time::Duration;

use super::level_checks::{check_black, check_response, check_white, is_black_clipped};
use super::meter::Meter;
use super::offsets::{BLACK_COUNTS, are_blacks_placed, with_offsets};
use super::reading::{FULL, Reading, Subject, hidden_blacks, read};
use crate::camera::Levels;
use crate::error::{Error, Result};

/// The part of the linear range at which a perfect white lies, which leaves room for lamp drift.
const HEADROOM: f64 = 0.9;
const BLIND_EXPOSURE_FACTOR: f64 = 0.3;
const MOST_EXPOSURE_FACTOR: f64 = 30.0;
const EXPOSURE_TOLERANCE: f64 = 0.03;
const ROUNDS: usize = 24;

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
            // At a gain above 1 the converter may clip long before the sensor does, so the
            // exposure takes no blind step until the gain has come down.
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

fn is_settled(levels: &Levels, next: &Levels, readings: &[Reading]) -> bool {
    let exposed = (levels.exposure.into_iter().zip(next.exposure))
        .all(|(now, next)| (next.div_duration_f64(now) - 1.0).abs() <= EXPOSURE_TOLERANCE);
    // The gain that goes with a slightly different exposure may be the neighbouring one.
    let amplified = (levels.gain.into_iter().zip(next.gain))
        .all(|(now, next)| (next / now - 1.0).abs() <= 2.0 * EXPOSURE_TOLERANCE);
    exposed && amplified && are_blacks_placed(levels, next, readings)
}
