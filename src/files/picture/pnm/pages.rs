//! The pictures of a Netpbm file, which may follow each other as `cat` leaves them.

use std::io::{self, BufRead};

use super::header::Header;
use super::reader::{Raster, Reader};
use super::words::{LONGEST_WORD, Words};
use crate::files::picture::metadata::Metadata;
use crate::files::picture::page::{FourthSample, Page, Pages};
use crate::files::picture::section::{Section, invalid};
use crate::files::picture::shape::PictureShape;

pub struct PnmPages {
    file: Section,
    fourth: FourthSample,
    end: u64,
    /// The samples of a plain picture that starts at `end`. Only reading them shows where they end,
    /// so that waits until the next page is wanted.
    words_to_skip: u64,
}

impl PnmPages {
    pub fn new(file: Section, fourth: FourthSample) -> Self {
        Self { file, fourth, end: 0, words_to_skip: 0 }
    }

    fn skip_plain_samples(&mut self) -> io::Result<()> {
        if self.words_to_skip > 0 {
            let mut words = Words::of_samples(&self.file.rest(self.end)?);
            for _ in 0..std::mem::take(&mut self.words_to_skip) {
                words.next()?;
            }
            words.skip_gap()?;
            self.end += words.position()?;
        }
        Ok(())
    }
}

impl Pages for PnmPages {
    fn next(&mut self) -> io::Result<Option<Page>> {
        self.skip_plain_samples()?;
        let (rest, is_first) = (self.file.rest(self.end)?, self.end == 0);
        if !is_first && !starts_picture(&rest) {
            return Ok(None);
        }
        let mut words = Words::of_header(&rest);
        let mut header = Header::read(&mut words)?;
        if header.stored == 4 && self.fourth.is_kept(header.has_alpha) {
            header.shape.channels = 4;
        }
        self.end += words.position()?;
        let (rest, shape) = (self.file.rest(self.end)?, header.shape);
        let row_samples = shape.width * header.stored;
        let (raster, is_cut_short) = if header.is_plain {
            self.words_to_skip = row_samples as u64 * shape.height as u64;
            (Raster::Text(Words::of_samples(&rest)), rest.len() < 2 * self.words_to_skip)
        } else {
            let bytes = header.packing().bytes(row_samples) as u64 * shape.height as u64;
            let start = binary_start(&rest, bytes)?;
            let raster = rest.part(start, bytes.min(rest.len() - start))?;
            self.end += start + raster.len();
            if is_first {
                check_excess(&self.file.rest(self.end)?, shape)?;
            }
            let is_cut_short = raster.len() < bytes;
            (Raster::Binary(raster), is_cut_short)
        };
        let mut metadata = Metadata::default();
        if header.stored > shape.channels && !header.has_alpha {
            metadata.note_extra_samples(header.stored, shape.channels);
        }
        Ok(Some(Page { is_cut_short, ..Page::readable(Reader::new(header, raster), metadata) }))
    }

    fn end(&self) -> u64 {
        self.end
    }
}

fn starts_picture(bytes: &Section) -> bool {
    Words::of_header(bytes).next().is_ok_and(|word| matches!(word.as_bytes(), [b'P', b'1'..=b'7']))
}

/// Where the samples start in what follows the header's last word. One white-space character comes
/// first, which programs on Windows write as two.
fn binary_start(rest: &Section, bytes: u64) -> io::Result<u64> {
    let mut gap = [0; 2];
    rest.read_exact_at(&mut gap, 0)?;
    Ok(match &gap {
        b"\r\n" if rest.len() >= bytes + 2 => 2,
        [b'#', _] => rest.buffered().skip_until(b'\n')? as u64,
        _ => 1,
    })
}

/// A line end or another picture may follow the samples. A byte or more for each row means that the
/// header is too narrow, which would shear the picture.
fn check_excess(excess: &Section, shape: PictureShape) -> io::Result<()> {
    if excess.len() < shape.height.max(LONGEST_WORD) as u64 || starts_picture(excess) {
        return Ok(());
    }
    Err(invalid(format!(
        "it holds {} bytes more than the {} x {} pixels that its header claims; correct the header",
        excess.len(),
        shape.width,
        shape.height
    )))
}
