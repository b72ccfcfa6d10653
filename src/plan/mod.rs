//! What a scan is asked to be, the geometry that follows, and the seam to whatever gives the lines.

mod capabilities;
mod colour;
mod geometry;
pub mod options;
mod settings;
mod source;

pub use capabilities::{Bed, Capabilities, Controls};
pub use colour::ColourCorrection;
pub use geometry::{Axis, Plan, Window};
pub use settings::{Area, ColourMode, Depth, Encoding, Settings, Source};
pub use source::{LineSink, LineSource, Prepared};
