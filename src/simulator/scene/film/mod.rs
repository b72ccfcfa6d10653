//! A strip of film in front of a lamp, in red, green, blue and infrared.
//!
//! `outline` says where the film, its holes and its frames are, `emulsion` what light makes of it,
//! and `blemishes` what lies on it. `strip` joins them into rows, which `print` shows to the lens.

mod blemishes;
mod emulsion;
mod layers;
mod outline;
mod print;
mod scenery;
mod strip;
#[cfg(test)]
mod tests;

pub use print::FilmPrint;
