//! The keys of a rig's own table.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::colour::ColourKeys;
use super::motion::MotionKeys;
use super::paths::Paths;
use super::platen::{LampKeys, PlatenKeys, Strip};
use crate::camera::CalibrationPolicy;
use crate::drivers::serial::{Baud, ClockHz};
use crate::error::Result;
use crate::files::{Node, ReadingKeys};
use crate::line::{
    Dpi, LayoutOverride, Millimetres, OrAuto, PixelSpan, Positive, Reflectance, RowDelay,
    RowSpacing, TapDelays,
};
use crate::plan::ColourCorrection;
use crate::simulator::Simulation;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum BoardKind {
    Usb,
    Serial,
    Simulated,
    Replay,
    Genicam,
}

impl BoardKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Usb => "usb",
            Self::Serial => "serial",
            Self::Simulated => "simulated",
            Self::Replay => "replay",
            Self::Genicam => "genicam",
        }
    }

    /// Whether a key of [`RigKeys`] means anything to a rig of this kind.
    fn takes(self, key: &str) -> bool {
        use BoardKind::{Genicam, Replay, Serial, Simulated, Usb};
        let kinds: &[Self] = match key {
            "board" | "optical-dpi" | "mirror" | "layout" | "colour" | "white-reflectance"
            | "white-patch" | "defaults" => return true,
            "destripe" | "auto-levels" | "response" => &[Replay],
            "sensor" | "tap-delay" => &[Usb, Simulated, Replay],
            "row-delay" => &[Usb, Simulated, Replay, Genicam],
            "serial" | "link-mb-s" => &[Usb, Simulated, Genicam],
            "usb-id" | "sample-phase" | "lamp" => &[Usb, Simulated],
            "simulation" => &[Simulated],
            "raw" | "dark" | "white" | "bits" | "lines-per-inch" => &[Replay],
            _ if ReadingKeys::NAMES.contains(&key) => &[Replay],
            "recover-speed" | "row-spacing" => &[Replay],
            "port" | "profile" | "baud" | "clock-hz" | "saturation-counts" => &[Serial],
            "address" | "features" => &[Genicam],
            _ => &[Usb, Simulated, Serial, Genicam],
        };
        kinds.contains(&self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum SourceName {
    Flatbed,
    #[serde(rename = "Transparency Adapter")]
    Transparency,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct RigKeys {
    pub board: BoardKind,
    pub serial: Option<String>,
    pub address: Option<String>,
    #[serde(rename = "features")]
    _features: Option<IgnoredAny>,
    pub usb_id: Option<UsbId>,
    pub link_mb_s: Option<Positive>,
    pub sensor: Option<String>,
    pub optical_dpi: Option<Dpi>,
    #[serde(default)]
    pub mirror: bool,
    pub row_delay: Option<RowDelay>,
    pub tap_delay: Option<OrAuto<TapDelays>>,
    #[serde(default)]
    pub sample_phase: i8,

    pub source: Option<SourceName>,
    pub length_mm: Option<Millimetres>,
    pub width_mm: Option<Millimetres>,
    pub origin_mm: Option<[Millimetres; 2]>,
    pub white_reflectance: Option<Reflectance>,
    pub white_strip_mm: Option<Strip>,
    pub white_patch: Option<PixelSpan>,
    pub lamp: Option<LampKeys>,
    pub film: Option<PlatenKeys>,

    pub port: Option<PathBuf>,
    pub profile: Option<String>,
    pub baud: Option<Baud>,
    pub clock_hz: Option<ClockHz>,
    pub saturation_counts: Option<u32>,

    pub raw: Option<Paths>,
    pub dark: Option<PathBuf>,
    pub white: Option<PathBuf>,
    pub bits: Option<u8>,
    pub lines_per_inch: Option<Dpi>,
    #[serde(default)]
    pub recover_speed: bool,
    pub row_spacing: Option<RowSpacing>,
    pub response: Option<PathBuf>,
    #[serde(default)]
    pub destripe: bool,
    #[serde(default)]
    pub auto_levels: bool,
    #[serde(skip)]
    reading: ReadingKeys,

    pub motion: Option<MotionKeys>,
    #[serde(default)]
    pub layout: LayoutOverride,
    #[serde(default, rename = "colour")]
    colour_keys: ColourKeys,
    /// What those keys come to, with any profile read.
    #[serde(skip)]
    pub colour: ColourCorrection,
    #[serde(default)]
    pub calibration: CalibrationPolicy,
    #[serde(default)]
    pub simulation: Simulation,
    #[serde(rename = "defaults")]
    _defaults: Option<IgnoredAny>,
}

impl RigKeys {
    /// Reads a rig's table, in a file whose relative paths start from `folder`.
    pub fn read(table: &Node<'_>, folder: &Path) -> Result<Self> {
        if table.entries().iter().any(|(key, _)| key.eq_ignore_ascii_case("rotate")) {
            let message = "a rig gives its rows as they are scanned, so it cannot rotate; turn the \
                           picture in the frontend, or with `ccdscan process --rotate`";
            return Err(table.error_at("rotate", message));
        }
        let mut keys: Self = table.read_except(ReadingKeys::NAMES)?;
        keys.reading = table.read()?;
        let is_stray = |key: &str| !keys.board.takes(&key.to_lowercase());
        if let Some((_, stray)) = table.entries().into_iter().find(|(key, _)| is_stray(key)) {
            let board = keys.board.name();
            return Err(
                stray.error(format!("this does not apply to board = \"{board}\"; remove it"))
            );
        }
        if let Some(colour) = table.get("colour") {
            keys.colour = keys.colour_keys.correction(&colour, folder)?;
        }
        if keys.colour.shift_px == OrAuto::Auto && keys.board != BoardKind::Replay {
            let message = "only a replay rig can measure shift-px; run `ccdscan process --shift-px \
                           auto` on a recording, and add its result here";
            return Err(table.error_at("colour", message));
        }
        Ok(keys)
    }

    /// The keys that say how a replay rig's files are read. Paths are taken from `folder`.
    pub fn reading(&self, folder: &Path) -> ReadingKeys {
        let infrared = self.reading.infrared.as_ref().map(|path| folder.join(path));
        ReadingKeys { infrared, ..self.reading.clone() }
    }

    /// The keys of the rig's own bed.
    pub fn platen(&self) -> PlatenKeys {
        PlatenKeys {
            length_mm: self.length_mm,
            width_mm: self.width_mm,
            origin_mm: self.origin_mm,
            white_reflectance: self.white_reflectance,
            white_strip_mm: self.white_strip_mm,
            white_patch: self.white_patch,
            lamp: self.lamp,
            infrared_output: None,
        }
    }
}

/// A vendor and a product, written as `lsusb` shows them.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct UsbId(pub u16, pub u16);

impl TryFrom<String> for UsbId {
    type Error = &'static str;

    fn try_from(text: String) -> std::result::Result<Self, Self::Error> {
        let number = |digits| u16::from_str_radix(digits, 16).ok();
        let halves = text.split_once(':');
        halves
            .and_then(|(vendor, product)| Some(Self(number(vendor)?, number(product)?)))
            .ok_or("expected a vendor and a product in hexadecimal, such as \"0403:6014\"")
    }
}
