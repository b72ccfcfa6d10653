//! What the references say about each pixel of one plane, and which pixels they cannot correct.

use super::flat_top::flat_top;
use super::statistics::{median, quantile, some_of};
use super::usable::{CLIPPED, ReferenceFigures, plane_profiles};
use crate::error::Result;
use crate::isa::vectorised;
use crate::line::{FULL_SCALE, LineFormat, PlaneProfile, References, Run};

/// With less than this share of the well-lit pixels' response, a pixel is judged with its neighbours.
pub const DIM: f32 = 0.25;
/// Where they have less than this share, it is unlit. What light it has is mostly stray.
pub const DIMMEST_PIXEL: f32 = 0.022;
/// Where they have less than this share, it is corrected only if they are clean.
const FAINT: f32 = 1.0 / 16.0;
/// They are clean up to this many times the roughness of well-lit pixels, and this much more,
/// which is that of 3 % of noise.
const CLEAN_FACTOR: f32 = 2.5;
const CLEAN_MARGIN: f32 = 0.05;
/// A pixel with less than this share of its neighbours' response is dead.
const DEAD: f32 = 0.25;
/// A pixel is hot if its dark exceeds its neighbours' by this share of the response to white,
/// and by this many times the darks' usual scatter. Subtraction serves for anything milder.
const HOT: f32 = 0.1;
const HOT_SCATTERS: f32 = 10.0;
/// With no dark, a pixel is hot if its white is this many times its neighbours', which no
/// datasheet's uneven response explains.
const HOT_WHITE: f32 = 1.15;
/// How many pixels on each side count as neighbours.
const NEIGHBOURS: usize = 8;

/// Refuses a white that is saturated or too dim, a dark and a white that seem swapped, and
/// references of another width.
pub fn check_references(format: &LineFormat, references: &References) -> Result<()> {
    format.check()?;
    format.planes.iter().enumerate().try_for_each(|(index, plane)| {
        if plane.relative_exposure == 1.0 {
            PlaneSurvey::new(format, references, index).map(drop)
        } else {
            // Its white is worked out from the first exposure's, which is the one to judge.
            plane_profiles(format, references, index).map(drop)
        }
    })
}

/// One plane's references, found usable. Its indices run over the references' own width, line after
/// line, so that what it finds does not depend on the window.
pub struct PlaneSurvey<'a> {
    /// The capture pixels that the references hold.
    pub pixels: Run,
    pub lines: usize,
    dark: Option<&'a PlaneProfile>,
    white: Option<&'a PlaneProfile>,
    /// The captured pixels' own gains, with the place in a line of the first that has one.
    pixel_gains: Option<(usize, &'a [f32])>,
    ceiling: f32,
    /// The level from which the white is clipped.
    clipped_from: f32,
    /// After how many pixels and lines the same filter comes again.
    period: usize,
    /// What is usual under each filter.
    norms: Vec<Norm>,
}

#[derive(Clone, Copy)]
struct Norm {
    /// The response of a well-lit pixel.
    response: f32,
    median_response: f32,
    /// The most roughness that clean pixels have.
    clean_roughness: f32,
    dark: f32,
    /// By how much a hot pixel's dark exceeds the others'.
    hot_excess: f32,
}

impl<'a> PlaneSurvey<'a> {
    /// The survey of the plane at `index` of a checked format.
    pub fn new(format: &LineFormat, references: &'a References, index: usize) -> Result<Self> {
        let plane = &format.planes[index];
        let lines = format.frame_lines.unwrap_or(1);
        let (dark, white) = plane_profiles(format, references, index)?;
        let ceiling = references.plane_ceiling(index);
        let pixels = white.or(dark).map_or(plane.pixels, |profile| profile.pixels);
        let period = if format.mosaic.is_some() { 2.min(pixels.count) } else { 1 };
        let clipped_from = white.map_or(f32::INFINITY, |white| {
            let at_ceiling = CLIPPED * ceiling - white.black;
            flat_top(white, dark, period).map_or(at_ceiling, |top| top.min(at_ceiling))
        });
        let first_captured = (plane.pixels.first - pixels.first) / pixels.step;
        let pixel_gains = references.pixel_gains.get(index).map(|it| (first_captured, &it[..]));
        let norms = Vec::new();
        let mut survey =
            Self { pixels, lines, dark, white, pixel_gains, ceiling, clipped_from, period, norms };
        survey.norms = (0..period * period).map(|filter| survey.norm(filter)).collect();
        survey.figures().check(plane.channel)?;
        Ok(survey)
    }

    pub fn dark(&self, index: usize) -> f32 {
        self.dark.map_or(0.0, |dark| dark.levels[index])
    }

