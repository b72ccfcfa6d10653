//! A scan that has been cleaned and measured, and the pictures that it gives.

use super::densities::Densities;
use super::dust::remove_dust;
use super::frames::{Cutter, FrameArea, Layout, find_frames};
use super::intake::Intake;
use super::overview::Overview;
use super::positive::{BaseOrigin, FilmValues, Inversion, Negative, correct_colours};
use super::regions::Exposure;
use super::store::PlaneStore;
use crate::error::{Error, ErrorKind, Result};
use crate::line::{Channel, Dpi, Millimetres};
use crate::plan::Settings;
use crate::stop::Stop;

/// A strip's frames are at least this wide, or else this part of the scan's shorter side.
const NARROWEST: (Millimetres, f64) = (Millimetres(10.0), 0.12);
/// Less of the picture than this outside the frames is glow at their edges, and draws no warning.
const NOTABLE_SHARE: f32 = 0.03;

/// What was found on a scan of film.
#[derive(Clone, Debug, Default)]
pub struct FilmReport {
    /// Where each picture lies in the scan. Without `find-frames`, the one picture is all of it.
    pub pictures: Vec<FrameArea>,
    /// `None` unless a positive is made.
    pub values: Option<FilmValues>,
    pub warnings: Vec<String>,
}

pub struct DevelopedFilm {
    store: PlaneStore,
    visible: usize,
    settings: Settings,
    matrix: Option<[[f32; 3]; 3]>,
    /// See [`Negative::peaks`].
    peaks: Vec<f32>,
    report: FilmReport,
}

impl DevelopedFilm {
    /// Does all that the `settings` ask of the whole picture. The `matrix` is that of the plan.
    pub fn new(
        intake: Intake,
        settings: &Settings,
        matrix: Option<[[f32; 3]; 3]>,
        dpi: Option<Dpi>,
        stop: &Stop,
    ) -> Result<Self> {
        let (store, overview) = intake.finish()?;
        let pictures = vec![FrameArea::whole(store.width(), store.height())];
        let visible = overview.planes.len();
        let mut film = Self {
            store,
            visible,
            settings: settings.clone(),
            matrix,
            peaks: vec![1.0],
            report: FilmReport { pictures, ..FilmReport::default() },
        };
        if settings.remove_dust {
            film.report.warnings = remove_dust(&mut film.store, dpi, stop)?.warnings;
        }
        if settings.make_positive || settings.find_frames {
            film.measure(overview, dpi, stop)?;
        }
        Ok(film)
    }

    pub fn report(&self) -> &FilmReport {
        &self.report
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The light in the planes of its pictures.
    pub fn channels(&self) -> &[Channel] {
        &self.store.channels()[..self.visible]
    }

    /// The matrix that its pictures still need. A positive has had it already.
    pub fn remaining_matrix(&self) -> Option<[[f32; 3]; 3]> {
        self.matrix.filter(|_| !self.settings.make_positive)
    }

    /// Gives each row of one of the report's pictures to `take`, as linear planes.
    pub fn read_picture(
        &self,
        number: usize,
        mut take: impl FnMut(&mut [Vec<f32>]) -> Result<()>,
    ) -> Result<()> {
        let area = self.report.pictures[number];
        let inversion =
            self.report.values.map(|it| Inversion::new(&it, self.peaks[number], &self.settings));
        let mut cutter = Cutter::new(&self.store, self.visible, area);
        let mut planes = vec![Vec::new(); self.visible];
        for _ in 0..area.pixels()[1] {
            cutter.read_row(&mut planes)?;
            if let Some(inversion) = &inversion {
                if let (Some(matrix), [red, green, blue]) = (self.matrix, &mut planes[..]) {
                    correct_colours(matrix, [red, green, blue]);
                }
                inversion.apply(&mut planes);
            }
            take(&mut planes)?;
        }
        Ok(())
    }

    fn measure(&mut self, overview: Overview, dpi: Option<Dpi>, stop: &Stop) -> Result<()> {
        let Overview { factor, mut planes, .. } = overview;
        let Settings { make_positive, find_frames: wants_frames, negative, .. } = self.settings;
        if let (true, Some(matrix), [red, green, blue]) =
            (make_positive, self.matrix, &mut planes[..])
        {
            correct_colours(matrix, [red, green, blue].map(|plane| &mut plane.values[..]));
        }
        let shorter = planes[0].width.min(planes[0].height) as f64;
        let narrowest = dpi.map_or(f64::MAX, |dpi| dpi.pixels(NARROWEST.0) / factor as f64);
        let narrowest = narrowest.min(NARROWEST.1 * shorter) as usize;

        let densities = Densities::of(planes);
        stop.check()?;
        let as_negative = Exposure::of_negative(&densities);
        stop.check()?;
        let may_be_slide =
            !make_positive && !negative && !as_negative.as_ref().is_some_and(Exposure::is_blank);
        let as_slide = may_be_slide.then(|| Exposure::of_slide(&densities));
        let readings: Vec<&Exposure> = as_negative.iter().chain(&as_slide).collect();
        let layout = find_frames(&readings, narrowest, stop)?;
        if wants_frames {
            self.take_frames(&layout, factor)?;
        }
        if !make_positive {
            return Ok(());
        }
        let exposure = as_negative.ok_or_else(|| {
            Error::invalid("there is no film to make a positive of: the scan is all black or all clear; load a negative, and check the area and the exposure")
        })?;
        // An undivided area may hold the film's edge, where the base is to be measured.
        let frames = if layout.is_undivided { &[] } else { &layout.frames[..] };
        let Negative { values, peaks } =
            Negative::measure(&densities, &exposure, frames, &self.settings);
        if values.base_origin == BaseOrigin::Estimated {
            self.report.warnings.push(
                "no unexposed film is in view, so the base is estimated from the thinnest tones; for truer shadows, scan a gap or the film's edge too, or give film-base".to_owned(),
            );
        }
        self.report.values = Some(values);
        if wants_frames {
            self.peaks = peaks;
        }
        Ok(())
    }

    fn take_frames(&mut self, layout: &Layout, factor: usize) -> Result<()> {
        if layout.frames.is_empty() {
            return Err(Error::new(
                ErrorKind::NoFrames,
                "no frame was found: the film is blank, or no gap between its frames is in view; scan without find-frames to see what is there",
            ));
        }
        self.report.pictures = layout.frames.iter().map(|frame| frame.enlarged(factor)).collect();
        let ends = "by the end of the film or of the scan";
        let warnings = [
            (
                layout.doubts.without_gap,
                "perhaps cut wrongly, since picture runs on past an edge".to_owned(),
            ),
            (layout.cut, format!("cut short {ends}")),
            (layout.scraps.len(), format!("left out, being more than half cut off {ends}")),
        ];
        for (count, fate) in warnings.into_iter().filter(|&(count, _)| count > 0) {
            let frames = if count == 1 { "frame is" } else { "frames are" };
            self.report.warnings.push(format!("{count} {frames} {fate}"));
        }
        if layout.is_undivided {
            self.report.warnings.push(
                "no frame with clear, even film around it was found, so the whole exposed area is given as one frame; if it holds several, check that the light is even and that the gaps are in view".to_owned(),
            );
        }
        if layout.doubts.left_out >= NOTABLE_SHARE {
            self.report.warnings.push(format!(
                "{:.0} % of the picture lies outside the frames and is left out; scan without find-frames to see it",
                100.0 * layout.doubts.left_out
            ));
        }
        Ok(())
    }
}
