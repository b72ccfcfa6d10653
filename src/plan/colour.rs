//! What a rig corrects colour by colour: the filters' mixing, and the lens's shifts and scales.

use super::geometry::Axis;
use crate::error::{Error, Result};
use crate::line::OrAuto;

/// A rig's `colour` table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColourCorrection {
    /// Each row gives one output colour from the sensor's red, green and blue, in linear light.
    pub matrix: Option<[[f32; 3]; 3]>,
    /// How many unbinned pixels further along the line each colour sees a spot.
    pub shift_px: OrAuto<[f64; 3]>,
    /// How much larger each colour's image is, about the middle of the active pixels.
    pub scale: [f64; 3],
}

impl Default for ColourCorrection {
    fn default() -> Self {
        Self { matrix: None, shift_px: OrAuto::Given([0.0; 3]), scale: [1.0; 3] }
    }
}

impl ColourCorrection {
    /// Refuses values that no lens or filter could call for.
    pub fn check(&self) -> Result<()> {
        let mut entries = self.matrix.iter().flatten().flatten();
        if !entries.all(|entry| entry.abs() <= 16.0) {
            Err(Error::invalid("each entry of matrix must be from -16 to 16"))
        } else if !self.shifts().iter().all(|shift| shift.abs() <= 64.0) {
            Err(Error::invalid("each shift-px must be from -64 to 64"))
        } else if !self.scale.iter().all(|scale| (0.9..=1.1).contains(scale)) {
            Err(Error::invalid("each scale must be from 0.9 to 1.1"))
        } else {
            Ok(())
        }
    }

    /// Shifts that are still to be measured count as none.
    pub fn shifts(&self) -> [f64; 3] {
        match self.shift_px {
            OrAuto::Given(shifts) => shifts,
            OrAuto::Auto => [0.0; 3],
        }
    }

    /// Each colour's own axis, on a line of `pixels` capture pixels that each add `binning` raw ones.
    pub fn axes(&self, axis: Axis, pixels: f64, binning: usize) -> [Axis; 3] {
        std::array::from_fn(|colour| {
            let scale = self.scale[colour];
            let shift = self.shifts()[colour] / binning as f64;
            let start = axis.start + (axis.start - pixels / 2.0) * (scale - 1.0) + shift;
            Axis { start, step: axis.step * scale }
        })
    }
}
