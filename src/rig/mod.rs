//! `ccdscan.conf`: the rigs that a user has described, and opening one.
//!
//! Reading the file checks its syntax and little else. A rig is checked when it is asked for, so
//! that listing is quick and one faulty rig leaves the others usable.

mod config;
mod delays;
mod demos;
mod description;
mod genicam;
mod hardware;
mod infrared;
mod keys;
mod listing;
mod motion;
mod open;
mod optics;
mod pins;
mod platen;
mod search;
mod serial;
#[cfg(test)]
mod tests;

pub use config::Config;
pub use description::{BoardConfig, Rig, find_sensor, is_sensor_path};
pub use keys::BoardKind;
pub use listing::{Listing, check_name};
pub use open::{check_unopened, driver, link_opener, open_source};
pub use search::{FILE_NAME, file_to_extend, search_path};
pub use serial::find_profile;
