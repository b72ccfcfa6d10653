//! ccdscan's own capture board: its wire protocol, converter, lamps and motor, behind a [`Link`].

mod board;
mod camera;
mod carriage;
mod connection;
mod converter;
mod doctor;
mod driver;
mod light;
mod link;
mod motor;
mod ramp;
mod readout;
mod sequencer;
mod stream;
mod tag;
mod travel;
pub mod usb;
pub mod wire;

pub use driver::{FpgaDriver, LinkOpener, open_board};
pub use link::{Link, QUEUED_TRANSFER_BYTES};
#[cfg(test)]
pub use {board::Board, connection::Connection};
