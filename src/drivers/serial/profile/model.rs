//! A profile as its file describes it, checked.

use std::iter::successors;
use std::ops::RangeInclusive;
use std::time::Duration;

use super::baud::Baud;
use super::exposure::{ClockHz, Exposure, ExposureRules, Offer};
use super::pattern::Pattern;
use super::shape::LineShape;
use crate::error::{Error, Result};
use crate::line::{Layout, LayoutOverride, PixelSpan};
use crate::sensor::{Sensor, Trust};

/// A byte has a start bit and a stop bit.
const BITS_A_BYTE: f64 = 10.0;
/// What a USB port with no baud rate carries at full speed.
const USB_BYTES_A_SECOND: f64 = 1e6;
/// The exposures that are tried in place of one whose command the firmware would misread.
const MOST_EXPOSURES_TRIED: usize = 1024;

/// How one line is told from the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// Each is asked for singly.
    Request,
    /// They stream, and each begins with the same bytes.
    Sync,
    /// They stream at a steady pace, with only a silence between them.
    IdleGap,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Commands {
    pub request: Option<Pattern>,
    pub start: Option<Pattern>,
    pub stop: Option<Pattern>,
    pub exposure: Option<Pattern>,
    /// Bytes that the firmware takes for the start of a command, wherever they are.
    pub(super) only_at_start: Vec<u8>,
    /// After each command but a request.
    pub pause: Duration,
}

impl Commands {
    pub(super) fn all(&self) -> impl Iterator<Item = &Pattern> {
        [&self.request, &self.start, &self.stop, &self.exposure].into_iter().flatten()
    }

