//! The flags that say how a capture's files are read.

use std::path::PathBuf;

use clap::Args;
use sane_ccdscan::internals::files::{
    ColourArrangement, ColourOrder, InputEncoding, InputRange, ReadingKeys, SampleType,
};
use sane_ccdscan::internals::line::Mosaic;
use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};

use crate::flags::numbers;

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadingFlags {
    /// Pixels in a line of bare samples
    #[arg(long, value_name = "N")]
    width: Option<usize>,
    /// The type of bare samples: u8, u16le, u16be, i16le, u32le, f32le and so on [default: u16le]
    #[arg(long, value_name = "TYPE")]
    sample_type: Option<SampleType>,
    /// Bytes that are no samples, at the start of each file
    #[arg(long, value_name = "N")]
    skip_bytes: Option<u64>,
    /// Bytes that are no samples, before each line
    #[arg(long, value_name = "N")]
    line_header_bytes: Option<u64>,
    /// Bytes that are no samples, after each line
    #[arg(long, value_name = "N")]
    line_trailer_bytes: Option<u64>,
    /// The array of an .npz file that holds the lines [default: the only one that can]
    #[arg(long, value_name = "NAME")]
    array: Option<String>,
    /// Where the colours lie: grey, interleaved, by-line, side-by-side, planar, pages or files
    #[arg(long, value_name = "HOW")]
    colours: Option<ColourArrangement>,
    /// The order of the colours, with i for infrared and x for a sample to skip [default: rgb]
    #[arg(long, value_name = "LETTERS")]
    order: Option<ColourOrder>,
    /// The Bayer filter over the first two pixels of the first two lines: rggb, grbg, gbrg or bggr
    #[arg(long, value_name = "LETTERS", value_parser = mosaic)]
    mosaic: Option<Mosaic>,
    /// A second capture of the same size, which holds the infrared plane
    #[arg(long, value_name = "FILE")]
    infrared: Option<PathBuf>,
    /// The curve between light and the capture's values: Linear or sRGB [default: Linear]
    #[arg(long, value_name = "NAME")]
    input_encoding: Option<InputEncoding>,
    /// The values at zero and at full scale [default: 0,1 for floats]
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = range)]
    input_range: Option<InputRange>,
    /// Keep the whole lines of a file that was cut short
    #[arg(long)]
    salvage: bool,
}

fn mosaic(text: &str) -> Result<Mosaic, Error> {
    Mosaic::deserialize(StrDeserializer::new(&text.to_lowercase()))
}

fn range(text: &str) -> Result<InputRange, String> {
    numbers::<f64, 2>(text)?.try_into()
}

impl ReadingFlags {
    pub fn keys(&self) -> ReadingKeys {
        ReadingKeys {
            width: self.width,
            sample_type: self.sample_type,
            skip_bytes: self.skip_bytes.unwrap_or(0),
            line_header_bytes: self.line_header_bytes.unwrap_or(0),
            line_trailer_bytes: self.line_trailer_bytes.unwrap_or(0),
            array: self.array.clone(),
            colours: self.colours,
            order: self.order.clone(),
            mosaic: self.mosaic,
            infrared: self.infrared.clone(),
            input_encoding: self.input_encoding,
            input_range: self.input_range,
            salvage: self.salvage,
        }
    }
}
