//! The mean of many lines of a reference, without the dust that passed.

use std::ops::Range;

use super::bins::Bins;
use super::steadiness::StrayLines;
use crate::error::{Error, Result};
use crate::isa::{Isa, LargeBuffer};
use crate::line::{FULL_SCALE, LineFormat, Profile};

/// A reference that loses more than this share of its lines gets a warning.
const MOST_LEFT_OUT: f32 = 0.1;
/// If more than this share of a white's lines are brighter than the rest, the rest are not white.
const MOST_BRIGHTER: f32 = 0.2;
/// By so many counts, the noise of a few shielded pixels or a step of 8 bits may move a dark's line.
/// Darker lines are allowed less, since they may show that all the others saw light.
const NOISY_BLACK: Range<f32> = -0.005 * FULL_SCALE..0.01 * FULL_SCALE;

/// Makes a [`Profile`] from any number of lines, with a mean that dust and spikes do not move.
pub struct Averager {
    isa: Isa,
    format: LineFormat,
    planes: Vec<Bins>,
    storage: LargeBuffer<f32>,
    lines: usize,
    /// The first fault, which `finish` reports.
    health: Result<()>,
}

impl Averager {
    pub fn new(format: &LineFormat) -> Self {
        let health = format.check();
        let (planes, storage) =
            if health.is_ok() { Bins::for_planes(format) } else { Default::default() };
        Self { isa: Isa::best(), format: format.clone(), planes, storage, lines: 0, health }
    }

    /// Takes the next line's samples, in the order of their turns and, in a frame, their lines.
    pub fn push(&mut self, samples: &[u16]) {
        if self.health.is_ok() {
            self.health = self.format.check_line(samples);
        }
        if self.health.is_ok() {
            let turn = self.lines % self.format.turns;
            for bins in self.planes.iter_mut().filter(|bins| bins.plane.turn == turn) {
                bins.push(self.isa, samples, &mut self.storage);
            }
            self.lines += 1;
        }
    }

    /// Fails if not one whole cycle or frame came.
    pub fn finish(self) -> Result<Profile> {
        Ok(self.conclude(0.0..0.0)?.0)
    }

    /// The same for a dark reference, with a warning if its view changed.
    pub fn finish_dark(self) -> Result<Profile> {
        let (profile, left_out) = self.conclude(NOISY_BLACK)?;
        warn_of(left_out, "dark", "keep the lens covered for all of it");
        Ok(profile)
    }

    /// The same for a white reference. It is refused if most of its lines missed the white.
    pub fn finish_white(self) -> Result<Profile> {
        const REMEDY: &str = "keep the white in view, in steady light, for all of it";
        let (profile, left_out) = self.conclude(0.0..0.0)?;
        if left_out.brighter > MOST_BRIGHTER {
            return Err(Error::invalid(format!(
                "{:.0} % of the white reference's lines are brighter than the rest; {REMEDY}",
                100.0 * left_out.brighter
            )));
        }
        warn_of(left_out, "white", REMEDY);
        Ok(profile)
    }

    fn conclude(mut self, unnoticed: Range<f32>) -> Result<(Profile, StrayLines)> {
        self.health?;
        if self.planes.iter().any(|plane| plane.views() == 0) {
            return Err(Error::invalid(format!(
                "a reference needs at least {} lines, but has {}",
                self.format.turns * self.format.frame_lines.unwrap_or(1),
                self.lines
            )));
        }
        let (isa, mut most, mut planes) = (self.isa, StrayLines::default(), Vec::new());
        for bins in &mut self.planes {
            let StrayLines { darker, brighter } =
                bins.drop_strays(isa, &unnoticed, &mut self.storage);
            most = StrayLines {
                darker: most.darker.max(darker),
                brighter: most.brighter.max(brighter),
            };
            planes.push(bins.finish(isa, &mut self.storage));
        }
        Ok((Profile { planes }, most))
    }
}

fn warn_of(StrayLines { darker, brighter }: StrayLines, name: &str, remedy: &str) {
    if darker + brighter > MOST_LEFT_OUT {
        log::warn!(
            "{:.0} % of the {name} reference's lines are {} than the rest, and were left out; {remedy}",
            100.0 * (darker + brighter),
            if darker > brighter { "darker" } else { "brighter" }
        );
    }
}
