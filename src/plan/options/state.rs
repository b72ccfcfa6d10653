//! What the options of one rig read and write.

use super::value::curve_through;
use crate::plan::{Bed, Capabilities, ColourMode, Settings};

/// Every option's value, including those that are inactive and so have no part in a scan.
#[derive(Clone, Debug)]
pub struct State {
    pub rig: Capabilities,
    /// Its curves are not used: the three options below make them.
    pub chosen: Settings,
    /// The tool is not bound to the list of resolutions that frontends need.
    pub takes_any_resolution: bool,
    pub custom_gamma: bool,
    pub gamma: Vec<u16>,
    pub colour_gamma: [Vec<u16>; 3],
}

impl State {
    /// The values that give these settings.
    pub fn new(rig: Capabilities, mut chosen: Settings) -> Self {
        let straight = curve_through(&[0, u16::MAX]);
        let all_straight = || std::array::from_fn(|_| straight.clone());
        let custom_gamma = chosen.curves.is_some();
        let (gamma, colour_gamma) = match chosen.curves.take() {
            Some(curves) if chosen.mode == ColourMode::Color => (straight.clone(), curves),
            Some([_, grey, _]) => (grey, all_straight()),
            None => (straight.clone(), all_straight()),
        };
        Self { rig, chosen, takes_any_resolution: false, custom_gamma, gamma, colour_gamma }
    }

    /// The bed of the source that is chosen.
    pub fn bed(&self) -> &Bed {
        self.rig.bed(self.chosen.source)
    }

    pub fn is_lineart(&self) -> bool {
        self.chosen.mode == ColourMode::Lineart
    }
}
