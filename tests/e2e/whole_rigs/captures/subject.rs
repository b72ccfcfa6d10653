//! The original of a capture. Places are in pixels, whose middles lie at halves.

use crate::whole_rigs::dice::Dice;
use crate::whole_rigs::texture::Texture;

pub const INFRARED: usize = 3;
/// Red, green, blue and infrared.
const TINT: [f64; 4] = [0.42, 0.35, 0.28, 0.8];
/// The part of the light that a speck takes at its middle, and the square of its radius.
const SPECK_DEPTH: f64 = 0.6;
const SPECK_AREA: f64 = 9.0;

pub struct Subject {
    texture: Texture,
    /// Of its fine detail, up to 1.
    contrast: f64,
    specks: Vec<[f64; 2]>,
}

impl Subject {
    pub fn draw(size: [usize; 2], contrast: f64, specks: usize, dice: &mut Dice) -> Self {
        // They lie one below the other, so that none touch.
        let speck = |number: usize| {
            let part = (number as f64 + dice.real(0.3..0.7)) / specks as f64;
            [dice.real(16.0..size[0] as f64 - 16.0), 12.0 + part * (size[1] as f64 - 24.0)]
        };
        Self { specks: (0..specks).map(speck).collect(), texture: Texture::draw(dice), contrast }
    }

    /// The colours share their fine detail, and each has broad detail of its own.
    pub fn clean(&self, x: f64, y: f64, colour: usize) -> f64 {
        if colour == INFRARED {
            return TINT[colour];
        }
        let fine = self.texture.at(x / 3.0, y / 3.0);
        let own = self.texture.layer(1 + colour, x / 14.0, y / 14.0);
        TINT[colour] * (1.0 + 0.7 * self.contrast * fine + 0.3 * own)
    }

    pub fn dusty(&self, x: f64, y: f64, colour: usize) -> f64 {
        let passed = |[left, top]: &[f64; 2]| {
            let inside = 1.0 - ((x - left) * (x - left) + (y - top) * (y - top)) / SPECK_AREA;
            if inside > 0.0 { 1.0 - SPECK_DEPTH * inside * inside } else { 1.0 }
        };
        self.clean(x, y, colour) * self.specks.iter().map(passed).product::<f64>()
    }
}
