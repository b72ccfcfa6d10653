//! One module for each command, with its flags and its help.

pub mod boards;
pub mod calibrate;
pub mod doctor;
pub mod generate;
mod inferred;
pub mod init;
pub mod inspect;
pub mod list;
pub mod live;
mod overwrite;
pub mod process;
pub mod record;
pub mod sensors;
pub mod timing;
