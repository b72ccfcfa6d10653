//! One way of using a rig, and where its pixels lie.

use std::ops::Range;

use super::extras::Extras;
use super::hardware::Hardware;
use super::platen::{Emitters, Lamp, Platen};
use crate::line::{Channel, Dpi, LineFormat, Plane};
use crate::plan::{Axis, Source, Window};
use crate::sensor::Mode;

/// The choices that are made before any light is measured.
#[derive(Clone, Copy, Debug)]
pub struct Setup<'a> {
    pub hardware: &'a Hardware,
    pub platen: &'a Platen,
    pub mode: &'a Mode,
    /// Colour comes from the lamp, one period each.
    pub strobed: bool,
}

impl Setup<'_> {
    /// Capture pixels in the whole line.
    pub fn pixels(&self) -> usize {
        self.hardware.layout.active.count() / self.mode.binning
    }

    /// Where each colour's output pixels lie among the capture pixels, from output pixel `left`.
    pub fn across(&self, dpi: Dpi, left: usize) -> [Axis; 3] {
        let Hardware { optical_dpi, layout, mirror, colour, .. } = self.hardware;
        let binning = self.mode.binning;
        let capture = Dpi(optical_dpi.0 / binning as f64);
        let pixels = layout.active.count() as f64 / binning as f64;
        let axis = Axis::new(capture.pixels(self.platen.origin[0]), capture, dpi, left);
        let axes = colour.axes(if *mirror { axis.mirrored(pixels) } else { axis }, pixels, binning);
        let first_bin =
            layout.first_bin(binning) as f64 - layout.active.first as f64 / binning as f64;
        axes.map(|axis| axis.counted_from(first_bin))
    }

    /// Where a window's rows lie among an area sensor's active lines.
    pub fn down(&self, window: Window) -> Axis {
        let optical = self.hardware.optical_dpi;
        Axis::new(optical.pixels(self.platen.origin[1]), optical, window.dpi, window.top)
    }

    /// The capture pixels to read for `width` output pixels. A frame is always read whole.
    pub fn pixels_for(&self, across: &[Axis; 3], width: usize) -> Range<usize> {
        if self.hardware.sensor.frame.is_some() {
            return 0..self.pixels();
        }
        let reaches = across.map(|axis| axis.reach(width));
        let (last, least) = (self.pixels() as i64, Axis::MARGIN as i64);
        let start = reaches.iter().fold(last - least, |start, reach| start.min(reach.start));
        let end = reaches.iter().fold(least, |end, reach| end.max(reach.end));
        start.max(0) as usize..end.min(last) as usize
    }

    /// The capture pixels that look at the bed.
    pub fn bed_pixels(&self) -> Range<usize> {
        let dpi = self.hardware.optical_dpi;
        let width = dpi.pixels(self.platen.bed.width).round() as usize;
        self.pixels_for(&self.across(dpi, 0), width)
    }

    pub fn has_colour(&self) -> bool {
        !self.is_infrared() && (self.strobed || self.hardware.sensor.has_colour_in(self.mode))
    }

    /// Whether its only light is infrared.
    pub fn is_infrared(&self) -> bool {
        self.platen.bed.source == Source::Infrared
    }

    /// Whether the lamp can give each colour of the picture an exposure of its own.
    pub fn exposes_each_colour(&self) -> bool {
        let coloured = |lamp: Lamp| lamp.dimmable && matches!(lamp.emitters, Emitters::Coloured(_));
        self.platen.lamp.is_some_and(coloured)
            && self.has_colour()
            && self.hardware.sensor.frame.is_none()
    }

    /// The white patch, in whole capture pixels.
    pub fn patch(&self) -> Option<Range<usize>> {
        let binning = self.mode.binning;
        let first = self.hardware.layout.first_bin(binning);
        let patch = self.platen.white_patch?.range();
        let pixels = patch.start.div_ceil(binning).saturating_sub(first)
            ..(patch.end / binning).saturating_sub(first).min(self.pixels());
        (!pixels.is_empty()).then_some(pixels)
    }

    /// By how many lines the raw pixels of one bin lie apart, where the rows are staggered.
    pub fn stagger_in_bin(&self) -> f64 {
        let rows = self.mode.rows.iter().filter(|_| self.mode.binning > 1);
        let span = |taps: &Vec<f64>| {
            taps.iter().copied().fold(0.0, f64::max) - taps.iter().copied().fold(f64::MAX, f64::min)
        };
        rows.map(|&row| span(&self.hardware.tap_delays[row])).fold(0.0, f64::max)
    }

    /// The mean stagger of the raw pixels in each bin of one of a row's planes.
    fn tap_delay(&self, row: usize, plane: &Plane) -> f64 {
        let (taps, binning) = (&self.hardware.tap_delays[row], self.mode.binning);
        let first = (self.hardware.layout.first_bin(binning) + plane.pixels.first) * binning;
        (first..first + binning).map(|pixel| taps[pixel % taps.len()]).sum::<f64>() / binning as f64
    }

    /// The sensor's planes with this rig's row delays, once for each exposure under each lamp. Each
    /// comes with its place among the sensor's.
    ///
    /// The first exposure's planes come first, then each longer one's, and then the infrared ones.
    /// In time, each of the lamp's slots holds all the exposures; infrared uses only its last.
    pub fn mounted(&self, sensors: &LineFormat, extras: Extras) -> (LineFormat, Vec<usize>) {
        let Hardware { sensor, row_delays, .. } = self.hardware;
        // What each slot's lamp makes of a row, if that is not its filter's colour.
        let lights = match (self.strobed, self.is_infrared()) {
            (true, _) => Channel::COLOURS.map(Some).to_vec(),
            (false, is_infrared) => vec![is_infrared.then_some(Channel::Infrared)],
        };
        let (mut planes, mut origins) = (Vec::new(), Vec::new());
        let mut add = |light: Option<Channel>, slot: usize, exposure: usize, relative: u32| {
            for (origin, plane) in sensors.planes.iter().enumerate() {
                // Of the colour filters, red is the one that surely passes infrared.
                let is_blind = matches!(plane.channel, Channel::Green | Channel::Blue);
                if is_blind && light == Some(Channel::Infrared) {
                    continue;
                }
                let mut rows = self.mode.rows.iter();
                let row = rows.find(|&&row| sensor.rows[row].channel == plane.channel);
                origins.push(origin);
                planes.push(Plane {
                    channel: light.unwrap_or(plane.channel),
                    turn: (slot * extras.exposures + exposure) * sensors.turns + plane.turn,
                    delay_lines: row
                        .map_or(0.0, |&row| row_delays[row] + self.tap_delay(row, plane)),
                    // A longer exposure saturates the white patch.
                    patch: plane.patch.filter(|_| relative == 1),
                    relative_exposure: relative.into(),
                    ..plane.clone()
                });
            }
        };
        for (exposure, &relative) in extras.relative_exposures().iter().enumerate() {
            for (slot, &light) in lights.iter().enumerate() {
                add(light, slot, exposure, relative);
            }
        }
        if extras.infrared.is_some() {
            add(Some(Channel::Infrared), lights.len(), extras.exposures - 1, 1);
        }
        let slots = lights.len() + usize::from(extras.infrared.is_some());
        let turns = slots * extras.exposures * sensors.turns;
        (LineFormat { turns, planes, ..sensors.clone() }, origins)
    }
}
