//! `ccdscan process`.

mod command;

pub use command::Process;
