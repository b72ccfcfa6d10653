//! Refusing references that cannot serve, with their cause.

use super::statistics::{median, quantile};
use crate::error::{Error, Result};
use crate::isa::count_where;
use crate::line::{Channel, LineFormat, MAX_LINE_PIXELS, PlaneProfile, Profile, References, Run};

/// A white less than this share of the ceiling above dark is too dim.
pub const DIMMEST_WHITE: f32 = 0.02;

/// A mean this close to the ceiling has been clipped.
pub const CLIPPED: f32 = 0.999;
/// More clipped pixels than this share, or than this many side by side, are no mere defects.
const MOST_CLIPPED: f32 = 0.02;
const LONGEST_CLIPPED: usize = 8;
/// No sensor's active pixels differ from its shielded ones by this share of white in the dark.
const MOST_LEAK: f32 = 0.04;

/// What decides whether one plane's references are usable. Under a mosaic, each figure is that of
/// the worst filter.
pub struct ReferenceFigures<'a> {
    pub white: Option<&'a PlaneProfile>,
    pub has_dark: bool,
    pub ceiling: f32,
    /// The level above black from which the white is clipped.
    pub clipped_from: f32,
    /// The usual count in the dark, with black.
    pub dark_count: f32,
    /// By how many counts white exceeds dark: in the median pixel, and in a well-lit one.
    pub median_response: f32,
    pub well_lit_response: f32,
    pub patch_rise: Option<f32>,
}

impl ReferenceFigures<'_> {
    pub fn check(&self, channel: Channel) -> Result<()> {
        let place = match channel {
            Channel::Grey => String::new(),
            colour => format!(" in {}", colour.name()),
        };
        let Some(white) = self.white else {
            if self.dark_count >= CLIPPED * self.ceiling {
                return Err(Error::invalid(format!(
                    "the dark reference is saturated{place}; cover the lens, or check \
                     layout.inverted (--inverted)"
                )));
            }
            return Ok(());
        };
        let least = DIMMEST_WHITE * self.ceiling;
        if self.median_response < -least / 4.0 {
            return Err(Error::invalid(if self.has_dark {
                format!(
                    "the dark reference is brighter than the white one{place}: they seem swapped, \
                     or layout.inverted (--inverted) is wrong"
                )
            } else {
                format!(
                    "the white reference is darker than the shielded pixels{place}; \
                     check layout.inverted (--inverted) and layout.shielded"
                )
            }));
        }
        let clipped = count_where(&white.levels, |level| level >= self.clipped_from);
        let is_long = clipped > LONGEST_CLIPPED && {
            let mut runs = white.levels.split(|&level| level < self.clipped_from);
            runs.any(|run| run.len() > LONGEST_CLIPPED)
        };
        let share = clipped as f32 / white.levels.len() as f32;
        if is_long || (share > MOST_CLIPPED && clipped > 3) || share > 0.5 {
            return Err(Error::invalid(format!(
                "the white reference is saturated{place}, on {clipped} of {} pixels, which reach \
                 {:.0} counts; take it again with less light, exposure or gain",
                white.levels.len(),
                (white.black + self.clipped_from).min(self.ceiling)
            )));
        }
        let response = self.well_lit_response;
        if response < least {
            return Err(Error::invalid(format!(
                "the white reference is too dim{place}: {:.1} % of full scale above dark, where at \
                 least {:.0} % is needed; check the lamp, or take it again with more exposure",
                100.0 * response.max(0.0) / self.ceiling,
                100.0 * DIMMEST_WHITE
            )));
        }
        if self.patch_rise.is_some_and(|rise| rise < least) {
            return Err(Error::invalid(format!(
                "the white patch is too dim{place}; check that its pixels look at something white"
            )));
        }
        Ok(())
    }
}

/// A warning if the dark stands so far above its own shielded pixels that it must have seen light.
pub fn leak_warning(format: &LineFormat, references: &References) -> Option<String> {
    let (dark, white) = references.dark.as_ref().zip(references.white.as_ref())?;
    let planes = format.planes.iter().zip(dark.planes.iter().zip(&white.planes));
    let shares = planes.filter(|(plane, _)| plane.shielded.is_some()).map(|(_, (dark, white))| {
        median(&mut dark.levels.clone()) / quantile(&mut white.levels.clone(), 0.95)
    });
    let share = shares.reduce(f32::max).filter(|&share| share > MOST_LEAK)?;
    Some(format!(
        "the dark reference lies {:.0} % of white above its shielded pixels, so light leaked in and \
         shadows will be lost; cover the lens well, and take it again",
        100.0 * share
    ))
}

/// The dark and the white of the plane at `index`, if they are whole and fit the capture.
pub fn plane_profiles<'a>(
    format: &LineFormat,
    references: &'a References,
    index: usize,
) -> Result<(Option<&'a PlaneProfile>, Option<&'a PlaneProfile>)> {
    let own = |profile: &'a Option<Profile>, name| {
        profile.as_ref().map(|profile| plane_profile(format, profile, index, name)).transpose()
    };
    let (dark, white) = (own(&references.dark, "dark")?, own(&references.white, "white")?);
    if let (Some(dark), Some(white)) = (dark, white)
        && dark.pixels != white.pixels
    {
        return Err(Error::invalid(format!(
            "the dark reference is {} pixels wide and the white one {}; take both again",
            width(dark.pixels),
            width(white.pixels)
        )));
    }
    let References { ceiling, white_reflectance, .. } = *references;
    let has_ceilings = references.plane_ceilings.iter().chain([&ceiling]).all(|&it| it >= 1.0);
    if !(has_ceilings && white_reflectance > 0.0 && white_reflectance.is_finite()) {
        return Err(Error::invalid("the references' ceiling or white-reflectance is unusable"));
    }
    Ok((dark, white))
}

/// The width of the line that a plane with these pixels takes its turn in.
fn width(pixels: Run) -> usize {
    pixels.count.saturating_mul(pixels.step)
}

/// One plane of a reference, if it holds the pixels of that plane of the capture.
fn plane_profile<'a>(
    format: &LineFormat,
    profile: &'a Profile,
    index: usize,
    name: &str,
) -> Result<&'a PlaneProfile> {
    if profile.planes.len() != format.planes.len() {
        return Err(Error::invalid(format!(
            "the {name} reference has {} colours and taps, but the capture has {}; take it again",
            profile.planes.len(),
            format.planes.len()
        )));
    }
    let own = &profile.planes[index];
    let (held, wanted) = (own.pixels, format.planes[index].pixels);
    let covers = held.fits(MAX_LINE_PIXELS)
        && held.step == wanted.step
        && wanted.first.checked_sub(held.first).is_some_and(|offset| {
            offset % held.step == 0 && offset / held.step + wanted.count <= held.count
        });
    if !covers {
        return Err(Error::invalid(format!(
            "the {name} reference is {} pixels wide, but the capture is {}; take it again",
            width(held),
            width(wanted)
        )));
    }
    let is_finite = count_where(&own.levels, f32::is_finite) == own.levels.len()
        && (own.black + own.patch.unwrap_or(0.0)).is_finite();
    if !is_finite || own.levels.len() != held.count * format.frame_lines.unwrap_or(1) {
        return Err(Error::invalid(format!("the {name} reference is damaged; take it again")));
    }
    Ok(own)
}
