//! A raw picture and its references, opened in whatever forms they have and brought to one scale.

use std::path::{Path, PathBuf};

use super::keys::Replay;
use super::picture_lines::{Gather, PictureLines};
use super::raw_capture::StoredLines;
use crate::error::{Error, Result};
use crate::files::{CaptureFiles, KnownLevels, ReadingKeys};
use crate::line::{Channel, Layout, LineFormat, Profile, References, Reflectance};
use crate::measure::{Averager, check_references, leak_warning};
use crate::stop::Stop;

pub struct PictureFiles<'a> {
    replay: &'a Replay,
    pub raw: CaptureFiles,
    dark: Option<(&'a Path, CaptureFiles)>,
    white: Option<(&'a Path, CaptureFiles)>,
}

impl<'a> PictureFiles<'a> {
    pub fn open(replay: &'a Replay, stop: &Stop) -> Result<Self> {
        let references = [&replay.dark, &replay.white].into_iter().flatten();
        let apart: Vec<&Path> = references.map(PathBuf::as_path).collect();
        let raw = CaptureFiles::open(&replay.raw_paths(), &apart, &replay.reading, stop)?;
        let reference = |path: &'a Option<PathBuf>| {
            let open = |path| Ok((path, raw.open_reference(path, stop)?));
            path.as_deref().map(open).transpose()
        };
        let (dark, white): (Result<_>, Result<_>) =
            (reference(&replay.dark), reference(&replay.white));
        Ok(Self { replay, raw, dark: dark?, white: white? })
    }

    /// Chooses the scale, which depends on the layout, and then warns of all that is not used.
    pub fn settle(&mut self, layout: Layout) -> Result<()> {
        let known = KnownLevels {
            black: self.dark.is_some() || layout.shielded.is_some(),
            white: self.white.is_some(),
            inverted: layout.inverted,
        };
        let [dark, white] =
            [&mut self.dark, &mut self.white].map(|it| it.as_mut().map(|(_, files)| files));
        self.raw.share_scale(dark, white, self.replay.bits, known)?;
        let references: Vec<_> = self.dark.iter().chain(&self.white).map(|it| &it.1).collect();
        self.raw.report();
        references.iter().for_each(|reference| reference.report());
        if self.raw.is_bare() || references.iter().any(|reference| reference.is_bare()) {
            return Ok(());
        }
        let ReadingKeys {
            width,
            sample_type,
            skip_bytes,
            line_header_bytes,
            line_trailer_bytes,
            ..
        } = self.replay.reading;
        let own_width = self.raw.shape().width;
        if let Some(width) = width.filter(|&width| width != own_width) {
            return Err(Error::invalid(format!(
                "width is {width}, but the file itself says that its lines have {own_width} pixels"
            )));
        }
        if sample_type.is_some()
            || skip_bytes > 0
            || line_header_bytes > 0
            || line_trailer_bytes > 0
        {
            log::warn!(
                "{}: the file describes itself, so the sample type and the bytes to skip are not used",
                self.replay.raw.display()
            );
        }
        Ok(())
    }

    /// The references, for lines of `format` that are gathered from the raw picture by `gather`.
    pub fn references(
        &self,
        format: &LineFormat,
        gather: Option<&Gather>,
        stop: &Stop,
    ) -> Result<References> {
        let average = |reference: &Option<(&Path, CaptureFiles)>,
                       finish: fn(Averager) -> Result<Profile>| {
            let Some((path, files)) = reference else { return Ok(None) };
            let blame = |cause: Error| cause.within(path.display());
            let gather = self.like_raw(files, gather).map_err(blame)?;
            let averager = PictureLines::new(files.clone(), gather, true).averaged(format, stop)?;
            finish(averager).map(Some).map_err(blame)
        };
        let references = References {
            dark: average(&self.dark, Averager::finish_dark)?,
            white: average(&self.white, Averager::finish_white)?,
            white_reflectance: self.replay.white_reflectance.unwrap_or(Reflectance::PAPER).0,
            ..References::default()
        };
        let planes = references.white.iter().flat_map(|white| &white.planes);
        let levels = planes.flat_map(|plane| plane.levels.iter().map(|level| plane.black + level));
        if self.raw.shape().bits == 16
            && self.replay.bits.is_none()
            && levels.reduce(f32::max).is_some_and(|most| (256.0..4096.0).contains(&most))
        {
            log::warn!(
                "the white reference stays below 4096; \
                 if a converter of fewer than 16 bits made it, state its bits"
            );
        }
        let paths = self.dark.iter().chain(&self.white);
        let names: Vec<String> = paths.map(|(path, _)| path.display().to_string()).collect();
        check_references(format, &references).map_err(|cause| cause.within(names.join(" and ")))?;
        if let Some(warning) = leak_warning(format, &references) {
            log::warn!("{warning}");
        }
        Ok(references)
    }

    /// What gives a reference's lines the samples of the raw ones.
    fn like_raw(
        &self,
        reference: &CaptureFiles,
        gather: Option<&Gather>,
    ) -> Result<Option<Gather>> {
        let (shape, raw) = (reference.shape(), self.raw.shape());
        let (own, wanted) = (reference.channels(), self.raw.channels());
        let refusal = |fault: String| {
            Err(Error::invalid(format!("this reference {fault}; capture both alike")))
        };
        if shape.width != raw.width {
            return refusal(format!(
                "is {} pixels wide, but the raw picture is {}",
                shape.width, raw.width
            ));
        } else if own[0] != Channel::Grey && wanted[0] == Channel::Grey {
            return refusal("is RGB, but the raw picture is grey".into());
        } else if gather.is_some_and(|gather| gather.rows > shape.height) {
            return refusal("has one line, but the raw picture's mosaic has two".into());
        } else if own == wanted {
            return Ok(gather.cloned());
        }
        // Many programs save an RGB picture as grey when its colours are all equal. Infrared that
        // has no reference of its own takes that of red, whose pixels it is usually seen by.
        let place = |channel| own.iter().position(|&other| other == channel).unwrap_or(0);
        let source = |sample: usize| {
            sample / wanted.len() * own.len() + place(wanted[sample % wanted.len()])
        };
        Ok(Some(match gather {
            Some(Gather { rows, sources }) => {
                Gather { rows: *rows, sources: sources.iter().copied().map(source).collect() }
            }
            None => Gather { rows: 1, sources: (0..raw.samples()).map(source).collect() },
        }))
    }
}
