//! A rig's `simulation.film` table: a strip of film, and what is on it.

use std::path::PathBuf;

use serde::Deserialize;

use super::bounded::{UpTo, Within};

/// `docs/simulator.md` explains each key.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct FilmSettings {
    pub stock: Stock,
    pub format: FilmFormat,
    /// In order along the travel.
    pub frames: Vec<FrameSettings>,
    /// The strip's top left corner from the bed's origin, before it is turned.
    pub corner_mm: [Within<250>; 2],
    /// Turns the strip clockwise about its centre.
    pub crooked_degrees: Within<10>,
    /// The width of the slot in an opaque holder, which is centred on the strip and never crooked.
    pub holder_slot_mm: Option<UpTo<250>>,
    /// A factor on the stock's granularity.
    pub grain: UpTo<10>,
    pub specks_per_cm2: UpTo<250>,
    pub scratches: u8,
    /// How much further across and along the infrared picture lies than the visible one.
    pub infrared_offset_mm: [Within<1>; 2],
    /// The standard deviation of the infrared picture's further blur.
    pub infrared_blur_mm: UpTo<1>,
}

impl Default for FilmSettings {
    fn default() -> Self {
        Self {
            stock: Stock::ColourNegative,
            format: FilmFormat::Full35,
            frames: vec![FrameSettings::default(); 4],
            corner_mm: [Within(0.0); 2],
            crooked_degrees: Within(0.0),
            holder_slot_mm: None,
            grain: UpTo(1.0),
            specks_per_cm2: UpTo(0.0),
            scratches: 0,
            infrared_offset_mm: [Within(0.008), Within(-0.012)],
            infrared_blur_mm: UpTo(0.006),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct FrameSettings {
    /// The scene, sRGB-encoded, which is stretched to fill the frame. With none, one is drawn.
    pub picture: Option<PathBuf>,
    /// The frame was never exposed.
    pub blank: bool,
    /// How much more light it got than would put 18 % grey where the film's maker wants it.
    pub stops: Within<10>,
    /// The unexposed film before it. With none, that is the format's usual gap.
    pub gap_mm: Option<UpTo<250>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stock {
    ColourNegative,
    BlackAndWhite,
    Slide,
    Kodachrome,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum FilmFormat {
    #[serde(rename = "35mm")]
    Full35,
    #[serde(rename = "half-frame")]
    Half35,
    #[serde(rename = "6x4.5")]
    Roll645,
    #[serde(rename = "6x6")]
    Roll66,
    #[serde(rename = "6x7")]
    Roll67,
    #[serde(rename = "6x9")]
    Roll69,
}
