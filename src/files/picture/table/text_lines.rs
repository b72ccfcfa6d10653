//! The lines of a text file of any length, whatever its encoding and its line ends.

use std::io::{self, BufRead, BufReader, Read};

use crate::files::picture::section::{Section, invalid};

/// Room for the widest line in four colours, with each sample as long as NumPy writes it.
const MOST_LINE_BYTES: usize = 16 << 20;
const SNIFFED_BYTES: u64 = 4096;
/// DOS programs end a file with it.
const END_OF_FILE: u8 = 0x1a;

/// Whether a file starts as text does.
pub fn is_text(file: &Section) -> io::Result<bool> {
    let mut start = Vec::new();
    narrowed(file)?.take(SNIFFED_BYTES).read_to_end(&mut start)?;
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let is_mostly_ascii = start.iter().filter(|byte| byte.is_ascii()).count() > start.len() / 2;
    Ok(is_mostly_ascii
        && !start.strip_suffix(&[END_OF_FILE]).unwrap_or(&start).iter().any(is_control))
}

/// The file after its byte-order mark, with a byte for each character that a number can hold.
fn narrowed(file: &Section) -> io::Result<Box<dyn Read + Send>> {
    let mut start = Vec::new();
    file.clone().take(3).read_to_end(&mut start)?;
    let utf16 = |unit| file.rest(2).map(|units| Box::new(Utf16 { units: units.buffered(), unit }));
    Ok(match start[..] {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes)?,
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf] => Box::new(file.rest(3)?),
        _ => Box::new(file.clone()),
    })
}

struct Utf16 {
    units: BufReader<Section>,
    unit: fn([u8; 2]) -> u16,
}

impl Read for Utf16 {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let units = self.units.fill_buf()?.as_chunks().0;
        for (byte, &unit) in bytes.iter_mut().zip(units) {
            *byte = (self.unit)(unit).try_into().unwrap_or(u8::MAX);
        }
        let count = units.len().min(bytes.len());
        self.units.consume(2 * count);
        Ok(count)
    }
}

/// A `#` starts a comment, but also a spreadsheet's error, and the NaN of old Windows programs.
fn without_comment(line: &str) -> &str {
    const FAULTS: [&str; 9] =
        ["N/A", "DIV/", "VALUE!", "NUM!", "REF!", "NAME?", "INF", "IND", "QNAN"];
    let is_fault = |rest: &str| {
        let mut after = FAULTS.iter().filter_map(|fault| rest.strip_prefix(fault));
        after.any(|after| !after.starts_with(char::is_alphabetic))
    };
    match line.split_once('#') {
        Some((before, rest)) if !is_fault(rest) => before,
        _ => line,
    }
}

pub struct TextLines {
    bytes: BufReader<Box<dyn Read + Send>>,
    line: Vec<u8>,
    /// Of the latest line, counted from 1 as an editor does.
    pub number: u64,
    /// The line end after the latest line. One that runs into the file's end has none.
    pub ending: Option<u8>,
}

impl TextLines {
    pub fn open(file: &Section) -> io::Result<Self> {
        Ok(Self {
            bytes: BufReader::new(narrowed(file)?),
            line: Vec::new(),
            number: 0,
            ending: None,
        })
    }

    /// The next line that is neither blank nor a comment, without any comment at its end.
    pub fn next(&mut self) -> io::Result<Option<String>> {
        while self.read_line()? {
            let text = String::from_utf8_lossy(&self.line);
            let text = without_comment(text.trim_end_matches(char::from(END_OF_FILE)));
            if text.contains(|letter: char| !letter.is_whitespace() && !",;[]".contains(letter)) {
                return Ok(Some(text.to_owned()));
            }
        }
        Ok(None)
    }

    fn read_line(&mut self) -> io::Result<bool> {
        if self.ending.take() == Some(b'\r') && self.bytes.fill_buf()?.starts_with(b"\n") {
            self.bytes.consume(1);
        }
        self.line.clear();
        self.number += 1;
        while self.ending.is_none() {
            let bytes = self.bytes.fill_buf()?;
            if bytes.is_empty() {
                return Ok(!self.line.is_empty());
            }
            let end = bytes.iter().position(|byte| matches!(byte, b'\r' | b'\n'));
            let length = end.unwrap_or(bytes.len());
            self.line.extend(&bytes[..length]);
            self.ending = end.map(|end| bytes[end]);
            self.bytes.consume(length + usize::from(end.is_some()));
            if self.line.len() > MOST_LINE_BYTES {
                return Err(invalid(format!("line {} is longer than 16 MiB", self.number)));
            }
        }
        Ok(true)
    }
}
