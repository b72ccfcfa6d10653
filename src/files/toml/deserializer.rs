//! A [`Node`] as a serde deserializer. Unlike the `toml` crate's own, it forgives what is not
//! ambiguous, refuses lists that are too long, and words its errors for people.

use std::fmt::{self, Display};

use serde::de::value::StrDeserializer;
use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Deserializer, Expected, Unexpected, Visitor,
};
use toml::de::DeValue;

use super::document::{Node, abridged};
use crate::error::Error;
use crate::files::suggest;

/// Beyond this, a float no longer tells neighbouring integers apart.
const LARGEST_EXACT_FLOAT: f64 = (1u64 << 53) as f64;

type Outcome<T> = Result<T, Fault>;

impl Node<'_> {
    /// The value as a `T`.
    pub fn read<T: DeserializeOwned>(&self) -> Result<T, Error> {
        T::deserialize(self.clone()).map_err(|fault| fault.into_error(self))
    }

    /// A table as a `T`, without the keys that another type reads from it. Serde's `flatten` would
    /// lose the errors' lines, and let unknown keys pass.
    pub fn read_except<T: DeserializeOwned>(
        &self,
        others: &'static [&'static str],
    ) -> Result<T, Error> {
        let mut table = self.clone();
        table.other_keys = others;
        table.read()
    }
}

/// An error on its way out. The innermost node that it passes gives it a place.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("{0}")]
    Unplaced(String),
    #[error("{0}")]
    Placed(Error),
}

impl Fault {
    pub fn into_error(self, node: &Node<'_>) -> Error {
        match self {
            Self::Unplaced(message) => node.error(message),
            Self::Placed(error) => error,
        }
    }

    fn unknown_key(key: &str, known: &[&str]) -> Self {
        Self::Unplaced(format!("unknown key; {}", suggest(key, known)))
    }

    fn at(self, node: &Node<'_>) -> Self {
        Self::Placed(self.into_error(node))
    }
}

impl de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self::Unplaced(message.to_string())
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::custom(format_args!("expected {}, not {}", Wanted(expected), Found(found)))
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Self {
        Self::custom(format_args!("\"{}\" is not known; {}", abridged(name), suggest(name, known)))
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        Self::unknown_key(key, known)
    }

    fn missing_field(key: &'static str) -> Self {
        Self::custom(format_args!("the key \"{key}\" is missing"))
    }

    fn duplicate_field(key: &'static str) -> Self {
        Self::custom(format_args!(
            "the key \"{key}\" is given in two letter cases; spell it alike throughout"
        ))
    }
}

/// What serde expected, without Rust's names for it.
struct Wanted<'a>(&'a dyn Expected);

impl Display for Wanted<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let expected = self.0.to_string();
        formatter.write_str(match expected.as_str() {
            "u8" => "a whole number from 0 to 255",
            "u16" => "a whole number from 0 to 65535",
            "a nonzero u16" => "a whole number from 1 to 65535",
            "u32" => "a whole number from 0 to 4294967295",
            "u64" | "usize" => "a whole number, 0 or more",
            "i8" | "i16" | "i32" | "i64" | "isize" => "a small whole number",
            "f32" | "f64" => "a number",
            "a boolean" => "true or false",
            "a string" | "path string" => "text in quotes",
            "a sequence" => "a list in square brackets",
            "a map" => "a table",
            other if other.starts_with("a nonzero") => "a whole number, 1 or more",
            other if other.starts_with("struct ") => "a table",
            other => other,
        })
    }
}

struct Found<'a>(Unexpected<'a>);

impl Display for Found<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Unexpected::Bool(value) => value.fmt(formatter),
            Unexpected::Signed(value) => value.fmt(formatter),
            Unexpected::Unsigned(value) => value.fmt(formatter),
            Unexpected::Float(value) => write!(formatter, "{value:?}"),
            Unexpected::Str(text) => write!(formatter, "\"{}\"", abridged(text)),
            Unexpected::Seq => formatter.write_str("a list"),
            Unexpected::Map => formatter.write_str("a table"),
            other => other.fmt(formatter),
        }
    }
}

