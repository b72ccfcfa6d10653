//! The kinds of number that files store samples as.

use std::fmt;
use std::str::FromStr;

use serde::Deserialize;

use super::names::choose;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberKind {
    Unsigned,
    Signed,
    Float,
}

/// How one sample lies in bytes, named like `u8`, `i16be` or `f32le`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct SampleType {
    kind: NumberKind,
    bytes: usize,
    big_endian: bool,
}

impl SampleType {
    pub const U16LE: Self = Self { kind: NumberKind::Unsigned, bytes: 2, big_endian: false };

    /// Whole numbers have 1 to 4 or 8 bytes, and floats 2, 4 or 8.
    pub fn new(kind: NumberKind, bytes: usize, big_endian: bool) -> Option<Self> {
        let exists = match kind {
            NumberKind::Float => matches!(bytes, 2 | 4 | 8),
            _ => matches!(bytes, 1..=4 | 8),
        };
        exists.then_some(Self { kind, bytes, big_endian: big_endian && bytes > 1 })
    }

    pub fn kind(self) -> NumberKind {
        self.kind
    }

    pub fn bytes(self) -> usize {
        self.bytes
    }

    pub fn is_big_endian(self) -> bool {
        self.big_endian
    }

    /// The value at full scale, for the types whose values do not all fit a 16-bit count.
    pub(super) fn full_scale(self) -> Option<f32> {
        match (self.kind, self.bytes) {
            (NumberKind::Unsigned, 1 | 2) => None,
            (NumberKind::Float, _) => Some(1.0),
            (_, 1) => Some(u8::MAX.into()),
            _ => Some(u16::MAX.into()),
        }
    }

    /// Fills `numbers` from as many samples in `bytes`.
    pub fn decode(self, bytes: &[u8], numbers: &mut [f32]) {
        let unused_bits = 64 - 8 * self.bytes as u32;
        match (self.kind, self.bytes) {
            (NumberKind::Unsigned, _) => self.each(bytes, numbers, |word| word as f32),
            (NumberKind::Signed, _) => self
                .each(bytes, numbers, |word| ((word << unused_bits) as i64 >> unused_bits) as f32),
            (NumberKind::Float, 2) => {
                self.each(bytes, numbers, |word| half::f16::from_bits(word as u16).to_f32());
            }
            (NumberKind::Float, 4) => self.each(bytes, numbers, |word| f32::from_bits(word as u32)),
            (NumberKind::Float, _) => self.each(bytes, numbers, |word| f64::from_bits(word) as f32),
        }
    }

    fn each(self, bytes: &[u8], numbers: &mut [f32], value: impl Fn(u64) -> f32) {
        match self.bytes {
            1 => self.each_of_size::<1>(bytes, numbers, value),
            2 => self.each_of_size::<2>(bytes, numbers, value),
            3 => self.each_of_size::<3>(bytes, numbers, value),
            4 => self.each_of_size::<4>(bytes, numbers, value),
            _ => self.each_of_size::<8>(bytes, numbers, value),
        }
    }

    fn each_of_size<const N: usize>(
        self,
        bytes: &[u8],
        numbers: &mut [f32],
        value: impl Fn(u64) -> f32,
    ) {
        for (number, sample) in numbers.iter_mut().zip(bytes.as_chunks::<N>().0) {
            let mut word = [0; 8];
            word[..N].copy_from_slice(sample);
            *number = value(match self.big_endian {
                true => u64::from_be_bytes(word) >> (64 - 8 * N),
                false => u64::from_le_bytes(word),
            });
        }
    }
}

impl fmt::Display for SampleType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = match self.kind {
            NumberKind::Unsigned => 'u',
            NumberKind::Signed => 'i',
            NumberKind::Float => 'f',
        };
        let order = match (self.bytes, self.big_endian) {
            (1, _) => "",
            (_, true) => "be",
            (_, false) => "le",
        };
        write!(formatter, "{letter}{}{order}", 8 * self.bytes)
    }
}

impl FromStr for SampleType {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let mut types = Vec::new();
        for kind in [NumberKind::Unsigned, NumberKind::Signed, NumberKind::Float] {
            for bytes in 1..=8 {
                types.extend(
                    [false, true].into_iter().filter_map(|big| Self::new(kind, bytes, big)),
                );
            }
        }
        types.dedup();
        let names: Vec<String> = types.iter().map(Self::to_string).collect();
        let choices: Vec<_> = names.iter().map(String::as_str).zip(types).collect();
        // FFmpeg and SoX write an "s" for signed.
        let signed = name.strip_prefix(['s', 'S']).map(|rest| format!("i{rest}"));
        choose(signed.as_deref().unwrap_or(name), &choices)
    }
}

impl TryFrom<String> for SampleType {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}
