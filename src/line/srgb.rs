//! sRGB's transfer curve.

/// The light that an sRGB code stands for, both from 0 to 1, by IEC 61966-2-1.
pub fn linear_from_srgb(code: f32) -> f32 {
    if code <= 0.04045 { code / 12.92 } else { ((code + 0.055) / 1.055).powf(2.4) }
}
