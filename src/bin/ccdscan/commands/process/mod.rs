//! `ccdscan process`.

mod command;
mod output_flags;
mod reading;

pub use command::Process;
