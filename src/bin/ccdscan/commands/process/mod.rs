//! `ccdscan process`.

mod command;
mod corrections;
mod output_flags;
mod reading;
mod speed;

pub use command::Process;
