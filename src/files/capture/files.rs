//! A capture's files, opened and checked against each other.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::arrangement::{Arrangement, RowRange};
use super::open::open_alike;
use super::scale::{CountScale, KnownLevels, NOMINAL};
use crate::error::{Error, Result};
use crate::files::picture::{PictureFile, PictureReader, PictureShape, Resolution};
use crate::files::reading_keys::{ColourArrangement, InputEncoding, InputRange, ReadingKeys};
use crate::line::{Channel, FULL_SCALE, Mosaic};
use crate::stop::Stop;

/// Each of a thousand files might have something else to say.
const MOST_WARNINGS: usize = 12;

/// A capture in any form, in one file or many. A [`CaptureReader`](super::CaptureReader) gives its
/// lines, as often as they are wanted.
#[derive(Clone)]
pub struct CaptureFiles {
    files: Arc<[PictureFile]>,
    pub(super) arrangement: Arc<Arrangement>,
    keys: ReadingKeys,
    scale: CountScale,
    scale_warning: Option<String>,
    warnings: Vec<String>,
    has_warned_of_alpha: Arc<AtomicBool>,
}

impl CaptureFiles {
    /// Opens files and folders, which are joined along the travel. Of a folder, the files that are
    /// `apart` from the capture are left out.
    pub fn open(
        paths: &[PathBuf],
        apart: &[&Path],
        keys: &ReadingKeys,
        stop: &Stop,
    ) -> Result<Self> {
        let apart: Vec<&Path> = apart.iter().copied().chain(keys.infrared.as_deref()).collect();
        let mut warnings = Vec::new();
        let files = open_alike(paths, &apart, keys, &mut warnings, stop)?;
        Self::arrange(files, keys.clone(), warnings, stop)
    }

    /// Opens a reference for this capture. It is read by the same keys as far as they apply to it,
    /// since it may have been saved in another form.
    pub fn open_reference(&self, path: &Path, stop: &Stop) -> Result<Self> {
        let (mut keys, mut warnings) =
            (ReadingKeys { infrared: None, ..self.keys.clone() }, Vec::new());
        let files = open_alike(&[path.to_owned()], &[], &keys, &mut warnings, stop)?;
        let (own, raw) = (files[0].picture(), self.files[0].picture());
        let is_grey = own.shape.channels == 1;
        let is_too_small_for_colours = match keys.colours {
            Some(ColourArrangement::Files) => files.len() == 1,
            Some(ColourArrangement::Pages) => files.len() == 1 && own.pages() == 1,
            Some(ColourArrangement::ByLine | ColourArrangement::Planar) => {
                files.len() == 1 && own.shape.height == 1
            }
            _ => own.shape.width == self.arrangement.width,
        };
        let is_arranged_already = !is_grey && raw.shape.channels == 1;
        if is_arranged_already || is_grey && is_too_small_for_colours {
            (keys.colours, keys.order) = (None, None);
        }
        Self::arrange(files, keys, warnings, stop)
    }

    fn arrange(
        mut files: Vec<PictureFile>,
        keys: ReadingKeys,
        mut warnings: Vec<String>,
        stop: &Stop,
    ) -> Result<Self> {
        let (first, name) = (&files[0], files[0].path.display().to_string());
        let implied =
            (first.is_bare() && keys.order.is_some()).then_some(ColourArrangement::Interleaved);
        let colours = keys.colours.or(first.metadata().colours).or(implied);
        // ImageJ and others store a colour picture like this.
        if let ([pages], 1, None) =
            (&first.picture().heights[..], first.picture().shape.channels, colours)
            && pages.count == 3
            && pages.height > 1
        {
            warnings.push(format!(
                "{name}: its 3 grey pages are joined end to end; if they are red, green and blue, \
                 give --colours pages"
            ));
        }
        let mut arrangement =
            Arrangement::of(&files, colours, &keys).map_err(|it| it.within(&name))?;
        warnings.extend(arrangement.salvaged.iter().map(|loss| format!("{name}: {loss}")));
        if let Some(path) = &keys.infrared {
            let (first, grey) =
                (files.len(), ReadingKeys { colours: None, order: None, ..keys.clone() });
            files.extend(open_alike(std::slice::from_ref(path), &[], &grey, &mut warnings, stop)?);
            arrangement
                .add_infrared_files(&files, first)
                .map_err(|it| it.within(path.display()))?;
        }
        let all: Vec<&PictureFile> = files.iter().collect();
        let (scale, scale_warning) =
            CountScale::fit(&all, &[], None, keys.input_range, KnownLevels::default());
        Ok(Self {
            files: files.into(),
            arrangement: arrangement.into(),
            keys,
            scale,
            scale_warning,
            warnings,
            has_warned_of_alpha: Arc::default(),
        })
    }

