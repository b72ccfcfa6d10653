//! The sensor files that are compiled in.

use super::Sensor;
use crate::error::{Error, Result};
use crate::files::suggest;

/// The name and text of each file in `sane-conf/sensors/`.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sensors.rs"));

impl Sensor {
    /// One of the sensors that ship with the backend, in any letter case.
    pub fn built_in(name: &str) -> Result<Self> {
        let file = format!("{}.toml", name.to_lowercase());
        Ok(Self { is_built_in: true, ..Self::parse(Self::built_in_text(name)?, &file)? })
    }

    pub fn built_in_names() -> Vec<&'static str> {
        FILES.iter().map(|&(name, _)| name).collect()
    }

    /// The file that a built-in sensor was made from, for an owner to edit.
    pub fn built_in_text(name: &str) -> Result<&'static str> {
        let file = FILES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        file.map(|&(_, text)| text).ok_or_else(|| {
            let hint = suggest(name, &Self::built_in_names());
            Error::invalid(format!("there is no built-in sensor \"{name:.60}\"; {hint}"))
        })
    }
}
