//! Whether a line format holds together. One read from a recording may say anything.

use super::{Channel, LineFormat, MAX_DELAY_SPAN_LINES, MAX_HELD_BYTES, MAX_LINE_PIXELS, Run};
use crate::error::{Error, Result};

const MAX_PLANES: usize = 256;
const MAX_RELATIVE_EXPOSURE: f64 = 4096.0;

/// The memory that correcting one sample of a frame takes, with its references and its colours.
const BYTES_A_FRAME_SAMPLE: f64 = 24.0;

/// Refuses a capture for this `fault`, unless the `condition` holds.
pub fn require(condition: bool, fault: &str) -> Result<()> {
    if condition {
        Ok(())
    } else {
        Err(Error::invalid(format!("the capture is unusable: {fault}")))
    }
}

impl LineFormat {
    /// Refuses a format whose planes do not fit its lines, or each other.
    pub fn check(&self) -> Result<()> {
        require((1..=MAX_PLANES).contains(&self.planes.len()), "it has no planes, or too many")?;
        require((1..=MAX_PLANES).contains(&self.turns), "its cycle has no lines, or too many")?;
        for plane in &self.planes {
            let mut runs = [Some(plane.samples), plane.shielded, plane.patch].into_iter().flatten();
            require(runs.all(|run| run.fits(self.samples)), "a plane lies outside the line")?;
            require(
                plane.pixels.fits(MAX_LINE_PIXELS) && plane.pixels.count == plane.samples.count,
                "a plane's pixels are not as many as its samples",
            )?;
            require(plane.turn < self.turns, "a plane lies outside the cycle")?;
            require(plane.delay_lines.abs() <= 2.0 * MAX_DELAY_SPAN_LINES, "a delay is too long")?;
        }
        let is_unbroken = self.channels().into_iter().all(|channel| self.is_unbroken(channel));
        require(is_unbroken, "its planes leave gaps between the pixels")?;
        self.check_longer_exposures()?;
        if let Some(lines) = self.frame_lines {
            let samples = lines as f64 * self.samples as f64 * self.turns as f64;
            let fits = lines > 0 && samples * BYTES_A_FRAME_SAMPLE <= MAX_HELD_BYTES;
            require(fits, "its frame is empty or too large")?;
        }
        let is_area = self.frame_lines >= Some(2) && self.pixels_of(Channel::Grey).len() >= 2;
        require(self.mosaic.is_none() || is_area, "a mosaic needs a frame of at least 2 x 2 pixels")
    }

    /// Each must repeat the first exposure's pixels, in every channel that it has.
    fn check_longer_exposures(&self) -> Result<()> {
        let longer = self.longer_exposures();
        let is_whole = |&relative: &f64| {
            (1.0..=MAX_RELATIVE_EXPOSURE).contains(&relative) && {
                let own = self.of_exposure(relative);
                own.channels().into_iter().all(|channel| {
                    own.is_unbroken(channel) && own.pixels_of(channel) == self.pixels_of(channel)
                })
            }
        };
        require(
            longer.is_empty() || self.frame_lines.is_none() && longer.iter().all(is_whole),
            "its longer exposures do not repeat the first",
        )
    }

    /// Refuses a line that is not as long as the format says.
    pub fn check_line(&self, samples: &[u16]) -> Result<()> {
        if samples.len() == self.samples {
            return Ok(());
        }
        Err(Error::io(format!("a line has {} samples instead of {}", samples.len(), self.samples)))
    }

    /// Whether a channel's planes take turns pixel by pixel, as taps and passes do, or lie end to end.
    fn is_unbroken(&self, channel: Channel) -> bool {
        let range = self.pixels_of(channel);
        let whole = Run { first: range.start, step: 1, count: range.len() };
        if self.planes_of(channel).any(|(_, plane)| plane.pixels == whole) {
            return true;
        }
        let mut seen = vec![false; range.len()];
        for pixel in self.planes_of(channel).flat_map(|(_, plane)| plane.pixels.indices()) {
            if let Some(seen) = seen.get_mut(pixel - range.start) {
                *seen = true;
            }
        }
        !seen.contains(&false)
    }
}
