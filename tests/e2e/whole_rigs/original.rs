//! An original that is known by arithmetic, and the picture that a faultless scanner makes of it.
//!
//! It is a tint with one wave across the line and one along the travel. Neither repeats, so a
//! picture that is turned, mirrored or out of place cannot match.

use std::f64::consts::TAU;

use super::configuration::{MIXING, UNMIXING};
use super::dice::Dice;
use super::light::LUMINANCE;
use super::rig::Rig;
use super::scan::Scan;
use crate::support::{Picture, srgb_from_linear};

const TINT: [f64; 3] = [0.42, 0.35, 0.28];
pub const AMPLITUDE: f64 = 0.1;
/// Pixels of the original in each pixel of the picture, each way.
const FINENESS: usize = 2;
/// The standard deviation of the lens's blur, in pitches.
const BLUR: f64 = 0.4;
/// From this part of the bed's width on, a negative is unexposed. That comes out at `BASE_LEVEL`.
pub const BASE_FROM: f64 = 0.7;
pub const BASE_LEVEL: f64 = 0.9;

/// Its places are in pixels of the picture, from the bed's corner.
struct Wave {
    amplitude: f64,
    length: f64,
    phases: [f64; 2],
    /// How long a photosite is this way, and the lens's blur.
    aperture: f64,
    blur: f64,
}

impl Wave {
    /// The first pixel reaches on beyond the bed's edge.
    fn at(&self, place: f64) -> f64 {
        let turns = place.max(0.5 / FINENESS as f64) / self.length;
        let sine = |turns: f64, phase: f64| (TAU * (turns + phase)).sin();
        self.amplitude
            * (0.7 * sine(turns, self.phases[0]) + 0.3 * sine(turns / 2.3, self.phases[1]))
    }

    /// The mean that a pixel with this middle gathers, through the photosite and the lens.
    fn seen(&self, middle: f64) -> f64 {
        let spread = |width: f64| (0..8).map(move |n| width * ((f64::from(n) + 0.5) / 8.0 - 0.5));
        let bell = [-1.0, 0.0, 0.0, 0.0, 0.0, 1.0].map(|side| side * 3_f64.sqrt() * self.blur);
        let offsets = spread(1.0).flat_map(|one| spread(self.aperture).map(move |two| one + two));
        let places = offsets.flat_map(|offset| bell.map(|blur| middle + offset + blur));
        places.map(|place| self.at(place)).sum::<f64>() / (8 * 8 * bell.len()) as f64
    }
}

pub struct Original {
    tint: [f64; 3],
    waves: [Wave; 2],
}

/// A picture in which a sample is `tint + strength * (across[x] + along[y])`, by channel.
pub struct Expected {
    pub tint: Vec<f64>,
    pub strength: Vec<f64>,
    /// For each axis, the wave's value and its slope at each pixel.
    pub waves: [Vec<[f64; 2]>; 2],
}

impl Expected {
    /// The standard deviation of a wave's slope.
    pub fn change_of_slope(&self, axis: usize) -> f64 {
        let slopes = &self.waves[axis];
        let mean =
            |power| slopes.iter().map(|[_, it]| it.powi(power)).sum::<f64>() / slopes.len() as f64;
        (mean(2) - mean(1).powi(2)).max(0.0).sqrt()
    }

    pub fn at(&self, x: usize, y: usize, channel: usize) -> f64 {
        self.tint[channel] + self.strength[channel] * (self.waves[0][x][0] + self.waves[1][y][0])
    }
}

impl Original {
    pub fn draw(rig: &Rig, scan: &Scan, dice: &mut Dice) -> Self {
        let pixel = scan.pitches(rig);
        let waves = [(1.0, false), (rig.sensor.photosite_lines(), rig.stares())].map(
            |(photosite, is_flat)| Wave {
                amplitude: if is_flat { 0.0 } else { AMPLITUDE },
                length: dice.real(16.0..22.0).max(2.5 * photosite / pixel),
                phases: [dice.real(0.0..1.0), dice.real(0.0..1.0)],
                aperture: photosite / pixel,
                blur: BLUR / pixel,
            },
        );
        // These weigh a tint by the mode that the driver chooses.
        let must_be_neutral = scan.negative || (!scan.in_colour && rig.has("channel-mixing"));
        Self { tint: if must_be_neutral { [TINT[1]; 3] } else { TINT }, waves }
    }

    /// Its file's pixels, and their resolution. It reaches a little beyond the bed.
    pub fn picture(&self, rig: &Rig, scan: &Scan) -> (Picture, f64) {
        let bed = rig.stations[scan.station].size.map(|pitches| pitches / scan.pitches(rig));
        let [across, along] = [0, 1].map(|axis| {
            let wave = &self.waves[axis];
            let end = if scan.negative {
                bed[axis]
            } else {
                (scan.corner[axis] + scan.size[axis]) as f64
            };
            let count = FINENESS * (end + 6.0 + wave.aperture) as usize;
            (0..count).map(|n| wave.at((n as f64 + 0.5) / FINENESS as f64)).collect::<Vec<_>>()
        });
        let channels = if self.tint == TINT { 3 } else { 1 };
        let picture = Picture::from_fn(across.len(), along.len(), channels, |x, y, channel| {
            let value = self.tint[channel] + across[x] + along[y];
            srgb_from_linear(match scan.negative {
                false => value,
                true if x as f64 > BASE_FROM * bed[0] * FINENESS as f64 => 0.0,
                // The simulator's film then passes `value` of what its base does.
                true => (value.powf(-1.0 / 0.6) - 1.0) / 100.0,
            } as f32)
        });
        (picture, FINENESS as f64 * scan.dpi)
    }

    /// The picture, where the references make everything `brightness` times as bright as it is.
    pub fn expected(&self, rig: &Rig, scan: &Scan, brightness: f64) -> Expected {
        let brightness =
            scan.exposure_factor() * if scan.negative { BASE_LEVEL } else { brightness };
        let dot = |row: [f64; 3], colour: [f64; 3]| (0..3).map(|n| row[n] * colour[n]).sum::<f64>();
        let through = |matrix: [[f64; 3]; 3], colour: [f64; 3]| {
            if rig.has("channel-mixing") { matrix.map(|row| dot(row, colour)) } else { colour }
        };
        let scanned = |colour: [f64; 3]| {
            let sensed = through(MIXING, colour);
            let amplified = [0, 1, 2].map(|own| brightness * scan.gains[own] * sensed[own]);
            let colour = through(UNMIXING, amplified);
            // The simulator shows an original in infrared as it is in red.
            let weights = if scan.extras.is_infrared { [1.0, 0.0, 0.0] } else { LUMINANCE };
            if scan.in_colour { colour.to_vec() } else { vec![dot(weights, colour)] }
        };
        let waves = [0, 1].map(|axis| {
            let seen = |pixel: usize, shift: f64| self.waves[axis].seen(pixel as f64 + 0.5 + shift);
            let pixels = (scan.corner[axis]..).take(scan.size[axis]);
            pixels.map(|it| [seen(it, 0.0), (seen(it, 0.25) - seen(it, -0.25)) / 0.5]).collect()
        });
        Expected { tint: scanned(self.tint), strength: scanned([1.0; 3]), waves }
    }
}
