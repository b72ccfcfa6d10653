//! A file's bytes, or the lines of a file that describes itself, as the guessing takes them.

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use sane_ccdscan::Result;
use sane_ccdscan::internals::Stop;
use sane_ccdscan::internals::files::{CaptureFiles, CaptureReader, file_error, open_file};
use sane_ccdscan::internals::layout::{DumpBytes, SampleLines};

/// A compressed picture must be decoded from its start, so no more of any picture is looked at.
const MOST_PICTURE_SAMPLES: usize = 64 << 20;

pub struct DumpFile {
    file: File,
    path: PathBuf,
    size: u64,
}

impl DumpFile {
    pub fn open(path: &Path) -> Result<Self> {
        let file = open_file(path)?;
        let size = file.metadata().map_err(|cause| file_error(path, &cause))?.len();
        Ok(Self { file, path: path.to_owned(), size })
    }
}

impl DumpBytes for DumpFile {
    fn size(&self) -> u64 {
        self.size
    }

    fn read(&self, offset: u64, count: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.size.saturating_sub(offset).min(count as u64) as usize];
        let read = self.file.read_exact_at(&mut bytes, offset);
        read.map(|()| bytes).map_err(|cause| file_error(&self.path, &cause))
    }
}

/// The first lines of a capture, as 16-bit counts, without any infrared.
pub struct CaptureLines<'a> {
    capture: &'a CaptureFiles,
    stop: &'a Stop,
    /// With the line that it gives next.
    reader: (CaptureReader<'a>, usize),
    /// The greatest sample that was read, in the infrared too.
    pub greatest: u16,
}

impl<'a> CaptureLines<'a> {
    pub fn new(capture: &'a CaptureFiles, stop: &'a Stop) -> Self {
        Self { capture, stop, reader: (CaptureReader::new(capture, 0, stop), 0), greatest: 0 }
    }

    pub fn colours(&self) -> usize {
        if self.capture.shape().channels < 3 { 1 } else { 3 }
    }
}

impl SampleLines for CaptureLines<'_> {
    fn width(&self) -> usize {
        self.capture.shape().width * self.colours()
    }

    fn lines(&self) -> usize {
        // One more than a multiple of three, so that a part is never taken for three whole planes.
        self.capture.shape().height.min(MOST_PICTURE_SAMPLES / self.width() / 3 * 3 + 1)
    }

    fn read(&mut self, lines: Range<usize>, into: &mut Vec<f32>) -> Result<()> {
        let (shape, colours) = (self.capture.shape(), self.colours());
        if lines.start < self.reader.1 {
            self.reader = (CaptureReader::new(self.capture, lines.start, self.stop), lines.start);
        }
        let mut line = vec![0; shape.samples()];
        for index in self.reader.1..lines.end {
            self.reader.0.read_line(&mut line)?;
            self.reader.1 += 1;
            self.greatest = line.iter().copied().fold(self.greatest, u16::max);
            if index >= lines.start {
                let pixels = line.chunks_exact(shape.channels);
                into.extend(pixels.flat_map(|pixel| &pixel[..colours]).copied().map(f32::from));
            }
        }
        Ok(())
    }
}
