//! Where the picture lies in a raw line, as sensor files and rigs state it.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::MAX_LINE_PIXELS;
use crate::error::{Error, Result};

pub const MAX_TAPS: usize = 16;

/// A first and a last pixel, both included and counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "[usize; 2]", into = "[usize; 2]")]
pub struct PixelSpan {
    pub first: usize,
    pub last: usize,
}

impl PixelSpan {
    pub fn count(self) -> usize {
        self.last - self.first + 1
    }

    pub fn range(self) -> Range<usize> {
        self.first..self.last + 1
    }

    fn overlaps(self, other: Self) -> bool {
        self.first <= other.last && other.first <= self.last
    }
}

impl TryFrom<[usize; 2]> for PixelSpan {
    type Error = String;

    fn try_from([first, last]: [usize; 2]) -> std::result::Result<Self, String> {
        if first > last {
            Err(format!("the first pixel, {first}, lies after the last, {last}"))
        } else if last >= MAX_LINE_PIXELS {
            Err(format!("pixel {last} lies beyond the limit of {MAX_LINE_PIXELS} pixels a line"))
        } else {
            Ok(Self { first, last })
        }
    }
}

impl From<PixelSpan> for [usize; 2] {
    fn from(span: PixelSpan) -> Self {
        [span.first, span.last]
    }
}

impl fmt::Display for PixelSpan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "[{}, {}]", self.first, self.last)
    }
}

/// The parts of a line, in raw pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Layout {
    pub active: PixelSpan,
    pub shielded: Option<PixelSpan>,
    /// Pixel i comes from output i mod `taps`, which has a black level of its own.
    pub taps: usize,
    /// More light gives a lower number.
    pub inverted: bool,
}

/// A rig's `layout` table: each key that is present replaces the sensor's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct LayoutOverride {
    pub active: Option<PixelSpan>,
    pub shielded: Option<PixelSpan>,
    pub taps: Option<usize>,
    pub inverted: Option<bool>,
}

impl Layout {
    /// A line of `pixels` (at least one) that is all picture.
    pub fn whole_line(pixels: usize) -> Self {
        let active = PixelSpan { first: 0, last: pixels - 1 };
        Self { active, shielded: None, taps: 1, inverted: false }
    }

    /// The bin that is capture pixel 0. The chip fixes where bins start, so it is the nearest.
    pub fn first_bin(&self, binning: usize) -> usize {
        (self.active.first + binning / 2) / binning
    }

    /// This layout with a rig's changes, checked against a line of `line_pixels`.
    pub fn overridden(self, changes: LayoutOverride, line_pixels: usize) -> Result<Self> {
        let layout = Self {
            active: changes.active.unwrap_or(self.active),
            shielded: changes.shielded.or(self.shielded),
            taps: changes.taps.unwrap_or(self.taps),
            inverted: changes.inverted.unwrap_or(self.inverted),
        };
        let Self { active, shielded, taps, .. } = layout;
        if !(1..=MAX_TAPS).contains(&taps) {
            return Err(Error::invalid(format!(
                "layout.taps = {taps} must be from 1 to {MAX_TAPS}"
            )));
        }
        for (key, span) in [("active", Some(active)), ("shielded", shielded)] {
            let Some(span) = span else { continue };
            if span.last >= line_pixels {
                return Err(Error::invalid(format!(
                    "layout.{key} = {span} lies outside the line, whose {line_pixels} pixels count from 0"
                )));
            }
            if span.count() < taps {
                return Err(Error::invalid(format!(
                    "layout.{key} = {span} needs a pixel from each of the {taps} taps"
                )));
            }
        }
        // Without a stated picture, the whole line is the picture, shielded pixels and all.
        let is_whole_line = active.count() == line_pixels;
        match shielded {
            Some(shielded) if shielded.overlaps(active) && !is_whole_line => Err(Error::invalid(
                format!("layout.shielded = {shielded} overlaps layout.active = {active}"),
            )),
            _ => Ok(layout),
        }
    }

    /// Refuses a white patch that is not among the picture's pixels, or that misses a tap.
    pub fn check_patch(&self, patch: PixelSpan) -> Result<()> {
        let Self { active, taps, .. } = *self;
        if patch.first < active.first || patch.last > active.last || patch.count() < taps {
            return Err(Error::invalid(format!(
                "the white patch {patch} must lie among the active pixels {active}, with a pixel from each tap"
            )));
        }
        Ok(())
    }
}
