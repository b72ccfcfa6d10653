//! TIFF's directories of tags.
//!
//! The `tiff` crate loads each list of values whole, and a file's list of strips grows with its
//! length. Here a list stays in the file, and is read a block at a time.

use std::io;

use tiff::tags::Tag;

use crate::files::picture::section::{Section, invalid};

/// A tag has 16 bits, and occurs once.
const MOST_ENTRIES: u64 = 1 << 16;
const VALUES_IN_A_BLOCK: u64 = 1024;

const RATIONAL: u16 = 5;
const SIGNED_RATIONAL: u16 = 10;
const FLOAT: u16 = 11;
const DOUBLE: u16 = 12;

pub fn damaged(how: &str) -> io::Error {
    invalid(format!("the TIFF file is damaged: {how}"))
}

/// A file, and the way in which it stores numbers.
#[derive(Clone)]
pub struct TiffFile {
    pub bytes: Section,
    pub big_endian: bool,
    /// 4, or 8 in BigTIFF.
    offset_bytes: u64,
}

impl TiffFile {
    /// Gives the offset of the first directory too.
    pub fn open(bytes: Section) -> io::Result<(Self, u64)> {
        let mut magic = [0; 4];
        bytes.read_exact_at(&mut magic, 0)?;
        let offset_bytes = match &magic {
            b"II*\0" | b"MM\0*" => 4,
            b"II+\0" | b"MM\0+" => 8,
            _ => return Err(damaged("its signature is wrong")),
        };
        let file = Self { bytes, big_endian: magic[0] == b'M', offset_bytes };
        let first = file.number_at(offset_bytes, offset_bytes)?;
        Ok((file, first))
    }

    fn decode(&self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self.big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rfold(0, append),
        }
    }

    fn number_at(&self, offset: u64, size: u64) -> io::Result<u64> {
        let bytes = &mut [0; 8][..size as usize];
        self.bytes.read_exact_at(bytes, offset)?;
        Ok(self.decode(bytes))
    }

    pub fn directory(&self, offset: u64) -> io::Result<Directory> {
        let word = self.offset_bytes as usize;
        let (count_bytes, entry_bytes) = (if word == 4 { 2 } else { 8 }, 4 + 2 * word);
        let count = self.number_at(offset, count_bytes)?;
        if count > MOST_ENTRIES {
            return Err(damaged("its tags claim absurd sizes"));
        }
        let (start, mut table) =
            (offset + count_bytes, vec![0; count as usize * entry_bytes + word]);
        self.bytes.read_exact_at(&mut table, start)?;
        let (entries, next) = table.split_at(table.len() - word);
        let entries = entries.chunks(entry_bytes).enumerate().map(|(index, entry)| {
            let (kind, count) =
                (self.decode(&entry[2..4]) as u16, self.decode(&entry[4..][..word]));
            let (field, size) = (&entry[4 + word..], value_bytes(kind));
            let length = count.saturating_mul(size);
            let is_inline = length <= self.offset_bytes;
            let field_offset = start + ((index + 1) * entry_bytes - word) as u64;
            Entry {
                tag: self.decode(&entry[..2]) as u16,
                kind,
                offset: if is_inline { field_offset } else { self.decode(field) },
                length,
                only_value: (is_inline && count == 1).then(|| self.decode(&field[..size as usize])),
            }
        });
        Ok(Directory {
            file: self.clone(),
            entries: entries.collect(),
            next: self.decode(next),
            table_end: start + table.len() as u64,
        })
    }
}

/// The size of one value of a field type, by TIFF 6.0 and BigTIFF.
fn value_bytes(kind: u16) -> u64 {
    match kind {
        3 | 8 => 2,
        4 | 9 | 11 | 13 => 4,
        5 | 10 | 12 | 16..=18 => 8,
        _ => 1,
    }
}

struct Entry {
    tag: u16,
    kind: u16,
    /// Where its values lie in the file, and the bytes that they take.
    offset: u64,
    length: u64,
    /// Most tags have one value, which the entry itself holds.
    only_value: Option<u64>,
}

pub struct Directory {
    pub file: TiffFile,
    entries: Vec<Entry>,
    /// The offset of the next directory, or 0 after the last.
    pub next: u64,
    table_end: u64,
}

