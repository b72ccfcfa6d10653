//! The keys of a bed, which a rig and its `film` table share.

use std::fmt;

use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, Visitor};

use crate::camera::LampOutput;
use crate::line::{Millimetres, PixelSpan, Positive, Reflectance};

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct PlatenKeys {
    pub length_mm: Option<Millimetres>,
    pub width_mm: Option<Millimetres>,
    pub origin_mm: Option<[Millimetres; 2]>,
    pub white_reflectance: Option<Reflectance>,
    pub white_strip_mm: Option<Strip>,
    pub white_patch: Option<PixelSpan>,
    pub lamp: Option<LampKeys>,
    pub infrared_output: Option<LampOutput>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct LampKeys {
    pub kind: Option<LampKind>,
    pub output: Option<LampOutput>,
    pub outputs: Option<[LampOutput; 3]>,
    pub dimmable: Option<bool>,
    pub warm_up_s: Option<Positive>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LampKind {
    White,
    Rgb,
    None,
}

/// Where a rig finds its white.
#[derive(Clone, Copy)]
pub enum Strip {
    At([Millimetres; 2]),
    /// In view whenever the original is not.
    Backing,
    None,
}

impl<'de> Deserialize<'de> for Strip {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(StripVisitor)
    }
}

struct StripVisitor;

impl<'de> Visitor<'de> for StripVisitor {
    type Value = Strip;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("[from, to] with from below to, \"backing\" or \"none\"")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Strip, E> {
        match text.to_lowercase().as_str() {
            "backing" => Ok(Strip::Backing),
            "none" => Ok(Strip::None),
            _ => Err(E::invalid_value(de::Unexpected::Str(text), &self)),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Strip, A::Error> {
        match Vec::deserialize(de::value::SeqAccessDeserializer::new(items))?[..] {
            [from, to] if from < to => Ok(Strip::At([from, to])),
            _ => Err(de::Error::invalid_value(de::Unexpected::Other("this list"), &self)),
        }
    }
}
