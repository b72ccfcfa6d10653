//! The camera that took a capture: its flaws, its raw lines, and the keys that rescue them.

use std::f64::consts::TAU;

use super::keys::Keys;
use super::subject::INFRARED;
use crate::support::Picture;
use crate::whole_rigs::dice::Dice;

/// The part of full scale at which a light of 1 is captured.
pub const EXPOSURE: f64 = 0.8;
/// Uneven gains lie this far to either side of 1.
const GAIN_SPREAD: f64 = 0.08;
/// Noise lies this far to either side.
const NOISE: f64 = 0.002;
/// A bent response has this part of full scale above black.
const BENT_RANGE: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Light {
    Grey,
    Colour,
    WithInfrared,
    Mosaic(&'static str),
}

/// What evens the pixels' gains.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shading {
    NotNeeded,
    White,
    Destripe,
}

/// Pixels a line, which swing by `wander` once in 250 lines.
#[derive(Clone, Copy, Debug)]
pub struct Speed {
    mean: f64,
    wander: f64,
}

/// A flaw's size, and whether the user leaves it to be measured.
#[derive(Clone, Copy, Debug, Default)]
pub struct Offset {
    pub size: f64,
    pub is_measured: bool,
}

#[derive(Debug)]
pub struct Flaws {
    pub light: Light,
    pub width: usize,
    pub lines: usize,
    /// The pixels before the active ones.
    pub shielded: usize,
    pub has_dark: bool,
    pub shading: Shading,
    is_inverted: bool,
    /// Counts are this power of the light.
    pub response: Option<f64>,
    /// From one colour row to the next: along the travel, and along the line.
    pub row_delay: Offset,
    pub shift: Offset,
    /// How far the odd pixels trail the even ones.
    pub stagger: Offset,
    pub speed: Option<Speed>,
    seed: u64,
}

impl Flaws {
    pub fn draw(dice: &mut Dice) -> Self {
        let mosaic = Light::Mosaic(dice.pick(&["rggb", "grbg", "gbrg", "bggr"]));
        let colour = Light::Colour;
        let light = dice.pick(&[Light::Grey, colour, colour, colour, Light::WithInfrared, mosaic]);
        let has_rows = matches!(light, Light::Colour | Light::WithInfrared);
        let speed = dice.maybe(if has_rows { 0.3 } else { 0.0 }, |dice| Speed {
            mean: dice.real(0.6..1.1),
            wander: dice.pick(&[0.0, 0.1, 0.25]),
        });
        let mut offset = |share: f64, least: f64, most: f64| {
            let offset = dice.maybe(share, |dice| {
                let (size, steps) = (dice.real(least..most), dice.pick(&[1.0, 100.0]));
                let size = dice.pick(&[-1.0, 1.0]) * (size * steps).round() / steps;
                Offset { size, is_measured: dice.chance(0.5) }
            });
            offset.unwrap_or_default()
        };
        let row_delay = match speed {
            Some(_) => Offset { is_measured: false, ..offset(1.0, 8.0, 16.0) },
            None => offset(if has_rows { 0.7 } else { 0.0 }, 1.0, 12.0),
        };
        let shift = offset(if has_rows { 0.4 } else { 0.0 }, 0.5, 1.4);
        let stagger = offset(if light == mosaic { 0.0 } else { 0.4 }, 1.0, 5.0);
        Self {
            light,
            width: dice.whole(100..=150),
            lines: 2 * dice.whole(if speed.is_some() { 180..=230 } else { 80..=120 }),
            shielded: dice.maybe(0.5, |dice| dice.whole(16..=21)).unwrap_or(0),
            has_dark: dice.chance(0.5),
            shading: dice.pick(&[Shading::NotNeeded, Shading::White, Shading::Destripe]),
            is_inverted: dice.chance(0.2),
            response: dice.maybe(0.25, |dice| dice.real(0.5..0.9)),
            row_delay,
            shift,
            stagger,
            speed,
            seed: dice.whole(0..=1 << 30) as u64,
        }
    }

    pub fn planes(&self) -> usize {
        match self.light {
            Light::Grey | Light::Mosaic(_) => 1,
            Light::Colour => 3,
            Light::WithInfrared => 4,
        }
    }

