//! Everything that a user can choose for one scan.

use std::time::Duration;

use crate::line::Millimetres;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColourMode {
    Color,
    Gray,
    /// One bit a pixel, 1 for black, with the leftmost pixel in the top bit.
    Lineart,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Eight,
    /// In the host's byte order.
    Sixteen,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Srgb,
    Linear,
}

/// Where the original lies and how it is lit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Flatbed,
    Transparency,
    /// The film's bed under its infrared lamp alone.
    Infrared,
}

/// A rectangle on the bed, as left, top, right and bottom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub left: Millimetres,
    pub top: Millimetres,
    pub right: Millimetres,
    pub bottom: Millimetres,
}

/// The choices for one scan. Triples are red, green and blue; a grey sensor row takes green's.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub source: Source,
    pub mode: ColourMode,
    pub depth: Depth,
    /// One of [`Capabilities::resolutions`](super::Capabilities::resolutions), or in the tool any other.
    pub resolution: u32,
    pub area: Area,
    pub encoding: Encoding,
    /// Speed matters more than quality: one sample a line, in the fastest mode.
    pub preview: bool,
    /// From -100 to 100.
    pub brightness: f64,
    /// From -100 to 100.
    pub contrast: f64,
    /// The percentage of the encoded full scale below which Lineart is black.
    pub threshold: f64,
    /// Curves applied to the encoded values: any number of evenly spaced entries, from 0 to 65535.
    /// A grey picture takes green's.
    pub curves: Option<[Vec<u16>; 3]>,
    /// Green's exposure, which red and blue follow in the ratio that calibration found. `None`
    /// leaves it to calibration; any other exposure brightens or darkens the picture.
    pub common_exposure: Option<Duration>,
    /// A colour's own exposure, in place of its share of the common one.
    pub exposure: [Option<Duration>; 3],
    /// Factors on the gain that calibration found.
    pub analog_gain: [f64; 3],
    pub digital_gain: f64,
    /// Exposures averaged into each captured line.
    pub samples: u32,
    /// Exposures of different lengths that are merged into each line, from 1 to 3.
    pub exposures: u32,
    /// Doublings of the exposure that calibration chose, for all colours alike.
    pub exposure_stops: f64,
    /// Whether the sensor may add neighbouring pixels on the chip.
    pub binning: bool,
    /// A mode of the sensor file by name, instead of the fastest one that serves.
    pub sensor_mode: Option<String>,
    /// Balance the colours on the film's orange base, instead of on the bare light.
    pub negative: bool,
    /// Go on until cancelled, whatever the area's bottom.
    pub endless: bool,
    /// Turn a negative into its positive.
    pub make_positive: bool,
    /// The transmittance of unexposed film, in place of the measured one.
    pub film_base: Option<[f64; 3]>,
    /// The density of a white highlight above the base, in place of the measured one.
    pub film_highlights: Option<[f64; 3]>,
    /// Clean the picture by its infrared plane.
    pub remove_dust: bool,
    /// Give one picture for each frame of a strip of film.
    pub find_frames: bool,
}

impl Settings {
    /// Whether no row can be given until all have been scanned.
    pub fn needs_whole_picture(&self) -> bool {
        self.make_positive || self.remove_dust || self.find_frames
    }
}
