//! The members of a ZIP archive, by PKWARE's APPNOTE.
//!
//! The `zip` crate needs the directory at an archive's end, which one that was cut short has lost.

use std::io::{self, Read};

use byteorder::{ByteOrder, LE};
use flate2::CrcWriter;

use super::bytes::{Storage, copy};
use crate::files::picture::section::{Section, invalid};
use crate::stop::Stop;

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const CENTRAL_HEADER: &[u8] = b"PK\x01\x02";
const END_RECORD: &[u8] = b"PK\x05\x06";
const ZIP64_LOCATOR: &[u8] = b"PK\x06\x07";
const END_RECORD_BYTES: usize = 22;
const ZIP64_LOCATOR_BYTES: usize = 20;
const ZIP64_FIELD: u16 = 1;
/// A 32-bit size or offset of this value is in the ZIP64 field instead.
const IN_ZIP64_FIELD: u64 = u32::MAX as u64;
const MOST_MEMBERS: usize = 4096;

fn damaged(how: &str) -> io::Error {
    invalid(format!("the archive is damaged: {how}"))
}

pub struct Member {
    pub name: String,
    pub storage: Storage,
    /// A member that was cut short has none, and its size is not known either.
    checksum: Option<u32>,
}

impl Member {
    /// Unpacks it once, to see that it is what the archive states. Learns the size of one that was
    /// cut short.
    pub fn verify(&mut self, file: &Section, stop: &Stop) -> io::Result<()> {
        let stated = self.storage.bytes;
        let mut stream = self.storage.stream(file)?.take(stated.saturating_add(1));
        let (limit, mut sink) = (stream.limit(), CrcWriter::new(io::sink()));
        let copied = copy(&mut stream, &mut sink, stop);
        self.storage.bytes = limit - stream.limit();
        let Some(checksum) = self.checksum else { return stop.check().map_err(io::Error::other) };
        let name = &self.name;
        match copied {
            _ if self.storage.bytes > stated => Err(damaged(&format!(
                "{name} unpacks to more than its stated size of {stated} bytes"
            ))),
            Err(cause) if cause.kind() == io::ErrorKind::Other => Err(cause),
            Ok(()) if self.storage.bytes == stated && sink.crc().sum() == checksum => Ok(()),
            _ => Err(damaged(&format!("{name} does not match its size and checksum"))),
        }
    }
}

/// The members that the archive's directory lists, or `None` if it has lost that.
pub fn listed_members(file: &Section) -> io::Result<Option<Vec<Member>>> {
    let Some(mut offset) = directory_start(file)? else { return Ok(None) };
    let mut members = Vec::new();
    while let Some(listed) = Header::read(file, offset, CENTRAL_HEADER)? {
        let local = Header::read(file, listed.local_offset, LOCAL_HEADER)?
            .ok_or_else(|| damaged("its directory leads to no member"))?;
        file.part(local.end, listed.stored_bytes).map_err(|_| damaged("a member is too long"))?;
        offset = listed.end;
        listed.add_to(&mut members, local.end)?;
    }
    Ok(Some(members))
}

/// The members that follow each other from the start of an archive that was cut short.
pub fn remaining_members(file: &Section) -> io::Result<Vec<Member>> {
    let (mut members, mut offset) = (Vec::new(), 0);
    while let Ok(Some(mut header)) = Header::read(file, offset, LOCAL_HEADER) {
        let (start, left) = (header.end, file.len() - header.end);
        // A member's sizes are filled in only once all of it is written.
        if !(1..=left).contains(&header.stored_bytes) {
            (header.stored_bytes, header.bytes, header.checksum) = (left, u64::MAX, None);
        }
        offset = start + header.stored_bytes;
        header.add_to(&mut members, start)?;
    }
    Ok(members)
}

