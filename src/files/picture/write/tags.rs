//! What a written picture says about itself.

use super::date::UtcDate;
use crate::files::picture::metadata::Resolution;

pub const SOFTWARE: &str = concat!("ccdscan ", env!("CARGO_PKG_VERSION"));

/// How a picture's samples follow the light. Both kinds have the primaries and white of sRGB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ToneCurve {
    Linear,
    Srgb,
}

/// What is known of a picture beside its samples. What is `None` is left out of the file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PictureTags {
    pub resolution: Option<Resolution>,
    pub tone: Option<ToneCurve>,
    pub date: Option<UtcDate>,
}
