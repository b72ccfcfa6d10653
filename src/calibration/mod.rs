//! Makes any camera a [`LineSource`](crate::plan::LineSource): levels, references, and their store.
//!
//! `docs/calibration.md` gives the steps and their reasons.

mod adjust;
mod by_hand;
mod extras;
mod fit;
mod flicker;
mod format;
mod key;
mod lamp;
mod level_checks;
mod levels;
mod meter;
mod modes;
mod negative;
mod offsets;
mod peak;
mod plane_levels;
mod preparation;
mod reading;
mod source;
mod store;
mod strip;

pub use by_hand::{ByHand, Taken};
pub use levels::find as find_levels;
pub use meter::{Meter, first_guess};
pub use offsets::find_offsets;
pub use reading::Subject;
pub use source::CameraSource;
