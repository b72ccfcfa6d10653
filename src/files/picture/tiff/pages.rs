//! The pages of a TIFF file: its chain of directories, each followed by its SubIFDs.

use std::io;

use tiff::tags::Tag;

use super::directory::{Directory, List, TiffFile, damaged};
use super::dng::{self, RawLevels};
use super::metadata;
use super::reader::Reader;
use super::structure::{Colours, Structure};
use crate::files::picture::page::{Decoder, FourthSample, Page, Pages};
use crate::files::picture::section::Section;

/// The pairs of tags that give the offsets and lengths of samples. The last is a JPEG thumbnail's.
const DATA_TAGS: [(Tag, Tag); 3] = [
    (Tag::StripOffsets, Tag::StripByteCounts),
    (Tag::TileOffsets, Tag::TileByteCounts),
    (Tag::Unknown(513), Tag::Unknown(514)),
];

pub struct TiffPages {
    file: TiffFile,
    fourth: FourthSample,
    /// The offset of the chain's next directory, or 0 after the last.
    next: u64,
    /// The chain's latest directory.
    parent: Option<Parent>,
    end: u64,
}

struct Parent {
    directory: Directory,
    children: List,
    visited: u64,
}

impl TiffPages {
    pub fn open(bytes: Section, fourth: FourthSample) -> io::Result<Self> {
        let (file, first) = TiffFile::open(bytes)?;
        if has_loop(&file, first) {
            return Err(damaged("its pages lead round in a circle"));
        }
        Ok(Self { file, fourth, next: first, parent: None, end: 0 })
    }
}

/// Brent's method, which needs no list of the directories that it has seen.
fn has_loop(file: &TiffFile, first: u64) -> bool {
    let link = |offset: u64| Some(offset).filter(|&offset| offset != 0);
    let chain =
        std::iter::successors(link(first), |&offset| link(file.directory(offset).ok()?.next));
    let mut marker = 0;
    for (step, offset) in (1u64..).zip(chain) {
        if offset == marker {
            return true;
        }
        if step.is_power_of_two() {
            marker = offset;
        }
    }
    false
}

impl Pages for TiffPages {
    fn next(&mut self) -> io::Result<Option<Page>> {
        if let Some(parent) = self.parent.as_mut().filter(|it| it.visited < it.children.len()) {
            let directory = self.file.directory(parent.children.get(parent.visited)?)?;
            parent.visited += 1;
            self.end = self.end.max(end_of(&directory));
            return page(&directory, Some(&parent.directory), self.fourth).map(Some);
        }
        if self.next == 0 {
            return Ok(None);
        }
        let directory = self.file.directory(self.next)?;
        (self.next, self.end) = (directory.next, self.end.max(end_of(&directory)));
        let page = page(&directory, None, self.fourth)?;
        self.parent =
            Some(Parent { children: directory.list(Tag::SubIfd)?, directory, visited: 0 });
        Ok(Some(page))
    }

    fn end(&self) -> u64 {
        self.end
    }
}

fn page(
    directory: &Directory,
    parent: Option<&Directory>,
    fourth: FourthSample,
) -> io::Result<Page> {
    let number = |tag| directory.number(tag).map(Option::unwrap_or_default);
    let size = [number(Tag::ImageWidth)?, number(Tag::ImageLength)?];
    let is_thumbnail = number(Tag::NewSubfileType)? & 1 == 1 || number(Tag::SubfileType)? == 2;
    let mut metadata = metadata::read(directory, parent);
    let structure = Structure::read(directory, size, fourth, &mut metadata);
    let is_cut_short = structure.as_ref().is_ok_and(|structure| structure.is_cut_short);
    let decoder = structure.and_then(|structure| {
        let mut levels = None;
        if matches!(structure.colours, Colours::Raw) {
            dng::describe(directory, size, &mut metadata)?;
            levels = RawLevels::read(directory, structure.shape, structure.largest())?;
        }
        let stored: Box<dyn Decoder> =
            Box::new(Reader::new(directory.file.bytes.clone(), structure));
        Ok(match levels {
            Some(levels) => levels.applied_to(stored),
            None => stored,
        })
    });
    Ok(Page { size, is_thumbnail, is_cut_short, metadata, decoder })
}

/// The offset of the first byte beyond all that belongs to a page, readable or not.
fn end_of(directory: &Directory) -> u64 {
    let data_ends = DATA_TAGS.into_iter().filter_map(|(offsets, lengths)| {
        let values = |tag| Some(directory.list(tag).ok()?.values().map_while(Result::ok));
        let chunks = values(offsets)?.zip(values(lengths)?);
        chunks.map(|(offset, length)| offset.saturating_add(length)).max()
    });
    let exif = directory.child(Tag::ExifDirectory);
    let interoperability = exif.as_ref().and_then(|exif| exif.child(Tag::Unknown(0xa005)));
    let children = [exif, interoperability, directory.child(Tag::GpsDirectory)];
    let child_ends = children.iter().flatten().map(Directory::end);
    data_ends.chain(child_ends).fold(directory.end(), u64::max)
}
