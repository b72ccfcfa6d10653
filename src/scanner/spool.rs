//! Where rows wait when the reader is slow and the rig cannot pause.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::files::{large_file_folder, large_temporary_file};

/// A file that is made when it is first needed.
pub struct Spool {
    create: Box<dyn FnMut() -> io::Result<File> + Send>,
    file: Option<Arc<File>>,
    end: u64,
}

/// Bytes that wait in a [`Spool`].
pub struct Spooled {
    file: Arc<File>,
    offset: u64,
    len: usize,
}

impl Spool {
    pub fn new(create: impl FnMut() -> io::Result<File> + Send + 'static) -> Self {
        Self { create: Box::new(create), file: None, end: 0 }
    }

    pub fn temporary() -> Self {
        Self::new(large_temporary_file)
    }

    pub fn store(&mut self, bytes: &[u8]) -> Result<Spooled> {
        self.append(bytes).map_err(failure)
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<Spooled> {
        let file = match &self.file {
            Some(file) => file,
            None => {
                let file = (self.create)()?;
                log::warn!(
                    "the frontend reads too slowly and this rig cannot back up, so the picture is spooled to a temporary file"
                );
                self.file.insert(Arc::new(file))
            }
        };
        if Arc::strong_count(file) == 1 {
            // The reader has caught up, so the file need not grow.
            self.end = 0;
        }
        file.write_all_at(bytes, self.end)?;
        let spooled = Spooled { file: Arc::clone(file), offset: self.end, len: bytes.len() };
        self.end += bytes.len() as u64;
        Ok(spooled)
    }
}

impl Spooled {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Puts the bytes at the start of `buffer`, which must be long enough.
    pub fn load(self, buffer: &mut [u8]) -> Result<()> {
        self.file.read_exact_at(&mut buffer[..self.len], self.offset).map_err(failure)
    }
}

fn failure(cause: io::Error) -> Error {
    Error::io(format!(
        "the frontend reads too slowly, this rig cannot back up, and spooling to {} failed: {cause}; set TMPDIR to a folder with room",
        large_file_folder().display()
    ))
}
