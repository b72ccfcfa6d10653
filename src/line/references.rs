//! What the sensor gives for no light and for white.

use serde::{Deserialize, Serialize};

use super::{FULL_SCALE, Run};

/// One plane's mean over many lines, in raw counts that rise with light.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct PlaneProfile {
    /// The capture pixels that `levels` holds.
    pub pixels: Run,
    /// Each pixel's level above `black`; for an area sensor, line after line.
    pub levels: Vec<f32>,
    /// The level of the shielded pixels, or 0 where there are none.
    pub black: f32,
    /// The level of the white patch above `black`.
    pub patch: Option<f32>,
}

/// The mean of many lines of one steady view, plane by plane.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Profile {
    pub planes: Vec<PlaneProfile>,
}

/// All that turns raw counts into reflectance. The profiles may be wider than a capture.
#[derive(Clone, Debug, PartialEq)]
pub struct References {
    /// Without it, only the shielded pixels' level is taken off.
    pub dark: Option<Profile>,
    /// Without it, a raw count is one count of a 16-bit linear picture.
    pub white: Option<Profile>,
    /// The fraction of full scale at which `white` comes out.
    pub white_reflectance: f32,
    /// The count, rising with light, from which a sample is saturated.
    pub ceiling: f32,
    /// Each plane's own, which is lower behind a lower gain. Empty where they are not known.
    pub plane_ceilings: Vec<f32>,
    /// The lamp lit a white strip just before the scan, so a black picture is a black original.
    pub lamp_was_seen: bool,
    /// For each plane, a factor on each of its samples once they are shaded; in a frame, line after
    /// line. They are found from a stored capture itself, and are empty otherwise.
    pub pixel_gains: Vec<Vec<f32>>,
}

impl References {
    /// The count from which a sample of the plane at `index` is saturated.
    pub fn plane_ceiling(&self, index: usize) -> f32 {
        self.plane_ceilings.get(index).copied().unwrap_or(self.ceiling)
    }
}

impl Default for References {
    fn default() -> Self {
        Self {
            dark: None,
            white: None,
            white_reflectance: 0.9,
            ceiling: FULL_SCALE,
            plane_ceilings: Vec::new(),
            lamp_was_seen: false,
            pixel_gains: Vec::new(),
        }
    }
}