    /// Gives the capture and its references one scale. `bits` are the converter's, where whole
    /// numbers hold its counts unscaled.
    pub fn share_scale(
        &mut self,
        dark: Option<&mut Self>,
        white: Option<&mut Self>,
        bits: Option<u8>,
        known: KnownLevels,
    ) -> Result<()> {
        let white_files = white.iter().flat_map(|white| white.files.iter());
        let lit: Vec<&PictureFile> = self.files.iter().chain(white_files).collect();
        let dark_files = dark.as_ref().map_or(&[][..], |dark| &dark.files);
        let are_wide = lit.iter().copied().chain(dark_files).all(|file| file.numbers.is_some());
        let most_bits = if are_wide { 32 } else { 16 };
        if bits.is_some_and(|bits| !(1..=most_bits).contains(&bits) || self.shape().bits != 16) {
            return Err(Error::invalid(format!(
                "bits is from 1 to {most_bits}, and only for 16-bit pictures and wider samples"
            )));
        }
        (self.scale, self.scale_warning) =
            CountScale::fit(&lit, dark_files, bits, self.keys.input_range, known);
        if let Some(dark) = dark {
            (dark.scale, dark.scale_warning) = self.scale.of_dark();
        }
        if let Some(white) = white {
            (white.scale, white.scale_warning) = (self.scale, None);
        }
        Ok(())
    }

    /// The size of its lines, with a channel for each of [`Self::channels`].
    pub fn shape(&self) -> PictureShape {
        let Arrangement { width, lines: height, .. } = *self.arrangement;
        let bits = self.files[0].picture().shape.bits;
        PictureShape { width, height, channels: self.channels().len(), bits }
    }

    /// The samples of each pixel: grey, or red, green and blue; and then any infrared.
    pub fn channels(&self) -> Vec<Channel> {
        self.arrangement.channels()
    }

    /// The colour filter over its grey lines, from their first pixel on.
    pub fn mosaic(&self) -> Option<Mosaic> {
        self.keys.mosaic.or(self.files[0].metadata().mosaic)
    }

    /// The resolution that its first file is tagged with.
    pub fn resolution(&self) -> Option<Resolution> {
        self.files[0].metadata().resolution
    }

    /// Whether its first file holds whole numbers, and not fractions of full scale.
    pub fn holds_counts(&self) -> bool {
        self.files[0].numbers.is_none_or(|numbers| numbers.are_whole)
    }

    /// Whether a file's contents announce a format, or are a table of numbers. Such a file may still
    /// be unfit to read.
    pub fn is_described(path: &Path, stop: &Stop) -> Result<bool> {
        PictureFile::is_described(path, stop)
    }

    /// Whether its first file is bare samples, which only the keys describe.
    pub fn is_bare(&self) -> bool {
        self.files[0].is_bare()
    }

    pub(super) fn is_srgb(&self) -> bool {
        self.keys.input_encoding == Some(InputEncoding::Srgb)
    }

    /// Tells the user how the files are read, and warns of all in them that is not used.
    pub fn report(&self) {
        let (name, pages) = (self.files[0].path.display(), self.files[0].picture().pages());
        if self.files.len() > 1 || pages > 1 {
            log::info!(
                "{name}: {} files, the first of {pages} pages, give {}",
                self.files.len(),
                self.shape()
            );
        }
        for warning in self.warnings.iter().take(MOST_WARNINGS) {
            log::warn!("{warning}");
        }
        if let Some(more @ 1..) = self.warnings.len().checked_sub(MOST_WARNINGS) {
            log::warn!("{name}: {more} more warnings about this capture's files are not shown");
        }
        if let Some(warning) = &self.scale_warning {
            log::warn!("{name}: {warning}");
        }
    }

    /// Starts to read the file that holds `range`, on the capture's scale.
    pub(super) fn open_rows(&self, range: &RowRange, stop: &Stop) -> Result<PictureReader> {
        let (file, levels) = (&self.files[range.file], self.scale.range);
        let mut reader = file.rows(range.part, stop)?;
        let unit = if file.run(range.part).is_some_and(|run| run.full_scale.is_some()) {
            self.scale.unit(file)
        } else {
            reader = reader.with_bits(self.scale.bits.unwrap_or(16).min(16));
            if levels == NOMINAL {
                return Ok(reader);
            }
            FULL_SCALE.into()
        };
        Ok(reader.with_range(InputRange { low: levels.low * unit, high: levels.high * unit }))
    }

    pub(super) fn warn_of_alpha(&self, range: &RowRange) {
        if !self.has_warned_of_alpha.swap(true, Ordering::Relaxed) {
            log::warn!(
                "{}: its alpha samples are not all opaque, and are left out; if they hold \
                 infrared, give --order rgbi",
                self.files[range.file].path.display()
            );
        }
    }
}
