//! A made-up sensor for tests: plain arithmetic from reflectance to raw counts.

use std::ops::Range;
use std::path::Path;

use super::{Averager, check_references};
use crate::files::PictureReader;
use crate::line::{Channel, LineFormat, Plane, Profile, RawLine, References, Run, Travel};

/// Shielded pixels before the picture, for each tap.
pub const SHIELDED: usize = 16;

pub const WHITE: f32 = 0.9;

/// Repeatable random numbers (SplitMix64).
pub struct Noise(u64);

impl Noise {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// From 0 to 1.
    pub fn uniform(&mut self) -> f32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (bits >> 40) as f32 / (1 << 24) as f32
    }

    /// Nearly normal, with a standard deviation of 1.
    pub fn normal(&mut self) -> f32 {
        ((0..4).map(|_| self.uniform()).sum::<f32>() - 2.0) * 3.0_f32.sqrt()
    }
}

pub fn rms(values: &[f32]) -> f32 {
    (values.iter().map(|value| value * value).sum::<f32>() / values.len() as f32).sqrt()
}

/// An RGB line sensor with uneven gain and dark, and a black level for each tap.
#[derive(Clone, Debug)]
pub struct ModelSensor {
    pub width: usize,
    pub taps: usize,
    pub delays: [f64; 3],
    pub inverted: bool,
    /// Counts for a reflectance of 1, and for none, in the order of the picture's samples.
    pub gain: Vec<f32>,
    pub dark: Vec<f32>,
}

impl ModelSensor {
    pub fn new(width: usize) -> Self {
        let mut noise = Noise::new(7);
        let gain = (0..3 * width).map(|_| 42000.0 + 16000.0 * noise.uniform()).collect();
        let dark = (0..3 * width).map(|_| (400.0 * noise.uniform()).round()).collect();
        Self { width, taps: 1, delays: [0.0; 3], inverted: false, gain, dark }
    }

    pub fn format(&self) -> LineFormat {
        let taps = self.taps;
        let plane = |channel: Channel, tap: usize| {
            let count = (self.width - tap).div_ceil(taps);
            let run =
                |pixel, count| Run { first: 3 * pixel + channel.index(), step: 3 * taps, count };
            Plane {
                channel,
                turn: 0,
                delay_lines: self.delays[channel.index()],
                samples: run(SHIELDED * taps + tap, count),
                pixels: Run { first: tap, step: taps, count },
                shielded: Some(run(tap, SHIELDED)),
                patch: None,
                relative_exposure: 1.0,
            }
        };
        let planes = Channel::COLOURS.into_iter();
        LineFormat {
            samples: 3 * (SHIELDED * taps + self.width),
            turns: 1,
            inverted: self.inverted,
            planes: planes
                .flat_map(|colour| (0..taps).map(move |tap| plane(colour, tap)))
                .collect(),
            frame_lines: None,
            mosaic: None,
        }
    }

    /// The samples of a line that sees `scene(colour, pixel)`.
    pub fn line(&self, black: f32, mut scene: impl FnMut(usize, usize) -> f32) -> Vec<u16> {
        let shielded = 3 * SHIELDED * self.taps;
        let sample = |index: usize| {
            let signal = index
                .checked_sub(shielded)
                .map_or(0.0, |at| self.dark[at] + self.gain[at] * scene(at % 3, at / 3));
            let count = (black + 150.0 * (index / 3 % self.taps) as f32 + signal).round() as u16;
            if self.inverted { !count } else { count }
        };
        (0..shielded + 3 * self.width).map(sample).collect()
    }

    pub fn references(&self) -> References {
        let flat = |black, level| Some(average(&self.format(), [self.line(black, |_, _| level)]));
        References { dark: flat(2000.0, 0.0), white: flat(2300.0, WHITE), ..References::default() }
    }

    /// Lines between these edges of travel, while black wanders. `scene` gives a colour's mean over
    /// a pixel and a stretch of the original.
    pub fn capture(
        &self,
        edges: &[f64],
        scene: impl Fn(usize, usize, Range<f64>) -> f32,
    ) -> Vec<RawLine> {
        let line = |(y, edges): (usize, &[f64])| {
            let travel = Travel { from: edges[0], to: edges[1] };
            let seen = |delay: f64| travel.from - delay..travel.to - delay;
            let black = 2500.0 + 37.0 * (y % 9) as f32;
            let samples = self.line(black, |colour, x| scene(colour, x, seen(self.delays[colour])));
            RawLine { travel, samples, ..RawLine::default() }
        };
        edges.windows(2).enumerate().map(line).collect()
    }
}

/// The references of a sensor whose white is a single line of `scene`.
pub fn with_white(camera: &ModelSensor, scene: impl FnMut(usize, usize) -> f32) -> References {
    let white = Some(average(&camera.format(), [camera.line(2000.0, scene)]));
    References { white, ..camera.references() }
}

/// Why these references are refused.
pub fn refusal(camera: &ModelSensor, references: &References) -> String {
    check_references(&camera.format(), references).unwrap_err().to_string()
}

pub fn steady(lines: usize) -> Vec<f64> {
    (0..=lines).map(|edge| edge as f64).collect()
}

pub fn stamped(lines: impl IntoIterator<Item = Vec<u16>>) -> Vec<RawLine> {
    let line = |(y, samples)| RawLine { travel: Travel::steady(y), samples, ..RawLine::default() };
    (0..).zip(lines).map(line).collect()
}

pub fn average(format: &LineFormat, lines: impl IntoIterator<Item = Vec<u16>>) -> Profile {
    let mut averager = Averager::new(format);
    lines.into_iter().for_each(|line| averager.push(&line));
    averager.finish().unwrap()
}

/// A different reflectance for every colour of every pixel.
pub fn speckle(colour: usize, x: usize, y: i64) -> f32 {
    0.02 + 0.95 * Noise::new((y as u64) << 32 | (3 * x + colour) as u64).uniform()
}

/// A real photograph in linear light.
pub struct TestPhotograph {
    pub width: usize,
    pub height: usize,
    samples: Vec<f32>,
}

impl TestPhotograph {
    /// The three 500-pixel photographs of Debian's libjxl-testdata.
    pub fn all() -> [Self; 3] {
        ["cvo9xd_keong_macan", "tmshre_riaphotographs", "u76c0g_bliznaca"].map(|name| {
            let path =
                format!("/usr/share/libjxl-testdata/external/wesaturate/500px/{name}_srgb8.png");
            let mut reader = PictureReader::open(Path::new(&path)).unwrap();
            let (width, height) = (reader.shape().width, reader.shape().height);
            let mut codes = vec![0; 3 * width * height];
            codes.chunks_mut(3 * width).for_each(|row| reader.read_row(row).unwrap());
            let light = |&code: &u16| match f32::from(code) / 65535.0 {
                code @ ..=0.04045 => code / 12.92,
                code => ((code + 0.055) / 1.055).powf(2.4),
            };
            Self { width, height, samples: codes.iter().map(light).collect() }
        })
    }

    pub fn at(&self, colour: usize, x: usize, y: usize) -> f32 {
        self.samples[3 * (y * self.width + x) + colour]
    }

    /// The mean over a stretch of a column, of which each pixel is evenly coloured.
    pub fn mean(&self, colour: usize, x: usize, span: Range<f64>) -> f32 {
        let part = |y: usize| {
            let length = span.end.min(y as f64 + 1.0) - span.start.max(y as f64);
            self.at(colour, x, y) * (length / (span.end - span.start)) as f32
        };
        (span.start as usize..span.end.ceil() as usize).map(part).sum()
    }
}
