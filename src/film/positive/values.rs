//! The values that a negative is developed with, as they are found and as they are reported.

use std::fmt;

use super::base;
use super::highlights::Layers;
use crate::film::densities::{Densities, density};
use crate::film::frames::FrameArea;
use crate::film::regions::Exposure;
use crate::plan::Settings;

/// Highlights are looked for in this much of each frame, clear of its edges.
const INNER_PART: f64 = 0.96;
/// A layer that seems denser than this was clipped at black, or is lost in noise.
const NO_LIGHT: f32 = 3.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BaseOrigin {
    Given,
    /// On unexposed film.
    Measured,
    /// From the thinnest tones, since no unexposed film was in view.
    Estimated,
}

impl BaseOrigin {
    pub fn name(self) -> &'static str {
        match self {
            Self::Given => "given",
            Self::Measured => "measured",
            Self::Estimated => "estimated",
        }
    }
}

/// What the options `film-base` and `film-highlights` take. Grey film has each value three times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FilmValues {
    pub base: [f64; 3],
    pub base_origin: BaseOrigin,
    pub highlights: [f64; 3],
}

/// The options that develop another strip alike.
impl fmt::Display for FilmValues {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [base, highlights] =
            [self.base, self.highlights].map(|[red, green, blue]| format!("{red},{green},{blue}"));
        write!(formatter, "--film-base {base} --film-highlights {highlights}")
    }
}

/// All that is measured on a negative.
pub struct Negative {
    pub values: FilmValues,
    /// For each frame, the density of its own highlights as a part of the film's.
    pub peaks: Vec<f32>,
}

impl Negative {
    pub(in crate::film) fn measure(
        densities: &Densities,
        exposure: &Exposure,
        frames: &[FrameArea],
        settings: &Settings,
    ) -> Self {
        let planes = densities.planes.len();
        let (found, origin) = match base::measure(densities, exposure, frames) {
            Some(base) => (base, BaseOrigin::Measured),
            None => (base::estimate(densities, exposure), BaseOrigin::Estimated),
        };
        let found = found.into_iter().map(|density| 10f32.powf(-density)).collect();
        let (base, is_given) = given_or(settings.film_base, found);
        let base_densities = base[..planes].iter().map(|&passed| density(passed as f32)).collect();
        let layers = Layers { densities, base: base_densities };

        let is_lit = |pixel: usize| densities.planes.iter().all(|plane| plane[pixel] < NO_LIGHT);
        let is_film = exposure.is_film.like(|it| exposure.is_film[it] && is_lit(it));
        let within = |frame: &FrameArea| {
            let contains = frame.contains(INNER_PART);
            densities.sample(|it| is_film[it] && contains(is_film.place(it)))
        };
        let mut pictures: Vec<Vec<usize>> = frames.iter().map(within).collect();
        if pictures.is_empty() {
            pictures.push(densities.sample(|it| is_film[it]));
        }
        let (highlights, _) = given_or(settings.film_highlights, layers.highlights(&pictures));
        let white = highlights.map(|density| density as f32);
        let base_origin = if is_given { BaseOrigin::Given } else { origin };
        Self {
            values: FilmValues { base, base_origin, highlights },
            peaks: pictures.iter().map(|pixels| layers.peak(pixels, &white[..planes])).collect(),
        }
    }
}

/// Each colour's given value, or the one that was found where that is 0; and whether all were given.
///
/// What was found is rounded as it is reported, so that giving it back changes nothing.
fn given_or(given: Option<[f64; 3]>, found: Vec<f32>) -> ([f64; 3], bool) {
    let mut given = given.unwrap_or_default();
    if found.len() == 1 {
        // Grey takes green's value, but scanimage puts a single number first.
        given = [if given[1] > 0.0 { given[1] } else { given[0] }; 3];
    }
    let values = std::array::from_fn(|colour| {
        let found = f64::from(found[colour % found.len()]);
        let scale = 10f64.powi(3 - found.log10().floor() as i32);
        if given[colour] > 0.0 { given[colour] } else { (found * scale).round() / scale }
    });
    (values, !given.contains(&0.0))
}
