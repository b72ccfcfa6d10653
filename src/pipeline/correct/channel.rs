//! One channel of a capture: its planes with their recent lines, put together and repaired.

use std::ops::Range;

use super::health::{self, PlaneMonitor};
use super::plane::{Needs, PlaneBuffer};
use super::repair::{LONGEST_BRIDGE, Repairs};
use super::tap::Tap;
use crate::error::Result;
use crate::isa::Isa;
use crate::line::{Channel, LineFormat, References};
use crate::measure::PlaneSurvey;

/// If more than this share of the whole line is unlit, it is more than the edges of the light.
const MOST_UNLIT: f32 = 0.25;
/// Then it gets a warning if it takes the first of these shares of the picture; an edge, the second.
const NOTICED_UNLIT: [f32; 2] = [0.05, 0.9];

/// Gives a line to the planes whose `turn` it is. Only where it is `in_picture` does it count
/// towards the warnings.
pub fn push(
    buffers: &mut [ChannelBuffer],
    turn: usize,
    samples: &[u16],
    in_picture: impl Fn(&PlaneBuffer) -> bool,
) {
    let planes = buffers.iter_mut().flat_map(|buffer| &mut buffer.planes);
    let mut planes = planes.filter(|plane| plane.turn == turn).fuse();
    // Three colours usually take turns in a line, and are then taken out of it together.
    loop {
        match [(); 3].map(|()| planes.next()) {
            [Some(one), Some(two), Some(three)] => {
                PlaneBuffer::hold_three([one, two, three], samples)
            }
            rest => break rest.into_iter().flatten().for_each(|plane| plane.hold(samples)),
        }
    }
    let planes = buffers.iter_mut().flat_map(|buffer| &mut buffer.planes);
    for plane in planes.filter(|plane| plane.turn == turn) {
        plane.monitor_last_line(in_picture(plane));
    }
}

/// The planes of one channel, which are its taps or passes.
pub struct ChannelBuffer {
    isa: Isa,
    pub channel: Channel,
    pub planes: Vec<PlaneBuffer>,
    /// The capture pixels that can be read.
    pub held: Range<usize>,
    /// Those that make the picture.
    wanted: Range<usize>,
    /// After how many pixels the same filter comes again.
    period: usize,
    /// For each line of a frame; one on a line sensor.
    repairs: Vec<Repairs>,
    /// The first run of wanted pixels that is too long to repair.
    gap: Option<Range<usize>>,
    /// The share of the wanted pixels that are unlit, if that is worth a warning.
    unlit: Option<f32>,
    scratch: Vec<f32>,
}

impl ChannelBuffer {
    /// The buffer for the `wanted` pixels of a channel of a checked format, with a `gain` on top.
    pub fn new(
        isa: Isa,
        format: &LineFormat,
        references: &References,
        channel: Channel,
        wanted: Range<usize>,
        gain: f32,
    ) -> Result<Self> {
        let captured = format.pixels_of(channel);
        // A mosaic is developed whole.
        let margin = if format.mosaic.is_some() { captured.end } else { LONGEST_BRIDGE };
        let held = wanted.start.saturating_sub(margin).max(captured.start)
            ..(wanted.end + margin).min(captured.end);
        let surveyed = |(index, plane)| Ok((plane, PlaneSurvey::new(format, references, index)?));
        let surveyed: Vec<_> = format.planes_of(channel).map(surveyed).collect::<Result<_>>()?;
        let white = gain * references.white.as_ref().map_or(1.0, |_| references.white_reflectance);
        let needs = Needs { held: &held, wanted: &wanted, white };
        let mut planes = PlaneBuffer::for_channel(isa, format, &surveyed, &needs);
        let surveys: Vec<_> = surveyed.iter().map(|(_, survey)| survey).collect();

        let first = surveys.iter().map(|survey| survey.pixels.first).min().unwrap_or(0);
        let whole = first..first + surveys.iter().map(|survey| survey.pixels.count).sum::<usize>();
        let period = if format.mosaic.is_some() { 2 } else { 1 };
        let (mut repairs, mut in_line, mut in_picture) = (Vec::new(), 0, 0);
        for line in 0..format.frame_lines.unwrap_or(1) {
            let flaws: Vec<usize> = surveys.iter().flat_map(|survey| survey.flaws(line)).collect();
            for plane in &mut planes {
                flaws.iter().for_each(|&pixel| plane.mask(line, pixel));
            }
            in_line += flaws.len();
            in_picture += flaws.iter().filter(|pixel| wanted.contains(pixel)).count();
            repairs.push(Repairs::new(flaws, period, &whole, &held));
        }
        // The corners of a frame may be unlit at any angle, so only a line's gaps are remarked on.
        let mut gaps = repairs[0].gaps.iter().filter(|_| format.frame_lines.is_none());
        let gap = gaps.find(|gap| gap.start < wanted.end && wanted.start < gap.end).cloned();
        let share =
            |count: usize, of: &Range<usize>| count as f32 / (repairs.len() * of.len()) as f32;
        let least = NOTICED_UNLIT[usize::from(share(in_line, &whole) <= MOST_UNLIT)];
        let unlit = Some(share(in_picture, &wanted)).filter(|&share| share > least);
        let scratch = Vec::new();
        Ok(Self { isa, channel, planes, held, wanted, period, repairs, gap, unlit, scratch })
    }

