//! Opening files without hanging, and writing them whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::TempPath;

use crate::error::{Error, ErrorKind, Result};

/// Where a temporary file goes that may be larger than memory: `TMPDIR`, or else `/var/tmp`, since
/// many systems keep `/tmp` in memory.
pub fn large_file_folder() -> PathBuf {
    const ON_DISK: &str = "/var/tmp";
    let is_chosen = std::env::var_os("TMPDIR").is_some_and(|folder| !folder.is_empty());
    if is_chosen || rustix::fs::access(ON_DISK, rustix::fs::Access::WRITE_OK).is_err() {
        std::env::temp_dir()
    } else {
        ON_DISK.into()
    }
}

/// A file in that folder. It has no name, so even a crash does not leave it behind.
pub fn large_temporary_file() -> io::Result<File> {
    tempfile::tempfile_in(large_file_folder())
}

/// What differs once a file has been written to, or another has taken its name. The inode is no
/// part of it, since FAT and some network file systems make up a new one now and then.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileVersion {
    bytes: u64,
    modified: Option<SystemTime>,
}

impl FileVersion {
    pub fn of(metadata: &fs::Metadata) -> Self {
        Self { bytes: metadata.len(), modified: metadata.modified().ok() }
    }
}

/// The error for a failed operation on `path`.
pub fn file_error(path: &Path, cause: &io::Error) -> Error {
    use io::ErrorKind::*;
    let error = match cause.kind() {
        NotFound | NotADirectory => Error::invalid("no such file or folder; check the path"),
        UnexpectedEof => Error::invalid("the file is cut short; copy or capture it again"),
        InvalidData | InvalidInput | InvalidFilename | Unsupported => Error::invalid(cause),
        PermissionDenied => Error::new(ErrorKind::AccessDenied, "permission denied"),
        _ => Error::io(cause),
    };
    error.within(path.display())
}

/// Opens an ordinary file for reading. A pipe or a device, which could block for ever, is refused.
pub fn open_file(path: &Path) -> Result<File> {
    let open = || {
        require_ordinary(&fs::metadata(path)?)?;
        // A pipe that took the file's place just now would otherwise block the open itself.
        let file = File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path)?;
        require_ordinary(&file.metadata()?)?;
        Ok(file)
    };
    open().map_err(|cause| file_error(path, &cause))
}

fn require_ordinary(metadata: &fs::Metadata) -> io::Result<()> {
    if metadata.is_file() {
        return Ok(());
    }
    let what = if metadata.is_dir() { "a folder" } else { "a pipe, socket or device" };
    Err(io::Error::new(io::ErrorKind::InvalidInput, format!("this is {what}, not a file")))
}

/// A file that appears under its name only once it is complete. Dropped sooner, it leaves nothing.
pub struct AtomicFile {
    file: File,
    draft: TempPath,
    path: PathBuf,
}

impl AtomicFile {
    /// Starts a file that will replace `path`, or the file that `path` links to.
    pub fn create(path: &Path) -> Result<Self> {
        Self::start(path).map_err(|cause| file_error(path, &cause))
    }

    fn start(path: &Path) -> io::Result<Self> {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let (file, draft) = tempfile::Builder::new()
            .prefix(".ccdscan-")
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(folder.unwrap_or(Path::new(".")))?
            .into_parts();
        if let Ok(replaced) = fs::metadata(&path) {
            require_ordinary(&replaced)?;
            // Some file systems have no permissions to keep.
            let _ = file.set_permissions(replaced.permissions());
        }
        Ok(Self { file, draft, path })
    }

    /// Writes a whole file at once.
    pub fn save(path: &Path, contents: &[u8]) -> Result<()> {
        let draft = Self::create(path)?;
        draft.file().write_all(contents).map_err(|cause| file_error(path, &cause))?;
        draft.commit()
    }

    /// The file to write to.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Another file, in the same folder. It has no name, so even a crash does not leave it behind.
    pub fn scratch(&self) -> io::Result<File> {
        tempfile::tempfile_in(self.draft.parent().unwrap_or(Path::new(".")))
    }

    /// Gives the file its name, once its contents are on the disk.
    pub fn commit(self) -> Result<()> {
        let Self { file, draft, path } = self;
        file.sync_data()
            .and_then(|()| draft.persist(&path).map_err(|failure| failure.error))
            .map_err(|cause| file_error(&path, &cause))
    }
}
