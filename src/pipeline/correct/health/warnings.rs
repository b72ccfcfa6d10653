//! The warnings that follow from what the monitors have counted.

use std::ops::Range;

use super::light::LightSeen;
use super::monitor::PlaneMonitor;

/// The share of the picture that may be saturated, or at zero, without a warning.
const MOST_CLIPPED_PICTURE: f32 = 0.05;
/// The same for the samples that see no light, whose noise may just touch zero.
const MOST_CLIPPED_BLACK: f32 = 0.25;
/// The same for what the correction puts beyond black or white, as a margin or a hole in film may be.
const MOST_BEYOND_REFERENCES: f32 = 0.25;
/// The share of a negative's scan that may be film and too bright. Some passes for bare light.
const MOST_LOST_FILM: f32 = 0.02;
/// If more of a negative than this is too bright, it is not all bare light.
const MOST_BARE_LIGHT: f32 = 0.8;
/// Bare light may saturate the infrared in holes and beside the film, but hardly more of it than this.
const MOST_SATURATED_INFRARED: f32 = 0.4;
/// A fault of the shielded pixels or of the white must show in this share of the lines.
const LASTING: f32 = 0.25;
const REMEDY: &str = "use less light, exposure or analogue gain";

/// One line for each fault that the picture's `planes` show, or the `infrared` ones that serve only
/// to find dust. `peak` is a run of saturated capture pixels.
pub fn warnings(
    planes: &[&PlaneMonitor],
    infrared: &[&PlaneMonitor],
    peak: Option<Range<usize>>,
    lamp_was_seen: bool,
) -> Vec<String> {
    let all = [planes, infrared].concat();
    let (all, planes) = (Planes(&all), Planes(planes));
    let faults = [
        all.clipped_black(),
        all.doubtful_black(),
        all.shadowed_white(),
        planes.highlights(peak),
        planes.missing_light(lamp_was_seen),
        Planes(infrared).saturated_infrared(),
    ];
    faults.into_iter().flatten().collect()
}

struct Planes<'a>(&'a [&'a PlaneMonitor]);

impl Planes<'_> {
    fn worst(&self, share: impl Fn(&PlaneMonitor) -> f32) -> f32 {
        self.0.iter().map(|plane| share(plane)).fold(0.0, f32::max)
    }

    fn saturated(&self) -> f32 {
        self.worst(|plane| plane.saturated.value().max(plane.converter_end.reached.value()))
    }

    fn clipped_black(&self) -> Option<String> {
        let unlit = self.worst(|plane| plane.shielded_at_zero.value().max(plane.dark_at_zero));
        let picture = self.worst(|plane| plane.at_zero.value());
        (unlit > MOST_CLIPPED_BLACK || picture > MOST_CLIPPED_PICTURE).then(|| {
            "black is clipped at zero, the end of the converter's range, so shadows are lost; \
             raise the converter's offset, unless only a holder or a border is that black"
                .to_owned()
        })
    }

    fn doubtful_black(&self) -> Option<String> {
        (self.worst(|plane| plane.doubtful_black.value()) > LASTING).then(|| {
            "many of the shielded pixels are stuck or lit, and stand far from the others, so black \
             may be wrong; check layout.shielded and layout.taps"
                .to_owned()
        })
    }

    fn shadowed_white(&self) -> Option<String> {
        let mut fits = self.0.iter().map(|plane| &plane.white_fit);
        fits.find(|fit| fit.misfits.value() > LASTING).map(|fit| {
            format!(
                "the white reference is dim or unlit near pixel {}, where the picture has light, \
                 so that part comes out too bright or black; uncover all of the white, and take it \
                 again",
                fit.pixel
            )
        })
    }

    fn highlights(&self, peak: Option<Range<usize>>) -> Option<String> {
        if self.0.iter().any(|plane| plane.negative.is_some()) {
            let mut negatives = self.0.iter().filter_map(|plane| plane.negative.as_ref());
            let is_lost = negatives.any(|negative| {
                negative.lost_film.value() > MOST_LOST_FILM
                    || negative.too_bright.value() > MOST_BARE_LIGHT
            });
            return is_lost.then(|| {
                format!("the negative is over-exposed, and its thin parts are saturated; {REMEDY}")
            });
        }
        let saturated = self.saturated();
        if saturated > MOST_CLIPPED_PICTURE {
            let percent = 100.0 * saturated;
            Some(format!(
                "about {percent:.0} % of the picture is saturated, so highlights are lost; {REMEDY}"
            ))
        } else if let Some(Range { start, end }) = peak {
            Some(format!(
                "pixels {start} to {} are saturated in line after line, so that peak is cut off; \
                 {REMEDY}",
                end - 1
            ))
        } else {
            (self.worst(|plane| plane.above_white.value()) > MOST_BEYOND_REFERENCES).then(|| {
                "much of the picture is brighter than full scale once corrected, so highlights are \
                 lost; take the white reference in the same light, or use less exposure or gain"
                    .to_owned()
            })
        }
    }

    fn saturated_infrared(&self) -> Option<String> {
        (self.saturated() > MOST_SATURATED_INFRARED).then(|| {
            format!("the infrared is saturated, so faint dust does not show in it; {REMEDY}")
        })
    }

    fn missing_light(&self, lamp_was_seen: bool) -> Option<String> {
        let seen: Vec<_> = self.0.iter().filter_map(|plane| plane.light.lighting()).collect();
        let is_unlit = !seen.is_empty() && !seen.contains(&LightSeen::Lit);
        if (is_unlit && seen.contains(&LightSeen::BelowBlack))
            || self.worst(|plane| plane.below_black.value()) > MOST_BEYOND_REFERENCES
        {
            return Some(
                "much of the picture is darker than the dark reference or the shielded pixels, and \
                 comes out black; check that those saw no light, and that --inverted (on a rig, \
                 layout.inverted) says whether more light gives a lower number"
                    .to_owned(),
            );
        }
        (is_unlit && !lamp_was_seen).then(|| {
            "the picture has no light in it at all; check the lamp, and that nothing covers the lens"
                .to_owned()
        })
    }
}
