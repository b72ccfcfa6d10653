//! What a user says about how a capture's files are to be read.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use serde::Deserialize;

use super::names::choose;
use super::sample_type::SampleType;
use crate::line::{Channel, Mosaic};

/// The keys of a replay rig, or the flags of `process`, that turn files into lines. With none of
/// them, a file must describe itself.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct ReadingKeys {
    /// Pixels in a line of bare samples, or of a flat array or list.
    pub width: Option<usize>,
    pub sample_type: Option<SampleType>,
    /// At the start of each file of bare samples.
    pub skip_bytes: u64,
    pub line_header_bytes: u64,
    pub line_trailer_bytes: u64,
    /// The name of the lines in an `.npz` archive.
    pub array: Option<String>,
    pub colours: Option<ColourArrangement>,
    pub order: Option<ColourOrder>,
    pub mosaic: Option<Mosaic>,
    /// A second capture, of the same size, that holds the infrared plane.
    pub infrared: Option<PathBuf>,
    pub input_encoding: Option<InputEncoding>,
    pub input_range: Option<InputRange>,
    /// Keep the whole lines of a file that was cut short.
    pub salvage: bool,
}

impl ReadingKeys {
    /// As a rig's table spells them, among its other keys.
    pub const NAMES: &[&str] = &[
        "width",
        "sample-type",
        "skip-bytes",
        "line-header-bytes",
        "line-trailer-bytes",
        "array",
        "colours",
        "order",
        "mosaic",
        "infrared",
        "input-encoding",
        "input-range",
        "salvage",
    ];

    /// Samples a pixel in a line as it is stored.
    pub(super) fn samples_in_line(&self) -> usize {
        use ColourArrangement::{Interleaved, SideBySide};
        match (self.colours, &self.order) {
            (None | Some(Interleaved | SideBySide), Some(order)) => order.places().len(),
            (Some(Interleaved | SideBySide), None) => Channel::COLOURS.len(),
            _ => 1,
        }
    }
}

/// Where the colours of one line lie among a capture's samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub enum ColourArrangement {
    Grey,
    /// Each pixel has its colours together.
    Interleaved,
    /// Stored lines take the colours in turn.
    ByLine,
    /// A stored line has all of one colour, and then all of the next.
    SideBySide,
    /// A file has all lines of one colour, and then all of the next.
    Planar,
    /// A file's pages take the colours in turn.
    Pages,
    /// The files take the colours in turn.
    Files,
}

impl ColourArrangement {
    const NAMES: [(&str, Self); 7] = [
        ("grey", Self::Grey),
        ("interleaved", Self::Interleaved),
        ("by-line", Self::ByLine),
        ("side-by-side", Self::SideBySide),
        ("planar", Self::Planar),
        ("pages", Self::Pages),
        ("files", Self::Files),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

impl FromStr for ColourArrangement {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        choose(&name.to_lowercase().replace("gray", "grey"), &Self::NAMES)
    }
}

impl TryFrom<String> for ColourArrangement {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

/// The channel of each of a pixel's stored samples, such as `bgr` or `rgbi`. An `x` is not used.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct ColourOrder(Vec<Option<Channel>>);

impl ColourOrder {
    pub fn places(&self) -> &[Option<Channel>] {
        &self.0
    }
}

impl Default for ColourOrder {
    fn default() -> Self {
        Self(Channel::COLOURS.map(Some).into())
    }
}

impl FromStr for ColourOrder {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let channel = |letter| match letter {
            'r' => Some(Some(Channel::Red)),
            'g' => Some(Some(Channel::Green)),
            'b' => Some(Some(Channel::Blue)),
            'i' => Some(Some(Channel::Infrared)),
            'x' | 'a' => Some(None),
            _ => None,
        };
        let is_sound = |places: &Vec<Option<Channel>>| {
            let is_there_once =
                |colour| places.iter().filter(|&&place| place == Some(colour)).count() == 1;
            places.len() <= 4 && Channel::COLOURS.into_iter().all(is_there_once)
        };
        let places: Option<Vec<_>> = text.to_lowercase().chars().map(channel).collect();
        places.filter(is_sound).map(Self).ok_or_else(|| {
            "expected r, g and b in any order, and perhaps i for infrared or x for a sample that \
             is not used, such as \"bgr\" or \"rgbi\""
                .to_owned()
        })
    }
}

impl TryFrom<String> for ColourOrder {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// The curve between light and a capture's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub enum InputEncoding {
    Linear,
    Srgb,
}

impl FromStr for InputEncoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        choose(name, &[("Linear", Self::Linear), ("sRGB", Self::Srgb)])
    }
}

impl TryFrom<String> for InputEncoding {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

/// The values that become a count of zero and one of full scale.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "[f64; 2]")]
pub struct InputRange {
    pub low: f64,
    pub high: f64,
}

impl TryFrom<[f64; 2]> for InputRange {
    type Error = String;

    fn try_from([low, high]: [f64; 2]) -> Result<Self, String> {
        if low < high && (high - low).is_finite() {
            Ok(Self { low, high })
        } else {
            Err("expected a low value and then a higher one".to_owned())
        }
    }
}

impl fmt::Display for InputRange {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Four decimals leave out the noise of single precision.
        let [low, high] = [self.low, self.high].map(|value| match value.abs() {
            0.01.. => (value * 1e4).round() / 1e4,
            _ => f64::from(value as f32),
        } as f32);
        write!(formatter, "{low} to {high}")
    }
}
