//! A SANE backend for scanners built around a bare CCD.
//!
//! The modules below are in the order of their imports: each uses only those before it.
//! `docs/architecture.md` follows one line from photosite to frontend.

mod error;

mod stop;

mod isa;

mod line;

mod files;

mod sensor;

mod plan;

mod measure;

mod pipeline;

mod film;

mod camera;

mod calibration;

mod drivers;

mod simulator;

mod replay;

mod rig;

mod diagnosis;

mod scanner;

mod sane;

#[cfg(test)]
mod tests;

pub use drivers::fpga::Link;
pub use error::{Error, ErrorKind, Result};

#[doc(hidden)]
pub mod internals;
