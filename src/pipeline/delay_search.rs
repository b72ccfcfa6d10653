//! Measuring the row delay in raw lines.

use super::correct::UnalignedCorrector;
use crate::error::{Error, Result};
use crate::line::{Channel, LineFormat, RawLine, References};
use crate::measure::{DelayEstimate, DelayFinder};

/// Corrects raw lines for a [`DelayFinder`], since uncorrected stripes would spoil its estimate.
pub struct DelaySearch {
    corrector: UnalignedCorrector,
    finder: DelayFinder,
}

impl DelaySearch {
    /// Fails if the lines have no colour rows, or the references are unusable.
    pub fn new(format: &LineFormat, references: &References) -> Result<Self> {
        format.check()?;
        let pixels = format.pixels_of(Channel::Green);
        let has_rows = Channel::COLOURS.iter().all(|&colour| format.pixels_of(colour) == pixels);
        if pixels.is_empty() || !has_rows || format.frame_lines.is_some() {
            return Err(Error::invalid("an automatic row delay needs red, green and blue lines"));
        }
        let corrector = UnalignedCorrector::new(format, references, &Channel::COLOURS)?;
        Ok(Self { corrector, finder: DelayFinder::default() })
    }

    #[must_use]
    pub fn with_finder(self, finder: DelayFinder) -> Self {
        Self { finder, ..self }
    }

    pub fn into_finder(self) -> DelayFinder {
        self.finder
    }

    /// Takes the next line, in the order of their turns.
    pub fn push(&mut self, line: &RawLine) -> Result<()> {
        self.corrector.push(line)?;
        while let Some([red, green, blue]) = self.corrector.pull() {
            self.finder.push([red, green, blue]);
        }
        Ok(())
    }

    /// See [`DelayFinder::finish`].
    pub fn finish(self) -> Result<DelayEstimate> {
        self.finder.finish()
    }
}
