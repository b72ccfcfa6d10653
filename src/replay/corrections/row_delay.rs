//! Giving each colour its delay, as stated or as measured from the lines.

use std::ops::ControlFlow;

use crate::error::Result;
use crate::line::{LineFormat, OrAuto, RowDelay};
use crate::measure::DelayFinder;
use crate::pipeline::DelaySearch;
use crate::replay::keys::Replay;
use crate::replay::measured_delay::{MeasuredDelay, RecordedDelay, colour_delays};
use crate::replay::raw_capture::{Origin, RawCapture};
use crate::stop::Stop;

/// Gives the colour rows the delay that the keys state or ask for, or else the sensor's.
pub fn align_rows(replay: &Replay, capture: &mut RawCapture, stop: &Stop) -> Result<()> {
    let Some(wanted) = replay.row_delay.or(capture.default_delay) else { return Ok(()) };
    if capture.format.mosaic.is_some() || !capture.format.has_colour() {
        if wanted != RowDelay::Lines([0.0; 3]) {
            log::warn!("row-delay is ignored, since the raw lines have no colour rows");
        }
        return Ok(());
    }
    let delays = match wanted {
        RowDelay::Lines(delays) => delays,
        RowDelay::Auto => {
            let (delays, measured) = measure(replay, capture, stop)?;
            if let Some(warning) = measured.estimate.speed_warning() {
                log::warn!("{warning}");
            }
            capture.measured_delay = Some(measured);
            delays
        }
    };
    set_colour_delays(&mut capture.format, delays);
    Ok(())
}

/// Sets red's, green's and blue's delays, from any common zero, and keeps the smallest where it is.
pub fn set_colour_delays(format: &mut LineFormat, delays: [f64; 3]) {
    let before = colour_delays(format);
    let [first, least] = [before, delays].map(|it| it.into_iter().fold(f64::INFINITY, f64::min));
    for plane in &mut format.planes {
        // The taps of one colour keep their distance from each other.
        let colour = plane.channel.index();
        plane.delay_lines = first + (delays[colour] - least) + (plane.delay_lines - before[colour]);
    }
}

fn measure(
    replay: &Replay,
    capture: &RawCapture,
    stop: &Stop,
) -> Result<([f64; 3], MeasuredDelay)> {
    let is_shifted = replay.colour.shift_px == OrAuto::Auto;
    let finder =
        if is_shifted { DelayFinder::of_shifted_colours() } else { DelayFinder::default() };
    let mut search = DelaySearch::new(&capture.format, &capture.references)?.with_finder(finder);
    capture.stored.play(0, stop, &mut |line| search.push(line).map(ControlFlow::Continue))?;
    let (delays, estimate) = if is_shifted {
        // Whole lines need no resampling, so the search for the shifts sees the colours unblurred.
        let (delays, estimate) = search.into_finder().finish_each()?;
        (delays.map(f64::round), estimate)
    } else {
        let estimate = search.finish()?;
        ([0.0, estimate.lines, 2.0 * estimate.lines], estimate)
    };
    RowDelay::each(delays)?;
    let recorded = matches!(capture.origin, Origin::Recording(_))
        .then(|| RecordedDelay::of(&capture.format, capture.dpi, capture.along));
    Ok((delays, MeasuredDelay { estimate, colours: None, recorded }))
}
