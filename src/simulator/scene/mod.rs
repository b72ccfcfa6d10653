//! What lies in front of the lens: at each platen an original, a white strip and a lid behind both.

mod chart;
mod colour;
mod drawing;
mod film;
mod lens;
mod lettering;
mod photograph;
mod scenes;
mod sheet;
mod sightline;

pub use scenes::Scenes;
pub use sightline::Sightline;