/// The one of `known` that `name` spells in any letter case; or `name`, for serde to refuse.
fn canonical<'a>(name: &'a str, known: &[&'a str]) -> StrDeserializer<'a, Fault> {
    let other_case = known.iter().find(|other| other.eq_ignore_ascii_case(name));
    StrDeserializer::new(other_case.filter(|_| !known.contains(&name)).map_or(name, |other| other))
}

impl Node<'_> {
    fn mismatch(&self, expected: &dyn Expected) -> Fault {
        let written = self.as_written();
        let found = match self.value.get_ref() {
            DeValue::Table(_) => "a table".to_owned(),
            DeValue::Array(_) => "a list".to_owned(),
            _ => abridged(written),
        };
        Fault::Unplaced(format!("expected {}, not {found}", Wanted(expected)))
    }
}

impl<'de> Deserializer<'de> for Node<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.value.get_ref() {
            DeValue::String(text) => visitor.visit_str(text),
            DeValue::Boolean(value) => visitor.visit_bool(*value),
            DeValue::Integer(digits) => {
                match i64::from_str_radix(digits.as_str(), digits.radix()) {
                    Ok(value) => visitor.visit_i64(value),
                    Err(_) => Err(self.mismatch(&"a number of at most 18 digits")),
                }
            }
            DeValue::Float(digits) => match digits.as_str().parse::<f64>() {
                // Whatever takes a float takes an integer too, but not the other way round.
                Ok(value) if value.fract() == 0.0 && value.abs() < LARGEST_EXACT_FLOAT => {
                    visitor.visit_i64(value as i64)
                }
                Ok(value) if value.is_finite() => visitor.visit_f64(value),
                _ => Err(self.mismatch(&"a finite number")),
            },
            DeValue::Datetime(_) => Err(self.mismatch(&visitor)),
            DeValue::Array(_) => visitor.visit_seq(Items(self.items().into_iter())),
            DeValue::Table(_) => visitor.visit_map(Entries::new(&self, &[])),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Outcome<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Outcome<V::Value> {
        let expected = format!("a list of {length} values");
        match self.value.get_ref().as_array().map(|items| items.len()) {
            Some(found) if found == length => self.deserialize_any(visitor),
            Some(found) => Err(Fault::Unplaced(format!("expected {expected}, not {found}"))),
            None => Err(self.mismatch(&expected.as_str())),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        length: usize,
        visitor: V,
    ) -> Outcome<V::Value> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Outcome<V::Value> {
        if self.is_table() {
            visitor.visit_map(Entries::new(&self, keys))
        } else {
            Err(self.mismatch(&"a table"))
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Outcome<V::Value> {
        match self.value.get_ref() {
            DeValue::String(name) => visitor.visit_enum(canonical(name, names)),
            DeValue::Table(table) if table.len() == 1 => visitor
                .visit_enum(de::value::MapAccessDeserializer::new(Entries::new(&self, names))),
            _ => Err(Fault::Unplaced(format!(
                "{}; {}",
                self.mismatch(&"a name in quotes"),
                suggest("", names)
            ))),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        seq map identifier
    }
}

struct Items<'a>(std::vec::IntoIter<Node<'a>>);

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Fault;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Outcome<Option<T::Value>> {
        let read = |node: Node<'_>| seed.deserialize(node.clone()).map_err(|fault| fault.at(&node));
        self.0.next().map(read).transpose()
    }
}

struct Entries<'a> {
    rest: std::vec::IntoIter<(&'a str, Node<'a>)>,
    known: &'static [&'static str],
    others: &'static [&'static str],
    value: Option<Node<'a>>,
}

impl<'a> Entries<'a> {
    fn new(table: &Node<'a>, known: &'static [&'static str]) -> Self {
        Self { rest: table.entries().into_iter(), known, others: table.other_keys, value: None }
    }
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Outcome<Option<K::Value>> {
        let is_among =
            |key: &str, keys: &[&str]| keys.iter().any(|it| it.eq_ignore_ascii_case(key));
        let Some((key, node)) = self.rest.find(|(key, _)| !is_among(key, self.others)) else {
            return Ok(None);
        };
        let node = self.value.insert(node);
        if !self.others.is_empty() && !is_among(key, self.known) {
            return Err(Fault::unknown_key(key, &[self.known, self.others].concat()).at(node));
        }
        seed.deserialize(canonical(key, self.known)).map(Some).map_err(|fault| fault.at(node))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Outcome<V::Value> {
        let node = self.value.take().expect("serde asks for a key before its value");
        seed.deserialize(node.clone()).map_err(|fault| fault.at(&node))
    }
}
