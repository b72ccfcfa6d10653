//! All that is counted in the lines of one plane.

use std::ops::Range;

use super::bare_light::NegativeExposure;
use super::clipping::ConverterEnd;
use super::light::LightMeter;
use super::line::SeenLine;
use super::peaks::SaturatedColumns;
use super::share::Share;
use super::white_fit::WhiteFit;
use crate::isa::Isa;
use crate::line::Run;
use crate::measure::{PlaneSurvey, Shielded};

/// One line in this many is counted. It is a prime, so that no pattern hides between them.
const COUNTED_EVERY: u64 = 13;

/// In those lines, about this many pixels are corrected and counted too.
const COUNTED_PIXELS: usize = 64;
/// Further beyond black or full scale than this is not noise.
const BEYOND: f32 = 0.05;

pub struct PlaneMonitor {
    isa: Isa,
    ceiling: u16,
    /// The lines of a frame; 1 on a line sensor.
    frame_lines: u64,
    /// The places in a line that make the picture.
    wanted: Range<usize>,
    lines_seen: u64,
    lines_skipped: u64,
    pub(super) at_zero: Share,
    pub(super) saturated: Share,
    pub(super) converter_end: ConverterEnd,
    pub(super) below_black: Share,
    pub(super) above_white: Share,
    pub(super) shielded_at_zero: Share,
    /// The lines in which the shielded pixels disagreed.
    pub(super) doubtful_black: Share,
    pub(super) dark_at_zero: f32,
    pub(super) light: LightMeter,
    pub columns: SaturatedColumns,
    pub(super) white_fit: WhiteFit,
    /// Present if the original is a negative.
    pub(super) negative: Option<NegativeExposure>,
}

impl PlaneMonitor {
    /// For lines that hold these capture `pixels`, of which the places in `wanted` make the picture.
    pub fn new(isa: Isa, survey: &PlaneSurvey, pixels: Run, wanted: Range<usize>) -> Self {
        let offset = (pixels.first - survey.pixels.first) / pixels.step;
        Self {
            isa,
            ceiling: survey.ceiling() as u16,
            frame_lines: survey.lines as u64,
            wanted: wanted.clone(),
            lines_seen: 0,
            lines_skipped: 0,
            at_zero: Share::default(),
            saturated: Share::default(),
            converter_end: ConverterEnd::default(),
            below_black: Share::default(),
            above_white: Share::default(),
            shielded_at_zero: Share::default(),
            doubtful_black: Share::default(),
            dark_at_zero: survey.dark_at_zero(),
            light: LightMeter::new(survey.well_lit(0, 0)),
            columns: SaturatedColumns::new(pixels),
            white_fit: WhiteFit::new(survey, offset, wanted, COUNTED_EVERY as usize),
            negative: None,
        }
    }

    /// Says that the original is a negative, beside which bare light is no fault.
    pub fn expect_negative(&mut self) {
        self.negative = Some(NegativeExposure::default());
    }

    /// Which line of its frame the next one is; 0 on a line sensor.
    pub fn frame_line(&self) -> usize {
        ((self.lines_seen + self.lines_skipped) % self.frame_lines) as usize
    }

    /// Passes over a line that is no part of the picture.
    pub fn skip(&mut self) {
        self.lines_skipped += 1;
    }

    /// Takes the next line of the picture, with its shielded pixels. It asks for few of the lines.
    pub fn watch<'a>(&mut self, line: impl FnOnce() -> SeenLine<'a>, shielded: Option<&Shielded>) {
        // The first lines are all searched for peaks, so that a short scan does not rest on one.
        let is_early = self.lines_seen < COUNTED_EVERY;
        let number = if self.frame_lines > 1 { self.frame_line() as u64 } else { self.lines_seen };
        let is_counted = self.lines_seen == 0 || number.is_multiple_of(COUNTED_EVERY);
        if is_early || is_counted {
            let line = &line();
            self.light.watch(line);
            let (low, high) =
                self.isa.count_clipped(&line.counts[self.wanted.clone()], self.ceiling);
            self.columns.watch(line, self.ceiling, high, if is_early { 1 } else { COUNTED_EVERY });
            if is_counted {
                self.at_zero.add(low, self.wanted.len());
                self.saturated.add(high, self.wanted.len());
                self.count_picture(line);
                shielded.inspect(|shielded| self.count_shielded(shielded));
            }
        } else if !self.light.is_lit() {
            self.light.watch(&line());
        }
        self.lines_seen += 1;
    }

    fn count_picture(&mut self, line: &SeenLine) {
        let stride = 1 + self.wanted.len() / COUNTED_PIXELS;
        for light in self.wanted.clone().step_by(stride).map(|x| line.light(x)) {
            self.below_black.note(light < -BEYOND);
            self.above_white.note(light > 1.0 + BEYOND);
        }
        self.converter_end.watch(self.isa, line.counts);
        self.white_fit.watch(line, self.frame_line(), self.negative.is_some());
        if let Some(negative) = &mut self.negative {
            negative.watch(line, self.wanted.clone(), self.ceiling);
        }
    }

    fn count_shielded(&mut self, shielded: &Shielded) {
        let (low, _) = self.isa.count_clipped(shielded.counts(), self.ceiling);
        self.shielded_at_zero.add(low, shielded.counts().len());
        self.doubtful_black.note(shielded.is_doubtful());
    }
}
