//! From the light that a negative passes to the light of its positive, by a table for each layer.

use super::values::FilmValues;
use crate::film::densities::{LEAST_LIGHT, density};
use crate::isa::{greater, lesser, vectorised};
use crate::plan::{Encoding, Settings};

/// Green's density for each decade of exposure. Pictorial negative films are made to have about this.
const FILM_CONTRAST: f32 = 0.6;
/// Where Linear puts the highlights, as paper white lies in other scans.
const LINEAR_WHITE: f32 = 0.9;
/// How quickly the toe fades as the exposure rises, as a power of it.
const LINEAR_TOE: f32 = 2.0;
/// A negative that holds a longer range than this is printed on softer paper.
const PRINT_DECADES: f32 = 2.3;
/// A print is no lighter than this, so that not even a glint reaches the last code.
const PAPER_WHITE: f32 = 0.99;
/// A print's contrast in the shadows, where it has not yet begun to bend towards paper white.
const PRINT_CONTRAST: f32 = 1.1;
/// The highlights would lie this far above paper white if the print did not bend. A mid grey, at
/// 0.18 of the highlights, then comes out at 0.25.
const PRINT_WHITE: f32 = 1.6;
/// The paper's shoulder is the sharper for a larger number.
const SHOULDER: f32 = 2.5;
/// A thin frame is printed lighter by no more than this factor, so that night stays night.
const MOST_LIFT: f32 = 8.0;

/// Brighter than any base, in the light that a table covers.
const MOST_LIGHT: f32 = 8.0;
/// A table has an entry for each float that ends in this many zero bits: 128 to a stop.
const FRACTION_BITS: u32 = 16;
const FIRST_ENTRY: u32 = LEAST_LIGHT.to_bits() >> FRACTION_BITS;
/// Enough for the light's range, and a power of two so that a mask keeps an index within it.
const ENTRIES: usize = 4096;
/// So many samples are looked up together.
const STRIP: usize = 512;

/// Turns rows of a negative into rows of its positive, in linear light.
pub struct Inversion {
    /// For each plane and entry, the line that gives the positive's light: its slope and its offset.
    tables: Vec<Box<[[f32; 2]; ENTRIES]>>,
}

impl Inversion {
    /// For a picture whose own highlights have the `peak` part of the density of the film's.
    pub fn new(values: &FilmValues, peak: f32, settings: &Settings) -> Self {
        let decades = values.highlights[1] as f32 / FILM_CONTRAST;
        let decades = match settings.encoding {
            Encoding::Linear => decades,
            Encoding::Srgb => decades.min(PRINT_DECADES),
        };
        // The second term stands for the film's toe, and puts the base at 0. A print keeps it long,
        // for deep blacks. Linear lets it end as soon as a real toe does, to stay proportional.
        let toe = if settings.encoding == Encoding::Linear { LINEAR_TOE } else { 0.0 };
        let scene = |part: f32| {
            let exposure = 10f32.powf((part * decades).clamp(-6.0, 12.0));
            exposure - exposure.powf(-toe)
        };
        let white = match settings.encoding {
            Encoding::Linear => scene(1.0),
            Encoding::Srgb => scene(peak).max(scene(1.0) / MOST_LIFT),
        };
        let table = |layer: usize| {
            let (base, highlight) = (density(values.base[layer] as f32), values.highlights[layer]);
            let positive = |passed: f32| {
                let light = scene((density(passed) - base) / highlight as f32) / white;
                let light = light * settings.digital_gain as f32;
                match settings.encoding {
                    Encoding::Linear => LINEAR_WHITE * light,
                    Encoding::Srgb => print(light),
                }
            };
            let points = (FIRST_ENTRY..=FIRST_ENTRY + ENTRIES as u32)
                .map(|entry| f32::from_bits(entry << FRACTION_BITS))
                .map(|passed| (passed, positive(passed)));
            let mut table = Box::new([[0.0; 2]; ENTRIES]);
            for &[(passed, light), (next, next_light)] in points.collect::<Vec<_>>().array_windows()
            {
                let slope = (next_light - light) / (next - passed);
                table[entry(passed)] = [slope, light - slope * passed];
            }
            table
        };
        Self { tables: (0..3).map(table).collect() }
    }

    pub fn apply(&self, planes: &mut [Vec<f32>]) {
        let (mut entries, mut lines) = ([0; STRIP], [[0.0; 2]; STRIP]);
        for (plane, table) in planes.iter_mut().zip(&self.tables) {
            plane
                .chunks_mut(STRIP)
                .for_each(|lights| invert(table, lights, &mut entries, &mut lines));
        }
    }
}

/// Only the looking up is done sample by sample, which is quicker than a vector's own way of it.
fn invert(
    table: &[[f32; 2]; ENTRIES],
    lights: &mut [f32],
    entries: &mut [u16; STRIP],
    lines: &mut [[f32; 2]; STRIP],
) {
    vectorised(
        #[inline(always)]
        || {
            for (light, own) in lights.iter_mut().zip(&mut *entries) {
                *light = lesser(greater(*light, LEAST_LIGHT), MOST_LIGHT);
                *own = entry(*light) as u16;
            }
        },
    );
    for (line, &entry) in lines.iter_mut().zip(&entries[..lights.len()]) {
        *line = table[usize::from(entry) % ENTRIES];
    }
    vectorised(
        #[inline(always)]
        || {
            for (light, [slope, offset]) in lights.iter_mut().zip(&*lines) {
                *light = slope * *light + offset;
            }
        },
    );
}

#[inline(always)]
fn entry(passed: f32) -> usize {
    (passed.to_bits() >> FRACTION_BITS) as usize % ENTRIES
}

/// What paper shows of the scene's `light`, where the highlights have 1.
fn print(light: f32) -> f32 {
    let straight = (PRINT_WHITE * light.max(f32::EPSILON)).powf(PRINT_CONTRAST);
    PAPER_WHITE / (1.0 + straight.powf(-SHOULDER)).powf(1.0 / SHOULDER)
}

/// Applies a rig's matrix to the light that a negative passes.
///
/// The matrix undoes the overlap of the sensor's filters, which mixed that light and not the
/// scene's, so it comes before the logarithm. A colour keeps a part of its own light, since a dense
/// layer that the matrix took to 0 would print as white.
pub fn correct_colours(matrix: [[f32; 3]; 3], [red, green, blue]: [&mut [f32]; 3]) {
    vectorised(
        #[inline(always)]
        move || {
            for ((red, green), blue) in red.iter_mut().zip(green).zip(blue) {
                let seen = [*red, *green, *blue];
                for (light, [r, g, b]) in [red, green, blue].into_iter().zip(matrix) {
                    *light = greater(r * seen[0] + g * seen[1] + b * seen[2], 0.1 * *light);
                }
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mid_grey_prints_within_a_stop_of_itself_and_white_prints_near_the_papers() {
        assert!((0.09..0.36).contains(&print(0.18)), "{}", print(0.18));
        assert!((0.85..PAPER_WHITE).contains(&print(1.0)), "{}", print(1.0));
    }
}