fn directory_start(file: &Section) -> io::Result<Option<u64>> {
    // A comment of any 16-bit length may follow the end record.
    let most = usize::from(u16::MAX) + END_RECORD_BYTES + ZIP64_LOCATOR_BYTES;
    let mut tail = Vec::new();
    file.rest(file.len().saturating_sub(most as u64))?.read_to_end(&mut tail)?;
    let is_end_record = |record: &[u8]| record.starts_with(END_RECORD);
    let Some(at) = tail.windows(END_RECORD_BYTES).rposition(is_end_record) else { return Ok(None) };
    let locator = &tail[at.saturating_sub(ZIP64_LOCATOR_BYTES)..at];
    if locator.len() < ZIP64_LOCATOR_BYTES || !locator.starts_with(ZIP64_LOCATOR) {
        return Ok(Some(LE::read_u32(&tail[at + 16..]).into()));
    }
    let mut record = [0; 56];
    file.read_exact_at(&mut record, LE::read_u64(&locator[8..]))?;
    Ok(Some(LE::read_u64(&record[48..])))
}

/// A member's header, in the directory or in front of its data.
struct Header {
    name: String,
    is_encrypted: bool,
    method: u16,
    checksum: Option<u32>,
    stored_bytes: u64,
    bytes: u64,
    local_offset: u64,
    end: u64,
}

impl Header {
    fn read(file: &Section, offset: u64, signature: &[u8]) -> io::Result<Option<Self>> {
        let mut fixed = [0; 46];
        file.read_exact_at(&mut fixed[..4], offset)?;
        if !fixed.starts_with(signature) {
            return Ok(None);
        }
        // The two kinds share their fields from the flags to the length of the extra fields.
        let is_central = signature == CENTRAL_HEADER;
        let (length, flags_at) = if is_central { (46, 8) } else { (30, 6) };
        file.read_exact_at(&mut fixed[..length], offset)?;
        let shared = &fixed[flags_at..];
        let name_bytes = usize::from(LE::read_u16(&shared[20..]));
        let mut variable = vec![0; name_bytes + usize::from(LE::read_u16(&shared[22..]))];
        file.read_exact_at(&mut variable, offset + length as u64)?;
        let (name, extra_fields) = variable.split_at(name_bytes);
        let mut wide = zip64_field(extra_fields).as_chunks().0.iter();
        let [bytes, stored_bytes, local_offset] =
            [&shared[16..], &shared[12..], &fixed[42..]].map(|field| {
                match LE::read_u32(field).into() {
                    IN_ZIP64_FIELD => wide.next().map_or(0, |&value| u64::from_le_bytes(value)),
                    value => value,
                }
            });
        let comment_bytes = LE::read_u16(&fixed[32..]);
        Ok(Some(Self {
            name: String::from_utf8_lossy(name).chars().take(80).collect(),
            is_encrypted: shared[0] & 1 == 1,
            method: LE::read_u16(&shared[2..]),
            checksum: Some(LE::read_u32(&shared[8..])),
            stored_bytes,
            bytes,
            local_offset,
            end: offset + (length + variable.len()) as u64 + u64::from(comment_bytes),
        }))
    }

    fn add_to(self, members: &mut Vec<Member>, start: u64) -> io::Result<()> {
        let Self { name, stored_bytes, bytes, checksum, .. } = self;
        if self.is_encrypted || !matches!(self.method, 0 | 8) {
            return Err(invalid(format!(
                "{name} is encrypted, or packed by another method than Deflate; unpack it first"
            )));
        }
        if members.len() == MOST_MEMBERS {
            return Err(invalid(format!("the archive has over {MOST_MEMBERS} members")));
        }
        let storage = Storage { start, stored_bytes, is_deflated: self.method == 8, bytes };
        members.push(Member { name, storage, checksum });
        Ok(())
    }
}

fn zip64_field(mut fields: &[u8]) -> &[u8] {
    while let Some((head, rest)) = fields.split_at_checked(4) {
        let (field, rest) = rest.split_at(rest.len().min(LE::read_u16(&head[2..]).into()));
        if LE::read_u16(head) == ZIP64_FIELD {
            return field;
        }
        fields = rest;
    }
    &[]
}
