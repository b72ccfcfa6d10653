//! Telling sprocket holes and the light beside a negative from film that is over-exposed.
//!
//! A negative is exposed for its base, so bare light is always too bright. It ends at the film's
//! cut edge, which is abrupt or has even base beside it. An over-exposed picture rises into the
//! ceiling through its own tones.

use std::ops::Range;

use super::line::SeenLine;
use super::share::Share;
use crate::isa::count_where;

/// A pixel above this value is lost.
const TOO_BRIGHT: f32 = 1.05;
/// Bare light that just reaches the ceiling dips below it by one part in this many, with its noise.
const NOISE_PARTS: u16 = 50;
/// A film base that is exposed well comes out among these values.
const BASE: Range<f32> = 0.3..0.97;
/// The holder lies below this value.
const OPAQUE: f32 = 0.02;
/// An abrupt edge falls to the base within this many pixels.
const ABRUPT_PIXELS: usize = 2;
/// Even base is looked for at steps of the line's width divided by this, which blur does not reach.
const STEPS_A_LINE: usize = 200;
/// Even base varies by less than this.
const EVEN: f32 = 0.03;

#[derive(Default)]
pub struct NegativeExposure {
    /// The film that is too bright, as a share of all pixels.
    pub lost_film: Share,
    /// All that is too bright, as a share of what the holder leaves open.
    pub too_bright: Share,
    lights: Vec<f32>,
}

impl NegativeExposure {
    pub fn watch(&mut self, line: &SeenLine, wanted: Range<usize>, ceiling: u16) {
        let lights = &mut self.lights;
        line.write_lights(wanted, ceiling - ceiling / NOISE_PARTS, lights);
        if count_where(lights, f32::is_nan) > 0 {
            // A flaw would split a run in two, and give both halves an abrupt edge.
            lights.retain(|light| !light.is_nan());
        }
        let open = count_where(lights, |light| light > OPAQUE);
        let has_bright = count_where(lights, |light| light > TOO_BRIGHT) > 0;
        let (lost, too_bright) = if has_bright { count_bright(lights) } else { (0, 0) };
        self.lost_film.add(lost, lights.len());
        self.too_bright.add(too_bright, open);
    }
}

/// How many pixels of film are too bright, and how many pixels of any kind.
fn count_bright(lights: &mut [f32]) -> (u32, u32) {
    // Now and then the noise takes one pixel further down, which must not split its run.
    for x in 2..lights.len() {
        if lights[x - 2].min(lights[x]) == f32::INFINITY && lights[x - 1] > BASE.end - EVEN {
            lights[x - 1] = f32::INFINITY;
        }
    }
    let (mut start, mut lost, mut too_bright) = (0, 0, 0);
    for run in lights.chunk_by(|a, b| (*a > TOO_BRIGHT) == (*b > TOO_BRIGHT)) {
        if run[0] > TOO_BRIGHT {
            too_bright += run.len() as u32;
            if !is_bare(lights, start..start + run.len()) {
                lost += run.len() as u32;
            }
        }
        start += run.len();
    }
    (lost, too_bright)
}

fn is_bare(lights: &[f32], run: Range<usize>) -> bool {
    let step = (lights.len() / STEPS_A_LINE).max(ABRUPT_PIXELS);
    let before = Flank::new(step, |distance| run.start.checked_sub(distance).map(|x| lights[x]));
    let after = Flank::new(step, |distance| lights.get(run.end - 1 + distance).copied());
    (before.is_cut && after.is_cut) || before.is_even_base || after.is_even_base
}

/// What lies on one side of a run that is too bright.
struct Flank {
    /// The run ends abruptly, at the holder or at the line's end.
    is_cut: bool,
    is_even_base: bool,
}

impl Flank {
    /// `at` gives the value at a distance from the run, while the line lasts.
    fn new(step: usize, at: impl Fn(usize) -> Option<f32>) -> Self {
        let is_below = |distance, limit| at(distance).is_none_or(|light| light < limit);
        let is_even_base = match [2, 3, 4].map(|steps| at(steps * step)) {
            [Some(a), Some(b), Some(c)] => {
                BASE.contains(&a) && (a - b).abs() < EVEN && (a - c).abs() < EVEN
            }
            _ => false,
        };
        let is_cut = is_below(ABRUPT_PIXELS, BASE.end) || is_below(4 * step, OPAQUE);
        Self { is_cut, is_even_base }
    }
}
