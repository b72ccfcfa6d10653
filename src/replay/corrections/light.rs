//! A capture's light as it is corrected so far, for what is measured from the picture.

use std::borrow::Cow;
use std::ops::{ControlFlow, Range};

use crate::error::Result;
use crate::line::{Channel, LineFormat, RawLine};
use crate::measure::{is_end_of_converter, rising};
use crate::pipeline::Corrector;
use crate::plan::{Axis, Plan, Window};
use crate::replay::raw_capture::RawCapture;
use crate::stop::Stop;

/// A sensor bends, and noise is clipped, from this share of the level that saturates.
pub const NEARLY_CLIPPED: f32 = 0.96;
/// No converter has fewer than 10 bits, unless its counts are scaled up.
const LEAST_CONVERTER_END: u16 = 1023;

/// Gives rows of capture pixels, one for each channel, with every plane's delay taken out.
pub struct LightReader<'a> {
    capture: &'a RawCapture,
    channels: &'a [Channel],
    plan: Plan,
    /// The capture pixels that all of the channels have.
    pub pixels: Range<usize>,
    stop: &'a Stop,
}

impl<'a> LightReader<'a> {
    pub fn new(capture: &'a RawCapture, channels: &'a [Channel], stop: &'a Stop) -> Self {
        let format = capture.format.clone();
        let captured = |&channel: &Channel| {
            format.pixels_of(if format.mosaic.is_some() { Channel::Grey } else { channel })
        };
        let common = |a: Range<usize>, b: Range<usize>| a.start.max(b.start)..a.end.min(b.end);
        let pixels = channels.iter().map(captured).reduce(common).unwrap_or_default();
        let height = format.frame_lines;
        let plan = Plan {
            settings: capture.capabilities().default_settings(),
            window: Window { dpi: capture.dpi, left: 0, top: 0, width: pixels.len(), height },
            format,
            across: [Axis { start: pixels.start as f64, step: 1.0 }; 3],
            along: Axis { start: 0.0, step: 1.0 },
            matrix: None,
        };
        Self { capture, channels, plan, pixels, stop }
    }

    /// Makes each of a line sensor's rows the mean of so many lines.
    #[must_use]
    pub fn averaging(mut self, lines: usize) -> Self {
        self.plan.along.step = lines as f64;
        self
    }

    /// Leaves each plane where it was captured.
    #[must_use]
    pub fn without_delays(mut self) -> Self {
        self.plan.format.planes.iter_mut().for_each(|plane| plane.delay_lines = 0.0);
        self
    }

    /// About how many rows [`Self::read`] gives of a line sensor's capture.
    pub fn rows(&self) -> f64 {
        (self.capture.end.travel - self.plan.format.longest_delay()) / self.plan.along.step
    }

    pub fn read(&self, mut visit: impl FnMut(&[Vec<f32>])) -> Result<()> {
        self.read_until(|row| {
            visit(row);
            ControlFlow::Continue(())
        })
    }

    pub fn read_until(&self, visit: impl FnMut(&[Vec<f32>]) -> ControlFlow<()>) -> Result<()> {
        self.read_changed(|line| Cow::Borrowed(line), visit)
    }

    /// For each channel, the light from which each pixel may be clipped.
    pub fn clip_levels(&self) -> Result<Vec<Vec<f32>>> {
        let (format, references) = (&self.plan.format, &self.capture.references);
        let converter_end = self.converter_end()?;
        let mut turns = (0..format.turns).cycle();
        let mut levels = vec![vec![0.0; self.pixels.len()]; self.channels.len()];
        self.read_changed(
            |line| {
                let (turn, mut clipped) = (turns.next(), line.clone());
                let planes = format.planes.iter().enumerate();
                for (index, plane) in planes.filter(|(_, plane)| Some(plane.turn) == turn) {
                    let ceiling = references.plane_ceiling(index) as u16;
                    let count = rising(ceiling.min(converter_end), format.inverted);
                    plane.samples.indices().for_each(|sample| clipped.samples[sample] = count);
                    // Black and the lamp's level must stay, also where the picture includes them.
                    let kept = plane.shielded.into_iter().chain(plane.patch);
                    for sample in kept.flat_map(|run| run.indices()) {
                        clipped.samples[sample] = line.samples[sample];
                    }
                }
                Cow::Owned(clipped)
            },
            |row| {
                levels.clone_from_slice(row);
                ControlFlow::Break(())
            },
        )?;
        levels.iter_mut().flatten().for_each(|level| *level *= NEARLY_CLIPPED);
        Ok(levels)
    }

    /// The count at which a converter of fewer than 16 bits has clipped the lines. If none has, it is
    /// one that lies well above them, and still tells their scale.
    fn converter_end(&self) -> Result<u16> {
        let LineFormat { inverted, .. } = self.plan.format;
        let mut highest = LEAST_CONVERTER_END;
        self.capture.stored.play(0, self.stop, &mut |line| {
            highest = line.samples.iter().fold(highest, |most, &it| most.max(rising(it, inverted)));
            let is_wide = highest > u16::MAX / 2;
            Ok(if is_wide { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        let is_clipped = is_end_of_converter(highest.into());
        Ok(if is_clipped { highest } else { highest.saturating_mul(2) })
    }

    fn read_changed(
        &self,
        mut change: impl FnMut(&RawLine) -> Cow<'_, RawLine>,
        mut visit: impl FnMut(&[Vec<f32>]) -> ControlFlow<()>,
    ) -> Result<()> {
        let references = &self.capture.references;
        let mut corrector = Corrector::of_channels(&self.plan, references, self.channels)?;
        let mut row = vec![Vec::new(); self.channels.len()];
        let mut drain = |corrector: &mut Corrector| {
            while corrector.pull(&mut row) {
                visit(&row)?;
                row.iter_mut().for_each(Vec::clear);
            }
            ControlFlow::Continue(())
        };
        let mut flow = ControlFlow::Continue(());
        self.capture.stored.play(0, self.stop, &mut |line| {
            corrector.push(&change(line))?;
            flow = drain(&mut corrector);
            Ok(flow)
        })?;
        if flow.is_continue() {
            corrector.finish()?;
            _ = drain(&mut corrector);
        }
        Ok(())
    }
}

/// The channels of the visible picture: red, green and blue, or the only one.
pub fn visible_channels(format: &LineFormat) -> Vec<Channel> {
    let has = |channel: &Channel| !format.pixels_of(*channel).is_empty();
    if format.mosaic.is_some() || Channel::COLOURS.iter().all(has) {
        return Channel::COLOURS.into();
    }
    let channels = format.channels();
    vec![channels.iter().copied().find(|&it| it != Channel::Infrared).unwrap_or(channels[0])]
}
