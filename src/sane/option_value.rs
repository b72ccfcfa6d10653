//! Option values as C passes them: 32-bit words, or a string.

use super::sys::{SANE_FIXED_SCALE_SHIFT, SANE_Word};
use crate::plan::options::{Domain, Value};

const FIXED_ONE: f64 = (1 << SANE_FIXED_SCALE_SHIFT) as f64;

/// A value in the form in which it crosses the boundary.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RawValue {
    Words(Vec<SANE_Word>),
    Text(String),
}

/// As `SANE_FIX`, which rounds towards zero.
pub fn fixed(number: f64) -> SANE_Word {
    (number * FIXED_ONE) as SANE_Word
}

pub fn encode(domain: &Domain, value: Value) -> RawValue {
    match (value, domain) {
        (Value::Switch(is_on), _) => RawValue::Words(vec![is_on.into()]),
        (Value::Number(number), Domain::Real(_)) => RawValue::Words(vec![fixed(number)]),
        (Value::Number(number), _) => RawValue::Words(vec![number as SANE_Word]),
        (Value::PerColour(numbers), _) => RawValue::Words(numbers.map(fixed).to_vec()),
        (Value::Curve(curve), _) => {
            RawValue::Words(curve.into_iter().map(SANE_Word::from).collect())
        }
        (Value::Name(name), _) => RawValue::Text(name),
    }
}

/// The nearest value that the domain has. A boolean other than 0 or 1 gives `None`.
pub fn decode(domain: &Domain, raw: &RawValue) -> Option<Value> {
    let words = match raw {
        RawValue::Text(name) => return Some(Value::Name(name.clone())),
        RawValue::Words(words) => words.as_slice(),
    };
    Some(match (domain, words) {
        (Domain::Switch, &[word @ (0 | 1)]) => Value::Switch(word == 1),
        // The range's end was rounded on its way out, and must still mean the whole bed.
        (Domain::Real(range), &[word]) if word >= fixed(*range.end()) => {
            Value::Number(*range.end())
        }
        (Domain::Real(_), &[word]) => Value::Number(domain.nearest(f64::from(word) / FIXED_ONE)),
        (Domain::Whole(_) | Domain::Listed(_), &[word]) => {
            Value::Number(domain.nearest(word.into()))
        }
        (Domain::PerColour(_), &[red, green, blue]) => Value::PerColour(
            [red, green, blue].map(|word| domain.nearest(f64::from(word) / FIXED_ONE)),
        ),
        (Domain::Curve, _) => {
            Value::Curve(words.iter().map(|&word| word.clamp(0, u16::MAX.into()) as u16).collect())
        }
        _ => return None,
    })
}
