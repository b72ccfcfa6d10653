//! Which of a file's pages make its picture, and what else the file holds.
//!
//! The picture starts at the first page that is no thumbnail. Each later page with lines of the
//! same kind continues it. Whatever remains is named in [`Metadata::omissions`].

use std::io::{self, Read};

use super::metadata::Metadata;
use super::page::{FourthSample, Page, Pages};
use super::section::{Section, cut_short, invalid};
use super::shape::PictureShape;
use crate::stop::Stop;

/// Some programs fill a file's last block with zeros or line ends, up to this size.
const MOST_PADDING_BYTES: u64 = 4096;
/// Each of a million pages might have something else to say.
const MOST_OMISSIONS: usize = 8;

pub struct Contents {
    pub picture: PageRun,
    /// Grey pages that follow a colour picture, and together have its size.
    pub infrared: Option<PageRun>,
    pub metadata: Metadata,
    /// The picture's last page may lack some of its rows.
    pub is_cut_short: bool,
}

/// Pages with lines of one kind, which are joined end to end.
#[derive(Clone, Debug)]
pub struct PageRun {
    /// Of all of them together.
    pub shape: PictureShape,
    /// As [`Decoder::full_scale`](super::page::Decoder::full_scale) gives it.
    pub full_scale: Option<f32>,
    /// The pages of the file that come before its first.
    pub pages_before: u64,
    pub heights: Vec<EqualPages>,
    is_thumbnail: bool,
}

/// Pages of one height that follow each other.
#[derive(Clone, Copy, Debug)]
pub struct EqualPages {
    pub height: usize,
    pub count: usize,
}

impl PageRun {
    /// Whether a page from its first on is part of it.
    pub fn includes(&self, page: &Page) -> bool {
        page.is_thumbnail == self.is_thumbnail && page.has_lines(self.shape, self.full_scale)
    }

    pub fn pages(&self) -> usize {
        self.heights.iter().map(|pages| pages.count).sum()
    }
}

/// Pages that are no part of the picture, and are not marked as thumbnails either.
#[derive(Default)]
struct LeftOut {
    count: u64,
    /// The index and the description of the first.
    first: Option<(u64, String)>,
}

impl Contents {
    /// Looks at every page of a file, without decoding any. One that was cut short is refused,
    /// unless it is to be salvaged.
    pub fn survey(
        file: &Section,
        pages: &mut dyn Pages,
        salvage: bool,
        fourth: FourthSample,
        stop: &Stop,
    ) -> io::Result<Self> {
        let first = pages.next()?.ok_or_else(|| invalid("the file holds no picture"))?;
        let mut cut = first.shortfall();
        let (mut picture, mut left_out) = (Candidate::new(0, first), LeftOut::default());
        let (mut infrared, mut count, mut ending) = (None::<Candidate>, 1, None);
        while cut.is_none() {
            stop.check().map_err(io::Error::other)?;
            let page = match pages.next() {
                Ok(Some(page)) => page,
                Ok(None) => {
                    ending = trailing_data(file, pages.end())?;
                    break;
                }
                Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                    cut = Some(cut_short(format!(
                        "nothing is whole after the start of page {count}"
                    )));
                    break;
                }
                Err(cause) => {
                    ending = Some(format!(
                        "what follows page {count} cannot be read, and is left out: {cause}"
                    ));
                    break;
                }
            };
            cut = page.shortfall();
            if picture.is_thumbnail_of(&page) {
                left_out.add_all(&std::mem::replace(&mut picture, Candidate::new(count, page)));
                infrared.take().inspect(|pages| left_out.add_all(pages));
            } else if picture.join(&page) || infrared.as_mut().is_some_and(|it| it.join(&page)) {
            } else if fourth != FourthSample::LeftOut
                && infrared.is_none()
                && picture.matches_grey(&page)
            {
                infrared = Some(Candidate::new(count, page));
            } else {
                left_out.add(count, &page, 1);
            }
            count += 1;
        }
        let is_cut_short = cut.is_some();
        if let Some(cause) = cut.filter(|_| !salvage) {
            return Err(cause);
        }
        infrared
            .take_if(|pages| pages.height != picture.height || is_cut_short)
            .inspect(|pages| left_out.add_all(pages));
        let (picture, mut metadata) = picture.finish()?;
        metadata.omissions.extend(left_out.sentence(picture.shape, count));
        metadata.omissions.extend(ending);
        let infrared = infrared.map(Candidate::finish).transpose()?.map(|(run, _)| run);
        Ok(Self { picture, infrared, metadata, is_cut_short })
    }

    /// Ends the picture within its last page.
    pub fn keep_rows(&mut self, rows: usize) {
        let PageRun { shape, heights, .. } = &mut self.picture;
        if let Some(EqualPages { height, count }) = heights.pop() {
            let last = EqualPages { height: height - (shape.height - rows), count: 1 };
            heights.extend([EqualPages { height, count: count - 1 }, last]);
            heights.retain(|pages| pages.height * pages.count > 0);
        }
        shape.height = rows;
        self.metadata.salvaged =
            Some(format!("the file is cut short; its {rows} whole lines are kept"));
    }
}

