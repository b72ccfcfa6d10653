//! A list of numbers that a user either states, or leaves to be measured from the picture.

use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OrAuto<T> {
    Auto,
    Given(T),
}

/// A value that is written as numbers with commas between them.
pub trait NumberList: Sized {
    /// What the list must hold, for an error message.
    const FORM: &str;

    fn from_numbers(numbers: Vec<f64>) -> Option<Self>;
}

impl NumberList for [f64; 3] {
    const FORM: &str = "3 numbers with commas between them, for red, green and blue";

    fn from_numbers(numbers: Vec<f64>) -> Option<Self> {
        numbers.try_into().ok()
    }
}

impl<T: NumberList> OrAuto<T> {
    fn given(numbers: Option<Vec<f64>>) -> Result<Self> {
        let value = numbers.and_then(T::from_numbers).map(Self::Given);
        value.ok_or_else(|| Error::invalid(format!("expected {}, or \"auto\"", T::FORM)))
    }
}

impl<T: NumberList> FromStr for OrAuto<T> {
    type Err = Error;

    /// Reads `0,4` with or without brackets, or `auto`.
    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto);
        }
        let number = |part: &str| part.trim_matches(['[', ']', ' ']).parse().ok();
        Self::given(text.split(',').map(number).collect())
    }
}

impl<T: Serialize> Serialize for OrAuto<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match self {
            Self::Auto => serializer.serialize_str("auto"),
            Self::Given(value) => value.serialize(serializer),
        }
    }
}

impl<'de, T: NumberList> Deserialize<'de> for OrAuto<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(ListOrWord(PhantomData))
    }
}

struct ListOrWord<T>(PhantomData<T>);

impl<'de, T: NumberList> Visitor<'de> for ListOrWord<T> {
    type Value = OrAuto<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, or \"auto\"", T::FORM)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Self::Value, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> std::result::Result<Self::Value, A::Error> {
        let numbers = Vec::deserialize(de::value::SeqAccessDeserializer::new(items))?;
        OrAuto::given(Some(numbers)).map_err(de::Error::custom)
    }
}
