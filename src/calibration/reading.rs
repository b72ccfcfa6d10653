//! A short look at the line, reduced to the few figures that levels are judged by.

use super::meter::Meter;
use super::peak;
use super::plane_levels::levels_within;
use crate::camera::{Abilities, Levels, LineRequest, Purpose};
use crate::error::Result;
use crate::line::{Channel, FULL_SCALE, PlaneProfile};
use crate::measure::quantile;

pub const FULL: f64 = FULL_SCALE as f64;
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
pub struct Reading {
    pub channel: Channel,
    pub input: usize,
    pub black: f64,
    /// The brightest level, leaving out hot pixels and, on a white, glints. Pixels beside the bed
    /// count too, since they would bloom into it.
    pub peak: f64,
    /// The level of most of the bed.
    pub typical: f64,
}

impl Reading {
    pub fn is_saturated(&self, abilities: &Abilities, levels: &Levels) -> bool {
        let linear_counts = abilities.linear_counts * levels.gain[self.input];
        self.black + self.peak > 0.98 * FULL || self.peak > linear_counts
    }
}

pub fn read(
    meter: &mut Meter<'_>,
    request: &LineRequest,
    subject: Subject,
) -> Result<Vec<Reading>> {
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

/// Each plane's black, extrapolated from two short exposures. It is needed only where no shielded
/// pixels show black and the sensor saturates before the converter; otherwise the list is empty.
pub fn hidden_blacks(meter: &mut Meter<'_>, levels: &Levels) -> Result<Vec<f64>> {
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
