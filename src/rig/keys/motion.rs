//! The keys of a rig's `motion` table.

use std::path::PathBuf;

use serde::Deserialize;

use crate::camera::{MachineAxis, Switch, Trigger};
use crate::drivers::gcode::Dialect;
use crate::drivers::serial::Baud;
use crate::error::Result;
use crate::files::Node;
use crate::line::{Millimetres, Positive, RowSpacing};
use crate::sensor::Sensor;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MotionKind {
    Stepper,
    Gcode,
    Encoder,
    FreeRunning,
    None,
}

impl MotionKind {
    /// The kind that a rig states or, in simulation, the one that suits its sensor.
    pub fn of(
        keys: Option<&MotionKeys>,
        sensor: &Sensor,
        is_simulated: bool,
        rig: &Node<'_>,
    ) -> Result<Self> {
        match (keys.and_then(|keys| keys.kind), sensor.frame.is_some()) {
            (Some(Self::None) | None, true) => Ok(Self::None),
            (Some(_), true) => {
                Err(rig.error_at("motion", "an area sensor has a fixed view; use kind = \"none\""))
            }
            (Some(kind), false) => Ok(kind),
            (None, false) if is_simulated => Ok(Self::Stepper),
            (None, false) if keys.is_none_or(|keys| *keys == MotionKeys::default()) => Ok(Self::None),
            (None, false) => Err(rig.error_at(
                "motion",
                "the key \"kind\" is missing; use \"stepper\", \"gcode\", \"encoder\", \"free-running\" or \"none\"",
            )),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Stepper => "stepper",
            Self::Gcode => "gcode",
            Self::Encoder => "encoder",
            Self::FreeRunning => "free-running",
            Self::None => "none",
        }
    }

    pub fn has_carriage(self) -> bool {
        matches!(self, Self::Stepper | Self::Gcode)
    }

    /// Whether a key of [`MotionKeys`] means anything to this kind.
    pub fn takes(self, key: &str) -> bool {
        match key {
            "kind" => true,
            "reverse" => self.has_carriage() || self == Self::Encoder,
            "max-speed-mm-s" | "backlash-mm" | "travel-mm" | "settle-ms" => self.has_carriage(),
            "port" | "baud" | "dialect" | "axis" | "home" => self == Self::Gcode,
            "trigger" | "timeout-s" => matches!(self, Self::Encoder | Self::FreeRunning),
            "counts-per-mm" => self == Self::Encoder,
            "speed-mm-s" | "recover-speed" | "row-spacing" => self == Self::FreeRunning,
            _ => self == Self::Stepper,
        }
    }
}

#[derive(Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct MotionKeys {
    pub kind: Option<MotionKind>,
    pub reverse: bool,
    pub steps_per_mm: Option<Positive>,
    pub max_speed_mm_s: Option<Positive>,
    pub start_speed_mm_s: Option<Positive>,
    pub acceleration_mm_s2: Option<Positive>,
    pub backlash_mm: Millimetres,
    pub travel_mm: Option<[Millimetres; 2]>,
    pub home_switch: Option<Switch>,
    pub limit_switch: Option<Switch>,
    pub settle_ms: Option<Positive>,
    pub port: Option<PathBuf>,
    pub baud: Option<Baud>,
    pub dialect: Option<Dialect>,
    pub axis: Option<MachineAxis>,
    pub home: bool,
    pub counts_per_mm: Option<Positive>,
    pub speed_mm_s: Option<Positive>,
    pub recover_speed: bool,
    pub row_spacing: Option<RowSpacing>,
    pub trigger: Option<Trigger>,
    pub timeout_s: Option<Positive>,
}
