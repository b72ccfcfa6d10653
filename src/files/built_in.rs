//! Text files that are compiled in, such as the sensors' and the profiles.

use super::names::suggest;
use crate::error::{Error, Result};

pub struct BuiltInFiles {
    /// What one of them is called in a message.
    pub kind: &'static str,
    /// The name and text of each.
    pub files: &'static [(&'static str, &'static str)],
}

impl BuiltInFiles {
    pub fn names(&self) -> Vec<&'static str> {
        self.files.iter().map(|&(name, _)| name).collect()
    }

    /// The name may be in any letter case.
    pub fn text(&self, name: &str) -> Result<&'static str> {
        let file = self.files.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        file.map(|&(_, text)| text).ok_or_else(|| {
            let hint = suggest(name, &self.names());
            Error::invalid(format!("there is no built-in {} \"{name:.60}\"; {hint}", self.kind))
        })
    }
}
