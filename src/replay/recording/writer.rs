//! Writing a recording so that whatever ends it, the lines so far can be read.

use std::io::{self, Write};

use super::container::{self, END_MARK};
use super::v1;
use crate::line::RawLine;
use crate::plan::Prepared;

/// Writes each line through as it comes, and never goes back to change a byte.
pub struct Recorder<W> {
    file: W,
    record: Vec<u8>,
}

impl<W: Write> Recorder<W> {
    /// Writes all that is needed to correct the lines of this scan.
    pub fn start(mut file: W, scan: Prepared) -> io::Result<Self> {
        if !scan.references.pixel_gains.is_empty() {
            return Err(io::Error::other(
                "a recording cannot hold the gains of destripe, auto-levels or response; record \
                 without those keys, and give them when the recording is played",
            ));
        }
        file.write_all(&container::encode_header(scan)?)?;
        Ok(Self { file, record: Vec::new() })
    }

    pub fn write(&mut self, line: &RawLine) -> io::Result<()> {
        v1::encode_line(line, &mut self.record);
        self.file.write_all(&self.record)
    }

    /// Marks the scan as whole.
    pub fn finish(mut self) -> io::Result<W> {
        self.file.write_all(&END_MARK)?;
        Ok(self.file)
    }
}
