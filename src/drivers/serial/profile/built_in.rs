//! The profiles that are compiled in.

use super::BoardProfile;
use crate::error::Result;
use crate::files::BuiltInFiles;

/// Those in `sane-conf/boards/`.
const FILES: BuiltInFiles =
    BuiltInFiles { kind: "profile", files: include!(concat!(env!("OUT_DIR"), "/boards.rs")) };

impl BoardProfile {
    /// One of the profiles that ship with the backend, in any letter case.
    pub fn built_in(name: &str) -> Result<Self> {
        Self::parse(Self::built_in_text(name)?, &format!("{}.toml", name.to_lowercase()))
    }

    pub fn built_in_names() -> Vec<&'static str> {
        FILES.names()
    }

    /// The file that a built-in profile was made from, for an owner to edit.
    pub fn built_in_text(name: &str) -> Result<&'static str> {
        FILES.text(name)
    }
}
