//! The header's `references`.

use serde::{Deserialize, Serialize};

use super::line_format::Run;
use crate::line;

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct References {
    dark: Option<Profile>,
    white: Option<Profile>,
    white_reflectance: f32,
    ceiling: f32,
    /// Release 0.1 neither writes nor reads it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    plane_ceilings: Vec<f32>,
    /// Nor this.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    lamp_was_seen: bool,
}

impl From<line::References> for References {
    fn from(own: line::References) -> Self {
        let line::References {
            dark,
            white,
            white_reflectance,
            ceiling,
            plane_ceilings,
            lamp_was_seen,
            pixel_gains: _,
        } = own;
        let (dark, white) = (dark.map(Into::into), white.map(Into::into));
        Self { dark, white, white_reflectance, ceiling, plane_ceilings, lamp_was_seen }
    }
}

impl From<References> for line::References {
    fn from(
        References { dark, white, white_reflectance, ceiling, plane_ceilings, lamp_was_seen }: References,
    ) -> Self {
        let (dark, white) = (dark.map(Into::into), white.map(Into::into));
        Self {
            dark,
            white,
            white_reflectance,
            ceiling,
            plane_ceilings,
            lamp_was_seen,
            ..Self::default()
        }
    }
}

#[derive(Deserialize, Serialize)]
struct Profile {
    planes: Vec<PlaneProfile>,
}

impl From<line::Profile> for Profile {
    fn from(line::Profile { planes }: line::Profile) -> Self {
        Self { planes: planes.into_iter().map(Into::into).collect() }
    }
}

impl From<Profile> for line::Profile {
    fn from(Profile { planes }: Profile) -> Self {
        Self { planes: planes.into_iter().map(Into::into).collect() }
    }
}

#[derive(Deserialize, Serialize)]
struct PlaneProfile {
    pixels: Run,
    levels: Vec<f32>,
    black: f32,
    patch: Option<f32>,
}

impl From<line::PlaneProfile> for PlaneProfile {
    fn from(line::PlaneProfile { pixels, levels, black, patch }: line::PlaneProfile) -> Self {
        Self { pixels: pixels.into(), levels, black, patch }
    }
}

impl From<PlaneProfile> for line::PlaneProfile {
    fn from(PlaneProfile { pixels, levels, black, patch }: PlaneProfile) -> Self {
        Self { pixels: pixels.into(), levels, black, patch }
    }
}
