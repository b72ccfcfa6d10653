//! Other makers' boards on a serial port. One driver reads them all, each by its [`BoardProfile`].
//!
//! A board either answers requests (`requests`) or streams (`stream`). Neither ever gives a line
//! whose bytes may have slipped. `docs/serial-boards.md` has the rules and the profile's format.

mod board;
mod board_port;
mod doctor;
mod driver;
mod flaw;
mod framer;
mod profile;
mod reader;
mod requests;
mod stream;

pub use driver::{SerialDriver, SerialRig};
pub use framer::Framer;
pub use profile::{Baud, BoardProfile, ClockHz, Framing};
