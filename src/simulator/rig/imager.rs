//! From light on the original to the voltage behind each sample of a line.

use std::ops::Range;

use super::blooming::bloom;
use super::lighting::Lighting;
use super::photosites::Photosites;
use super::shot::Shot;
use super::transport::Transport;
use crate::camera::{Hardware, Lamp, Platen};
use crate::error::Result;
use crate::isa::vectorised;
use crate::line::Channel;
use crate::sensor::Sensor;
use crate::simulator::mounting::{staggered_pitches, trailing_pitches};
use crate::simulator::scene::{Scenes, Sightline};
use crate::simulator::settings::Defect;
use crate::simulator::trace::{LineMap, Source, Term};
use crate::simulator::{Cycle, Simulation, View, seconds};

/// A perfect white under the whole lamp takes this long to fill the most sensitive colour's
/// photosites to the least saturation that the datasheet guarantees.
const FILLING_SECONDS: f64 = 0.012;
/// What a row with no filter makes of red, green and blue: sRGB's luminance.
const LUMINANCE: [f64; 3] = [0.2126, 0.7152, 0.0722];
const IDENTITY: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
/// Each row gives the reflectance in one band of light from the original's red, green and blue.
const MIXING: [[f64; 3]; 3] = [[0.80, 0.15, 0.05], [0.10, 0.80, 0.10], [0.04, 0.16, 0.80]];
/// What a row makes of the whole infrared lamp, against the whole visible one. Dyed filters pass
/// infrared, and red's the most; the lamp is the weaker, so that it needs an exposure of its own.
const INFRARED_BEHIND_RED: f64 = 0.6;
const INFRARED_BEHIND_OTHERS: f64 = 0.4;
/// An exposure is worked out in slices of its time, each at its mean position.
const SLICES: Range<f64> = 8.0..256.0;
const SLICES_PER_PITCH: f64 = 4.0;

pub struct Imager {
    pub lighting: Lighting,
    scenes: Scenes,
    photosites: Photosites,
    sensor: Sensor,
    platens: Vec<Platen>,
    /// It lights the platen that has infrared.
    infrared_lamp: Option<Lamp>,
    blooming: f32,
    /// How far each row trails the one that leads.
    trailing_pitches: Vec<f64>,
    /// For each row, how much further each of its taps trails.
    staggered_pitches: Vec<Vec<f64>>,
    pitch_mm: f64,
    mixing: [[f64; 3]; 3],
    /// The whole lamp's light on the sensor, from a perfect white.
    lux: f64,

    /// The present line's volts, by the pixels of its sources and by its samples.
    charges: Vec<f32>,
    volts: Vec<f32>,
    reflectances: Vec<f32>,
}

impl Imager {
    pub fn new(hardware: &Hardware, simulation: &Simulation) -> Result<Self> {
        let sensor = &hardware.sensor;
        let has_filters = sensor.rows.iter().any(|row| row.channel != Channel::Grey);
        let rows = sensor.rows.iter().filter(|row| (row.channel != Channel::Grey) == has_filters);
        let sensitivity = rows.flat_map(|row| row.sensitivity).fold(f64::MIN_POSITIVE, f64::max);
        let mixes = simulation.has_defect(Defect::ChannelMixing);
        Ok(Self {
            lighting: Lighting::new(hardware, simulation),
            scenes: Scenes::new(hardware, simulation)?,
            photosites: Photosites::new(hardware, simulation),
            sensor: sensor.clone(),
            platens: hardware.platens.clone(),
            infrared_lamp: hardware.infrared.as_ref().and_then(|platen| platen.lamp),
            blooming: simulation.blooming.0 as f32,
            trailing_pitches: trailing_pitches(sensor, simulation.row_delay),
            staggered_pitches: staggered_pitches(
                sensor,
                simulation.row_delay,
                simulation.tap_delay.as_ref(),
            ),
            pitch_mm: hardware.optical_dpi.length(1.0).0,
            mixing: if mixes { MIXING } else { IDENTITY },
            lux: sensor.signal.min_saturation_volts / FILLING_SECONDS / sensitivity,
            charges: Vec::new(),
            volts: Vec::new(),
            reflectances: Vec::new(),
        })
    }

    /// The voltage behind each sample of a line whose first step began at `start`.
    pub fn expose(
        &mut self,
        map: &LineMap,
        start: Cycle,
        transport: &Transport,
        shot: &Shot,
        view: View,
    ) -> &[f32] {
        self.charges.resize(map.pixels(), 0.0);
        for source in &map.sources {
            let moment = |offset: i64| start.saturating_add_signed(offset);
            let during = moment(source.exposure.start)..moment(source.exposure.end);
            self.gather_dark(source, seconds(during.end - during.start));
            if view != View::Covered && !during.is_empty() {
                self.gather_light(source, &during, transport, shot, view);
            }
            if self.blooming > 0.0 {
                let charges = &mut self.charges[source.start..][..source.pixels.len()];
                bloom(charges, self.sensor.signal.saturation_volts as f32, self.blooming);
            }
        }
        self.volts.clear();
        self.volts.resize(map.keys.len(), 0.0);
        for layer in &map.layers {
            for (volts, &Term { index, weight }) in self.volts.iter_mut().zip(layer) {
                *volts += weight * self.charges[index as usize];
            }
        }
        &self.volts
    }

    fn gather_dark(&mut self, source: &Source, seconds: f64) {
        let sites = self.photosites.line(source.row, source.line);
        let leaks = &sites.dark_volts_per_second[source.pixels.clone()];
        let blacks = &sites.black_volts[source.pixels.clone()];
        for ((charge, leak), black) in
            self.charges[source.start..].iter_mut().zip(leaks).zip(blacks)
        {
            *charge = black + leak * seconds as f32;
        }
    }

