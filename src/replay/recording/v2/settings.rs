//! The header's `plan.settings`.

use serde::{Deserialize, Serialize};

use super::v1;
use crate::plan::{self, Source};

#[derive(Deserialize, Serialize)]
pub struct Settings {
    #[serde(flatten)]
    first: v1::Settings,
    #[serde(flatten)]
    added: Added,
}

/// What version 1 lacks.
#[derive(Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
struct Added {
    /// The source is the film's, under its infrared lamp alone.
    infrared_source: bool,
    exposures: u32,
    exposure_stops: f64,
    make_positive: bool,
    film_base: Option<[f64; 3]>,
    film_highlights: Option<[f64; 3]>,
    remove_dust: bool,
    find_frames: bool,
}

impl From<&plan::Settings> for Added {
    fn from(own: &plan::Settings) -> Self {
        Self {
            infrared_source: own.source == Source::Infrared,
            exposures: own.exposures,
            exposure_stops: own.exposure_stops,
            make_positive: own.make_positive,
            film_base: own.film_base,
            film_highlights: own.film_highlights,
            remove_dust: own.remove_dust,
            find_frames: own.find_frames,
        }
    }
}

/// Whether any setting would come back otherwise from version 1.
pub fn has_any_added(own: &plan::Settings) -> bool {
    let implied = plan::Settings::from(v1::Settings::from(own.clone()));
    Added::from(own) != Added::from(&implied)
}

impl From<plan::Settings> for Settings {
    fn from(own: plan::Settings) -> Self {
        Self { added: Added::from(&own), first: own.into() }
    }
}

impl From<Settings> for plan::Settings {
    fn from(Settings { first, added }: Settings) -> Self {
        let first = Self::from(first);
        Self {
            source: if added.infrared_source { Source::Infrared } else { first.source },
            exposures: added.exposures,
            exposure_stops: added.exposure_stops,
            make_positive: added.make_positive,
            film_base: added.film_base,
            film_highlights: added.film_highlights,
            remove_dust: added.remove_dust,
            find_frames: added.find_frames,
            ..first
        }
    }
}
