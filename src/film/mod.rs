//! The stages that need a whole picture: dust, frames and positives.
//!
//! The `intake` puts a scan's linear planes in the `store`, and makes a small `overview` of them.
//! The frames and the film's densities are measured on that, so that the store is read only once
//! more, when the `developed` film gives its pictures.

mod densities;
mod developed;
mod dust;
mod frames;
mod grid;
mod intake;
mod overview;
mod positive;
mod regions;
mod sprockets;
mod store;

pub use developed::{DevelopedFilm, FilmReport};
pub use dust::{DustReport, remove_dust};
pub use frames::FrameArea;
pub use intake::Intake;
pub use store::PlaneStore;
