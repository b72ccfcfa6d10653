//! `ccdscan process`.

mod command;
mod corrections;
mod film;
mod output_flags;
mod pictures;
mod reading;
mod speed;

pub use command::Process;