    /// Says that the original is a negative, beside which bare light is no fault.
    pub fn expect_negative(&mut self) {
        self.taps_mut().for_each(|tap| tap.monitor.expect_negative());
    }

    /// Whether the lamp's usual level is still being measured.
    pub fn is_settling(&self) -> bool {
        self.taps().any(Tap::is_settling)
    }

    /// Brings all that is read from now on to the lamp's usual level.
    pub fn settle(&mut self) {
        self.planes.iter_mut().for_each(PlaneBuffer::settle);
    }

    /// What makes up for the lamp's level in a whole frame.
    pub fn frame_gain(&mut self) -> f32 {
        self.taps_mut().map(Tap::common_lamp_gain).sum::<f32>() / self.taps().count() as f32
    }

    /// Fills `out` with the selected blend's reflectance, from capture pixel `first` on.
    /// `frame_line` is 0 on a line sensor.
    pub fn read(&mut self, frame_line: usize, first: usize, out: &mut [f32]) {
        let mut scratch = std::mem::take(&mut self.scratch);
        self.merge(frame_line, first, &mut scratch, out);
        self.repairs[frame_line].apply(first, out, |pixel| {
            let mut value = [0.0];
            self.merge(frame_line, pixel, &mut scratch, &mut value);
            value[0]
        });
        self.scratch = scratch;
    }

    /// Fills `out` with all held pixels of one cycle, and lets go of the cycles before it.
    pub fn read_cycle(&mut self, cycle: usize, frame_line: usize, out: &mut [f32]) {
        for plane in &mut self.planes {
            plane.forget_before(cycle as i64);
            plane.select(cycle as i64, &[1.0]);
        }
        self.read(frame_line, self.held.start, out);
    }

    /// A line sensor's repairs.
    pub fn line_repairs(&self) -> &Repairs {
        &self.repairs[0]
    }

    fn merge(&self, frame_line: usize, first: usize, scratch: &mut Vec<f32>, out: &mut [f32]) {
        let range = first..first + out.len();
        let part = |plane: &PlaneBuffer| plane.pixels.places(&range);
        match &self.planes[..] {
            [only] => only.read(frame_line, first - only.pixels.first, out),
            [one, other] if one.pixels.step == 2 && other.pixels.step == 2 => {
                let leads = one.pixels.first % 2 == first % 2;
                let (even, odd) = if leads { (one, other) } else { (other, one) };
                scratch.resize(out.len(), 0.0);
                let (evens, odds) = scratch.split_at_mut(out.len().div_ceil(2));
                even.read(frame_line, part(even).start, evens);
                odd.read(frame_line, part(odd).start, odds);
                self.isa.alternate(evens, odds, out);
            }
            planes => {
                for plane in planes {
                    let (part, pixels) = (part(plane), plane.pixels);
                    scratch.resize(part.len(), 0.0);
                    plane.read(frame_line, part.start, scratch);
                    for (place, &value) in part.zip(scratch.iter()) {
                        out[pixels.first + place * pixels.step - first] = value;
                    }
                }
            }
        }
    }

    pub fn monitors(&self) -> impl Iterator<Item = &PlaneMonitor> {
        self.taps().map(|tap| &tap.monitor)
    }

    fn taps(&self) -> impl Iterator<Item = &Tap> {
        self.planes.iter().flat_map(|plane| &plane.taps)
    }

    fn taps_mut(&mut self) -> impl Iterator<Item = &mut Tap> {
        self.planes.iter_mut().flat_map(|plane| &mut plane.taps)
    }

    /// The first narrow peak that was saturated in line after line.
    pub fn saturated_peak(&self) -> Option<Range<usize>> {
        let columns = self.monitors().map(|monitor| &monitor.columns);
        health::saturated_peak(columns, self.period, &self.wanted, &self.held)
    }

    pub fn patch_warning(&self) -> Option<String> {
        self.taps().any(Tap::has_lost_patch).then(|| {
            "the white patch was saturated or unlit in some lines, which may show as bands; \
             check the lamp, and that nothing covers the patch"
                .to_owned()
        })
    }

    /// A warning if part of the picture had to be left black.
    pub fn black_warning(&self) -> Option<String> {
        let channel = self.channel.name();
        match &self.gap {
            Some(gap) => Some(format!(
                "{channel} pixels {} to {} are dead or unlit in the references, too many to repair, \
                 and come out black; clear the light's path and take the references again",
                gap.start,
                gap.end - 1
            )),
            None => self.unlit.map(|share| {
                format!(
                    "{:.0} % of the {channel} pixels are unlit in the white reference, and come \
                     out black; light all of the white and take it again, or scan a smaller area",
                    100.0 * share
                )
            }),
        }
    }
}
