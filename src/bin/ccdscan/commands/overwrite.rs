//! Keeping a command from writing over its own input.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use sane_ccdscan::internals::files::files_of;
use sane_ccdscan::internals::replay::Replay;
use sane_ccdscan::{Error, Result};

/// Refuses an output that is one of a replay's files, under whatever name.
pub fn refuse_overwriting(output: &Path, replay: &Replay) -> Result<()> {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    let Some(target) = identity(output) else { return Ok(()) };
    let others =
        [&replay.dark, &replay.white, &replay.reading.infrared, &replay.corrections.response];
    let named = replay.raw_paths().into_iter().chain(others.into_iter().flatten().cloned());
    let mut inputs = named.filter_map(|path| files_of(&path, &[]).ok()).flat_map(|it| it.files);
    match inputs.find(|input| identity(input) == Some(target)) {
        Some(input) => Err(Error::invalid(format!(
            "{}: this would overwrite the input {}; choose another output",
            output.display(),
            input.display()
        ))),
        None => Ok(()),
    }
}
