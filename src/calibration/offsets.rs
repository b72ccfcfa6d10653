//! Placing black a little above the converter's lower end, by each input's offset.

use super::level_checks::check_black;
use super::meter::Meter;
use super::reading::{Reading, Subject, read};
use crate::camera::{Abilities, Levels};
use crate::error::Result;

/// Room below black for noise, drift and the other tap.
pub const BLACK_COUNTS: f64 = 2000.0;
/// The step for a black that is clipped at 0, and so says nothing of how far below that it lies.
const BLIND_OFFSET_VOLTS: f64 = 0.08;
const ROUNDS: usize = 24;

/// Finds the offsets alone, with the lamp off.
pub fn find_offsets(meter: &mut Meter<'_>, mut levels: Levels) -> Result<Levels> {
    if meter.abilities().offset.is_none() {
        return Ok(levels);
    }
    for _ in 0..ROUNDS {
        let readings = read(meter, &meter.request(&levels).unlit(), Subject::White)?;
        let next = with_offsets(meter.abilities(), &levels, levels, &readings);
        if are_blacks_placed(&levels, &next, &readings) {
            check_black(meter.abilities(), &readings)?;
            break;
        }
        levels = next;
    }
    Ok(levels)
}

/// `next` with the offsets that put each input's lowest black at its place.
pub fn with_offsets(
    abilities: &Abilities,
    levels: &Levels,
    mut next: Levels,
    readings: &[Reading],
) -> Levels {
    let Some(control) = abilities.offset else { return next };
    let [scale, next_scale] =
        [levels, &next].map(|it| it.gain.map(|gain| gain * control.counts_per_volt));
    for (input, offset) in next.offset_volts.iter_mut().enumerate() {
        let Some(black) = lowest_black(readings, input) else { continue };
        let change = if black < 1.0 {
            BLIND_OFFSET_VOLTS
        } else {
            BLACK_COUNTS / next_scale[input] - black / scale[input]
        };
        *offset = control.nearest(*offset + change);
    }
    next
}

/// Whether each input's black is near its place at `levels`, or `next` could bring it no nearer.
pub fn are_blacks_placed(levels: &Levels, next: &Levels, readings: &[Reading]) -> bool {
    (0..3).all(|input| {
        let is_near = |black: f64| (black - BLACK_COUNTS).abs() < BLACK_COUNTS / 4.0;
        levels.offset_volts[input] == next.offset_volts[input]
            || lowest_black(readings, input).is_some_and(is_near)
    })
}

fn lowest_black(readings: &[Reading], input: usize) -> Option<f64> {
    let own = readings.iter().filter(|reading| reading.input == input);
    own.map(|reading| reading.black).reduce(f64::min)
}
