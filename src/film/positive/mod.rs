//! From a negative to its positive.
//!
//! Two densities for each layer describe a film: its `base`, and its white `highlights`. They are
//! measured over the whole strip, or given. The `tone` of each pixel follows from them alone.

mod base;
mod highlights;
mod tone;
mod values;

pub use tone::{Inversion, correct_colours};
pub use values::{BaseOrigin, FilmValues, Negative};
