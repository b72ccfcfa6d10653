//! Standard input as a file. A capture is read more than once, and may be larger than memory.

use std::fs::File;
use std::io::{self, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use sane_ccdscan::internals::Stop;
use sane_ccdscan::internals::files::{file_error, large_file_folder};
use sane_ccdscan::{Error, Result};
use tempfile::TempDir;

const BUFFER_BYTES: usize = 1 << 16;
/// How long to wait for a silent writer before looking for a cancel.
const POLL_INTERVAL: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };

/// The path of the copy, as messages spell it.
static COPY_NAME: OnceLock<String> = OnceLock::new();

/// A message with "standard input" in place of the copy's path, which the user never gave.
pub fn without_copy_name(message: String) -> String {
    match COPY_NAME.get() {
        Some(name) => message.replace(name, "standard input"),
        None => message,
    }
}

/// Holds the copy of standard input, and removes it when it is dropped.
pub struct SpooledInput {
    _folder: Option<TempDir>,
}

impl SpooledInput {
    /// Replaces a `-` among `paths` with a temporary file that holds all of standard input.
    pub fn replace_dash<'a>(
        paths: impl IntoIterator<Item = &'a mut PathBuf>,
        stop: &Stop,
    ) -> Result<Self> {
        Self::replace_dash_up_to(paths, u64::MAX, stop)
    }

    /// The same, but the copy ends once it has `most_bytes`.
    pub fn replace_dash_up_to<'a>(
        paths: impl IntoIterator<Item = &'a mut PathBuf>,
        most_bytes: u64,
        stop: &Stop,
    ) -> Result<Self> {
        let mut dashes = paths.into_iter().filter(|path| **path == Path::new("-"));
        let Some(path) = dashes.next() else { return Ok(Self { _folder: None }) };
        if dashes.next().is_some() {
            return Err(Error::invalid("standard input can be read only once; give \"-\" once"));
        } else if io::stdin().is_terminal() {
            return Err(Error::invalid("standard input is a terminal; pipe a capture into it"));
        }
        let failed = |cause| {
            let remedy = "cannot copy standard input to the folder that TMPDIR names";
            file_error(&large_file_folder(), &cause).within(remedy)
        };
        let folder = TempDir::with_prefix_in("ccdscan-", large_file_folder()).map_err(failed)?;
        *path = folder.path().join("standard-input");
        COPY_NAME.get_or_init(|| path.display().to_string());
        File::create(&*path).and_then(|file| copy(file, most_bytes, stop)).map_err(failed)?;
        stop.check().map(|()| Self { _folder: Some(folder) })
    }
}

/// Copies until the input ends or a stop is asked for.
fn copy(mut file: File, most_bytes: u64, stop: &Stop) -> io::Result<()> {
    let (input, mut buffer) = (io::stdin(), vec![0; BUFFER_BYTES]);
    while !stop.is_requested() && file.stream_position()? < most_bytes {
        let count = match poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&POLL_INTERVAL)) {
            Ok(0) => continue,
            polled => polled.and_then(|_| rustix::io::read(&input, &mut buffer[..])),
        };
        match count {
            Ok(0) => break,
            Ok(count) => file.write_all(&buffer[..count])?,
            Err(Errno::INTR | Errno::AGAIN) => {}
            Err(cause) => return Err(cause.into()),
        }
    }
    Ok(())
}
