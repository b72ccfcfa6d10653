//! `ccdscan inspect`.

mod command;
mod report;
mod source;

pub use command::Inspect;
