//! Landscapes for frames that are given no picture: sky, mountains, a meadow and some houses.

use super::layers::mix;
use crate::simulator::random::Seed;
use crate::simulator::scene::colour::Rgb;
use crate::simulator::scene::drawing::Point;

const RIDGES: u64 = 3;
const HOUSES: u64 = 3;
const WALLS: [Rgb; 4] = [[0.85; 3], [0.75, 0.5, 0.08], [0.4, 0.04, 0.03], [0.1, 0.25, 0.5]];
const ROOF: Rgb = [0.16, 0.05, 0.035];
const WINDOW: Rgb = [0.015; 3];

struct Palette {
    zenith: Rgb,
    horizon: Rgb,
    cloud: Rgb,
    rock: Rgb,
    ground: [Rgb; 2],
}

/// Noon, sunset, autumn and snow.
const PALETTES: [Palette; 4] = [
    Palette {
        zenith: [0.08, 0.2, 0.58],
        horizon: [0.5, 0.64, 0.8],
        cloud: [0.92; 3],
        rock: [0.04, 0.08, 0.06],
        ground: [[0.03, 0.08, 0.015], [0.2, 0.3, 0.05]],
    },
    Palette {
        zenith: [0.1, 0.08, 0.22],
        horizon: [0.95, 0.42, 0.1],
        cloud: [0.8, 0.3, 0.18],
        rock: [0.035, 0.025, 0.05],
        ground: [[0.025, 0.025, 0.015], [0.14, 0.1, 0.035]],
    },
    Palette {
        zenith: [0.2, 0.33, 0.55],
        horizon: [0.68, 0.7, 0.72],
        cloud: [0.85; 3],
        rock: [0.12, 0.05, 0.025],
        ground: [[0.12, 0.06, 0.015], [0.52, 0.34, 0.07]],
    },
    Palette {
        zenith: [0.05, 0.13, 0.42],
        horizon: [0.42, 0.55, 0.74],
        cloud: [0.9; 3],
        rock: [0.05, 0.06, 0.08],
        ground: [[0.42, 0.48, 0.6], [0.9; 3]],
    },
];

/// The light of the landscape with this `number`, at fractions of its width and height.
pub fn landscape(number: usize, [x, y]: Point) -> Rgb {
    let (palette, seed) = (&PALETTES[number % PALETTES.len()], Seed::new(number as u64));
    if let Some(colour) = (0..HOUSES).find_map(|it| house(seed.with(it), it, [x, y])) {
        return colour;
    }
    if y > 0.64 + 0.03 * seed.wave(0.6 * x) {
        // Dividing by the distance below the horizon makes nearer tufts larger.
        let tufts = roughness(seed.with(10), [9.0 * (x - 0.5) / (y - 0.45), 7.0 / (y - 0.45)]);
        return mix(palette.ground[0], palette.ground[1], (2.0 * tufts - 0.5).clamp(0.0, 1.0));
    }
    for ridge in 0..RIDGES {
        let seed = seed.with(20 + ridge);
        let foot = 0.64 - 0.07 * ridge as f64;
        if y > foot - 0.2 && y > foot - 0.2 * f64::from(roughness(seed, [3.0 * x, 0.0])) {
            let haze = 0.2 * ridge as f32 + 0.12 * roughness(seed, [25.0 * x, 30.0 * y]);
            return mix(palette.rock, mix(palette.zenith, palette.horizon, 0.6), haze);
        }
    }
    let sky = mix(palette.zenith, palette.horizon, (2.2 * y as f32).min(1.0).powi(2));
    let cloud = 5.0 * (roughness(seed.with(30), [3.0 * x, 11.0 * y]) - 0.52);
    mix(sky, palette.cloud, cloud.clamp(0.0, 1.0))
}

/// The colour of a house, if it covers a place. Those with lower numbers are nearer.
fn house(seed: Seed, number: u64, [x, y]: Point) -> Option<Rgb> {
    let size = 0.13 - 0.035 * number as f64;
    let foot = [0.22 + 0.3 * number as f64 + 0.05 * seed.signed(), 0.88 - 0.085 * number as f64];
    let (across, up) = (((x - foot[0]) / size).abs(), (foot[1] - y) / size);
    if (0.7..1.2 - 0.42 * across).contains(&up) {
        Some(ROOF)
    } else if across > 1.0 || !(0.0..0.7).contains(&up) {
        None
    } else if (0.35..0.75).contains(&across) && (0.28..0.55).contains(&up) {
        Some(WINDOW)
    } else {
        Some(WALLS[if number == 0 { 0 } else { seed.bits() as usize % WALLS.len() }])
    }
}

/// Smooth noise from 0 to 1, with detail from a size of 1 down to a sixteenth.
fn roughness(seed: Seed, place: Point) -> f32 {
    let octave = |octave: u8| {
        let scale = f64::from(1u8 << octave);
        let [(left, across), (top, along)] = place.map(|at| {
            let (whole, part) = ((at * scale).floor(), (at * scale).rem_euclid(1.0));
            (whole as i64, part * part * (3.0 - 2.0 * part))
        });
        let corner = |x: i64, y: i64| seed.with((x + (y << 20) + (i64::from(octave) << 40)) as u64);
        let row = |y| corner(left, y).unit() * (1.0 - across) + corner(left + 1, y).unit() * across;
        (row(top) * (1.0 - along) + row(top + 1) * along) / scale
    };
    ((0..5).map(octave).sum::<f64>() * 16.0 / 31.0) as f32
}
