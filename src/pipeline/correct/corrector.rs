//! The correction of one scan.

use std::ops::Range;

use super::super::check;
use super::super::kernels::DirectRow;
use super::area_sensor::AreaSensorRows;
use super::channel::ChannelBuffer;
use super::direct::DirectLayout;
use super::exposures::with_longer_exposures;
use super::line_sensor::LineSensorRows;
use super::row_source::{LinePlace, RowSource};
use super::strips::{self, RowStrip};
use crate::error::{Error, Result};
use crate::isa::Isa;
use crate::line::{Channel, LineFormat, RawLine, References};
use crate::plan::{ColourMode, Plan};

/// Turns raw lines into rows of linear planes, one for each of its channels. Their values are
/// signed and unclipped, with 1 at full scale.
pub struct Corrector {
    isa: Isa,
    format: LineFormat,
    channels: Vec<Channel>,
    width: usize,
    height: Option<usize>,
    lamp_was_seen: bool,
    rows: Box<dyn RowSource>,
    strips: Vec<RowStrip>,
    direct: Option<DirectLayout>,
    turn: usize,
    next_row: usize,
    scratch: Vec<f32>,
}

impl Corrector {
    /// Gives the channels that the plan's colour mode needs: red, green and blue, or a single one.
    /// Fails if the references are unusable for this plan.
    pub fn new(plan: &Plan, references: &References) -> Result<Self> {
        Self::with_isa(Isa::best(), plan, references, None)
    }

    /// The channels that [`Self::new`] gives.
    pub fn picture_channels(plan: &Plan) -> Result<&'static [Channel]> {
        picture_channels(plan)
    }

    /// Gives any of the captured `channels`, in this order. A mosaic gives red, green and blue.
    pub fn of_channels(plan: &Plan, references: &References, channels: &[Channel]) -> Result<Self> {
        Self::with_isa(Isa::best(), plan, references, Some(channels))
    }

    pub(in crate::pipeline) fn with_isa(
        isa: Isa,
        plan: &Plan,
        references: &References,
        channels: Option<&[Channel]>,
    ) -> Result<Self> {
        check::plan(plan)?;
        let format = &plan.format;
        let channels = channels.map_or_else(|| picture_channels(plan), Ok)?;
        check_channels(format, channels)?;
        let strips = strips::strips(plan, channels);
        let buffer = |channel, wanted| {
            let gain = plan.settings.digital_gain as f32;
            ChannelBuffer::new(isa, format, references, channel, wanted, gain)
        };
        let sources = (0..channels.len()).map(|plane| strips::source(&strips, plane));
        let mut buffers = if format.mosaic.is_some() {
            let all = sources.reduce(|all, own| all.start.min(own.start)..all.end.max(own.end));
            vec![buffer(Channel::Grey, all.unwrap_or_default())?]
        } else {
            let buffers = channels.iter().zip(sources).map(|(&channel, it)| buffer(channel, it));
            buffers.collect::<Result<_>>()?
        };
        if plan.settings.negative {
            buffers.iter_mut().for_each(ChannelBuffer::expect_negative);
        }
        Ok(Self {
            isa,
            format: format.clone(),
            channels: channels.to_vec(),
            width: plan.window.width,
            height: plan.window.height,
            lamp_was_seen: references.lamp_was_seen,
            direct: DirectLayout::new(&strips, &buffers),
            rows: match format.frame_lines {
                Some(lines) => Box::new(AreaSensorRows::new(isa, plan, lines, buffers)),
                None => {
                    let first = LineSensorRows::new(plan.along, plan.window.height, buffers);
                    with_longer_exposures(isa, (plan, references), channels, first)?
                }
            },
            strips,
            turn: 0,
            next_row: 0,
            scratch: Vec::new(),
        })
    }

    /// The light that each linear plane holds.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// Takes the next line. Rows that are ready should be pulled before the next one, since their
    /// lines are kept until then. Lines after the last row are ignored.
    pub fn push(&mut self, line: &RawLine) -> Result<()> {
        if self.is_complete() {
            return Ok(());
        }
        self.format.check_line(&line.samples)?;
        let turn = self.turn;
        self.turn = (turn + 1) % self.format.turns;
        self.rows.push(line, LinePlace { turn, ends_cycle: self.turn == 0, row: self.next_row })
    }

    /// Says that no line follows, so that the last rows repeat the edge.
    /// Fails if the lines ended before the picture did.
    pub fn finish(&mut self) -> Result<()> {
        self.rows.finish()
    }

    /// Adds the next row to the end of `planes`, which are one for each channel, if one is ready.
    pub fn pull(&mut self, planes: &mut [Vec<f32>]) -> bool {
        assert_eq!(planes.len(), self.channels.len(), "each channel needs a plane");
        if !self.advance() {
            return false;
        }
        for (plane, light) in planes.iter_mut().enumerate() {
            let start = light.len();
            light.resize(start + self.width, 0.0);
            for strip in 0..self.strips.len() {
                let first = start + self.strips[strip].pixels.start;
                self.read_strip(strip, plane, &mut light[first..]);
            }
        }
        true
    }

    /// What was poor about the exposure or the references, one line each.
    pub fn warnings(&self) -> Vec<String> {
        self.rows.warnings(self.lamp_was_seen)
    }

    /// Makes the next row the one that is read, if its lines have come.
    pub(in crate::pipeline) fn advance(&mut self) -> bool {
        let is_ready = !self.is_complete() && self.rows.select(self.next_row);
        self.next_row += usize::from(is_ready);
        is_ready
    }

    /// The output pixels of each strip. The first is the widest.
    pub(in crate::pipeline) fn strips(&self) -> Vec<Range<usize>> {
        self.strips.iter().map(|strip| strip.pixels.clone()).collect()
    }

    /// Writes one strip of one plane of the current row to the start of `out`.
    pub(in crate::pipeline) fn read_strip(&mut self, strip: usize, plane: usize, out: &mut [f32]) {
        let RowStrip { pixels, resamplers } = &self.strips[strip];
        let resampler = &resamplers[plane];
        let read = |out: &mut [f32]| self.rows.read(plane, resampler.source.start, out);
        resampler.run(self.isa, read, &mut self.scratch, &mut out[..pixels.len()]);
    }

    /// The current row as raw counts, if it is made of a few lines of each of three planes. It must
    /// then be made from those alone, as they may take in the `upcoming` line.
    pub(in crate::pipeline) fn direct_row<'a>(
        &'a mut self,
        upcoming: &'a [u16],
    ) -> Option<DirectRow<'a>> {
        let upcoming = if self.format.turns == 1 { upcoming } else { &[] };
        self.rows.direct_row(self.next_row - 1, self.direct.as_ref()?, upcoming)
    }

    fn is_complete(&self) -> bool {
        self.height.is_some_and(|rows| self.next_row >= rows)
    }
}

