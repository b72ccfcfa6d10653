//! Reading the rows of a picture, across all its pages.

use std::io::{self, IoSliceMut};
use std::path::{Path, PathBuf};

use super::contents::PageRun;
use super::metadata::Metadata;
use super::numbers::{NumberSurvey, to_counts};
use super::page::{Decoder, Opacity, Pages};
use super::samples;
use super::section::Section;
use super::shape::PictureShape;
use crate::error::{Error, Result};
use crate::files::file_error;
use crate::files::reading_keys::InputRange;
use crate::stop::Stop;

/// A picture in any format, read row by row. Pages with lines of one kind are joined end to end.
pub struct PictureReader {
    path: PathBuf,
    run: PageRun,
    metadata: Metadata,
    pages: Box<dyn Pages>,
    decoder: Box<dyn Decoder>,
    /// The row of the picture at which the decoder's page starts.
    page_top: usize,
    next_row: usize,
    /// The largest sample, where the file does not say that it leaves high bits unused.
    largest: u16,
    /// The samples that become 0 and 65535, where the file's own scale is not to be kept.
    range: Option<InputRange>,
    numbers: Vec<f32>,
    opacity: Opacity,
}

/// The error for a file that cannot be read, with the remedy for one that was cut short.
pub fn read_error(path: &Path, cause: &io::Error) -> Error {
    if let Some(error) = cause.get_ref().and_then(|inner| inner.downcast_ref::<Error>()) {
        return error.clone();
    }
    if cause.kind() != io::ErrorKind::UnexpectedEof {
        return file_error(path, cause);
    }
    let detail = cause.get_ref().map(|detail| format!(": {detail}")).unwrap_or_default();
    Error::invalid(format!(
        "the file is cut short{detail}; copy it again, or keep its whole lines with --salvage"
    ))
    .within(path.display())
}

impl PictureReader {
    pub(super) fn new(
        path: &Path,
        mut pages: Box<dyn Pages>,
        run: PageRun,
        metadata: &Metadata,
    ) -> io::Result<Self> {
        for _ in 0..run.pages_before {
            pages.next()?;
        }
        Ok(Self {
            path: path.to_owned(),
            decoder: next_decoder(pages.as_mut(), &run)?,
            run,
            metadata: metadata.clone(),
            pages,
            page_top: 0,
            next_row: 0,
            largest: u16::MAX,
            range: None,
            numbers: Vec::new(),
            opacity: Opacity::Opaque,
        })
    }

    /// Says that a file of 16-bit counts uses only their low `bits`, from 1 to 16.
    pub fn with_bits(self, bits: u8) -> Self {
        Self { largest: u16::MAX >> (16 - bits), ..self }
    }

    /// Says which samples become 0 and 65535: as they are stored, or counts as they are scaled.
    pub fn with_range(self, range: InputRange) -> Self {
        Self { range: Some(range), ..self }
    }

    pub fn shape(&self) -> PictureShape {
        self.run.shape
    }

    /// The resolution that the file is tagged with.
    #[cfg(test)]
    pub fn resolution(&self) -> Option<super::Resolution> {
        self.metadata.resolution
    }

    /// The tag which says that the samples are not linear, worded to follow "it is tagged".
    #[cfg(test)]
    pub fn encoding(&self) -> Option<&str> {
        self.metadata.encoding.as_deref()
    }

    /// A sentence for each thing in the file that the rows do not give.
    pub fn omissions(&self) -> &[String] {
        &self.metadata.omissions
    }

    /// Tells the user what the rows do not give.
    pub fn report(&self) {
        for omission in self.omissions() {
            log::warn!("{}: {omission}", self.path.display());
        }
    }

    /// Whether the rows so far had alpha samples that were not opaque. Alpha is never applied.
    pub fn has_met_transparency(&self) -> bool {
        self.opacity == Opacity::Transparent
    }

    /// Reads the next row's `width * channels` samples, scaled to 16 bits.
    pub fn read_row(&mut self, row: &mut [u16]) -> Result<()> {
        let row = &mut row[..self.shape().samples()];
        self.decode(row)?;
        if let Some(full_scale) = self.run.full_scale {
            let own = InputRange { low: 0.0, high: full_scale.into() };
            to_counts(&self.numbers, self.range.unwrap_or(own), row);
            return Ok(());
        }
        if samples::exceeds(row, self.largest) {
            let (y, largest) = (self.next_row - 1, self.largest);
            return Err(
                self.refusal(format!("row {y} exceeds {largest}, the most that bits allows"))
            );
        }
        samples::scale(row, self.largest);
        if let Some(range) = self.range {
            self.numbers.clear();
            self.numbers.extend(row.iter().copied().map(f32::from));
            to_counts(&self.numbers, range, row);
        }
        Ok(())
    }

