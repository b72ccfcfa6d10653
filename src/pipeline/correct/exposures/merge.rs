//! The mean of a row's exposures, each weighted by the inverse of its noise.

use super::super::channel::ChannelBuffer;
use super::super::line_sensor::LineSensorRows;
use super::super::row_source::{LinePlace, RowSource};
use super::overload::OverloadMap;
use crate::error::Result;
use crate::isa::Isa;
use crate::line::{Channel, RawLine, References};
use crate::plan::{Axis, Plan};

/// The part of white at which a CCD's shot noise equals its read noise: about 30 electrons squared,
/// in a well of 40,000. Ten times more or less costs only a few percent of noise.
const SHOT_EQUALS_READ: f32 = 0.02;

/// The rows of the `first` exposure of these `channels`, with any longer ones merged into them.
pub fn with_longer_exposures(
    isa: Isa,
    (plan, references): (&Plan, &References),
    channels: &[Channel],
    first: LineSensorRows,
) -> Result<Box<dyn RowSource>> {
    let mut longer = Vec::new();
    for relative in plan.format.longer_exposures() {
        let wanted = channels.iter().copied().zip(first.buffers());
        longer.extend(LongerExposure::new(isa, (plan, references), relative, wanted)?);
    }
    if longer.is_empty() {
        return Ok(Box::new(first));
    }
    let read_noise = SHOT_EQUALS_READ * plan.settings.digital_gain as f32;
    Ok(Box::new(MergedRows { first, longer, along: plan.along, read_noise }))
}

struct LongerExposure {
    relative: f32,
    rows: LineSensorRows,
    /// For each of its buffers, the linear plane that it belongs to, and where it cannot be trusted.
    planes: Vec<(usize, OverloadMap)>,
    /// What was read last.
    light: Vec<f32>,
}

impl LongerExposure {
    /// `None` if it has none of the `wanted` channels, each of which comes with its first buffer.
    fn new<'a>(
        isa: Isa,
        (plan, references): (&Plan, &References),
        relative: f64,
        wanted: impl Iterator<Item = (Channel, &'a ChannelBuffer)>,
    ) -> Result<Option<Self>> {
        let format = plan.format.of_exposure(relative);
        let mut own = references.of_exposure(&plan.format, relative);
        let ceilings = (own.ceiling, std::mem::take(&mut own.plane_ceilings));
        // Its white is a sum that was never measured, so a high dark cannot have clipped it.
        own.ceiling *= 1.5;
        let gain = (plan.settings.digital_gain / relative) as f32;
        let (mut buffers, mut planes) = (Vec::new(), Vec::new());
        for (place, (channel, first)) in wanted.enumerate() {
            if format.pixels_of(channel).is_empty() {
                continue;
            }
            let mut map = OverloadMap::new(format.pixels_of(channel), format.inverted);
            for (index, _) in format.planes_of(channel) {
                let ceiling = ceilings.1.get(index).copied().unwrap_or(ceilings.0);
                map.watch((&format, &own), index, ceiling, 1.0)?;
            }
            for (index, _) in plan.format.planes_of(channel) {
                let ceiling = references.plane_ceilings.get(index).unwrap_or(&references.ceiling);
                map.watch((&plan.format, references), index, *ceiling, relative as f32)?;
            }
            buffers.push(ChannelBuffer::new(
                isa,
                &format,
                &own,
                channel,
                first.held.clone(),
                gain,
            )?);
            planes.push((place, map));
        }
        Ok((!buffers.is_empty()).then(|| Self {
            relative: relative as f32,
            rows: LineSensorRows::new(plan.along, plan.window.height, buffers),
            planes,
            light: Vec::new(),
        }))
    }

    /// Reads `count` pixels of a linear plane, if it has that one. Gives them with their trust.
    fn read(&mut self, plane: usize, first: usize, count: usize) -> Option<Reading<'_>> {
        let buffer = self.planes.iter().position(|&(place, _)| place == plane)?;
        self.light.resize(count, 0.0);
        self.rows.read(buffer, first, &mut self.light);
        let trust = self.planes[buffer].1.trust(first..first + count);
        Some(Reading { relative: self.relative, light: &self.light, trust })
    }
}

struct Reading<'a> {
    relative: f32,
    light: &'a [f32],
    trust: &'a [f32],
}

struct MergedRows {
    first: LineSensorRows,
    /// From the shortest to the longest.
    longer: Vec<LongerExposure>,
    along: Axis,
    /// The variance of read noise, in units of the shot noise's at full scale.
    read_noise: f32,
}

impl RowSource for MergedRows {
    fn push(&mut self, line: &RawLine, at: LinePlace) -> Result<()> {
        for exposure in &mut self.longer {
            exposure.rows.push(line, at)?;
            for (_, map) in &mut exposure.planes {
                map.forget_before(self.along.edge(at.row));
                map.push(line, at.turn);
            }
        }
        self.first.push(line, at)
    }

    fn finish(&mut self) -> Result<()> {
        self.first.finish()?;
        self.longer.iter_mut().try_for_each(|exposure| exposure.rows.finish())
    }

    fn select(&mut self, row: usize) -> bool {
        if !(self.first.select(row) && self.longer.iter_mut().all(|it| it.rows.select(row))) {
            return false;
        }
        for (_, map) in self.longer.iter_mut().flat_map(|exposure| &mut exposure.planes) {
            map.select(self.along.edge(row)..self.along.edge(row + 1));
        }
        true
    }

    fn read(&mut self, plane: usize, first: usize, out: &mut [f32]) {
        self.first.read(plane, first, out);
        let count = out.len();
        let readings: Vec<_> =
            self.longer.iter_mut().filter_map(|it| it.read(plane, first, count)).collect();
        let Some(longest) = readings.last() else { return };
        for (x, merged) in out.iter_mut().enumerate() {
            // Weights that followed the first exposure's own noise would bias the shadows.
            let level = longest.light[x].max(0.0);
            let weight = |relative: f32| relative * relative / (self.read_noise + relative * level);
            let (mut change, mut total) = (0.0, weight(1.0));
            for Reading { relative, light, trust } in &readings {
                let weight = trust[x] * weight(*relative);
                change += weight * (light[x] - *merged);
                total += weight;
            }
            *merged += change / total;
        }
    }

    /// A longer exposure is meant to saturate, so only the first gives warnings.
    fn buffers(&self) -> &[ChannelBuffer] {
        self.first.buffers()
    }
}
