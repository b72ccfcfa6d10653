//! Each stock's characteristic curves, its grain, and what it does to infrared.

use crate::simulator::film_settings::Stock;
use crate::simulator::scene::colour::{Bands, Rgb};

const MID_GREY: f32 = 0.18;
/// Stands for no light at all, far down every toe.
const DARKNESS: f32 = 1e-6;
/// What a panchromatic emulsion makes of red, green and blue.
const PANCHROMATIC: Rgb = [0.3, 0.4, 0.3];
/// The density of every base in infrared, where the orange mask is clear.
const INFRARED_BASE: f32 = 0.05;
/// Granularity is measured through a circle 48 µm wide, which has the area of this square.
const APERTURE_MM: f64 = 0.0425;
/// A pixel smaller than a clump of grains is no noisier than the clump.
const CLUMP_MM: f64 = 0.006;
/// Unexposed film is as grainy as this much density would make it.
const FOG: f32 = 0.15;

/// One layer's density above the base: a straight line with a rounded corner at each end.
#[derive(Clone, Copy)]
struct Curve {
    gamma: f32,
    /// The thin corner and its width, in decades of exposure from mid grey towards the dense end.
    toe: [f32; 2],
    /// The dense corner, likewise.
    shoulder: [f32; 2],
}

impl Curve {
    const fn new(gamma: f32, toe: [f32; 2], shoulder: [f32; 2]) -> Self {
        Self { gamma, toe, shoulder }
    }

    fn density(self, decades: f32) -> f32 {
        let beyond = |[corner, width]: [f32; 2]| width * ((decades - corner) / width).exp().ln_1p();
        self.gamma * (beyond(self.toe) - beyond(self.shoulder))
    }
}

#[derive(Clone, Copy)]
pub struct Emulsion {
    base: Rgb,
    curves: [Curve; 3],
    is_reversal: bool,
    /// One layer of silver stands for the three of dye.
    pub is_silver: bool,
    /// The standard deviation of density at 1 above the base.
    granularity: f32,
    /// The part of the red layer's density that infrared sees too.
    infrared_share: f32,
}

/// Fitted to the Status M curves of Kodak Gold 200, with mid grey at 10^-1.14 lux seconds.
const COLOUR_NEGATIVE: Emulsion = Emulsion {
    base: [0.25, 0.655, 0.96],
    curves: [
        Curve::new(0.55, [-1.22, 0.18], [1.74, 0.3]),
        Curve::new(0.57, [-1.28, 0.19], [1.67, 0.3]),
        Curve::new(0.62, [-1.25, 0.13], [1.70, 0.3]),
    ],
    is_reversal: false,
    is_silver: false,
    granularity: 0.007,
    infrared_share: 0.06,
};

/// This stock and the next two have figures that are usual for their kind, and fit no one product.
const BLACK_AND_WHITE: Emulsion = Emulsion {
    base: [0.24, 0.25, 0.24],
    curves: [Curve::new(0.62, [-1.25, 0.2], [2.0, 0.4]); 3],
    is_reversal: false,
    is_silver: true,
    granularity: 0.014,
    infrared_share: 0.95,
};

const SLIDE: Emulsion = Emulsion {
    base: [0.1, 0.1, 0.11],
    curves: [
        Curve::new(1.75, [-0.49, 0.2], [1.3, 0.2]),
        Curve::new(1.85, [-0.47, 0.2], [1.33, 0.2]),
        Curve::new(1.8, [-0.48, 0.19], [1.32, 0.2]),
    ],
    is_reversal: true,
    is_silver: false,
    granularity: 0.009,
    infrared_share: 0.04,
};

const KODACHROME: Emulsion = Emulsion {
    base: [0.19, 0.18, 0.18],
    curves: [
        Curve::new(2.0, [-0.43, 0.18], [1.32, 0.2]),
        Curve::new(1.9, [-0.44, 0.18], [1.28, 0.2]),
        Curve::new(1.85, [-0.44, 0.18], [1.25, 0.2]),
    ],
    is_reversal: true,
    is_silver: false,
    granularity: 0.01,
    infrared_share: 0.35,
};

impl Emulsion {
    pub fn of(stock: Stock) -> Self {
        match stock {
            Stock::ColourNegative => COLOUR_NEGATIVE,
            Stock::BlackAndWhite => BLACK_AND_WHITE,
            Stock::Slide => SLIDE,
            Stock::Kodachrome => KODACHROME,
        }
    }

    /// Each layer's density above the base, where the scene had this light.
    pub fn develop(&self, light: Rgb) -> Rgb {
        let grey = (0..3).map(|layer| PANCHROMATIC[layer] * light[layer]).sum();
        std::array::from_fn(|layer| {
            let light: f32 = if self.is_silver { grey } else { light[layer] };
            let decades = (light.max(DARKNESS) / MID_GREY).log10();
            self.curves[layer].density(if self.is_reversal { -decades } else { decades })
        })
    }

    /// The standard deviation of a pixel's density at 1 above the base, by Selwyn's law.
    pub fn grain(&self, pitch_mm: f64) -> f32 {
        self.granularity * (APERTURE_MM / pitch_mm.max(CLUMP_MM)) as f32
    }

    /// What passes film with these `layers`, each moved by its `grain` as it would be at 1.
    pub fn transmittance(&self, layers: Rgb, grain: Rgb) -> Bands {
        let grainy = |layer: usize| {
            layers[layer] + grain[layer] * ((layers[layer] + FOG) / (1.0 + FOG)).sqrt()
        };
        let [red, green, blue] = [0, 1, 2].map(|layer| self.base[layer] + grainy(layer));
        let infrared = INFRARED_BASE + self.infrared_share * (red - self.base[0]);
        [red, green, blue, infrared].map(|density| (-std::f32::consts::LN_10 * density).exp())
    }
}
