//! One axis of a 3D printer or a CNC machine as a carriage, through GRBL or Marlin.
//!
//! `reply` reads the controller's lines and `dialogue` waits for them. `handshake` finds out which
//! `controller` it is, `grbl` or `marlin`. `course` plans the moves, and `carriage` makes them, but
//! only from a position that the controller has just confirmed.

mod carriage;
mod controller;
mod course;
mod dialogue;
mod doctor;
mod driver;
mod fault;
mod grbl;
mod handshake;
mod marlin;
mod reply;

pub use controller::Address;
pub use driver::GcodeDriver;
pub use reply::{Dialect, Reply};
