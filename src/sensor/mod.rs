//! Sensors as data: their files, the timing compiler and the datasheet check.
//!
//! `file` turns TOML into a [`Sensor`]. For one [`Request`], `converter` adds the AD9826's clocks
//! to the pixel waveform, `window` finds the samples to keep, `arrange` lays out a period, and
//! `assembler` packs it into a [`Program`]. `check` then measures that program's own edges on a
//! `timeline`, and `phases` follows the charge along each register.

mod arrange;
mod assembler;
mod built_in;
mod chart;
mod check;
mod chip;
mod compile;
mod converter;
mod doubts;
mod file;
mod first_release;
mod limit;
mod mode;
mod model;
mod phases;
mod program;
mod request;
mod self_clocked;
#[cfg(test)]
mod tests;
mod timeline;
mod waveform;
mod window;

pub use chart::{Chart, PinTrace, Timing, timing};
pub use chip::{Condition, Feed, FrameLayout, Input, Pin, PinBit, Register, Role, Row, Signal};
pub use compile::{compile, shortest_period};
pub use limit::{Bound, Margin, Unit};
pub use mode::Mode;
pub use model::{Inference, Sensor};
pub use phases::PhaseCheck;
pub use program::{Program, SlotClock, State, Step, StepFlags, pins};
pub use request::{Compiled, Exposure, Request, Transfer};
pub use waveform::Trust;
