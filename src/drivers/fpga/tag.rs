//! The tags that mark a capture's lines in a trace of the link.

use super::wire::PICTURE_TAG;
use crate::camera::Purpose;

/// Pictures are numbered from 0 to just below this, and then from 0 again. This number itself
/// marks a quick scan.
const PICTURE_NUMBERS: u8 = 0x3F;

/// The tag of `doctor`'s counting pattern, which is no picture and no reference.
pub const TEST_PATTERN_TAG: u8 = 0x11;

pub fn tag_of(purpose: Purpose) -> u8 {
    match purpose {
        Purpose::Levels => 1,
        Purpose::Lamp => 2,
        Purpose::Dark => 3,
        Purpose::White => 4,
        Purpose::Probe => 0x10,
        Purpose::QuickScan => PICTURE_TAG | PICTURE_NUMBERS,
        Purpose::Picture(number) => PICTURE_TAG | (number % u64::from(PICTURE_NUMBERS)) as u8,
    }
}
