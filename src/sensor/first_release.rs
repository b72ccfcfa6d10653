//! Keeping the rigs and references of release 0.1 valid, where a built-in file has changed since.

use super::Sensor;
use crate::line::{Layout, PixelSpan};

/// The active pixels that release 0.1 gave to those sensors whose files have been corrected since.
const FIRST_RELEASE_ACTIVE: [(&str, PixelSpan); 1] =
    [("tcd1705d", PixelSpan { first: 128, last: 7577 })];

impl Sensor {
    /// The active pixels that rigs and references of release 0.1 were made for.
    pub fn first_release_active(&self) -> PixelSpan {
        let corrected = FIRST_RELEASE_ACTIVE.iter().find(|(name, _)| *name == self.name);
        corrected.filter(|_| self.is_built_in).map_or(self.layout.active, |&(_, active)| active)
    }

    /// A white patch that was placed for those pixels, without any that are no longer active.
    pub fn trimmed_patch(&self, patch: PixelSpan, layout: &Layout) -> PixelSpan {
        let (then, now) = (self.first_release_active(), layout.active);
        let was_active = then.first <= patch.first && patch.last <= then.last;
        let trimmed =
            PixelSpan { first: patch.first.max(now.first), last: patch.last.min(now.last) };
        let applies = was_active && now == self.layout.active && trimmed.first <= trimmed.last;
        if applies { trimmed } else { patch }
    }
}