/// The channels that a picture in the plan's colour mode is made from.
fn picture_channels(plan: &Plan) -> Result<&'static [Channel]> {
    let has = |channel: &Channel| !plan.format.pixels_of(*channel).is_empty();
    let wants_colour = plan.settings.mode == ColourMode::Color;
    if plan.format.mosaic.is_some() {
        Ok(&Channel::COLOURS)
    } else if has(&Channel::Grey) && !wants_colour {
        Ok(&[Channel::Grey])
    } else if Channel::COLOURS.iter().all(has) {
        Ok(&Channel::COLOURS)
    } else if let Some(only) = Channel::COLOURS.iter().find(|colour| has(colour) && !wants_colour) {
        Ok(std::slice::from_ref(only))
    } else if plan.format.channels() == [Channel::Infrared] && !wants_colour {
        Ok(&[Channel::Infrared])
    } else {
        Err(Error::unsupported("the capture has no colour; choose the mode Gray"))
    }
}

fn check_channels(format: &LineFormat, channels: &[Channel]) -> Result<()> {
    let is_captured = match format.mosaic {
        Some(_) => channels == Channel::COLOURS,
        None => channels.iter().all(|&channel| !format.pixels_of(channel).is_empty()),
    };
    if is_captured && !channels.is_empty() {
        return Ok(());
    }
    let names: Vec<_> = channels.iter().map(|channel| channel.name()).collect();
    Err(Error::unsupported(format!("the capture cannot give the planes [{}]", names.join(", "))))
}
