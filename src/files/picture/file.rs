//! One file of any format, looked over once so that its rows can be read any number of times.

use std::io;
use std::path::{Path, PathBuf};

use super::container::Container;
use super::contents::{Contents, PageRun};
use super::metadata::Metadata;
use super::numbers::NumberSurvey;
use super::page::FourthSample;
use super::reader::{PictureReader, read_error};
use super::section::Section;
use crate::error::{Error, Result};
use crate::files::reading_keys::ReadingKeys;
use crate::files::{FileVersion, open_file};
use crate::stop::Stop;

/// The pictures that a file can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilePart {
    Picture,
    /// Grey pages of the size of a colour picture before them.
    Infrared,
}

/// It is not kept open, since a capture may have more files than a process may open.
pub struct PictureFile {
    pub path: PathBuf,
    container: Container,
    fourth: FourthSample,
    contents: Contents,
    version: FileVersion,
    /// Of all its samples that are not stored as counts.
    pub numbers: Option<NumberSurvey>,
}

fn open_section(path: &Path) -> Result<(Section, FileVersion)> {
    let file = open_file(path)?;
    let version = file.metadata().map(|metadata| FileVersion::of(&metadata));
    let opened = version.and_then(|version| Ok((Section::whole(file)?, version)));
    opened.map_err(|cause| read_error(path, &cause))
}

fn beyond_salvage(path: &Path) -> Error {
    let message = "the file is cut short, and --salvage finds no whole line in it; if it is not \
                   compressed, read it as bare samples with --skip-bytes and --width";
    Error::invalid(message).within(path.display())
}

impl PictureReader {
    /// Opens the grey or RGB picture of a file that describes itself.
    pub fn open(path: &Path) -> Result<Self> {
        let (keys, stop) = (ReadingKeys::default(), Stop::default());
        PictureFile::open(path, &keys, FourthSample::LeftOut, &stop)?.rows(FilePart::Picture, &stop)
    }
}

impl PictureFile {
    /// Opens a file by its contents. One that is too short for the picture in its header, or that
    /// holds a NaN, is refused here, before any row is used.
    pub fn open(
        path: &Path,
        keys: &ReadingKeys,
        fourth: FourthSample,
        stop: &Stop,
    ) -> Result<Self> {
        let (bytes, version) = open_section(path)?;
        let survey = |container: Container| {
            let mut pages = container.pages(&bytes, fourth, stop)?;
            let contents = Contents::survey(&bytes, pages.as_mut(), keys.salvage, fourth, stop)?;
            io::Result::Ok((container, contents))
        };
        let signed = Container::by_signature(&bytes, keys, stop)
            .and_then(|container| container.map(survey).transpose());
        let found = match signed {
            Ok(Some(found)) => Ok(found),
            // The user may be stepping over the header of a file that is beyond repair.
            Err(cause) if keys.skip_bytes == 0 => Err(cause),
            _ => Container::without_signature(&bytes, path, keys, stop).and_then(survey),
        };
        stop.check()?;
        let (container, contents) = found.map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof if keys.salvage => beyond_salvage(path),
            _ => read_error(path, &cause),
        })?;
        let mut file =
            Self { path: path.to_owned(), container, fourth, contents, version, numbers: None };
        if file.contents.is_cut_short {
            file.keep_whole_rows(stop)?;
        }
        for part in [FilePart::Picture, FilePart::Infrared] {
            if let Some(full_scale) = file.run(part).and_then(|run| run.full_scale) {
                let mut survey = file.numbers.unwrap_or(NumberSurvey::new(full_scale));
                file.rows(part, stop)?.survey_numbers(&mut survey, stop)?;
                file.numbers = Some(survey);
            }
        }
        Ok(file)
    }

    /// See [`CaptureFiles::is_described`](crate::files::CaptureFiles::is_described).
    pub fn is_described(path: &Path, stop: &Stop) -> Result<bool> {
        let (bytes, keys) = (open_section(path)?.0, ReadingKeys::default());
        let has_signature = !matches!(Container::by_signature(&bytes, &keys, stop), Ok(None));
        // With a width, a file that is no table is taken as bare samples.
        let keys = ReadingKeys { width: Some(1), salvage: true, ..keys };
        let unsigned = || Container::without_signature(&bytes, path, &keys, stop);
        // A label of text before bare samples must not be taken for a faulty table.
        let mut tail = vec![0; bytes.len().min(256) as usize];
        let read = bytes.read_exact_at(&mut tail, bytes.len().saturating_sub(256));
        read.map_err(|cause| read_error(path, &cause))?;
        let ends_in_text =
            tail.iter().all(|byte| byte.is_ascii_graphic() || b" \t\r\n\0".contains(byte));
        Ok(has_signature || ends_in_text && !matches!(unsigned(), Ok(Container::Bare(_))))
    }

    /// Ends the picture at the first row of its last page that cannot be read.
    fn keep_whole_rows(&mut self, stop: &Stop) -> Result<()> {
        let rows = self.rows(FilePart::Picture, stop)?.count_whole_rows(stop)?;
        if rows == 0 {
            return Err(beyond_salvage(&self.path));
        }
        self.contents.keep_rows(rows);
        Ok(())
    }

    pub fn run(&self, part: FilePart) -> Option<&PageRun> {
        match part {
            FilePart::Picture => Some(&self.contents.picture),
            FilePart::Infrared => self.contents.infrared.as_ref(),
        }
    }

    pub fn picture(&self) -> &PageRun {
        &self.contents.picture
    }

    pub fn metadata(&self) -> &Metadata {
        &self.contents.metadata
    }

    pub fn is_bare(&self) -> bool {
        matches!(self.container, Container::Bare(_))
    }

    /// Starts to read a part that the file has.
    pub fn rows(&self, part: FilePart, stop: &Stop) -> Result<PictureReader> {
        let (bytes, version) = open_section(&self.path)?;
        let Some(run) = self.run(part).filter(|_| version == self.version) else {
            let message = "the file changed while it was being read; try again once it is whole";
            return Err(Error::io(message).within(self.path.display()));
        };
        (self.container.pages(&bytes, self.fourth, stop))
            .and_then(|pages| PictureReader::new(&self.path, pages, run.clone(), self.metadata()))
            .map_err(|cause| read_error(&self.path, &cause))
    }
}
