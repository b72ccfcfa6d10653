//! `ccdscan process`.

mod command;
mod output_flags;
mod reading;
mod speed;

pub use command::Process;
