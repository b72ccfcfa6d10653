//! What a user says about a capture, as a replay rig's keys or as the tool's flags.

use std::fmt::Debug;

#[derive(Default)]
pub struct Keys(Vec<(&'static str, String)>);

impl Keys {
    /// Rust's debug form of a number, a name or an array of them is also TOML's.
    pub fn add(&mut self, key: &'static str, value: impl Debug) {
        self.0.push((key, format!("{value:?}")));
    }

    pub fn add_if(&mut self, is_wanted: bool, key: &'static str, value: impl Debug) {
        if is_wanted {
            self.add(key, value);
        }
    }

    pub fn toml(&self) -> String {
        self.0.iter().map(|(key, value)| format!("{key} = {value}\n")).collect()
    }

    pub fn flags(&self) -> String {
        let flag = |(key, value): &(&str, String)| {
            let name = key.rsplit('.').next().unwrap();
            match value.replace(['"', '[', ']', ' '], "").as_str() {
                "true" => format!(" --{name}"),
                value => format!(" --{name}={value}"),
            }
        };
        self.0.iter().map(flag).collect()
    }
}
