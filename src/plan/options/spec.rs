//! The form of a row in the table of options.

use super::state::State;
use super::value::{Domain, Value};
use crate::plan::{Capabilities, Settings};

/// One option, as SANE, a rig's `defaults` table and the tool's flags all have it.
#[derive(Debug)]
pub struct Spec {
    pub name: &'static str,
    pub title: &'static str,
    pub description: &'static str,
    pub unit: Unit,
    pub stage: Stage,
    /// What the tool's help shows for the value, where its kind and unit do not say enough.
    pub placeholder: Option<&'static str>,
    /// A switch that SANE needs set first, and that the tool therefore sets along with this option.
    pub enabled_by: Option<&'static str>,
    /// Whether a rig has the option at all. If not, it is still listed, as inactive.
    pub(super) is_offered: fn(&Capabilities) -> bool,
    /// Whether it has any effect, given the other options.
    pub(super) is_active: fn(&State) -> bool,
    pub kind: Kind,
    /// Completes a scan's settings, given whether the option is active. It is called in the table's
    /// order, and needed only where the stored value is not already the right one in both cases.
    pub(super) apply: fn(&State, bool, &mut Settings),
}

/// The type of an option's value, with how that is read and written. A value is checked against
/// the option's [`Domain`] before `set` gets it.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Switch {
        get: fn(&State) -> bool,
        set: fn(&mut State, bool),
    },
    Number {
        domain: fn(&State) -> Domain,
        get: fn(&State) -> f64,
        set: fn(&mut State, f64),
    },
    /// A rig's names are the same in every state, since SANE fixes the option's size by them.
    Name {
        names: fn(&Capabilities) -> Vec<&str>,
        get: fn(&State) -> &str,
        set: fn(&mut State, &str),
    },
    /// A number for each of red, green and blue, from 0 to `most`.
    PerColour {
        most: f64,
        get: fn(&State) -> [f64; 3],
        set: fn(&mut State, [f64; 3]),
    },
    Curve {
        get: fn(&State) -> &[u16],
        set: fn(&mut State, Vec<u16>),
    },
    Command(Command),
    Reading(Reading),
}

/// What the rig does when an option with no value is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Calibrate,
    ClearCalibration,
}

/// A yes or no that the rig gives, and that cannot be set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    NeedsCalibration,
    /// From 0 to 3.
    Button(usize),
}

/// What an option's number counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    None,
    Factor,
    Bits,
    Dpi,
    Millimetres,
    Percent,
    Microseconds,
}

/// The part of a scan that an option shapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The raw lines. `ccdscan process` has no flag for it, since its lines exist already.
    Capture,
    /// Which pixels the picture has.
    Window,
    /// Their values. A recording is processed with the one that it was made with.
    Look,
}

impl Spec {
    /// What a row need not repeat: an option of every rig that is always active. Each row gives its
    /// own wording, stage and kind.
    pub(super) const USUAL: Self = Self {
        name: "",
        title: "",
        description: "",
        unit: Unit::None,
        stage: Stage::Capture,
        placeholder: None,
        enabled_by: None,
        is_offered: |_| true,
        is_active: |_| true,
        kind: Kind::Switch { get: |_| false, set: |_, _| {} },
        apply: |_, _, _| {},
    };

    /// Whether it holds a value that the user chooses, rather than a command or a reading.
    pub fn is_setting(&self) -> bool {
        !matches!(self.kind, Kind::Command(_) | Kind::Reading(_))
    }
}

impl Kind {
    pub(super) fn domain(self, state: &State) -> Domain {
        match self {
            Self::Switch { .. } | Self::Reading(_) => Domain::Switch,
            Self::Number { domain, .. } => domain(state),
            Self::Name { names, .. } => {
                Domain::Names(names(&state.rig).into_iter().map(str::to_owned).collect())
            }
            Self::PerColour { most, .. } => Domain::PerColour(0.0..=most),
            Self::Curve { .. } => Domain::Curve,
            Self::Command(_) => Domain::Command,
        }
    }

    pub(super) fn get(self, state: &State) -> Option<Value> {
        match self {
            Self::Switch { get, .. } => Some(Value::Switch(get(state))),
            Self::Number { get, .. } => Some(Value::Number(get(state))),
            Self::Name { get, .. } => Some(Value::Name(get(state).to_owned())),
            Self::PerColour { get, .. } => Some(Value::PerColour(get(state))),
            Self::Curve { get, .. } => Some(Value::Curve(get(state).to_vec())),
            Self::Command(_) | Self::Reading(_) => None,
        }
    }

    /// The value comes from [`Self::get`], or has passed the check of [`Self::domain`].
    pub(super) fn set(self, state: &mut State, value: Value) {
        match (self, value) {
            (Self::Switch { set, .. }, Value::Switch(is_on)) => set(state, is_on),
            (Self::Number { set, .. }, Value::Number(number)) => set(state, number),
            (Self::Name { set, .. }, Value::Name(name)) => set(state, &name),
            (Self::PerColour { set, .. }, Value::PerColour(numbers)) => set(state, numbers),
            (Self::Curve { set, .. }, Value::Curve(curve)) => set(state, curve),
            (_, value) => unreachable!("{value} is of another kind than its option"),
        }
    }
}

/// The names that an option offers, each with what it stands for.
pub(super) struct Names<T: 'static>(pub &'static [(&'static str, T)]);

impl<T: Copy + PartialEq> Names<T> {
    pub fn all(&self) -> Vec<&'static str> {
        self.only(|_| true)
    }

    pub fn only(&self, is_offered: impl Fn(T) -> bool) -> Vec<&'static str> {
        self.0.iter().filter(|&&(_, meaning)| is_offered(meaning)).map(|&(name, _)| name).collect()
    }

    pub fn name_of(&self, meaning: T) -> &'static str {
        self.0.iter().find(|&&(_, other)| other == meaning).expect("every meaning has a name").0
    }

    pub fn meaning(&self, name: &str) -> T {
        self.0.iter().find(|&&(other, _)| other == name).expect("only these names are allowed").1
    }
}
