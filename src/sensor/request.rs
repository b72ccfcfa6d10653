//! What the timing compiler is asked for, and what it gives.

use std::ops::Range;
use std::time::Duration;

use super::{Input, Mode, Program, Sensor, SlotClock};
use crate::line::{Layout, LineFormat};

#[derive(Clone, Debug)]
pub struct Request<'a> {
    pub sensor: &'a Sensor,
    pub mode: &'a Mode,
    pub layout: Layout,
    pub clock: SlotClock,
    /// The capture pixels that are wanted. The shielded ones always come too.
    pub pixels: Range<usize>,
    /// Capture pixels that look at a white patch.
    pub patch: Option<Range<usize>>,
    /// The least time from one period's start to the next. It grows to what the readout needs.
    pub period: Duration,
    /// An exposure shorter than the period, at its end: by the electronic shutter, or by a transfer
    /// whose line is thrown away. The period grows to hold it.
    pub shutter: Option<Duration>,
    /// Further exposures within the same period, and so under the same lamp. Each has its own readout.
    pub later: Vec<Exposure>,
    /// The lamp changes from one period to the next, which it must not do before the last pass.
    pub switches_lamp: bool,
    /// Slots by which the video is sampled later than the sensor file says.
    pub sample_phase: i32,
    /// The [`Program::selects`] of the program that runs until this one takes over.
    pub previous_selects: Option<u32>,
}

/// The times of one exposure, as [`Request::period`] and [`Request::shutter`] are the first one's.
#[derive(Clone, Copy, Debug)]
pub struct Exposure {
    pub period: Duration,
    pub shutter: Option<Duration>,
}

impl<'a> Request<'a> {
    /// The whole line or frame, as the sensor file lays it out, as fast as the mode goes.
    pub fn whole(sensor: &'a Sensor, mode: &'a Mode, clock: SlotClock) -> Self {
        Self {
            sensor,
            mode,
            layout: sensor.layout,
            clock,
            pixels: 0..sensor.layout.active.count() / mode.binning,
            patch: None,
            period: Duration::ZERO,
            shutter: None,
            later: Vec::new(),
            switches_lamp: false,
            sample_phase: 0,
            previous_selects: None,
        }
    }

    /// What an error says that it is about.
    pub(super) fn subject(&self) -> String {
        format!("sensor {}, mode {}", self.sensor.name, self.mode.name)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Compiled {
    pub program: Program,
    /// That of one exposure, with a turn for each pass. A plane's delay is its row's, in unbinned lines.
    pub format: LineFormat,
    /// For each plane, the converter's input that it comes through.
    pub inputs: Vec<Input>,
    /// Each pass of each exposure of a period, in the order in which they end.
    pub transfers: Vec<Transfer>,
    pub period_cycles: u64,
    /// The length of the first exposure.
    pub exposure_cycles: u64,
}

/// The end of one pass's exposure, which a line or a frame follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    /// The pass in its line's header. Only 0 begins a period, and so moves the lamp on.
    pub label: u8,
    /// Since the period's start. The last ones come at the next period's start, or after it.
    pub end_cycles: u64,
    pub exposure_cycles: u64,
}