    /// How far the first row has moved after so many lines.
    fn travel(&self, lines: f64) -> f64 {
        let Speed { mean, wander } = self.speed.unwrap_or(Speed { mean: 1.0, wander: 0.0 });
        mean * (lines + wander * 250.0 / TAU * (1.0 - (TAU * lines / 250.0).cos()))
    }

    fn span(&self) -> f64 {
        2.0 * self.row_delay.size.abs() + self.stagger.size.abs()
    }

    /// The rows that every colour and tap saw.
    pub fn rows(&self) -> usize {
        (self.travel(self.lines as f64) - self.span() + 1e-6) as usize
    }

    /// The delays of the even and the odd raw pixels.
    fn tap_delays(&self) -> [f64; 2] {
        [(-self.stagger.size).max(0.0), self.stagger.size.max(0.0)]
    }

    /// Raw lines, from 0 to 1. `light` takes a place across and along, and a colour.
    pub fn capture(&self, lines: usize, light: impl Fn(f64, f64, usize) -> f64) -> Picture {
        let (width, dice) = (self.shielded + self.width, &mut Dice::new(self.seed));
        let spread = if self.shading == Shading::NotNeeded { 0.0 } else { GAIN_SPREAD };
        let gains: Vec<f64> = (0..4 * width).map(|_| 1.0 + spread * dice.real(-1.0..1.0)).collect();
        let black = if self.shielded > 0 || self.has_dark { 0.04 } else { 0.0 };
        let travels: Vec<f64> = (0..lines).map(|y| self.travel(y as f64 + 0.5)).collect();
        let noise = &mut Dice::new(self.seed + lines as u64);
        Picture::from_fn(width, lines, self.planes(), |x, y, plane| {
            let colour = match self.light {
                Light::Grey => 1,
                Light::Mosaic(sites) => "rgb".find(&sites[y % 2 * 2 + x % 2..][..1]).unwrap(),
                _ => plane,
            };
            // Infrared is seen by the red row.
            let row = if colour == INFRARED { -1.0 } else { colour as f64 - 1.0 };
            let delay = self.row_delay.size.abs() + row * self.row_delay.size;
            let along = travels[y] - delay - self.tap_delays()[x % 2];
            let signal = x.checked_sub(self.shielded).map_or(0.0, |active| {
                let across = active as f64 + 0.5 - row * self.shift.size;
                EXPOSURE * gains[4 * x + colour] * light(across, along, colour)
            });
            let counts = self.response.map_or(signal, |power| BENT_RANGE * signal.powf(power));
            let level = black + counts + NOISE * noise.real(-1.0..1.0);
            (if self.is_inverted { 1.0 - level } else { level }) as f32
        })
    }

    /// The table for `response`, in the counts of a file with this full scale.
    pub fn response_table(&self, full_scale: f64) -> Option<String> {
        let power = self.response?;
        let pair = |step: i32| {
            let part = f64::from(step) / 64.0;
            format!("{}, {}\n", part * BENT_RANGE * full_scale, part.powf(1.0 / power))
        };
        Some((0..=64).map(pair).collect())
    }

    pub fn describe(&self, keys: &mut Keys) {
        if self.shielded > 0 {
            keys.add("layout.shielded", [0, self.shielded - 1]);
            keys.add("layout.active", [self.shielded, self.shielded + self.width - 1]);
        }
        keys.add_if(self.is_inverted, "layout.inverted", true);
        keys.add_if(self.shading == Shading::Destripe, "destripe", true);
        if let Light::Mosaic(sites) = self.light {
            keys.add("mosaic", sites);
        }
        let mut offset = |key, offset: Offset, value: &dyn std::fmt::Debug| match offset {
            Offset { size: 0.0, .. } => {}
            Offset { is_measured: true, .. } => keys.add(key, "auto"),
            _ => keys.add(key, value),
        };
        let rows = if self.speed.is_some() { "row-spacing" } else { "row-delay" };
        offset(rows, self.row_delay, &self.row_delay.size);
        offset("colour.shift-px", self.shift, &[-self.shift.size, 0.0, self.shift.size]);
        offset("tap-delay", self.stagger, &self.tap_delays());
        keys.add_if(self.speed.is_some(), "recover-speed", true);
    }
}
