//! A short look at the line, reduced to the few figures that levels are judged by.

use super::meter::{Meter, levels_within};
use super::peak;
use crate::camera::{Abilities, Levels, LineRequest, Purpose};
use crate::error::Result;
use crate::line::{Channel, FULL_SCALE};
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
    /// The brightest level but for hot pixels and, on a white, glints; beside the bed too, whence it would bloom.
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
