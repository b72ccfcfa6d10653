//! An original's colours, and what negative film makes of them.

/// What unexposed negative film passes, and how steeply it darkens with the light that it recorded.
pub const FILM_BASE: Rgb = [0.62, 0.32, 0.16];
const FILM_GAMMA: f32 = 0.6;
const FILM_TOE: f32 = 0.01;

/// Red, green and blue, in linear light.
pub type Rgb = [f32; 3];

/// Red, green, blue and infrared.
pub type Bands = [f32; 4];
pub const INFRARED: usize = 3;

/// Turns an original's colour into that of the print or film that lies on the bed.
pub type Develop = fn(Rgb) -> Rgb;

pub fn negative(colour: Rgb) -> Rgb {
    [0, 1, 2].map(|part| FILM_BASE[part] * (1.0 + colour[part] / FILM_TOE).powf(-FILM_GAMMA))
}

/// The simulator's own, so that a mistake in the pipeline's curve does not cancel out.
pub fn decode_srgb(encoded: f32) -> f32 {
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

/// A spectrum for an original that has only three colours, which looks in infrared as in red.
pub fn as_colours([red, green, blue, infrared]: Bands) -> Rgb {
    [red + infrared, green, blue]
}

/// A colour's reflectance in one spectrum.
pub fn weigh(colour: Rgb, spectrum: Bands) -> f32 {
    let spectrum = as_colours(spectrum);
    colour[0] * spectrum[0] + colour[1] * spectrum[1] + colour[2] * spectrum[2]
}
