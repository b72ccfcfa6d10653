//! A measured row delay, and what it means for the rig that made a recording.

use std::fmt;

use crate::line::{Channel, Dpi, LineFormat};
use crate::measure::DelayEstimate;
use crate::plan::Axis;

/// What `row-delay = "auto"` found.
#[derive(Clone, Copy, Debug)]
pub struct MeasuredDelay {
    pub estimate: DelayEstimate,
    /// Red's, green's and blue's own delays, where the shifts were measured with them.
    pub colours: Option<[f64; 3]>,
    pub recorded: Option<RecordedDelay>,
}

/// The delay that a recording was made with, in the same lines as the one that was measured.
#[derive(Clone, Copy, Debug)]
pub struct RecordedDelay {
    pub lines: f64,
    /// The pitch of those lines, where that alone turns them into the lines of a rig's `row-delay`.
    pub lines_per_inch: Option<Dpi>,
}

impl RecordedDelay {
    pub(super) fn of(format: &LineFormat, dpi: Dpi, along: Axis) -> Self {
        let [red, _, blue] = colour_delays(format);
        let lines = (blue - red) / 2.0;
        // Colours that take turns are delayed by that too, and a rig at rest has no pitch.
        let has_pitch = format.turns == 1 && lines != 0.0;
        Self { lines, lines_per_inch: has_pitch.then_some(Dpi(dpi.0 * along.step)) }
    }
}

impl fmt::Display for MeasuredDelay {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.colours {
            Some([red, green, blue]) => {
                write!(formatter, "measured row-delay = {red:.2},{green:.2},{blue:.2} lines")?;
            }
            None => write!(formatter, "{}", self.estimate)?,
        }
        let Some(RecordedDelay { lines, lines_per_inch }) = self.recorded else { return Ok(()) };
        write!(formatter, "; the recording was made with {lines:.2}")?;
        let Some(Dpi(pitch)) = lines_per_inch else { return Ok(()) };
        write!(
            formatter,
            ". These are its own lines: for the key of the rig that made it, multiply by that \
             rig's optical-dpi and divide by {pitch:.0}"
        )
    }
}

/// The least delay among the planes of red, of green and of blue.
pub fn colour_delays(format: &LineFormat) -> [f64; 3] {
    Channel::COLOURS.map(|colour| {
        let planes = format.planes.iter().filter(|plane| plane.channel.index() == colour.index());
        let visible = planes.filter(|plane| plane.channel != Channel::Infrared);
        visible.map(|plane| plane.delay_lines).fold(f64::INFINITY, f64::min)
    })
}
