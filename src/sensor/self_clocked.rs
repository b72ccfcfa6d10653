//! A sensor inside a camera that clocks it, of which only the shape of a line is known.

use std::collections::BTreeMap;

use super::mode::Recipe;
use super::waveform::{Sampling, Waveform};
use super::{Mode, Row, Sensor, Signal, Trust};
use crate::line::{Channel, Dpi, Layout};

/// A stand-in, since the resolution is the lens's, and such a rig must state it.
const NOMINAL_DPI: Dpi = Dpi(300.0);

impl Sensor {
    /// A line of square pixels that is all picture, with a row for each channel and no delay between
    /// them. It has one mode, and no waveforms to compile.
    pub fn self_clocked(name: &str, title: &str, pixels: usize, channels: &[Channel]) -> Self {
        let row = |&channel: &Channel| Row {
            name: channel.name().into(),
            channel,
            delay_lines: 0.0,
            stagger_lines: vec![0.0],
            sensitivity: [0.0; 3],
        };
        let mode = Mode {
            name: "camera".into(),
            binning: 1,
            rows: (0..channels.len()).collect(),
            inputs: Vec::new(),
            lines: None,
            trust: Trust::Sound,
            automatic: true,
            fingerprints: BTreeMap::new(),
            recipe: no_recipe(),
        };
        Self {
            name: name.into(),
            title: title.into(),
            is_built_in: true,
            fingerprint: 0,
            nominal_dpi: NOMINAL_DPI,
            line_pixels: pixels,
            empty_pixels: 0,
            lit_dummies: None,
            layout: Layout::whole_line(pixels),
            photosite_lines: 1.0,
            frame: None,
            signal: Signal::default(),
            pins: Vec::new(),
            rows: channels.iter().map(row).collect(),
            registers: Vec::new(),
            modes: vec![mode],
            inferred: Vec::new(),
            limits: Vec::new(),
            rest: 0,
            inverted: 0,
        }
    }
}

fn no_recipe() -> Recipe {
    Recipe {
        held: 0,
        transfers: Vec::new(),
        pixel: Waveform {
            name: String::new(),
            nanoseconds: 0.0,
            pulses: Vec::new(),
            states: Vec::new(),
            trust: Trust::Sound,
        },
        sampling: Sampling { count: 1, reference_nanoseconds: None, video_nanoseconds: 0.0 },
        line_clamp: None,
        line_shift: None,
        sweep: None,
        drain: None,
        drain_repeats: 0,
        gates: 0,
        registers: Vec::new(),
        streams: Vec::new(),
        stride: 1,
    }
}
