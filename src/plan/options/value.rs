//! An option's value, the values that it may take, and how they are read from text.

use std::fmt;
use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::files::suggest;

/// Entries in a gamma table. Four of this size stay far below what saned will carry.
pub const CURVE_ENTRIES: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Switch(bool),
    Number(f64),
    Name(String),
    /// For red, green and blue.
    PerColour([f64; 3]),
    /// [`CURVE_ENTRIES`] evenly spaced levels.
    Curve(Vec<u16>),
}

/// The values that an option may take at present.
#[derive(Clone, Debug, PartialEq)]
pub enum Domain {
    Switch,
    Whole(RangeInclusive<i32>),
    Real(RangeInclusive<f64>),
    Listed(Vec<i32>),
    Names(Vec<String>),
    PerColour(RangeInclusive<f64>),
    Curve,
    /// No value: setting the option does something.
    Command,
}

impl Domain {
    /// The allowed number that is nearest to `number`.
    pub fn nearest(&self, number: f64) -> f64 {
        match self {
            Self::Whole(range) => {
                number.round().clamp((*range.start()).into(), (*range.end()).into())
            }
            Self::Real(range) | Self::PerColour(range) => {
                number.clamp(*range.start(), *range.end())
            }
            // Of two that are as near, the higher loses nothing.
            Self::Listed(list) => (list.iter().rev().map(|&listed| f64::from(listed)))
                .min_by(|a, b| (a - number).abs().total_cmp(&(b - number).abs()))
                .unwrap_or(number),
            _ => number,
        }
    }

    /// The value as it is spelt here, or an error that says what is allowed.
    pub(super) fn check(&self, value: Value) -> Result<Value> {
        match (self, &value) {
            (Self::Switch, Value::Switch(_)) => Ok(value),
            (Self::Whole(_) | Self::Real(_) | Self::Listed(_), &Value::Number(number))
                if self.nearest(number) == number =>
            {
                Ok(value)
            }
            (Self::Names(names), Value::Name(name)) => complete(name, names).map(Value::Name),
            (Self::PerColour(range), Value::PerColour(numbers))
                if numbers.iter().all(|number| range.contains(number)) =>
            {
                Ok(value)
            }
            (Self::Curve, Value::Curve(curve)) if curve.len() == CURVE_ENTRIES => Ok(value),
            _ => Err(self.refusal(value)),
        }
    }

    /// Reads a value as it is typed on a command line.
    pub(super) fn parse(&self, text: &str) -> Result<Value> {
        let value = match self {
            Self::Switch => match text.to_lowercase().as_str() {
                "yes" | "true" => Some(Value::Switch(true)),
                "no" | "false" => Some(Value::Switch(false)),
                _ => None,
            },
            Self::Whole(_) | Self::Real(_) | Self::Listed(_) => {
                text.parse().ok().map(Value::Number)
            }
            Self::Names(_) => Some(Value::Name(text.to_owned())),
            Self::PerColour(_) => parse_per_colour(text).map(Value::PerColour),
            Self::Curve => parse_curve(text).map(Value::Curve),
            Self::Command => None,
        };
        value.ok_or_else(|| self.refusal(format_args!("\"{text}\"")))
    }

    fn refusal(&self, value: impl fmt::Display) -> Error {
        Error::invalid(format!("{value} is not allowed; give {self}"))
    }
}

/// The name that `start` is or alone begins, in any letter case, as other backends accept it.
fn complete(start: &str, names: &[String]) -> Result<String> {
    let lower = start.to_lowercase();
    let begun: Vec<_> =
        names.iter().filter(|name| name.to_lowercase().starts_with(&lower)).collect();
    // A name that others only add words to is the one that is meant: "Transparency Adapter".
    let is_stem = |stem: &String| {
        let adds_words = |name: &String| {
            name.strip_prefix(stem.as_str()).is_some_and(|rest| rest.starts_with(' '))
        };
        !start.is_empty() && begun.iter().all(|&name| name == stem || adds_words(name))
    };
    let whole = begun.iter().find(|name| name.to_lowercase() == lower);
    match whole.or_else(|| begun.iter().find(|name| is_stem(name))) {
        Some(&name) => Ok(name.clone()),
        None => {
            let known: Vec<&str> = names.iter().map(String::as_str).collect();
            Err(Error::invalid(format!("\"{start}\" is not on offer; {}", suggest(start, &known))))
        }
    }
}

/// Three numbers with commas between them, or one for all colours.
fn parse_per_colour(text: &str) -> Option<[f64; 3]> {
    let numbers = text.split(',').map(|number| number.trim().parse().ok());
    match numbers.collect::<Option<Vec<f64>>>()?[..] {
        [all] => Some([all; 3]),
        [red, green, blue] => Some([red, green, blue]),
        _ => None,
    }
}

/// Two or more evenly spaced levels, such as `0, 40000, 65535`, joined by straight lines.
fn parse_curve(text: &str) -> Option<Vec<u16>> {
    let points = text.split(',').map(|level| level.trim().parse().ok());
    let points = points.collect::<Option<Vec<u16>>>().filter(|points| points.len() >= 2)?;
    Some(curve_through(&points))
}

pub(super) fn curve_through(points: &[u16]) -> Vec<u16> {
    let last = (CURVE_ENTRIES - 1) as f64;
    (0..CURVE_ENTRIES).map(|entry| level_at(points, entry as f64 / last)).collect()
}

/// A curve's level at a fraction of its length.
pub(super) fn level_at(curve: &[u16], fraction: f64) -> u16 {
    let place = fraction * (curve.len() - 1) as f64;
    let below = (place as usize).min(curve.len() - 2);
    let (low, high) = (f64::from(curve[below]), f64::from(curve[below + 1]));
    (low + (high - low) * (place - below as f64)).round() as u16
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Switch(is_on) => formatter.write_str(if *is_on { "yes" } else { "no" }),
            Self::Number(number) => number.fmt(formatter),
            Self::Name(name) => formatter.write_str(name),
            Self::PerColour([red, green, blue]) => write!(formatter, "{red},{green},{blue}"),
            Self::Curve(curve) => write!(formatter, "a curve of {} levels", curve.len()),
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Switch => formatter.write_str("yes or no"),
            Self::Whole(range) => {
                write!(formatter, "a whole number from {} to {}", range.start(), range.end())
            }
            Self::Real(range) => {
                // Rounded down, so that the number shown is itself allowed.
                let most = (range.end() * 1e3).floor() / 1e3;
                write!(formatter, "a number from {} to {most}", range.start())
            }
            Self::Listed(list) => {
                let list: Vec<String> = list.iter().map(i32::to_string).collect();
                write!(formatter, "one of {}", list.join(", "))
            }
            Self::Names(names) => write!(formatter, "one of {}", names.join(", ")),
            Self::PerColour(range) => {
                write!(formatter, "R,G,B, each from {} to {}", range.start(), range.end())
            }
            Self::Curve => formatter.write_str("a list of two or more levels from 0 to 65535"),
            Self::Command => formatter.write_str("no value"),
        }
    }
}
