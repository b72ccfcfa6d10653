//! A rig's keys as they are written, each checked on its own.

mod colour;
mod motion;
mod paths;
mod platen;
mod table;

pub use motion::{MotionKeys, MotionKind};
pub use platen::{LampKeys, LampKind, PlatenKeys, Strip};
pub use table::{BoardKind, RigKeys, SourceName, UsbId};