    /// By how many counts white exceeds dark.
    pub fn response(&self, index: usize) -> f32 {
        self.white.map_or(FULL_SCALE, |white| white.levels[index] - self.dark(index))
    }

    /// Fills in the dark of a line's captured pixels from place `x` on, and the gain that makes their
    /// white come out as `level`. That includes [`References::pixel_gains`].
    pub fn write_shading(
        &self,
        (line, x): (usize, usize),
        level: f32,
        darks: &mut [f32],
        gains: &mut [f32],
    ) {
        let (start, count) = (line * self.pixels.count + x, darks.len());
        match self.dark {
            Some(dark) => darks.copy_from_slice(&dark.levels[start..][..count]),
            None => darks.fill(0.0),
        }
        gains.fill(level);
        if let Some((first, own)) = self.pixel_gains {
            let own = &own[line * (own.len() / self.lines) + x - first..];
            gains.iter_mut().zip(own).for_each(|(gain, own)| *gain *= own);
        }
        let Some(white) = self.white else {
            return gains.iter_mut().for_each(|gain| *gain /= FULL_SCALE);
        };
        vectorised(
            #[inline(always)]
            || {
                for ((gain, dark), white) in gains.iter_mut().zip(darks).zip(&white.levels[start..])
                {
                    *gain /= white - *dark;
                }
            },
        );
    }

    /// The response of a well-lit pixel under the same filter as the one at place `x` of a line.
    pub fn well_lit(&self, line: usize, x: usize) -> f32 {
        self.norm_at(line, x).response
    }

    pub fn has_white(&self) -> bool {
        self.white.is_some()
    }

    /// The count from which a sample is saturated.
    pub fn ceiling(&self) -> f32 {
        self.ceiling
    }

    /// After how many pixels and lines the same filter comes again.
    pub fn period(&self) -> usize {
        self.period
    }

    /// The white patch's level in the dark.
    pub fn patch_dark(&self) -> f32 {
        self.dark.and_then(|dark| dark.patch).unwrap_or(0.0)
    }

    /// By how much the white patch rose above that under the white reference's lamp.
    pub fn patch_rise(&self) -> Option<f32> {
        Some(self.white?.patch? - self.patch_dark())
    }

    /// The share of the dark reference that lies at zero.
    pub fn dark_at_zero(&self) -> f32 {
        let Some(dark) = self.dark else { return 0.0 };
        let some = some_of(dark.levels.len());
        let at_zero = some.clone().filter(|&index| dark.black + dark.levels[index] < 0.5);
        at_zero.count() as f32 / some.count() as f32
    }

    /// The capture pixels of a line that are dead, hot or unlit, in rising order.
    pub fn flaws(&self, line: usize) -> impl Iterator<Item = usize> {
        let is_sound = self.is_unremarkable(line * self.pixels.count);
        (0..if is_sound { 0 } else { self.pixels.count })
            .filter(move |&x| self.is_unlit(line, x) || self.is_defective(line, x))
            .map(|x| self.pixels.first + x * self.pixels.step)
    }

    /// Whether the pixel at place `x` of a line is dead, hot or clipped, where its neighbours are not.
    pub fn is_defective(&self, line: usize, x: usize) -> bool {
        let (norm, start) = (self.norm_at(line, x), line * self.pixels.count);
        let (dark, response) = (self.dark(start + x), self.response(start + x));
        // The neighbours are asked only about the few pixels that stand out from the whole line.
        let is_dead = response < DIM * norm.response && {
            let around = self.around(start, x, Self::response);
            around >= DIMMEST_PIXEL * norm.response && response < DEAD * around
        };
        let is_hot = dark - norm.dark > norm.hot_excess
            && dark - self.around(start, x, Self::dark) > norm.hot_excess;
        is_dead || is_hot || self.is_hot_in_white(line, x) || self.is_clipped(start + x)
    }

    fn is_hot_in_white(&self, line: usize, x: usize) -> bool {
        let start = line * self.pixels.count;
        let most = self.response(start + x) / HOT_WHITE;
        let mut beside = [x.wrapping_sub(self.period), x + self.period].into_iter();
        self.dark.is_none()
            && most > DIM * self.norm_at(line, x).response
            && beside.any(|x| x < self.pixels.count && self.response(start + x) < most)
            && self.around(start, x, Self::response) < most
    }

    /// Whether too little of the white's light reached that pixel and its neighbours to correct by.
    fn is_unlit(&self, line: usize, x: usize) -> bool {
        let (norm, start) = (self.norm_at(line, x), line * self.pixels.count);
        let share = self.response(start + x) / norm.response;
        share < DIMMEST_PIXEL / 2.0
            || share < FAINT
                && (self.around(start, x, Self::response) < DIMMEST_PIXEL * norm.response
                    || self.around(start, x, Self::roughness) > norm.clean_roughness)
    }

