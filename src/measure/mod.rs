//! What is learnt from raw lines: pure code that gives a plan and the pipeline their numbers.

mod auto_levels;
mod average;
mod bins;
mod black;
mod columns;
mod delay;
#[cfg(test)]
pub mod fixtures;
mod flat_top;
pub mod layout;
mod patch;
mod speed;
mod statistics;
mod steadiness;
mod stripes;
mod survey;
#[cfg(test)]
mod tests;
mod usable;

pub use auto_levels::LevelsFinder;
pub use average::Averager;
pub use black::{BlackTracker, Shielded, rising};
pub use delay::{DelayEstimate, DelayFinder, OffsetFinder, TapDelayFinder};
pub use flat_top::is_end_of_converter;
pub use patch::PatchMeter;
pub use speed::{ColourRows, SpeedRecovery, SpeedReport};
pub use statistics::{median, quantile};
pub use stripes::{StripeFinder, Stripes};
pub use survey::{DIM, DIMMEST_PIXEL, PlaneSurvey, check_references};
pub use usable::leak_warning;
