//! What a rig can do, known without touching it.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::{Area, ColourMode, Depth, Encoding, Settings, Source};
use crate::line::{Dpi, Millimetres};

const STANDARD_RESOLUTIONS: [u32; 11] = [75, 100, 150, 200, 300, 400, 600, 800, 1200, 2400, 4800];
const DEFAULT_RESOLUTION: u32 = 300;

/// The area that one source can scan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bed {
    pub source: Source,
    pub width: Millimetres,
    pub length: Millimetres,
    /// Whether a scan of it can have an infrared plane beside its others.
    pub has_infrared: bool,
}

impl Bed {
    pub fn whole(&self) -> Area {
        let zero = Millimetres(0.0);
        Area { left: zero, top: zero, right: self.width, bottom: self.length }
    }
}

/// What a live sensor adds to the settings that any source of lines has.
#[derive(Clone, Debug, PartialEq)]
pub struct Controls {
    pub exposure: RangeInclusive<Duration>,
    /// Whether the lamp can expose each colour for a time of its own.
    pub exposure_per_colour: bool,
    pub sensor_modes: Vec<String>,
    pub has_gain: bool,
    pub has_buttons: bool,
    pub can_bin: bool,
    /// Whether a cycle can hold exposures of different lengths.
    pub can_merge_exposures: bool,
    pub can_run_endlessly: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Capabilities {
    pub optical_dpi: Dpi,
    pub has_colour: bool,
    /// At least one; the first is the default.
    pub beds: Vec<Bed>,
    /// `None` for lines that were captured earlier.
    pub controls: Option<Controls>,
}

impl Capabilities {
    /// The resolutions on offer, rising. The last is the optical one, rounded.
    pub fn resolutions(&self) -> Vec<u32> {
        let optical = self.optical_resolution();
        STANDARD_RESOLUTIONS.into_iter().filter(|&dpi| dpi < optical).chain([optical]).collect()
    }

    /// The true resolution behind one that is on offer.
    pub fn true_dpi(&self, resolution: u32) -> Dpi {
        if resolution == self.optical_resolution() {
            self.optical_dpi
        } else {
            Dpi(resolution.into())
        }
    }

    fn optical_resolution(&self) -> u32 {
        self.optical_dpi.0.round() as u32
    }

    /// The bed of a source, or the default one if the rig has no such source.
    pub fn bed(&self, source: Source) -> &Bed {
        self.beds.iter().find(|bed| bed.source == source).unwrap_or(&self.beds[0])
    }

    /// The whole of the first bed, with nothing adjusted.
    pub fn default_settings(&self) -> Settings {
        let optical = self.optical_resolution();
        Settings {
            source: self.beds[0].source,
            mode: if self.has_colour { ColourMode::Color } else { ColourMode::Gray },
            depth: Depth::Eight,
            // Lines that exist already cost no more time at their full size.
            resolution: if self.controls.is_some() {
                DEFAULT_RESOLUTION.min(optical)
            } else {
                optical
            },
            area: self.beds[0].whole(),
            encoding: Encoding::Srgb,
            preview: false,
            brightness: 0.0,
            contrast: 0.0,
            threshold: 50.0,
            curves: None,
            common_exposure: None,
            exposure: [None; 3],
            analog_gain: [1.0; 3],
            digital_gain: 1.0,
            samples: 1,
            exposures: 1,
            exposure_stops: 0.0,
            binning: true,
            sensor_mode: None,
            negative: false,
            endless: false,
            make_positive: false,
            film_base: None,
            film_highlights: None,
            remove_dust: false,
            find_frames: false,
        }
    }
}
