//! What a user says about a capture.

use std::path::PathBuf;

use super::correction_keys::CorrectionKeys;
use crate::error::Error;
use crate::files::ReadingKeys;
use crate::line::{Dpi, LayoutOverride, PixelSpan, Reflectance, RowDelay, RowSpacing};
use crate::plan::ColourCorrection;
use crate::sensor::Sensor;

/// A replay rig's keys, or the same from the tool's flags.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Replay {
    /// A file or a folder with one row for each line of the sensor, or a recording.
    pub raw: PathBuf,
    /// The files and folders that continue it along the travel.
    pub more_raw: Vec<PathBuf>,
    pub reading: ReadingKeys,
    pub dark: Option<PathBuf>,
    pub white: Option<PathBuf>,
    /// How many low bits of 16-bit pictures the converter filled.
    pub bits: Option<u8>,
    /// Gives the defaults for the resolution, the row delay and the layout.
    pub sensor: Option<Sensor>,
    pub optical_dpi: Option<Dpi>,
    pub lines_per_inch: Option<Dpi>,
    pub row_delay: Option<RowDelay>,
    pub recover_speed: bool,
    pub row_spacing: Option<RowSpacing>,
    pub layout: LayoutOverride,
    pub white_patch: Option<PixelSpan>,
    pub white_reflectance: Option<Reflectance>,
    pub mirror: bool,
    pub colour: ColourCorrection,
    pub corrections: CorrectionKeys,
    /// The file, line and rig that these keys came from, to put in front of an error.
    pub place: Option<String>,
}

impl Replay {
    pub fn raw_paths(&self) -> Vec<PathBuf> {
        std::iter::once(&self.raw).chain(&self.more_raw).cloned().collect()
    }

    /// Every file and folder that is read.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.clone().paths_mut().map(std::mem::take).collect()
    }

    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let Self { raw, more_raw, dark, white, reading, corrections, .. } = self;
        let others = [dark, white, &mut reading.infrared, &mut corrections.response];
        std::iter::once(raw).chain(more_raw).chain(others.into_iter().flatten())
    }

    /// Puts the raw file's name, and the place of these keys, in front of an error about them.
    pub(super) fn blame(&self, error: Error) -> Error {
        let error = error.within(self.raw.display());
        match &self.place {
            Some(place) => error.within(place),
            None => error,
        }
    }
}
