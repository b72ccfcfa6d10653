//! The bytes of one line, and the samples in them.

use super::pattern::{ByteOrder, Encoding, Field, Part, Pattern};
use crate::drivers::serial::flaw::Flaw;

#[derive(Clone, Debug, PartialEq)]
pub struct LineShape {
    /// The bytes that begin every line. There may be none.
    pub sync: Vec<u8>,
    pub(super) header: Pattern,
    pub samples: usize,
    pub bits: u8,
    pub(super) byte_order: ByteOrder,
    pub(super) trailer: Pattern,
}

/// A line that has passed every check that its shape allows.
#[derive(Debug)]
pub struct WireLine {
    /// Scaled to 16 bits.
    pub samples: Vec<u16>,
    pub counter: Option<u32>,
}

impl LineShape {
    /// The bytes before the samples.
    pub fn head_bytes(&self) -> usize {
        self.sync.len() + self.header.width()
    }

    pub fn bytes(&self) -> usize {
        self.head_bytes() + self.samples * self.sample_bytes() + self.trailer.width()
    }

    fn sample_bytes(&self) -> usize {
        self.bits.div_ceil(8).into()
    }

    /// The board's highest count.
    pub fn full_scale(&self) -> u32 {
        (1 << self.bits) - 1
    }

    /// Whether a line's own bytes show that none was lost or added among its samples.
    pub fn proves_its_length(&self) -> bool {
        let mut parts = self.trailer.0.iter();
        parts.any(|part| matches!(part, Part::Byte(_) | Part::Field(Field::Checksum(_), _)))
    }

    /// By how much the counter rose from one line to another.
    pub fn counter_step(&self, from: u32, to: u32) -> u32 {
        let patterns = [&self.header, &self.trailer].into_iter();
        let encoding = patterns.flat_map(|pattern| pattern.encodings(Field::Counter)).next();
        to.wrapping_sub(from) & encoding.map_or(u32::MAX, Encoding::most)
    }

    /// An answer to a request from its sync on, or `None` while that has not come. Many boards first
    /// echo the request, or print their settings.
    pub fn without_preamble<'a>(&self, answer: &'a [u8]) -> Option<&'a [u8]> {
        (0..answer.len()).map(|at| &answer[at..]).find(|rest| rest.starts_with(&self.sync))
    }

    /// Checks the start of a line, of at least [`Self::head_bytes`], and gives any counter in it.
    pub fn read_head(&self, bytes: &[u8]) -> Result<Option<u32>, Flaw> {
        if !bytes.starts_with(&self.sync) {
            return Err(Flaw::Marks);
        }
        check(&self.header, bytes, self.sync.len())
    }

    pub fn read(&self, bytes: &[u8]) -> Result<WireLine, Flaw> {
        if bytes.len() != self.bytes() {
            return Err(Flaw::Length { found: bytes.len(), wanted: self.bytes() });
        }
        let end = bytes.len() - self.trailer.width();
        let counter = self.read_head(bytes)?.or(check(&self.trailer, bytes, end)?);
        let full = self.full_scale();
        let scale = |bytes: &[u8]| match self.byte_order.read(bytes) {
            count if count <= full => Ok(((count * u32::from(u16::MAX) + full / 2) / full) as u16),
            _ => Err(Flaw::Range { bits: self.bits }),
        };
        let samples = bytes[self.head_bytes()..end].chunks_exact(self.sample_bytes());
        Ok(WireLine { samples: samples.map(scale).collect::<Result<_, _>>()?, counter })
    }
}

/// Checks a header or trailer that begins `at` some byte of a line, and gives any counter in it.
fn check(pattern: &Pattern, line: &[u8], mut at: usize) -> Result<Option<u32>, Flaw> {
    let mut counter = None;
    for &part in &pattern.0 {
        let bytes = &line[at..at + part.width()];
        match part {
            Part::Byte(byte) if bytes != [byte] => return Err(Flaw::Marks),
            Part::Field(Field::Counter, Encoding::Binary(_, order)) => {
                counter = Some(order.read(bytes));
            }
            Part::Field(Field::Checksum(kind), encoding @ Encoding::Binary(_, order))
                if order.read(bytes) != kind.of(&line[..at]) & encoding.most() =>
            {
                return Err(Flaw::Checksum);
            }
            _ => {}
        }
        at += part.width();
    }
    Ok(counter)
}
