//! The sensor, optics, motion and light of one rig.

use serde::Deserialize;

use super::motion::Motion;
use super::platen::{Emitters, LampOutput, Platen};
use crate::error::{Error, Result};
use crate::line::{Dpi, Layout, LayoutOverride, Millimetres, Positive};
use crate::plan::{ColourCorrection, Source};
use crate::sensor::{Mode, Sensor, Trust};

/// How far a lens in fair focus spreads an edge, either way, in pixel pitches.
const BLUR_PITCHES: f64 = 1.5;
/// The part of a white strip that is left out at each end, where a misplaced edge would show.
const STRIP_BORDER: f64 = 0.15;

#[derive(Clone, Debug, PartialEq)]
pub struct Hardware {
    /// The rig's name.
    pub name: String,
    pub sensor: Sensor,
    /// The sensor's layout with the rig's changes.
    pub layout: Layout,
    /// Those changes alone.
    pub layout_overrides: LayoutOverride,
    pub optical_dpi: Dpi,
    /// The optics swap left and right, so the bed's origin counts from the last active pixel.
    pub mirror: bool,
    /// Each of the sensor's rows sees a spot this many unbinned lines after the first one does.
    /// Carriage positions are those of the near edge of that first row's pixel pitch.
    pub row_delays: Vec<f64>,
    /// For each row, each tap's further delay in lines. Raw pixel i has entry i modulo their number.
    pub tap_delays: Vec<Vec<f64>>,
    pub colour: ColourCorrection,
    /// See [`Request::sample_phase`](crate::sensor::Request::sample_phase).
    pub sample_phase: i32,
    /// What this computer's USB port carries, where that is less than the board could send.
    pub link_mb_s: Option<Positive>,
    pub motion: Motion,
    /// At least one, and one for each source of visible light.
    pub platens: Vec<Platen>,
    /// The film's platen once more, under its infrared lamp.
    pub infrared: Option<Platen>,
    pub calibration: CalibrationPolicy,
    /// Only a simulated rig may run sensor modes that are not known to be right.
    pub is_simulated: bool,
}

impl Hardware {
    /// The platen of a source, or the first if the rig has no such source.
    pub fn platen(&self, source: Source) -> &Platen {
        self.all_platens().find(|platen| platen.bed.source == source).unwrap_or(&self.platens[0])
    }

    /// One for each source.
    pub fn all_platens(&self) -> impl Iterator<Item = &Platen> + Clone {
        self.platens.iter().chain(&self.infrared)
    }

    pub fn infrared_output(&self) -> Option<LampOutput> {
        match self.infrared.as_ref()?.lamp?.emitters {
            Emitters::White(output) => Some(output),
            Emitters::Coloured(_) => None,
        }
    }

    /// Refuses a mode whose waveforms are made up, unless the sensor is simulated too.
    pub fn check_trust(&self, mode: &Mode) -> Result<()> {
        match &mode.trust {
            Trust::Placeholder(remedy) if !self.is_simulated => Err(Error::unsupported(remedy)),
            _ => Ok(()),
        }
    }

    /// How much of the travel one row of the sensor sees at a time.
    fn view_depth(&self) -> Millimetres {
        self.optical_dpi.length(self.sensor.photosite_lines + 2.0 * BLUR_PITCHES)
    }

    /// The carriage's positions between which the white is taken on a strip.
    pub fn white_stretch(&self, strip: [Millimetres; 2], mode: &Mode) -> [Millimetres; 2] {
        let [from, to] = self.wholly_on(strip, mode).map(|end| end.0);
        let depth = self.view_depth().0;
        let border = (STRIP_BORDER * (to - from + depth) - depth / 2.0).max(0.0);
        let reach = ((to - from) / 2.0 - border).max(0.0);
        [-reach, reach].map(|mm| Millimetres((from + to) / 2.0 + mm))
    }

    /// The carriage's first and last positions at which every row of `mode` sees nothing but a
    /// stretch of the travel. They are in the wrong order if the stretch is too short for that.
    pub fn wholly_on(&self, [from, to]: [Millimetres; 2], mode: &Mode) -> [Millimetres; 2] {
        let taps =
            |&row: &usize| self.tap_delays[row].iter().map(move |tap| self.row_delays[row] + tap);
        let delays = mode.rows.iter().flat_map(taps).map(|lines| self.optical_dpi.length(lines).0);
        let margin = self.view_depth().0 / 2.0;
        [
            Millimetres(from.0 + margin + delays.clone().fold(f64::MIN, f64::max)),
            Millimetres(to.0 - margin + delays.fold(f64::MAX, f64::min)),
        ]
    }
}

/// A rig's `calibration` table.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct CalibrationPolicy {
    /// Lines in each reference.
    pub lines: std::num::NonZeroU16,
    /// The longest exposure that calibration chooses before it turns to gain.
    pub max_exposure_ms: Positive,
    /// The age at which stored references are taken again.
    pub max_age_hours: Positive,
}

impl Default for CalibrationPolicy {
    fn default() -> Self {
        Self {
            lines: std::num::NonZeroU16::new(192).expect("not zero"),
            max_exposure_ms: Positive(50.0),
            max_age_hours: Positive(12.0),
        }
    }
}
