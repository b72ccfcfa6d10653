//! Units, raw lines, and the descriptions that say what their samples mean.
//!
//! Three kinds of pixel appear throughout. A *raw pixel* is an element of the sensor's line as it is
//! read out, unbinned, with the empty and shielded ones. A *capture pixel* is a picture pixel as it
//! is captured, perhaps binned, counted from the first active one. An *output pixel* is what the
//! frontend gets.

mod check;
mod exposures;
mod format;
mod layout;
mod or_auto;
mod raw;
mod references;
mod response;
mod row_delay;
mod row_spacing;
mod srgb;
mod tap_delays;
mod units;

pub(crate) use check::require;
pub use format::{Channel, LineFormat, Mosaic, Plane, Run};
pub use layout::{Layout, LayoutOverride, PixelSpan};
pub use or_auto::OrAuto;
pub use raw::{RawLine, Stamp, Travel};
pub use references::{PlaneProfile, Profile, References};
pub use response::ResponseCurve;
pub use row_delay::RowDelay;
pub use row_spacing::RowSpacing;
pub use srgb::linear_from_srgb;
pub use tap_delays::TapDelays;
pub use units::{Dpi, Millimetres, Positive, Reflectance};

/// The most raw pixels in a line.
pub const MAX_LINE_PIXELS: usize = 131_072;

/// The most captured lines between the first and the last colour's view of one spot.
pub const MAX_DELAY_SPAN_LINES: f64 = 512.0;

/// The most memory that the lines or the frame under one output row may take.
pub const MAX_HELD_BYTES: f64 = (1 << 30) as f64;

/// The highest value of a raw sample.
pub const FULL_SCALE: f32 = 65535.0;
