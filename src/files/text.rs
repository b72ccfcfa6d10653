//! Text files, whatever editor saved them.

use std::io::Read;
use std::path::Path;

use super::{file_error, open_file};
use crate::error::{Error, Result};

const MAX_TEXT_BYTES: u64 = 1 << 20;

/// Reads a file of at most 1 MiB as text, whatever editor saved it.
pub fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let mut file = open_file(path)?.take(MAX_TEXT_BYTES + 1);
    file.read_to_end(&mut bytes).map_err(|cause| file_error(path, &cause))?;
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        let message = "the file is larger than the limit of 1 MiB";
        return Err(Error::invalid(message).within(path.display()));
    }
    Ok(decode(&bytes))
}

fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => utf8_or_latin1(rest),
    };
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_editors_encoding_gives_the_same_text() {
        let clean = "# 5 µm\na = 1\n";
        let utf16 = |unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
            "\u{feff}# 5 µm\r\na = 1\r\n".encode_utf16().flat_map(unit).collect()
        };
        assert_eq!(decode("\u{feff}# 5 µm\r\na = 1\r\n".as_bytes()), clean);
        assert_eq!(decode(b"# 5 \xb5m\ra = 1\r"), clean);
        assert_eq!(decode(&utf16(u16::to_le_bytes)), clean);
        assert_eq!(decode(&utf16(u16::to_be_bytes)), clean);
    }
}