    /// Reads as many of the next rows at once as are stored end to end and need no conversion, and
    /// gives their number. Where that is 0, [`Self::read_row`] reads the next row or says why not.
    pub fn read_stored_rows<'a>(&mut self, rows: impl Iterator<Item = &'a mut [u16]>) -> usize {
        if self.largest < u16::MAX || self.range.is_some() || self.run.full_scale.is_some() {
            return 0;
        }
        let (samples, bottom) =
            (self.shape().samples(), self.page_bottom().min(self.shape().height));
        let (mut parts, mut first, mut last) = (Vec::new(), None, None::<Section>);
        for (y, row) in (self.next_row..bottom).zip(rows) {
            let stored = self.decoder.stored_row(y - self.page_top);
            let Some(stored) = stored.filter(|it| last.is_none_or(|last| it.follows(&last))) else {
                break;
            };
            first.get_or_insert_with(|| stored.clone());
            last = Some(stored);
            parts.push(IoSliceMut::new(bytemuck::cast_slice_mut(&mut row[..samples])));
        }
        let bytes = first.and_then(|first| first.read_onwards(&mut parts).ok()).unwrap_or(0);
        let count = bytes / size_of::<u16>() / samples;
        self.next_row += count;
        count
    }

    /// Reads the next row into `counts`, or into the numbers if the file holds those.
    fn decode(&mut self, counts: &mut [u16]) -> Result<()> {
        let height = self.shape().height;
        if self.next_row >= height {
            return Err(self.refusal(format!("the picture ends after {height} rows")));
        }
        if self.next_row == self.page_bottom() {
            self.turn_page()?;
        }
        let y = self.next_row - self.page_top;
        let opacity = if self.run.full_scale.is_some() {
            self.numbers.resize(counts.len(), 0.0);
            self.decoder.read_numbers(y, &mut self.numbers).map(|()| Opacity::Opaque)
        } else {
            self.decoder.read(y, counts)
        };
        self.opacity = self.opacity.max(opacity.map_err(|cause| read_error(&self.path, &cause))?);
        self.next_row += 1;
        Ok(())
    }

    /// Moves on to row `y`, without decoding the rows between where the format allows.
    pub fn skip_to(&mut self, y: usize, stop: &Stop) -> Result<()> {
        if y == self.next_row {
            return Ok(());
        }
        while self.page_bottom() <= y && self.page_bottom() < self.shape().height {
            stop.check()?;
            self.turn_page()?;
        }
        let start = self.decoder.start_before(y.saturating_sub(self.page_top));
        self.next_row = self.next_row.max(self.page_top + start);
        let mut row = vec![0; self.shape().samples()];
        while self.next_row < y {
            stop.check()?;
            self.decode(&mut row)?;
        }
        Ok(())
    }

    /// Adds all numbers to `survey`, and refuses one that is not finite.
    pub(super) fn survey_numbers(mut self, survey: &mut NumberSurvey, stop: &Stop) -> Result<()> {
        let (shape, mut row) = (self.shape(), vec![0; self.shape().samples()]);
        for y in 0..shape.height {
            stop.check()?;
            self.decode(&mut row)?;
            if let Some(at) = self.numbers.iter().position(|number| !number.is_finite()) {
                return Err(self.refusal(format!(
                    "row {y}, pixel {} is {}, which is not a finite number; replace such samples",
                    at / shape.channels,
                    self.numbers[at]
                )));
            }
            survey.add(&self.numbers);
        }
        Ok(())
    }

    /// The rows before the first of the last page that cannot be read.
    pub(super) fn count_whole_rows(mut self, stop: &Stop) -> Result<usize> {
        let last_page = self.run.heights.last().map_or(0, |pages| pages.height);
        self.skip_to(self.shape().height - last_page, stop)?;
        let mut row = vec![0; self.shape().samples()];
        while self.decode(&mut row).is_ok() {
            stop.check()?;
        }
        Ok(self.next_row)
    }

    fn page_bottom(&self) -> usize {
        self.page_top + self.decoder.shape().height
    }

    fn turn_page(&mut self) -> Result<()> {
        let decoder = next_decoder(self.pages.as_mut(), &self.run)
            .map_err(|cause| read_error(&self.path, &cause))?;
        (self.page_top, self.decoder) = (self.page_bottom(), decoder);
        Ok(())
    }

    fn refusal(&self, message: String) -> Error {
        Error::invalid(message).within(self.path.display())
    }
}

/// The decoder of the next page that is part of the picture.
fn next_decoder(pages: &mut dyn Pages, run: &PageRun) -> io::Result<Box<dyn Decoder>> {
    loop {
        let page = pages.next()?.ok_or(io::ErrorKind::UnexpectedEof)?;
        if run.includes(&page) {
            return page.decoder;
        }
    }
}
