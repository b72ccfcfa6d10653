//! The corrections that a user may ask of any stored capture.

use std::path::PathBuf;

use crate::line::{OrAuto, TapDelays};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct CorrectionKeys {
    /// A table of counts above black, and the light that each stands for.
    pub response: Option<PathBuf>,
    /// Find each pixel's gain from the picture.
    pub destripe: bool,
    pub tap_delay: Option<OrAuto<TapDelays>>,
    /// Take white balance and exposure from the picture.
    pub auto_levels: bool,
}
