//! Writing a picture, row by row, in the format that its name asks for.

use std::path::{Path, PathBuf};

use super::band_writer::BandWriter;
use super::options::WriteOptions;
use super::rotation::Rotator;
use super::tags::PictureTags;
use crate::error::{Error, Result};
use crate::files::picture::metadata::Resolution;
use crate::files::picture::shape::PictureShape;
use crate::files::{AtomicFile, file_error};
use crate::stop::Stop;

/// A picture's file, which appears only when its last row is written.
pub struct PictureWriter {
    path: PathBuf,
    /// Of the rows that are given.
    given: PictureShape,
    rows: usize,
    /// Of the picture in the file, which rotation may have turned.
    shape: PictureShape,
    resolution: Option<Resolution>,
    rotator: Option<Rotator>,
    bands: BandWriter,
    stop: Stop,
}

impl PictureWriter {
    /// Starts a picture of raw counts, which is tagged with no more than its resolution.
    pub fn create(
        path: &Path,
        shape: PictureShape,
        resolution: Option<Resolution>,
    ) -> Result<Self> {
        let tags = PictureTags { resolution, ..PictureTags::default() };
        Self::with_options(path, shape, tags, &WriteOptions::default(), &Stop::default())
    }

    /// Starts a picture. The shape and the tags are those of the rows before any rotation.
    pub fn with_options(
        path: &Path,
        given: PictureShape,
        mut tags: PictureTags,
        options: &WriteOptions,
        stop: &Stop,
    ) -> Result<Self> {
        if given.width == 0 || given.height == 0 {
            return Err(Error::invalid("the picture is empty").within(path.display()));
        }
        let mut shape = given;
        if let Some(rotation) = options.rotation {
            shape = rotation.shape(given);
            tags.resolution = tags.resolution.map(|resolution| rotation.resolution(resolution));
        }
        let encoder = options.encoder(path, shape, tags)?;
        let bits = if encoder.keeps_only_eight_bits() { 8 } else { shape.bits };
        let file = AtomicFile::create(path)?;
        let start = || {
            // Beside the picture there must be room anyway, while /tmp is often held in memory.
            let rotator = (options.rotation)
                .map(|rotation| file.scratch().map(|file| Rotator::new(rotation, given, file)));
            Ok(Self {
                path: path.to_owned(),
                given,
                rows: 0,
                shape: PictureShape { bits, ..shape },
                resolution: tags.resolution,
                rotator: rotator.transpose()?,
                bands: BandWriter::new(file, encoder.into(), shape)?,
                stop: stop.clone(),
            })
        };
        start().map_err(|cause| file_error(path, &cause))
    }

    /// The shape of the picture in the file.
    pub fn shape(&self) -> PictureShape {
        self.shape
    }

    /// The resolution of the picture in the file.
    pub fn resolution(&self) -> Option<Resolution> {
        self.resolution
    }

    /// Writes the next [`PictureShape::row_bytes`], with 16-bit samples in the host's byte order.
    pub fn write_row(&mut self, row: &[u8]) -> Result<()> {
        if row.len() != self.given.row_bytes() || self.rows == self.given.height {
            let message =
                format!("row {} of {} bytes is no part of {}", self.rows, row.len(), self.given);
            return Err(Error::io(message).within(self.path.display()));
        }
        self.rows += 1;
        let written = match &mut self.rotator {
            Some(rotator) => rotator.push(row),
            None => self.bands.push(row),
        };
        written.map_err(|cause| file_error(&self.path, &cause))
    }

    /// Puts the file in its place. Fails, and leaves nothing, unless every row was written.
    pub fn finish(mut self) -> Result<()> {
        if self.rows != self.given.height {
            let message = format!("{} of {} rows came", self.rows, self.given.height);
            return Err(Error::io(message).within(self.path.display()));
        }
        let blame = |cause| file_error(&self.path, &cause);
        if let Some(mut rotator) = self.rotator.take() {
            for _ in 0..self.shape.height {
                self.stop.check()?;
                rotator.pull().and_then(|row| self.bands.push(row)).map_err(blame)?;
            }
        }
        self.bands.finish().map_err(blame)?.commit()
    }
}
