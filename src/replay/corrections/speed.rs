//! Placing stored lines by the speed that their colour rows show.

use std::ops::ControlFlow;

use super::placed_lines::{PlacedLines, Placing, TravelLog};
use crate::error::{Error, Result};
use crate::files::Resolution;
use crate::measure::{ColourRows, SpeedRecovery, SpeedReport};
use crate::replay::keys::Replay;
use crate::replay::measured_delay::colour_delays;
use crate::replay::measured_speed::MeasuredSpeed;
use crate::replay::raw_capture::{CaptureEnd, Origin, RawCapture};
use crate::stop::Stop;

/// The lines whose travel tells how far a cycle of a recording usually goes.
const SAMPLED_LINES: usize = 256;

/// Makes `row-spacing` the delay that the rows will be given.
pub fn state_spacing(replay: &Replay, capture: &mut RawCapture) -> Result<()> {
    if replay.recover_speed && replay.row_delay.is_some() {
        return Err(Error::invalid(
            "row-delay counts lines, which recover-speed places anew; give row-spacing instead, \
             in pixel pitches",
        ));
    }
    let Some(spacing) = replay.row_spacing else { return Ok(()) };
    if !replay.recover_speed {
        return Err(Error::invalid(
            "row-spacing is only for recover-speed; add that, or give row-delay in lines instead",
        ));
    }
    if capture.format.has_colour() {
        capture.default_delay = Some(spacing.delay(travel_a_pixel(capture))?);
    }
    Ok(())
}

/// Rewrites each line's travel, so that the rows' delays hold all along the capture.
pub fn recover(replay: &Replay, capture: &mut RawCapture, stop: &Stop) -> Result<()> {
    if !replay.recover_speed {
        return Ok(());
    }
    let middles = capture.across.map(|axis| axis.edge(capture.width / 2));
    let shifts = std::array::from_fn(|colour| middles[colour] + replay.colour.shifts()[colour]);
    let stride = stride(capture, stop)?;
    let mut recovery = SpeedRecovery::new(ColourRows::of(&capture.format, shifts)?, stride)?;
    let log = measure(capture, &mut recovery, stop)?;

    let report = recovery.report();
    report.check_direction(&reversed_spacing(capture))?;
    report.check_found()?;
    for warning in report.warnings() {
        log::warn!("{}: {warning}", replay.raw.display());
    }
    capture.measured_speed = Some(MeasuredSpeed::new(report, travel_a_pixel(capture) / stride));
    if let Origin::Picture { tagged: Some(tagged), .. } = &mut capture.origin {
        *tagged = Resolution::square(tagged.across);
    }
    place(capture, report, log)
}

/// The travel that is as long as a capture pixel is wide.
fn travel_a_pixel(capture: &RawCapture) -> f64 {
    capture.along.step / capture.across[1].step.abs()
}

fn stride(capture: &RawCapture, stop: &Stop) -> Result<f64> {
    let (mut lines, mut travel) = (0, 0.0);
    capture.stored.play(0, stop, &mut |line| {
        (lines, travel) = (lines + 1, line.travel.to);
        Ok(if lines < SAMPLED_LINES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    Ok(travel / lines.div_ceil(capture.format.turns) as f64)
}

fn measure(capture: &RawCapture, recovery: &mut SpeedRecovery, stop: &Stop) -> Result<TravelLog> {
    let (format, mut log, mut turn) = (&capture.format, TravelLog::new()?, 0);
    capture.stored.play(0, stop, &mut |line| {
        format.check_line(&line.samples)?;
        recovery.add_line(turn, &line.samples);
        turn = (turn + 1) % format.turns;
        if turn == 0 {
            recovery.end_cycle(line.travel.to - line.travel.from);
            log.extend(std::iter::from_fn(|| recovery.pull()))?;
        }
        Ok(ControlFlow::Continue(()))
    })?;
    recovery.finish();
    log.extend(std::iter::from_fn(|| recovery.pull()))?;
    Ok(log)
}

fn place(capture: &mut RawCapture, report: &SpeedReport, log: TravelLog) -> Result<()> {
    let (placing, travel) = match report.steady_speed() {
        // Resampling by what is only the error of measuring would make the picture worse.
        Some(1.0) => return Ok(()),
        Some(speed) => (Placing::Steady(speed), speed * capture.end.travel),
        None => log.finish(report.lead_in())?,
    };
    let turns = capture.format.turns;
    capture.wrap_lines(|stored| PlacedLines::new(stored, turns, placing));
    capture.end = CaptureEnd { travel, planned_rows: None, overhang: 0.0 };
    Ok(())
}

fn reversed_spacing(capture: &RawCapture) -> String {
    let [red, _, blue] = colour_delays(&capture.format);
    let pitches = ((red - blue) / 2.0 / travel_a_pixel(capture) * 100.0).round() / 100.0;
    format!("row-spacing has the wrong sign, so give row-spacing {pitches}")
}
