//! The sensor files that are compiled in.

use super::Sensor;
use crate::error::Result;
use crate::files::BuiltInFiles;

/// Those in `sane-conf/sensors/`.
const FILES: BuiltInFiles =
    BuiltInFiles { kind: "sensor", files: include!(concat!(env!("OUT_DIR"), "/sensors.rs")) };

impl Sensor {
    /// One of the sensors that ship with the backend, in any letter case.
    pub fn built_in(name: &str) -> Result<Self> {
        let file = format!("{}.toml", name.to_lowercase());
        Ok(Self { is_built_in: true, ..Self::parse(Self::built_in_text(name)?, &file)? })
    }

    pub fn built_in_names() -> Vec<&'static str> {
        FILES.names()
    }

    /// The file that a built-in sensor was made from, for an owner to edit.
    pub fn built_in_text(name: &str) -> Result<&'static str> {
        FILES.text(name)
    }
}