    fn gather_light(
        &mut self,
        source: &Source,
        during: &Range<Cycle>,
        transport: &Transport,
        shot: &Shot,
        view: View,
    ) {
        let path = self.path(source, during, transport);
        let Some((number, light)) = self.platen_in_view(during, shot) else { return };
        let reaches_strip = matches!(transport, Transport::Carriage(_))
            && self.platens[number].white_strip.is_some();
        let view = match view {
            View::Auto if !shot.is_picture() && !reaches_strip => View::White,
            view => view,
        };

        let row = &self.sensor.rows[source.row];
        let frame = self.sensor.frame.as_ref();
        let mosaic = frame.and_then(|frame| Some((frame.mosaic?, frame.active.start)));
        let stagger = &self.staggered_pitches[source.row];
        let stride = if mosaic.is_some() { 2 } else { stagger.len() };
        for first in 0..stride.min(source.pixels.len()) {
            let behind_mm = stagger[(source.pixels.start + first) % stagger.len()] * self.pitch_mm;
            let path: Vec<f64> = path.iter().map(|place| place - behind_mm).collect();
            let channel = mosaic.map_or(row.channel, |(mosaic, first_line)| {
                // Only parity counts, for which a sum serves as well as a difference.
                let x = source.pixels.start + first + self.sensor.layout.active.first;
                mosaic.channel(x, source.line + first_line)
            });
            let spectrum = self.spectrum(channel, light);
            let total: f64 = spectrum.iter().sum();
            if total == 0.0 {
                continue;
            }
            let sightline = Sightline {
                row: source.row,
                pixels: source.pixels.clone(),
                path: &path,
                spectrum: spectrum.map(|part| (part / total) as f32),
            };
            self.reflectances.resize(source.pixels.len(), 0.0);
            self.scenes.look(number, &sightline, view == View::White, &mut self.reflectances);

            let volts = (self.lux * row.sensitivity[channel.index()] * total) as f32;
            let response =
                &self.photosites.line(source.row, source.line).response[source.pixels.clone()];
            let charges = &mut self.charges[source.start..];
            if stride == 1 {
                add_light(charges, response, &self.reflectances, volts);
            } else {
                for pixel in (first..response.len()).step_by(stride) {
                    charges[pixel] += volts * response[pixel] * self.reflectances[pixel];
                }
            }
        }
    }

    /// The signal that an original's red, green, blue and infrared give behind a filter.
    fn spectrum(&self, channel: Channel, light: [f64; 4]) -> [f64; 4] {
        let filter = if channel == Channel::Grey { LUMINANCE } else { IDENTITY[channel.index()] };
        let part = |part: usize| {
            (0..3).map(|band| filter[band] * light[band] * self.mixing[band][part]).sum()
        };
        let [red, green, blue] = [0, 1, 2].map(part);
        let passed =
            if channel == Channel::Red { INFRARED_BEHIND_RED } else { INFRARED_BEHIND_OTHERS };
        [red, green, blue, passed * light[3]]
    }

    /// Where the centres of a source's photosites are in each slice of its exposure, in millimetres.
    fn path(&self, source: &Source, during: &Range<Cycle>, transport: &Transport) -> Vec<f64> {
        let first_line = self.sensor.frame.as_ref().map_or(0, |frame| frame.active.start);
        let pitches =
            source.line as f64 - first_line as f64 + 0.5 - self.trailing_pitches[source.row];
        let place =
            |during: Range<Cycle>| transport.mean_position(during) + pitches * self.pitch_mm;
        let (first, last) =
            (place(during.start..during.start + 1), place(during.end - 1..during.end));
        if first == last {
            return vec![place(during.clone())];
        }
        let wanted = SLICES_PER_PITCH * (last - first).abs() / self.pitch_mm;
        let length = during.end - during.start;
        let slices = (wanted.round().clamp(SLICES.start, SLICES.end) as Cycle).min(length);
        let edge = |slice: Cycle| during.start + length * slice / slices;
        (0..slices).map(|slice| place(edge(slice)..edge(slice + 1))).collect()
    }

    /// The number of the platen that is lit, and its light. Of several, it is the one whose source
    /// is being scanned.
    fn platen_in_view(&self, during: &Range<Cycle>, shot: &Shot) -> Option<(usize, [f64; 4])> {
        let lights = self.platens.iter().map(|platen| {
            let [red, green, blue] = self.lighting.light(platen.lamp, during, shot);
            let lamp = self.infrared_lamp.filter(|_| platen.bed.has_infrared);
            let infrared =
                lamp.map_or(0.0, |lamp| self.lighting.light(Some(lamp), during, shot)[0]);
            [red, green, blue, infrared]
        });
        let is_idle = |number: usize| {
            self.platens.len() > 1 && self.platens[number].bed.source != shot.source()
        };
        // The room's light is always on, but its platen is not always in view.
        let lit = lights.enumerate().filter(|&(number, light)| {
            light != [0.0; 4] && (self.platens[number].lamp.is_some() || !is_idle(number))
        });
        lit.min_by_key(|&(number, _)| is_idle(number))
    }
}

fn add_light(charges: &mut [f32], response: &[f32], reflectances: &[f32], volts: f32) {
    vectorised(
        #[inline(always)]
        || {
            for ((charge, response), reflectance) in
                charges.iter_mut().zip(response).zip(reflectances)
            {
                *charge += volts * response * reflectance;
            }
        },
    );
}
