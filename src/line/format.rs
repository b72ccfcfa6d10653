//! What each sample of a raw line is.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::MAX_LINE_PIXELS;
use super::layout::{Layout, PixelSpan};

/// The light that a plane records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Channel {
    Red,
    Green,
    Blue,
    /// No colour filter; or, under a [`Mosaic`], a different one from pixel to pixel.
    Grey,
    /// What a row sees under an infrared lamp. No sensor file can name it, since it is no filter.
    #[serde(skip_deserializing)]
    Infrared,
}

impl Channel {
    pub const COLOURS: [Self; 3] = [Self::Red, Self::Green, Self::Blue];

    /// Its place in a red, green and blue triple. Grey takes green's settings, and infrared red's.
    pub fn index(self) -> usize {
        match self {
            Self::Red | Self::Infrared => 0,
            Self::Green | Self::Grey => 1,
            Self::Blue => 2,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Red => "red",
            Self::Green => "green",
            Self::Blue => "blue",
            Self::Grey => "grey",
            Self::Infrared => "infrared",
        }
    }
}

/// A Bayer filter, named by capture pixels 0 and 1 of the first two lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Mosaic {
    Rggb,
    Grbg,
    Gbrg,
    Bggr,
}

impl Mosaic {
    /// The filter over a pixel.
    pub fn channel(self, x: usize, y: usize) -> Channel {
        let red = match self {
            Self::Rggb => (0, 0),
            Self::Grbg => (1, 0),
            Self::Gbrg => (0, 1),
            Self::Bggr => (1, 1),
        };
        match (x % 2 == red.0, y % 2 == red.1) {
            (true, true) => Channel::Red,
            (false, false) => Channel::Blue,
            _ => Channel::Green,
        }
    }
}

/// Evenly spaced indices: samples of a line, or capture pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Run {
    pub first: usize,
    pub step: usize,
    pub count: usize,
}

impl Run {
    pub fn indices(self) -> impl ExactSizeIterator<Item = usize> + Clone {
        (0..self.count).map(move |n| self.first + n * self.step)
    }

    /// Whether it has at least one index, and all of them below `limit`.
    pub fn fits(self, limit: usize) -> bool {
        (1..=limit).contains(&self.count)
            && (1..=MAX_LINE_PIXELS).contains(&self.step)
            && self.first < limit
            && (self.count - 1).saturating_mul(self.step) < limit - self.first
    }

    /// The places in the run, counted from 0, of those of its indices that lie in `range`.
    pub fn places(self, range: &Range<usize>) -> Range<usize> {
        let place =
            |index: usize| index.saturating_sub(self.first).div_ceil(self.step).min(self.count);
        place(range.start)..place(range.end)
    }

    /// The values at these indices.
    pub fn of<T: Copy>(self, values: &[T]) -> impl Iterator<Item = T> + Clone {
        self.indices().map(|index| values[index])
    }
}

/// The samples that share a colour, a black level and a moment: one tap of one row.
#[derive(Clone, Debug, PartialEq)]
pub struct Plane {
    pub channel: Channel,
    /// The line of each cycle that carries it.
    pub turn: usize,
    /// While a cycle's [`Travel`](super::Travel) is `from..to`, this plane sees the original
    /// from `from - delay_lines` to `to - delay_lines`.
    pub delay_lines: f64,
    /// Its picture samples in the line.
    pub samples: Run,
    /// The capture pixels that those are; as many as there are samples.
    pub pixels: Run,
    /// Its light-shielded samples, which give the black level.
    pub shielded: Option<Run>,
    /// Its samples that look at a white patch beside the bed, which give the lamp's level.
    pub patch: Option<Run>,
    /// 1 for the planes that make a channel. One with more repeats such a plane with that many times
    /// the light, and is merged into it; its white reference is that of the first.
    pub relative_exposure: f64,
}

/// The shape of every line of one capture.
///
/// The planes of one channel together cover one unbroken range of capture pixels. A window and the
/// whole line that its references came from have the same planes in the same order.
#[derive(Clone, Debug, PartialEq)]
pub struct LineFormat {
    /// Samples in a line.
    pub samples: usize,
    /// Lines in a cycle, which holds each plane once: more than 1 with passes or a strobed lamp.
    pub turns: usize,
    /// More light gives a lower number.
    pub inverted: bool,
    pub planes: Vec<Plane>,
    /// For an area sensor, the lines of a frame. A capture is then one whole frame.
    pub frame_lines: Option<usize>,
    /// The colour filter over an area sensor's [`Channel::Grey`] planes.
    pub mosaic: Option<Mosaic>,
}

impl LineFormat {
    /// Lines that hold all of `pixels` raw pixels, each with its `channels` together. There is a
    /// plane for each tap of each channel, and none has a delay yet.
    pub fn interleaved(
        layout: Layout,
        patch: Option<PixelSpan>,
        pixels: usize,
        channels: &[Channel],
    ) -> Self {
        let Layout { active, shielded, taps, inverted } = layout;
        let mut planes = Vec::new();
        for (offset, &channel) in channels.iter().enumerate() {
            for tap in 0..taps {
                let raw_pixels = |span: PixelSpan| {
                    let first = span.first + (tap + taps - span.first % taps) % taps;
                    Run { first, step: taps, count: (span.last - first) / taps + 1 }
                };
                let samples = |span: PixelSpan| {
                    let Run { first, step, count } = raw_pixels(span);
                    Run {
                        first: first * channels.len() + offset,
                        step: step * channels.len(),
                        count,
                    }
                };
                let pixels = raw_pixels(active);
                planes.push(Plane {
                    channel,
                    turn: 0,
                    delay_lines: 0.0,
                    samples: samples(active),
                    pixels: Run { first: pixels.first - active.first, ..pixels },
                    shielded: shielded.map(samples),
                    patch: patch.map(samples),
                    relative_exposure: 1.0,
                });
            }
        }
        let samples = pixels * channels.len();
        Self { samples, turns: 1, inverted, planes, frame_lines: None, mosaic: None }
    }

    /// Each channel that has a plane, in the order of the planes.
    pub fn channels(&self) -> Vec<Channel> {
        let mut channels = Vec::new();
        for plane in &self.planes {
            if !channels.contains(&plane.channel) {
                channels.push(plane.channel);
            }
        }
        channels
    }

    /// The planes of one channel's first exposure, each with its place in the format.
    pub fn planes_of(&self, channel: Channel) -> impl Iterator<Item = (usize, &Plane)> + Clone {
        let planes = self.planes.iter().enumerate();
        planes.filter(move |(_, plane)| plane.channel == channel && plane.relative_exposure == 1.0)
    }

    /// The capture pixels of one channel; empty if there is no such channel.
    pub fn pixels_of(&self, channel: Channel) -> Range<usize> {
        let runs = self.planes_of(channel).map(|(_, plane)| plane.pixels);
        let first = runs.clone().map(|run| run.first).min().unwrap_or(0);
        first..first + runs.map(|run| run.count).sum::<usize>()
    }

    /// The delay of the plane that sees a spot last.
    pub fn longest_delay(&self) -> f64 {
        self.planes.iter().map(|plane| plane.delay_lines).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Whether a colour picture can be made from it.
    pub fn has_colour(&self) -> bool {
        let is_coloured = |plane: &Plane| Channel::COLOURS.contains(&plane.channel);
        self.mosaic.is_some() || self.planes.iter().any(is_coloured)
    }

    pub fn has_infrared(&self) -> bool {
        self.planes.iter().any(|plane| plane.channel == Channel::Infrared)
    }
}
