//! Reading the lines of a recording, also of one that was cut short.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use super::container::{self, END_MARK, MAGIC};
use super::{check, v1};
use crate::error::{Error, Result};
use crate::files::{file_error, open_file};
use crate::line::{RawLine, Travel};
use crate::plan::{Plan, Prepared};
use crate::replay::raw_capture::{CaptureEnd, LineVisitor, StoredLines};
use crate::stop::Stop;

/// Whether a file is a recording, by its contents.
pub fn is_recording(path: &Path) -> Result<bool> {
    let mut start = Vec::new();
    let mut file = open_file(path)?.take(MAGIC.len() as u64);
    file.read_to_end(&mut start).map_err(|cause| file_error(path, &cause))?;
    Ok(start == MAGIC)
}

pub struct Recording {
    path: PathBuf,
    file: File,
    /// Where the first line starts.
    start: u64,
    samples: usize,
    /// Lines in the whole cycles that the file holds.
    pub lines: u64,
    pub is_complete: bool,
}

impl Recording {
    pub fn open(path: &Path) -> Result<(Self, Prepared)> {
        let mut file = open_file(path)?;
        let mut read = || -> io::Result<_> {
            let header = container::read_header(&mut file)?;
            let start = file.stream_position()?;
            let after_header = file.metadata()?.len().saturating_sub(start);
            let record = v1::record_bytes(header.plan.format.samples) as u64;
            let (lines, rest) = (after_header / record, after_header % record);
            let mut mark = [0; END_MARK.len()];
            if rest >= mark.len() as u64 {
                file.read_exact_at(&mut mark, start + lines * record)?;
            }
            let is_complete = mark == END_MARK;
            if is_complete && rest > mark.len() as u64 {
                let (name, excess) = (path.display(), rest - mark.len() as u64);
                log::warn!("{name}: the {excess} bytes after the recording's end are left out");
            }
            Ok((header, start, lines, is_complete))
        };
        let (header, start, lines, is_complete) =
            read().map_err(|cause| file_error(path, &cause))?;
        let format = &header.plan.format;
        let lines = lines - lines % format.turns as u64;
        let samples = format.samples;
        Ok((Self { path: path.to_owned(), file, start, samples, lines, is_complete }, header))
    }

    fn read(&self, number: u64, record: &mut Vec<u8>, line: &mut RawLine) -> Result<()> {
        record.resize(v1::record_bytes(self.samples), 0);
        let offset = self.start + number * record.len() as u64;
        self.file.read_exact_at(record, offset).map_err(|cause| file_error(&self.path, &cause))?;
        v1::decode_line(record, line).ok_or_else(|| self.damaged(number))
    }

    fn damaged(&self, number: u64) -> Error {
        let message = format!("line {number} of the recording is damaged; copy the file again");
        Error::invalid(message).within(self.path.display())
    }

    /// Where the lines end, in the scan that was planned.
    pub fn end(&self, plan: &Plan) -> Result<CaptureEnd> {
        let planned_rows = plan.window.height;
        // The last row of a shrunk picture may overhang its lines by half, as sizes are rounded.
        let overhang = if self.is_complete && planned_rows.is_some() { 0.5 } else { 0.0 };
        let at = |travel| Ok(CaptureEnd { travel, planned_rows, overhang });
        if let Some(frame_lines) = plan.format.frame_lines {
            return at(if self.lines < frame_lines as u64 { 0.0 } else { f64::INFINITY });
        }
        let Some(last) = self.lines.checked_sub(1) else { return at(0.0) };
        let mut line = RawLine::default();
        self.read(last, &mut Vec::new(), &mut line)?;
        if !check::is_plausible(Travel { from: 0.0, to: line.travel.to / self.lines as f64 }) {
            return Err(self.damaged(last));
        }
        at(line.travel.to)
    }
}

impl StoredLines for Recording {
    fn play(&self, _: u64, stop: &Stop, visit: &mut LineVisitor<'_>) -> Result<()> {
        let (mut record, mut line) = (Vec::new(), RawLine::default());
        for number in 0..self.lines {
            stop.check()?;
            self.read(number, &mut record, &mut line)?;
            if !check::is_plausible(line.travel) {
                return Err(self.damaged(number));
            }
            if visit(&line)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}
