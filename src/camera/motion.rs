//! What moves the view along the original.

use std::fmt;

use serde::Deserialize;

use crate::line::{Millimetres, Positive};

/// A rig's `motion` table, by its `kind`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    Stepper(Stepper),
    Gcode(Gcode),
    Encoder(Encoder),
    FreeRunning(FreeRunning),
    /// The same line over time, or an area sensor's fixed view.
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Switch {
    None,
    NormallyOpen,
    NormallyClosed,
}

/// A carriage that the board drives. Position 0 is where the home switch closes, and the switch is
/// active below it; with no switch, it is where the carriage stood when the board was powered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stepper {
    pub steps_per_mm: Positive,
    pub max_speed_mm_s: Positive,
    /// The speed that the motor can jump to from rest.
    pub start_speed_mm_s: Positive,
    pub acceleration_mm_s2: Positive,
    /// The direction pin is low, not high, on the way from home.
    pub reverse: bool,
    pub backlash: Millimetres,
    /// The soft limits, from home.
    pub travel: [Millimetres; 2],
    pub home_switch: Switch,
    /// At the far end.
    pub limit_switch: Switch,
    /// Stand still during each exposure, having waited this long after the move.
    pub settle_ms: Option<Positive>,
}

/// A carriage on one axis of a 3D printer or a CNC machine, which has a controller of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gcode {
    pub axis: MachineAxis,
    /// Each job has the controller home the machine. If not, home is where the first one finds it.
    pub home: bool,
    /// The axis's coordinate falls on the way from home.
    pub reverse: bool,
    pub max_speed_mm_s: Positive,
    pub backlash: Millimetres,
    /// The soft limits, from home.
    pub travel: [Millimetres; 2],
    /// The wait between a move and its exposure.
    pub settle_ms: Positive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum MachineAxis {
    X,
    Y,
    Z,
}

impl fmt::Display for MachineAxis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

/// An original that something else moves, past a quadrature encoder.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Encoder {
    pub counts_per_mm: Positive,
    /// The count falls as the scan advances.
    pub reverse: bool,
    pub trigger: Trigger,
    /// How long to wait for the original to advance.
    pub timeout_s: Positive,
}

/// An original that something else moves at a known speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FreeRunning {
    pub speed_mm_s: Positive,
    /// That speed is only rough, and the colour rows tell the true one.
    pub recovers_speed: bool,
    pub trigger: Trigger,
    /// How long to wait for the trigger.
    pub timeout_s: Positive,
}

/// The edge of trigger in that marks position 0. With none, that is where the capture starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Trigger {
    None,
    Falling,
    Rising,
}
