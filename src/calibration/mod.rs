//! Makes any camera a [`LineSource`](crate::plan::LineSource): levels, references, and their store.
//!
//! `docs/calibration.md` gives the steps and their reasons.

mod adjust;
mod by_hand;
mod extras;
mod film;
mod fit;
mod flicker;
mod format;
mod key;
mod lamp;
mod levels;
mod meter;
mod modes;
mod peak;
mod scan;
mod source;
mod store;
mod strip;

pub use by_hand::{ByHand, Taken};
pub use levels::{Subject, find as find_levels, find_offsets};
pub use meter::{Meter, first_guess};
pub use source::CameraSource;
