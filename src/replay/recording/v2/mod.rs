//! Version 2 of the recording format: version 1 with infrared, longer exposures and film's options.
//!
//! Only the header's settings and planes differ. Once released, nothing stored here may change.

mod plane;
mod settings;

use super::v1;
use crate::plan::Prepared;

pub const VERSION: u32 = 2;

pub type Header = v1::Header<settings::Settings, plane::Plane>;

/// Whether version 1, which older releases read too, would lose anything of a scan.
pub fn is_needed(Prepared { plan, .. }: &Prepared) -> bool {
    let format = &plan.format;
    format.has_infrared()
        || !format.longer_exposures().is_empty()
        || settings::has_any_added(&plan.settings)
}
