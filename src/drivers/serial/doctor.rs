//! The checks that `doctor` makes of a serial board alone.

use std::time::{Duration, Instant};

use super::profile::BoardProfile;
use crate::camera::{Camera, Cycle, Levels, Outcome, Probe};
use crate::error::Result;
use crate::line::FULL_SCALE;
use crate::stop::Stop;

const LINK_LINES: u32 = 16;
/// The sensor is saturated once the light grows by less than this part of the exposure's growth.
const FLAT: f64 = 0.1;
/// Calibration puts white at 0.81 of the stated saturation, so that may be this much too high.
const MOST_OVERSTATED: f64 = 1.1;
/// The value for the rig is this part of the measured one, so that every saturated sample reaches it.
const CLEAR_OF_NOISE: f64 = 0.99;
const LONGEST_EXPOSURE: Duration = Duration::from_millis(500);

/// Whether the board gives a line of the profile's shape, in a capture that has begun.
pub fn profile(board: &mut dyn Camera, profile: &BoardProfile, stop: &Stop) -> Result<Outcome> {
    board.next_cycle(&mut Cycle::default(), stop)?;
    let BoardProfile { name, line, .. } = profile;
    Ok(Outcome::passed(format!(
        "the board sends {} samples of {} bits, as {name} says",
        line.samples, line.bits
    )))
}

/// Whether lines come whole, and how fast. It goes on with the capture of [`profile`].
pub fn link(board: &mut dyn Camera, stop: &Stop) -> Result<Outcome> {
    board.take_mishap();
    let (began, mut cycle) = (Instant::now(), Cycle::default());
    for _ in 0..LINK_LINES {
        board.next_cycle(&mut cycle, stop)?;
    }
    let rate = f64::from(LINK_LINES) / began.elapsed().as_secs_f64();
    Ok(match board.take_mishap() {
        None => Outcome::passed(format!("{LINK_LINES} lines came whole, {rate:.1} a second")),
        Some(trouble) => Outcome::failed(format!("{trouble}; try a shorter cable, with no hub")),
    })
}

/// Lengthens the exposure from that of `levels` until the line stops getting brighter.
pub fn saturation(
    board: &mut dyn Camera,
    profile: &BoardProfile,
    probe: &Probe,
    levels: &Levels,
    stop: &Stop,
) -> Result<Outcome> {
    let layout = probe.rig.layout;
    let (full, stated) = (profile.line.full_scale(), profile.saturation_counts);
    let (shortest, longest) = board.abilities().exposure.clone().into_inner();
    if shortest == longest {
        return Ok(Outcome::skipped("the exposure is fixed, so this cannot be measured"));
    }
    let measure = |board: &mut dyn Camera, exposure| -> Result<(f64, Option<f64>)> {
        let traces = probe.traces(board, (&Levels::plain(exposure), true), 2, stop)?;
        let (sign, bright) = if layout.inverted { (-1.0, 0.1) } else { (1.0, 0.9) };
        let counts = |level: f64| sign * level * f64::from(full) / f64::from(FULL_SCALE);
        let black = layout.shielded.map(|span| counts(traces[0].level(span.range(), 0.5)));
        Ok((counts(traces[0].level(layout.active.range(), bright)), black))
    };
    let (dimmest, black) = measure(board, shortest)?;
    let mut exposure = levels.longest_exposure();
    let (mut level, _) = measure(board, exposure)?;
    // With no shielded pixels, black is where the line would be with no exposure at all.
    let slope = (level - dimmest) / (exposure.saturating_sub(shortest)).as_secs_f64().max(1e-9);
    let black = black.unwrap_or(dimmest - slope * shortest.as_secs_f64());

    let mut wish = exposure;
    while wish < longest.min(LONGEST_EXPOSURE) {
        wish = longest.min(2 * wish);
        let longer = board.exposure_at_most(wish);
        let growth = longer.div_duration_f64(exposure) - 1.0;
        if growth < 0.25 {
            continue;
        }
        let (next, _) = measure(board, longer)?;
        if next - level < FLAT * growth.min(1.0) * (level - black) {
            return Ok(judge(next.max(level) - black, stated));
        }
        (exposure, level) = (longer, next);
    }
    Ok(Outcome::skipped(format!(
        "the light is too dim to saturate the sensor in {:.1} ms; add light to measure it",
        1e3 * exposure.as_secs_f64()
    )))
}

fn judge(measured: f64, stated: u32) -> Outcome {
    let seen = format!("the sensor saturates {measured:.0} counts above black");
    let outcome = if f64::from(stated) > MOST_OVERSTATED * measured {
        Outcome::failed(format!("{seen}, not {stated}, so white would be clipped; tell the rig"))
    } else {
        Outcome::passed(format!("{seen}, and {stated} are used"))
    };
    outcome
        .with_line(None, format!("saturation-counts = {:.0}", (CLEAR_OF_NOISE * measured).max(1.0)))
}