/// The pages that make the picture, unless a later page shows them to be its thumbnail.
struct Candidate {
    index: u64,
    first: Page,
    heights: Vec<EqualPages>,
    height: u64,
}

impl Candidate {
    fn new(index: u64, first: Page) -> Self {
        let mut candidate = Self { index, heights: Vec::new(), height: 0, first };
        candidate.lengthen(candidate.first.size[1]);
        candidate
    }

    fn lengthen(&mut self, height: u64) {
        self.height += height;
        match self.heights.last_mut() {
            Some(last) if last.height as u64 == height => last.count += 1,
            _ => self.heights.push(EqualPages { height: height as usize, count: 1 }),
        }
    }

    /// Whether a page is grey, and as wide as these pages in colour.
    fn matches_grey(&self, page: &Page) -> bool {
        let shapes = self.first.shape().zip(page.shape());
        !page.is_thumbnail
            && shapes.is_some_and(|(own, other)| {
                (own.channels, other.channels) == (3, 1) && own.width == other.width
            })
    }

    /// Not every program marks its thumbnail, so a first page that is smaller counts as one too.
    fn is_thumbnail_of(&self, page: &Page) -> bool {
        let is_larger = page.size[0] > self.first.size[0] && page.size[1] >= self.height;
        match (self.first.is_thumbnail, page.is_thumbnail) {
            (true, false) => true,
            (false, true) => false,
            _ => is_larger && page.decoder.is_ok(),
        }
    }

    /// Adds a page to the picture, if it has the same kind of lines.
    fn join(&mut self, page: &Page) -> bool {
        let first = &mut self.first;
        let has_same_lines =
            first.decoder.as_ref().is_ok_and(|own| page.has_lines(own.shape(), own.full_scale()));
        if !has_same_lines || page.is_thumbnail != first.is_thumbnail {
            return false;
        }
        let (own, other) = (&mut first.metadata, &page.metadata);
        if own.encoding.is_none() {
            own.encoding.clone_from(&other.encoding);
        }
        let differs = other.resolution.is_some() && other.resolution != own.resolution;
        let resolution = "its pages differ in resolution; only that of the first is kept";
        let omissions = other.omissions.iter().map(String::as_str);
        for omission in omissions.chain(differs.then_some(resolution)) {
            let is_new = own.omissions.iter().all(|known| known != omission);
            if is_new && own.omissions.len() < MOST_OMISSIONS {
                own.omissions.push(omission.into());
            }
        }
        self.lengthen(page.size[1]);
        true
    }

    fn finish(self) -> io::Result<(PageRun, Metadata)> {
        let Page { is_thumbnail, mut metadata, decoder, .. } = self.first;
        let decoder = decoder?;
        let (page, full_scale) = (decoder.shape(), decoder.full_scale());
        let height = PictureShape::checked(page.width as u64, self.height, 1, 16)?.height;
        if is_thumbnail {
            metadata.omissions.push("it holds only a thumbnail, and no full picture".into());
        }
        let (shape, heights) = (PictureShape { height, ..page }, self.heights);
        Ok((
            PageRun { shape, full_scale, pages_before: self.index, heights, is_thumbnail },
            metadata,
        ))
    }
}

impl LeftOut {
    fn add_all(&mut self, pages: &Candidate) {
        let count = pages.heights.iter().map(|pages| pages.count as u64).sum();
        self.add(pages.index, &pages.first, count);
    }

    /// Adds `count` pages, of which `page` is the first.
    fn add(&mut self, index: u64, page: &Page, count: u64) {
        if page.is_thumbnail {
            return;
        }
        self.count += count;
        if self.first.as_ref().is_none_or(|&(first, _)| index < first) {
            let description = match &page.decoder {
                Ok(decoder) => format!("is {}", decoder.shape()),
                Err(cause) => format!("cannot be read ({cause})"),
            };
            self.first = Some((index, description));
        }
    }

    fn sentence(self, picture: PictureShape, pages: u64) -> Option<String> {
        let (index, description) = self.first?;
        Some(format!(
            "{} of its {pages} pages {} left out, since only pages with the same kind of lines \
             are joined: the picture is {picture}, but page {} {description}",
            self.count,
            if self.count == 1 { "is" } else { "are" },
            index + 1
        ))
    }
}

fn trailing_data(file: &Section, end: u64) -> io::Result<Option<String>> {
    let length = file.len().saturating_sub(end);
    if length <= MOST_PADDING_BYTES {
        let mut tail = Vec::new();
        file.part(file.len() - length, length)?.read_to_end(&mut tail)?;
        if tail.iter().all(|&byte| byte == 0 || byte.is_ascii_whitespace()) {
            return Ok(None);
        }
    }
    Ok(Some(format!(
        "its last {length} bytes belong to no picture, and are left out; \
         check that its header gives the right size"
    )))
}
