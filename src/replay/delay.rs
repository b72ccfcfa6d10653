//! Giving each colour its delay, as stated or as measured from the lines.

use std::ops::ControlFlow;

use super::keys::Replay;
use super::measured_delay::{MeasuredDelay, RecordedDelay, colour_delays};
use super::raw_capture::{Origin, RawCapture, StoredLines};
use crate::error::Result;
use crate::line::{LineFormat, References, RowDelay};
use crate::measure::DelayEstimate;
use crate::pipeline::DelaySearch;
use crate::stop::Stop;

/// Gives the colour rows the delay that the keys state or ask for, or else the sensor's.
pub fn align_rows(replay: &Replay, capture: &mut RawCapture, stop: &Stop) -> Result<()> {
    let Some(wanted) = replay.row_delay.or(capture.default_delay) else { return Ok(()) };
    let recorded = matches!(capture.origin, Origin::Recording(_))
        .then(|| RecordedDelay::of(&capture.format, capture.dpi, capture.along));
    let estimate = apply(wanted, &mut capture.format, &capture.references, &*capture.stored, stop)?;
    capture.measured_delay = estimate.map(|estimate| MeasuredDelay { estimate, recorded });
    Ok(())
}

/// Sets the planes' delays, keeping the smallest where it is. Gives what was measured, if anything.
fn apply(
    wanted: RowDelay,
    format: &mut LineFormat,
    references: &References,
    stored: &dyn StoredLines,
    stop: &Stop,
) -> Result<Option<DelayEstimate>> {
    if format.mosaic.is_some() || !format.has_colour() {
        if wanted != RowDelay::Lines([0.0; 3]) {
            log::warn!("row-delay is ignored, since the raw lines have no colour rows");
        }
        return Ok(None);
    }
    match wanted {
        RowDelay::Lines(delays) => {
            let before = colour_delays(format);
            let first = before.into_iter().fold(f64::INFINITY, f64::min);
            for plane in &mut format.planes {
                // The taps of one colour keep their distance from each other.
                let colour = plane.channel.index();
                plane.delay_lines = first + delays[colour] + (plane.delay_lines - before[colour]);
            }
            Ok(None)
        }
        RowDelay::Auto => {
            let estimate = measure(format, references, stored, stop)?;
            if let Some(warning) = estimate.speed_warning() {
                log::warn!("{warning}");
            }
            apply(RowDelay::spaced(estimate.lines)?, format, references, stored, stop)?;
            Ok(Some(estimate))
        }
    }
}

fn measure(
    format: &LineFormat,
    references: &References,
    stored: &dyn StoredLines,
    stop: &Stop,
) -> Result<DelayEstimate> {
    let mut finder = DelaySearch::new(format, references)?;
    stored.play(0, stop, &mut |line| finder.push(line).map(ControlFlow::Continue))?;
    finder.finish()
}
