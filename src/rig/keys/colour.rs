//! The keys of a rig's `colour` table.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::error::Result;
use crate::files::{Node, read_profile_matrix};
use crate::line::OrAuto;
use crate::plan::ColourCorrection;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct ColourKeys {
    matrix: Option<[[f32; 3]; 3]>,
    profile: Option<PathBuf>,
    shift_px: Option<OrAuto<[f64; 3]>>,
    scale: Option<[f64; 3]>,
}

impl ColourKeys {
    /// What the keys of this `table` say, in a file whose relative paths start from `folder`.
    pub fn correction(&self, table: &Node<'_>, folder: &Path) -> Result<ColourCorrection> {
        let matrix = match (&self.profile, self.matrix) {
            (Some(_), Some(_)) => {
                return Err(
                    table.error_at("profile", "this takes the place of \"matrix\"; remove one")
                );
            }
            (Some(path), None) => Some(
                read_profile_matrix(&folder.join(path))
                    .map_err(|cause| table.blame_at("profile", cause))?,
            ),
            (None, matrix) => matrix,
        };
        let plain = ColourCorrection::default();
        let correction = ColourCorrection {
            matrix,
            shift_px: self.shift_px.unwrap_or(plain.shift_px),
            scale: self.scale.unwrap_or(plain.scale),
        };
        correction.check().map(|()| correction).map_err(|cause| table.error(cause))
    }
}
