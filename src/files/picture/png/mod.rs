//! PNG.

mod pages;
mod reader;

pub use pages::PngPages;

pub const SIGNATURE: [u8; 8] = *b"\x89PNG\r\n\x1a\n";
pub const METRES_PER_INCH: f64 = 0.0254;
