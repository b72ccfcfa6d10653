//! Keeping a command from writing over its own input.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use sane_ccdscan::internals::files::files_of;
use sane_ccdscan::internals::replay::Replay;
use sane_ccdscan::{Error, Result};

/// Refuses an output that is one of a replay's files, under whatever name, or that would be one the
/// next time that their folder is read.
pub fn refuse_overwriting(output: &Path, replay: &Replay) -> Result<()> {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    let (target, folder) = (identity(output), identity(&output.with_file_name(".")));
    for path in replay.paths() {
        let inputs = files_of(&path, &[]).map(|found| found.files).unwrap_or_default();
        if let Some(input) = inputs.iter().find(|it| target.is_some() && identity(it) == target) {
            return Err(Error::invalid(format!(
                "{}: this would overwrite the input {}; choose another output",
                output.display(),
                input.display()
            )));
        }
        let is_named_alike = inputs.iter().any(|input| input.extension() == output.extension());
        if is_named_alike && path.is_dir() && identity(&path) == folder {
            return Err(Error::invalid(format!(
                "{}: the next run would take this for part of the capture in {}; choose an output \
                 outside that folder",
                output.display(),
                path.display()
            )));
        }
    }
    Ok(())
}
