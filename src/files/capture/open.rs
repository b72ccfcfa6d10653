//! Opening a capture's files, which must all hold lines of one kind.

use std::path::{Path, PathBuf};

use super::folder::files_of;
use crate::error::{Error, Result};
use crate::files::picture::{FourthSample, PictureFile, PictureShape};
use crate::files::reading_keys::ReadingKeys;
use crate::stop::Stop;

/// Opens at least one file, and refuses any whose lines are unlike those of the first.
pub fn open_alike(
    paths: &[PathBuf],
    apart: &[&Path],
    keys: &ReadingKeys,
    warnings: &mut Vec<String>,
    stop: &Stop,
) -> Result<Vec<PictureFile>> {
    let names_four = keys.order.as_ref().is_some_and(|order| order.places().len() == 4);
    let fourth = if names_four { FourthSample::Kept } else { FourthSample::KeptUnlessAlpha };
    let mut files: Vec<PictureFile> = Vec::new();
    let paths = listed(paths, apart, warnings)?;
    for (index, path) in paths.iter().enumerate() {
        let file = match PictureFile::open(path, keys, fourth, stop) {
            // A loss of power may leave the last of many files with no whole line.
            Err(cause) if keys.salvage && index > 0 && index + 1 == paths.len() => {
                stop.check()?;
                warnings.push(format!("the last file is left out: {cause}"));
                break;
            }
            opened => opened?,
        };
        let first = files.first().unwrap_or(&file);
        let [own, wanted] = [&file, first].map(|file| file.picture().shape);
        if (PictureShape { height: wanted.height, ..own }) != wanted {
            return Err(Error::invalid(format!(
                "{}: it has {own}, but {} has {wanted}; only lines of one kind can be joined",
                path.display(),
                first.path.display()
            )));
        }
        let told = files.last().map(|before| remarks(before, keys)).unwrap_or_default();
        let untold = remarks(&file, keys).into_iter().filter(|remark| !told.contains(remark));
        warnings.extend(untold.map(|remark| format!("{}: {remark}", path.display())));
        files.push(file);
    }
    if files.is_empty() {
        return Err(Error::invalid("no file is named"));
    }
    if keys.mosaic.is_none() {
        check_mosaics(&files)?;
    }
    Ok(files)
}

/// Refuses a file whose own mosaic does not continue the first file's, by which all are developed.
fn check_mosaics(files: &[PictureFile]) -> Result<()> {
    let colours = |file: &PictureFile, row: usize| {
        file.metadata().mosaic.map(|mosaic| [mosaic.channel(0, row), mosaic.channel(1, row)])
    };
    let mut rows = 0;
    for file in files {
        if colours(file, 0) != colours(&files[0], rows) {
            return Err(Error::invalid(format!(
                "{}: its mosaic does not continue that of the {rows} lines before it, so its \
                 colours would be wrong; process it alone",
                file.path.display()
            )));
        }
        rows += file.picture().shape.height;
    }
    Ok(())
}

fn listed(paths: &[PathBuf], apart: &[&Path], warnings: &mut Vec<String>) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        let found = files_of(path, apart)?;
        if let Some(other) = found.others.first() {
            warnings.push(format!(
                "{}: {} of its entries, such as {}, are left out, since they are not named like {}",
                path.display(),
                found.others.len(),
                other.display(),
                found.files[0].display()
            ));
        }
        files.extend(found.files);
    }
    Ok(files)
}

/// A sentence for each thing in a file that is not used.
fn remarks(file: &PictureFile, keys: &ReadingKeys) -> Vec<String> {
    let metadata = file.metadata();
    // Many programs tag linear counts as sRGB, so the tag cannot decide how they are read.
    let tag = metadata.encoding.as_ref().filter(|_| keys.input_encoding.is_none()).map(|tag| {
        format!(
            "it is tagged {tag}, but its values are taken as linear counts; if they really are \
             encoded, the tones will be wrong, so give --input-encoding sRGB"
        )
    });
    metadata.salvaged.iter().chain(&metadata.omissions).cloned().chain(tag).collect()
}
