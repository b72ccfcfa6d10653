//! The files of a capture that was saved in pieces.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::error::{Error, Result};
use crate::files::file_error;

/// A folder's files, in natural order, and the entries that are left out.
#[derive(Default)]
pub struct FolderFiles {
    pub files: Vec<PathBuf>,
    pub others: Vec<PathBuf>,
}

/// A file itself, or the files of a folder that are none of `apart`.
///
/// Programs keep notes and settings beside their lines, so only the files with the extension that
/// takes the most bytes count. Hidden files do not.
pub fn files_of(path: &Path, apart: &[&Path]) -> Result<FolderFiles> {
    if !path.is_dir() {
        return Ok(FolderFiles { files: vec![path.to_owned()], others: Vec::new() });
    }
    let found = list(path, apart).map_err(|cause| file_error(path, &cause))?;
    if found.files.is_empty() {
        return Err(Error::invalid("this is a folder with no files").within(path.display()));
    }
    Ok(found)
}

fn list(folder: &Path, apart: &[&Path]) -> io::Result<FolderFiles> {
    let apart: Vec<PathBuf> = apart.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let (mut entries, mut bytes) = (Vec::new(), BTreeMap::new());
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        let is_apart = path.canonicalize().is_ok_and(|path| apart.contains(&path));
        if is_apart || entry.file_name().as_bytes().starts_with(b".") {
            continue;
        }
        if !path.is_dir() {
            *bytes.entry(kind(&path)).or_insert(0) += path.metadata().map_or(0, |file| file.len());
        }
        entries.push(path);
    }
    let main = bytes.into_iter().max_by_key(|&(_, bytes)| bytes).map(|(kind, _)| kind);
    entries.sort_by(|one, other| {
        let [one, other] = [one, other].map(|path| path.as_os_str().as_bytes());
        natural_order(one, other).then(one.cmp(other))
    });
    let is_main = |path: &PathBuf| !path.is_dir() && Some(kind(path)) == main;
    let (files, others) = entries.into_iter().partition(is_main);
    Ok(FolderFiles { files, others })
}

/// A name's extension, unless that only numbers the file.
fn kind(path: &Path) -> OsString {
    let extension = path.extension().filter(|it| !it.as_bytes().iter().all(u8::is_ascii_digit));
    extension.unwrap_or_default().to_ascii_lowercase()
}

/// Compares runs of digits as numbers, so that 9 comes before 10, and letters in any case alike.
fn natural_order(one: &[u8], other: &[u8]) -> Ordering {
    fn parts(name: &[u8]) -> impl Iterator<Item = (u8, usize, &[u8])> {
        name.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|part| {
            if !part[0].is_ascii_digit() {
                return (part[0].to_ascii_lowercase(), 0, &part[..0]);
            }
            let digits = &part[part.iter().take_while(|&&digit| digit == b'0').count()..];
            (b'0', digits.len(), digits)
        })
    }
    parts(one).cmp(parts(other))
}
