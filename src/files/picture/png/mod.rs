//! PNG.

mod pages;
mod reader;

pub use pages::PngPages;

pub const METRES_PER_INCH: f64 = 0.0254;
