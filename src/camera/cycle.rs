//! What a camera is asked to read, and what it gives.

use std::ops::Range;
use std::time::Duration;

use super::extras::Extras;
use super::levels::Levels;
use super::setup::Setup;
use crate::line::{LineFormat, RawLine};

/// Why lines are taken. A driver may mark them with it, so that a trace of its link can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Levels,
    Lamp,
    Dark,
    White,
    /// `live` or `doctor` looks at the bare line.
    Probe,
    /// A rough picture of the bed, which no frontend gets.
    QuickScan,
    /// The frontend's picture, numbered from 0 since the rig was opened.
    Picture(u64),
}

/// One way to expose and read the sensor.
#[derive(Clone, Debug, PartialEq)]
pub struct LineRequest {
    pub levels: Levels,
    /// The capture pixels that are wanted. A camera may give more.
    pub pixels: Range<usize>,
    /// Whether the lamp shines, if there is one.
    pub is_lit: bool,
    pub extras: Extras,
}

impl LineRequest {
    /// The whole line, with the lamp on.
    pub fn whole(setup: &Setup<'_>, levels: &Levels) -> Self {
        Self { levels: *levels, pixels: 0..setup.pixels(), is_lit: true, extras: Extras::NONE }
    }

    /// The same with the lamp off.
    #[must_use]
    pub fn unlit(self) -> Self {
        Self { is_lit: false, ..self }
    }
}

/// The lines that a camera gives for a [`LineRequest`].
#[derive(Clone, Debug)]
pub struct Readout {
    /// Each plane's delay is its row's on this rig, in unbinned lines.
    pub format: LineFormat,
    /// For each plane, the converter's input that it comes through, which indexes [`Levels`].
    pub inputs: Vec<usize>,
    /// The time that gives each plane one line.
    pub cycle_time: Duration,
    /// For each turn, by what part of a cycle the middle of its exposure follows the middle of the
    /// cycle, where a cycle ends with its first turn's exposure. From 0 to 1.5.
    pub leads: Vec<f64>,
    /// For each plane.
    pub exposures: Vec<PlaneExposure>,
}

/// The times that a plane truly gets, which a camera rounds and a dimmed lamp chops.
#[derive(Clone, Copy, Debug)]
pub struct PlaneExposure {
    /// For which it gathers dark signal.
    pub open: Duration,
    /// For which its lamp shines meanwhile.
    pub lit: Duration,
}

impl Readout {
    /// That of a camera which sends every raw pixel once in each `period`, with the colours of a
    /// pixel together.
    pub fn whole_lines(setup: &Setup<'_>, exposure: Duration, period: Duration) -> Self {
        let (hardware, rows) = (setup.hardware, &setup.mode.rows);
        let channels: Vec<_> = rows.iter().map(|&row| hardware.sensor.rows[row].channel).collect();
        let (pixels, patch) = (hardware.sensor.line_pixels, setup.platen.white_patch);
        let sensors = LineFormat::interleaved(hardware.layout, patch, pixels, &channels);
        let (format, _) = setup.mounted(&sensors, Extras::NONE);
        let cycle_time = period.max(exposure);
        Self {
            inputs: format.planes.iter().map(|plane| plane.channel.index()).collect(),
            exposures: vec![PlaneExposure { open: exposure, lit: exposure }; format.planes.len()],
            format,
            cycle_time,
            leads: vec![0.5 - exposure.div_duration_f64(cycle_time) / 2.0],
        }
    }
}

/// One line for each turn, or one frame of an area sensor. A camera fills it again and again, and
/// may find buffers of any length in it.
#[derive(Debug, Default)]
pub struct Cycle {
    /// From 0 at the start of the capture. A gap means that cycles were lost.
    pub number: u64,
    /// Their stamps' times may count from any moment. Their numbers and travel are set later.
    pub lines: Vec<RawLine>,
    /// Since the cycle before, or since the start. `None` if a loss has hidden that.
    pub advance: Option<Advance>,
}

/// What happened during one cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Advance {
    pub seconds: f64,
    pub encoder_counts: i32,
    /// The trigger's edge came.
    pub has_trigger: bool,
}