    /// How far a pixel's response lies off the line between its two neighbours', as a share of
    /// their level. A reference holds only means, and this is how noise shows in those.
    fn roughness(&self, index: usize) -> f32 {
        let (x, period) = (index % self.pixels.count, self.period);
        if self.pixels.count <= 2 * period {
            return 0.0;
        }
        let middle = index - x + x.clamp(period, self.pixels.count - 1 - period);
        let [left, own, right] =
            [middle - period, middle, middle + period].map(|index| self.response(index));
        (2.0 * own - left - right).abs() / ((left + own + right) / 3.0).max(1.0)
    }

    fn norm_at(&self, line: usize, x: usize) -> Norm {
        let mask = self.period - 1;
        self.norms[(line & mask) * self.period + (x & mask)]
    }

    /// Whether no pixel of a line stands out under any filter, as in most lines of a frame. With no
    /// branch in its loop, this is far quicker than asking each.
    fn is_unremarkable(&self, line_start: usize) -> bool {
        let (Some(dark), Some(white)) = (self.dark, self.white) else { return false };
        let weak = self.norms.iter().map(|norm| DIM * norm.response).fold(f32::MIN, f32::max);
        let hot =
            self.norms.iter().map(|norm| norm.dark + norm.hot_excess).fold(f32::MAX, f32::min);
        let clipped = self.clipped_from;
        let levels =
            dark.levels[line_start..][..self.pixels.count].iter().zip(&white.levels[line_start..]);
        let is_remarkable = move |dark: f32, white: f32| {
            (white - dark <= weak) | (dark >= hot) | (white >= clipped)
        };
        vectorised(
            #[inline(always)]
            move || {
                let mut count = 0_u32;
                for (&dark, &white) in levels {
                    count = count.wrapping_add(u32::from(is_remarkable(dark, white)));
                }
                count == 0
            },
        )
    }

    /// The median of a measure over a pixel's neighbours under the same filter.
    fn around(&self, line_start: usize, x: usize, measure: fn(&Self, usize) -> f32) -> f32 {
        let first = x - (x / self.period).min(NEIGHBOURS) * self.period;
        let end = self.pixels.count.min(x + NEIGHBOURS * self.period + 1);
        let mut near = [0.0; 2 * NEIGHBOURS + 1];
        let places = (first..end).step_by(self.period);
        let count = places.len();
        near.iter_mut().zip(places).for_each(|(near, x)| *near = measure(self, line_start + x));
        median(&mut near[..count])
    }

    fn is_clipped(&self, index: usize) -> bool {
        self.white.is_some_and(|white| white.levels[index] >= self.clipped_from)
    }

    fn figures(&self) -> ReferenceFigures<'a> {
        let of = |figure: fn(&Norm) -> f32| self.norms.iter().map(figure);
        let dark_black = self.dark.map(|dark| dark.black);
        ReferenceFigures {
            white: self.white,
            has_dark: self.dark.is_some(),
            ceiling: self.ceiling,
            clipped_from: self.clipped_from,
            dark_count: dark_black.unwrap_or(0.0) + of(|norm| norm.dark).fold(f32::MIN, f32::max),
            median_response: of(|norm| norm.median_response).fold(f32::MAX, f32::min),
            well_lit_response: of(|norm| norm.response).fold(f32::MAX, f32::min),
            patch_rise: self.patch_rise(),
        }
    }

    fn norm(&self, filter: usize) -> Norm {
        let (period, width) = (self.period, self.pixels.count);
        let columns = width / period;
        let some = some_of(columns * (self.lines / period)).map(|n| {
            (n / columns * period + filter / period) * width
                + n % columns * period
                + filter % period
        });
        let mut responses: Vec<f32> = some.clone().map(|index| self.response(index)).collect();
        let mut darks: Vec<f32> = some.clone().map(|index| self.dark(index)).collect();
        let (response, dark) = (quantile(&mut responses, 0.95), median(&mut darks));
        darks.iter_mut().for_each(|level| *level = (*level - dark).abs());
        let hot_excess = (HOT * response).max(HOT_SCATTERS * median(&mut darks));
        let well_lit = some.filter(|&index| self.response(index) >= DIM * response);
        let roughness =
            median(&mut well_lit.map(|index| self.roughness(index)).collect::<Vec<_>>());
        let clean_roughness = CLEAN_FACTOR * roughness + CLEAN_MARGIN;
        Norm {
            response,
            median_response: median(&mut responses),
            clean_roughness,
            dark,
            hot_excess,
        }
    }
}