    pub(super) fn can_carry(&self, exposure: &Exposure) -> bool {
        let mark = &self.only_at_start[..];
        let is_misread = |command: &Pattern| {
            let bytes = command.write(exposure.code, exposure.period);
            bytes.windows(mark.len()).skip(1).any(|window| window == mark)
        };
        mark.is_empty() || !self.all().any(is_misread)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Timing {
    /// A line takes these ticks, and so many exposures and periods more.
    pub(super) ticks: u32,
    pub(super) exposures: u8,
    pub(super) periods: u8,
    /// The silence that ends a line.
    pub gap: Duration,
    /// The first lines of a capture that may have been exposed before it.
    pub stale_lines: u8,
}

#[derive(Clone, Debug, PartialEq)]
pub struct BoardProfile {
    /// As rigs name it, such as `rossel-f103`.
    pub name: String,
    pub title: String,
    /// Where its facts come from.
    pub source: String,
    pub run_on_hardware: bool,
    /// A built-in sensor's name, or a path from the profile's folder.
    pub sensor: String,
    /// `None` for a USB port that takes no notice of one.
    pub baud: Option<Baud>,
    pub clock: ClockHz,
    pub line: LineShape,
    /// The sensor's raw pixel that is the line's first sample.
    pub(super) first_pixel: usize,
    pub(super) taps: Option<usize>,
    pub inverted: bool,
    /// Above black, in the board's own counts.
    pub saturation_counts: u32,
    pub commands: Commands,
    pub(super) exposures: ExposureRules,
    pub timing: Timing,
    /// Keys whose values no source states, each with a note.
    pub inferred: Vec<(String, String)>,
    /// Changes with the file's text.
    pub fingerprint: u32,
}

impl BoardProfile {
    pub fn framing(&self) -> Framing {
        match (&self.commands.request, self.line.sync.is_empty()) {
            (Some(_), _) => Framing::Request,
            (None, false) => Framing::Sync,
            (None, true) => Framing::IdleGap,
        }
    }

    /// The longest exposure that is not above `wanted`, or else the shortest.
    pub fn exposure_at_most(&self, wanted: Duration) -> Exposure {
        let rules = &self.exposures;
        let shorter = |exposure: &Exposure| Some(rules.at_most(exposure.ticks - 1));
        let offers = successors(Some(rules.at_most(self.clock.ticks(wanted))), shorter);
        let usable = offers.take(MOST_EXPOSURES_TRIED).find(|it| self.commands.can_carry(it));
        usable.unwrap_or_else(|| rules.at_most(0))
    }

    pub fn exposure_time(&self, exposure: Exposure) -> Duration {
        self.clock.time(exposure.ticks.into())
    }

    pub fn exposure_range(&self) -> RangeInclusive<Duration> {
        let time = |wanted| self.exposure_time(self.exposure_at_most(wanted));
        time(Duration::ZERO)..=time(self.clock.time(u32::MAX.into()))
    }

    /// From a request to the first byte of its answer, or from one line of a stream to the next.
    pub fn latency(&self, exposure: Exposure) -> Duration {
        let Timing { ticks, exposures, periods, .. } = self.timing;
        let terms = [(1, ticks), (exposures, exposure.ticks), (periods, exposure.period)];
        self.clock.time(terms.map(|(n, ticks)| u64::from(n) * u64::from(ticks)).iter().sum())
    }

    /// The time that each line takes, with its bytes.
    pub fn line_time(&self, exposure: Exposure) -> Duration {
        let rate = self.baud.map_or(USB_BYTES_A_SECOND, |baud| f64::from(baud.0) / BITS_A_BYTE);
        let sending = Duration::from_secs_f64(self.line.bytes() as f64 / rate);
        match self.framing() {
            Framing::Request => self.latency(exposure) + sending + self.timing.gap,
            Framing::Sync | Framing::IdleGap => self.latency(exposure).max(sending),
        }
    }

    /// This board behind a pipe, which carries no commands and has no baud rate.
    #[must_use]
    pub fn only_read(mut self) -> Self {
        let Commands { start, stop, exposure, .. } = &mut self.commands;
        (*start, *stop, *exposure, self.baud) = (None, None, None, None);
        self.exposures.offer = Offer::Any(self.exposures.initial..=self.exposures.initial);
        self
    }

    /// A warning if the line runs on past the sensor's last pixel. A firmware may clock out more
    /// than there are, so it is no error.
    pub fn surplus_warning(&self, sensor: &Sensor) -> Option<String> {
        let end = self.first_pixel + self.line.samples;
        (end > sensor.line_pixels).then(|| {
            format!(
                "the line reaches {} samples past the {} pixels of the {}, and those are left \
                 unused; check line.samples, line.first-pixel and sensor",
                end - sensor.line_pixels,
                sensor.line_pixels,
                sensor.name
            )
        })
    }

    /// The sensor as this board shows it: one row, and only the pixels that it sends.
    pub fn view_of(&self, mut sensor: Sensor) -> Result<Sensor> {
        let plain = sensor.modes.iter().find(|mode| mode.binning == 1 && mode.rows.len() == 1);
        let Some(mut mode) = plain.filter(|_| sensor.frame.is_none()).cloned() else {
            return Err(Error::invalid(format!(
                "a serial board reads one row of a line sensor, and {} has no such mode",
                sensor.name
            )));
        };
        // The firmware drives the sensor, so the file's waveforms are never played.
        (mode.trust, mode.automatic) = (Trust::Sound, true);
        mode.fingerprints.clear();
        sensor.modes = vec![mode];

        let (first, samples) = (self.first_pixel, self.line.samples);
        let sent = |span: PixelSpan| {
            let last = span.last.checked_sub(first)?.min(samples - 1);
            PixelSpan::try_from([span.first.saturating_sub(first), last]).ok()
        };
        let active = sent(sensor.layout.active).ok_or_else(|| {
            Error::invalid(format!(
                "the line holds none of the {}'s active pixels, {}; check the profile's \
                 line.samples and line.first-pixel",
                sensor.name, sensor.layout.active
            ))
        })?;
        let shielded = sensor.layout.shielded.and_then(sent);
        let layout = Layout { active, shielded, inverted: self.inverted, ..sensor.layout };
        let taps = LayoutOverride { taps: self.taps, ..LayoutOverride::default() };
        sensor.layout = layout.overridden(taps, samples)?;
        sensor.line_pixels = samples;
        sensor.empty_pixels = sensor.empty_pixels.saturating_sub(first).min(samples);
        sensor.lit_dummies = sensor.lit_dummies.map(|dummies| dummies.min(active.first));
        Ok(sensor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The TCD1304 has 3694 pixels, with its dummy ones.
    #[test]
    fn only_a_line_that_outruns_its_sensor_is_warned_of() {
        let sensor = Sensor::built_in("tcd1304").unwrap();
        for name in BoardProfile::built_in_names() {
            assert_eq!(BoardProfile::built_in(name).unwrap().surplus_warning(&sensor), None);
        }
        let late =
            BoardProfile { first_pixel: 6, ..BoardProfile::built_in("rossel-f103").unwrap() };
        let warning = late.surplus_warning(&sensor).unwrap();
        assert!(warning.contains("6 samples past the 3694 pixels"), "{warning}");
    }
}
