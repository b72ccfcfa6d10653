//! A rig's `simulation` table.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::bounded::{UpTo, Within};
use super::film_settings::FilmSettings;
use super::mounting::{Mounting, Stagger};
use crate::line::{Dpi, Positive};

/// What lies on a simulated rig, and what is wrong with it. `docs/simulator.md` explains each key.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Simulation {
    /// Reflectance, sRGB-encoded. With none, the built-in chart lies on the bed.
    pub original: Option<PathBuf>,
    pub original_dpi: Dpi,
    /// The original is shown as a colour negative of itself.
    pub negative: bool,
    /// A strip of film, which takes the original's place under transmitted light.
    pub film: Option<Box<FilmSettings>>,
    pub view: View,
    /// A factor on the light of every lamp.
    pub light: Positive,
    pub seed: u64,
    /// Whether samples have read noise and shot noise.
    pub noise: bool,
    /// The part of a full photosite's excess charge that spills along the line.
    pub blooming: UpTo<1>,
    /// The board's clock keeps pace with the wall's. This implies `unattended`.
    pub real_time: bool,
    /// The board runs on while the host does something else.
    pub unattended: bool,
    /// How fast an original passes an encoder. With none, it suits the line rate.
    pub feed_speed_mm_s: Option<Positive>,
    /// The part by which the speed of an original that no stepper moves swings either way.
    pub speed_wander: Within<2>,
    /// Where the colour rows truly lie. With none, they lie as on the chip.
    pub row_delay: Option<Mounting>,
    /// How far each tap truly trails its row, in pixel pitches. By default, as the rig or chip says.
    pub tap_delay: Option<Stagger>,
    /// The angle between the sensor's rows and the line that they should lie on.
    pub rotation_degrees: Within<10>,
    /// The percentage by which red's image is larger than green's, and blue's smaller.
    pub lateral_colour_percent: Within<5>,
    /// The buttons that are pressed once, as the board is powered.
    pub buttons: Vec<Button>,
    pub defects: Vec<Defect>,
    pub faults: Vec<Fault>,
    /// The line of a picture at which link faults strike.
    pub fault_line: u32,
}

impl Default for Simulation {
    fn default() -> Self {
        Self {
            original: None,
            original_dpi: Dpi(300.0),
            negative: false,
            film: None,
            view: View::Auto,
            light: Positive(1.0),
            seed: 1,
            noise: true,
            blooming: UpTo(0.0),
            real_time: false,
            unattended: false,
            feed_speed_mm_s: None,
            speed_wander: Within(0.0),
            row_delay: None,
            tap_delay: None,
            rotation_degrees: Within(0.0),
            lateral_colour_percent: Within(0.0),
            buttons: Vec::new(),
            defects: Vec::new(),
            faults: Vec::new(),
            fault_line: 20,
        }
    }
}

impl Simulation {
    /// Makes its relative paths start from `folder`.
    pub fn resolve_paths(&mut self, folder: &Path) {
        self.original = self.original.take().map(|original| folder.join(original));
        for frame in self.film.iter_mut().flat_map(|film| &mut film.frames) {
            frame.picture = frame.picture.take().map(|picture| folder.join(picture));
        }
    }

    pub(super) fn has_fault(&self, fault: Fault) -> bool {
        self.faults.contains(&fault)
    }

    pub(super) fn has_defect(&self, defect: Defect) -> bool {
        self.defects.contains(&defect)
    }

    /// Changes with every setting that could change a calibration, and with no other.
    pub(super) fn fingerprint(&self) -> String {
        let faults: Vec<_> = self.faults.iter().filter(|fault| !fault.strikes_link()).collect();
        // A negative's base sets its exposure.
        let film = self.negative.then_some((&self.original, self.original_dpi));
        let optics = (self.light, self.rotation_degrees, self.lateral_colour_percent, film);
        let mut settings = format!("{:?}", (self.seed, self.noise, optics, &self.defects, faults));
        settings.extend(self.film.iter().map(|film| format!("{film:?}")));
        settings.extend((self.blooming.0 > 0.0).then(|| format!("{:?}", self.blooming)));
        format!("simulated-{:08x}", crc32fast::hash(settings.as_bytes()))
    }
}

/// One of the board's four buttons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "u8")]
pub struct Button(pub u8);

impl TryFrom<u8> for Button {
    type Error = String;

    fn try_from(button: u8) -> Result<Self, String> {
        if button < 4 {
            Ok(Self(button))
        } else {
            Err(format!("buttons go from 0 to 3, not {button}"))
        }
    }
}

/// What the rig's owner holds in front of the lens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum View {
    /// The original; but a rig that cannot travel to a white strip is shown white for calibration.
    Auto,
    Original,
    White,
    Covered,
}

/// A flaw that calibration or the pipeline should cure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Defect {
    Dust,
    DeadPixels,
    HotPixels,
    UnequalTaps,
    BlackDrift,
    BlackJumps,
    LampWarmUp,
    LampDrift,
    Flicker,
    ChannelMixing,
    UnlitEdges,
}

/// A failure that the driver should survive or name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fault {
    Unplug,
    Silence,
    CorruptByte,
    DropBytes,
    RepeatBytes,
    Reset,
    SlowLink,
    OldGateware,
    NewerGateware,
    DamagedTestPattern,
    DeadConverter,
    BlackOutOfRange,
    DeadSensor,
    WrongPolarity,
    WrongShieldedSpan,
    WrongSamplingPhase,
    DeadLamp,
    DeadHomeSwitch,
    ReversedMotor,
    StuckCarriage,
}

impl Fault {
    /// Whether it strikes once, at [`Simulation::fault_line`]. The others are there from the start.
    pub fn strikes_link(self) -> bool {
        use Fault::{CorruptByte, DropBytes, RepeatBytes, Reset, Silence, Unplug};
        matches!(self, Unplug | Silence | CorruptByte | DropBytes | RepeatBytes | Reset)
    }
}
