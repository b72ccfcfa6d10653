//! `ccdscan process`.

mod command;
mod reading;

pub use command::Process;
