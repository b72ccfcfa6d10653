//! Other makers' boards, emulated on real pseudo-terminals. The emulators are written from the
//! firmwares' sources and documents, and share no code and no profile with the driver.
//!
//! They keep the real boards' pace, so the tests mostly wait, and run their cases side by side.

mod bench;
pub mod board;
mod faults;
mod firmware;
mod pictures;
mod pipes;
mod preambles;
mod profiles;
pub mod sensor;
mod setup;
pub mod wire;
