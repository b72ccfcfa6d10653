//! The seam between every driver and the rest: [`Camera`], [`Carriage`] and [`Driver`].
//!
//! [`Hardware`] describes a rig, a [`Setup`] is one way of using it, and a [`Device`] is the rig
//! once it is connected. `capture` takes a picture's lines from any device, on each kind of motion.

mod capture;
mod checks;
mod cycle;
mod device;
mod extras;
mod grid;
mod hardware;
mod levels;
mod mean;
mod motion;
mod outlet;
mod platen;
mod probe;
mod progress;
mod setup;
mod trace;
mod traits;

pub use capture::Capture;
pub use checks::{Check, Checked, Finding, Halt, Operator, Outcome, Report, Verdict};
pub use cycle::{Advance, Cycle, LineRequest, PlaneExposure, Purpose, Readout};
pub use device::{Device, Driver};
pub use extras::Extras;
pub use grid::{CaptureRequest, Grid, Placement, snap};
pub use hardware::{CalibrationPolicy, Hardware};
pub use levels::{Abilities, Levels, OffsetControl};
pub use mean::Mean;
pub use motion::{Encoder, FreeRunning, Gcode, MachineAxis, Motion, Stepper, Switch, Trigger};
pub use outlet::Outlet;
pub use platen::{Emitters, Lamp, LampOutput, Platen};
pub use probe::Probe;
pub use progress::NOTICE;
pub use setup::Setup;
pub use trace::Trace;
pub use traits::{Camera, Carriage, LockedCarriage};
