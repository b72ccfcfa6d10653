//! The options of one rig, read and set through their rows of the table.

use super::spec::{Spec, Stage};
use super::state::State;
use super::table::GROUPS;
use super::value::{Domain, Value};
use crate::error::{Error, Result};
use crate::files::suggest;
use crate::plan::{Capabilities, Settings};

/// The options of one rig, whose values are always ones that it allows.
#[derive(Clone, Debug)]
pub struct Options(State);

impl Options {
    /// The options of a rig that can do this much, at their defaults.
    pub fn new(capabilities: Capabilities) -> Self {
        let defaults = capabilities.default_settings();
        Self(State::new(capabilities, defaults))
    }

    /// The options that hold a value, in the order in which they are shown.
    pub fn specs() -> impl Iterator<Item = &'static Spec> {
        GROUPS.iter().flat_map(|group| group.options).filter(|spec| spec.is_setting())
    }

    pub fn capabilities(&self) -> &Capabilities {
        &self.0.rig
    }

    /// Lets the resolution be any whole number, also one that enlarges the picture.
    pub fn allow_any_resolution(&mut self) {
        self.0.takes_any_resolution = true;
    }

    /// What a scan would now be made with. Inactive options have no part in it.
    pub fn settings(&self) -> Settings {
        let mut settings = self.0.chosen.clone();
        Self::specs().for_each(|spec| (spec.apply)(&self.0, self.is_active(spec), &mut settings));
        settings
    }

    /// Whether the option has any effect, given the rig and the other options.
    pub fn is_active(&self, spec: &Spec) -> bool {
        (spec.is_offered)(&self.0.rig) && (spec.is_active)(&self.0)
    }

    /// The values that the option may take at present.
    pub fn domain(&self, spec: &Spec) -> Domain {
        spec.kind.domain(&self.0)
    }

    /// The option's value, if it is a setting.
    pub fn get(&self, spec: &Spec) -> Option<Value> {
        spec.kind.get(&self.0)
    }

    /// Sets an option, active or not, to a value of its [`Domain`]. The option may round it.
    pub fn set(&mut self, spec: &Spec, value: Value) -> Result<()> {
        if !(spec.is_offered)(&self.0.rig) || !spec.is_setting() {
            return Err(Error::invalid("this rig has no such setting"));
        }
        let value = self.domain(spec).check(value)?;
        spec.kind.set(&mut self.0, value);
        Ok(())
    }

    /// Sets an option by its name, to a value as it is typed: `yes`, `300`, `gray`, `0,65535`.
    pub fn set_text(&mut self, name: &str, text: &str) -> Result<()> {
        let Some(spec) = Self::specs().find(|spec| spec.name.eq_ignore_ascii_case(name)) else {
            let known: Vec<&str> = Self::specs().map(|spec| spec.name).collect();
            return Err(Error::invalid(format!(
                "unknown option {name}; {}",
                suggest(name, &known)
            )));
        };
        let value = self.domain(spec).parse(text);
        value.and_then(|value| self.set(spec, value)).map_err(|cause| cause.within(spec.name))
    }

    /// Takes those of an earlier scan's settings that are of [`Stage::Look`].
    pub fn adopt_look(&mut self, earlier: &Settings) {
        let earlier = State::new(self.0.rig.clone(), earlier.clone());
        for Spec { kind, .. } in Self::specs().filter(|spec| spec.stage == Stage::Look) {
            kind.get(&earlier).into_iter().for_each(|value| kind.set(&mut self.0, value));
        }
    }

    /// Applies a rig's `defaults` table.
    pub(crate) fn set_defaults(&mut self, defaults: &[(String, toml::Value)]) -> Result<()> {
        // The area's limits depend on the source, wherever the table names it.
        let (source, others): (Vec<_>, Vec<_>) =
            defaults.iter().partition(|(name, _)| name.eq_ignore_ascii_case("source"));
        for (name, value) in source.into_iter().chain(others) {
            self.set_text(name, &as_typed(value))?;
        }
        Ok(())
    }
}

fn as_typed(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Float(number) => number.to_string(),
        toml::Value::Array(levels) => levels.iter().map(as_typed).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}