impl Directory {
    fn entry(&self, tag: Tag) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.tag == tag.to_u16())
    }

    /// A tag's values as they are stored.
    pub fn bytes(&self, tag: Tag) -> Option<Section> {
        self.entry(tag).and_then(|entry| self.file.bytes.part(entry.offset, entry.length).ok())
    }

    /// A tag's whole numbers. A tag that is absent has none.
    pub fn list(&self, tag: Tag) -> io::Result<List> {
        let file = self.file.clone();
        let mut list = List { file, offset: 0, size: 1, len: 0, block: Vec::new(), block_start: 0 };
        let Some(entry) = self.entry(tag) else { return Ok(list) };
        if !matches!(entry.kind, 1 | 3 | 4 | 6 | 8 | 9 | 13 | 16..=18) {
            return Err(damaged(&format!("its tag {tag:?} holds no whole numbers")));
        }
        self.file.bytes.part(entry.offset, entry.length)?;
        (list.offset, list.size) = (entry.offset, value_bytes(entry.kind));
        list.len = entry.length / list.size;
        list.block.extend(entry.only_value);
        Ok(list)
    }

    /// A tag's first whole number.
    pub fn number(&self, tag: Tag) -> io::Result<Option<u64>> {
        let mut list = self.list(tag)?;
        (list.len > 0).then(|| list.get(0)).transpose()
    }

    /// A tag's fraction or whole number, if it has a sound one.
    pub fn fraction(&self, tag: Tag) -> Option<f64> {
        let entry = self.entry(tag)?;
        if entry.kind != RATIONAL {
            return self.number(tag).ok()?.map(|number| number as f64);
        }
        let part = |at: u64| self.file.number_at(entry.offset.checked_add(at)?, 4).ok();
        Some(part(0)? as f64 / part(4).filter(|&denominator| denominator > 0)? as f64)
    }

    /// Up to `most` of a tag's numbers, of whatever type. A tag that is absent has none.
    pub fn fractions(&self, tag: Tag, most: usize) -> io::Result<Vec<f32>> {
        let Some(entry) = self.entry(tag) else { return Ok(Vec::new()) };
        let size = value_bytes(entry.kind) as usize;
        let stored = self.file.bytes.part(entry.offset, entry.length)?;
        let mut bytes = vec![0; (entry.length as usize).min(most * size)];
        stored.read_exact_at(&mut bytes, 0)?;
        let value = |bytes: &[u8]| {
            let halves = || [&bytes[..4], &bytes[4..]].map(|half| self.file.decode(half) as u32);
            let quotient = |[above, below]: [f32; 2]| above / below;
            let value = match entry.kind {
                RATIONAL => quotient(halves().map(|half| half as f32)),
                SIGNED_RATIONAL => quotient(halves().map(|half| half as i32 as f32)),
                FLOAT => f32::from_bits(self.file.decode(bytes) as u32),
                DOUBLE => f64::from_bits(self.file.decode(bytes)) as f32,
                _ => self.file.decode(bytes) as f32,
            };
            let fault = || damaged(&format!("its tag {} holds no number", tag.to_u16()));
            value.is_finite().then_some(value).ok_or_else(fault)
        };
        bytes.chunks_exact(size).map(value).collect()
    }

    /// The directory that a tag points to, if there is a sound one.
    pub fn child(&self, tag: Tag) -> Option<Self> {
        self.file.directory(self.number(tag).ok()??).ok()
    }

    /// The offset of the first byte beyond this directory and its values.
    pub fn end(&self) -> u64 {
        let ends = self.entries.iter().map(|entry| entry.offset.saturating_add(entry.length));
        ends.filter(|&end| end <= self.file.bytes.len()).fold(self.table_end, u64::max)
    }
}

/// Whole numbers that lie within the file.
#[derive(Clone)]
pub struct List {
    file: TiffFile,
    offset: u64,
    size: u64,
    len: u64,
    /// The values that were read last, and the index of the first of them.
    block: Vec<u64>,
    block_start: u64,
}

impl List {
    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn get(&mut self, index: u64) -> io::Result<u64> {
        if index >= self.len {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        if !(self.block_start..self.block_start + self.block.len() as u64).contains(&index) {
            let mut bytes =
                vec![0; ((self.len - index).min(VALUES_IN_A_BLOCK) * self.size) as usize];
            self.file.bytes.read_exact_at(&mut bytes, self.offset + index * self.size)?;
            let values = bytes.chunks(self.size as usize).map(|value| self.file.decode(value));
            (self.block, self.block_start) = (values.collect(), index);
        }
        Ok(self.block[(index - self.block_start) as usize])
    }

    pub fn values(mut self) -> impl Iterator<Item = io::Result<u64>> + Send {
        (0..self.len).map(move |index| self.get(index))
    }
}
