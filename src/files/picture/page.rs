//! What each file format provides to the reader: a sequence of pictures, called pages.

use std::io;

use super::metadata::Metadata;
use super::section::Section;
use super::shape::{PictureShape, too_short_for};

/// The pages of one file. They are found one at a time, since a file may have one for each line.
pub trait Pages: Send {
    fn next(&mut self) -> io::Result<Option<Page>>;

    /// Once there is no next page, the offset of the first byte beyond all of them.
    fn end(&self) -> u64;
}

pub struct Page {
    /// Its width and height, which are known even where its samples cannot be read.
    pub size: [u64; 2],
    /// The file marks it as a reduced copy of another page.
    pub is_thumbnail: bool,
    /// The file ends before its last row does. Its decoder gives the rows before that.
    pub is_cut_short: bool,
    pub metadata: Metadata,
    /// An error here matters only if this page is wanted.
    pub decoder: io::Result<Box<dyn Decoder>>,
}

impl Page {
    pub fn readable(decoder: impl Decoder + 'static, metadata: Metadata) -> Self {
        let PictureShape { width, height, .. } = decoder.shape();
        let size = [width as u64, height as u64];
        let decoder = Ok(Box::new(decoder) as Box<dyn Decoder>);
        Self { size, is_thumbnail: false, is_cut_short: false, metadata, decoder }
    }

    pub fn shape(&self) -> Option<PictureShape> {
        self.decoder.as_ref().ok().map(|decoder| decoder.shape())
    }

    /// Whether its rows are of the same kind as those of another page.
    pub fn has_lines(&self, other: PictureShape, full_scale: Option<f32>) -> bool {
        self.decoder.as_ref().is_ok_and(|own| {
            PictureShape { height: other.height, ..own.shape() } == other
                && own.full_scale() == full_scale
        })
    }

    /// The error for a page that the file is too short for.
    pub fn shortfall(&self) -> Option<io::Error> {
        let lacks_tags =
            self.decoder.as_ref().is_err_and(|cause| cause.kind() == io::ErrorKind::UnexpectedEof);
        (self.is_cut_short || lacks_tags).then(|| too_short_for(self.size))
    }
}

/// What becomes of the sample that follows a pixel's three colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FourthSample {
    LeftOut,
    KeptUnlessAlpha,
    Kept,
}

impl FourthSample {
    pub fn is_kept(self, is_alpha: bool) -> bool {
        self == Self::Kept || self == Self::KeptUnlessAlpha && !is_alpha
    }
}

/// The rows of one page.
pub trait Decoder: Send {
    fn shape(&self) -> PictureShape;

    /// The sample at full scale, if the samples are numbers that need not fit a 16-bit count.
    /// A page that has one gives its rows by [`Self::read_numbers`], and others by [`Self::read`].
    fn full_scale(&self) -> Option<f32> {
        None
    }

    /// Reads row `y`, which follows the row read last or is where [`Self::start_before`] said.
    fn read(&mut self, _y: usize, _row: &mut [u16]) -> io::Result<Opacity> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn read_numbers(&mut self, _y: usize, _row: &mut [f32]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// The bytes of row `y`, if they lie in the file just as [`Self::read`] would give them. Any row
    /// of such a page can be read next.
    fn stored_row(&mut self, _y: usize) -> Option<Section> {
        None
    }

    /// The last row up to `y` that can be read without those before it.
    fn start_before(&self, _y: usize) -> usize {
        0
    }
}

/// What a row's alpha samples hold. A row with none is opaque.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Opacity {
    Opaque,
    Transparent,
}

impl Opacity {
    /// For alpha samples that go up to `largest`.
    pub fn of<'a>(alpha: impl IntoIterator<Item = &'a u16>, largest: u16) -> Self {
        let is_opaque = alpha.into_iter().all(|&sample| sample == largest);
        if is_opaque { Self::Opaque } else { Self::Transparent }
    }
}
