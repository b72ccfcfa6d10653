//! The order of the corrections. Each measures lines that those before it have made right.

use super::{demosaic, doubts, gains, response, row_delay, shift, speed, taps};
use crate::error::{Error, ErrorKind, Result};
use crate::line::OrAuto;
use crate::replay::keys::Replay;
use crate::replay::raw_capture::RawCapture;
use crate::stop::Stop;

/// Gives a capture, as its file describes it, the corrections that the keys ask for.
pub fn apply(replay: &Replay, capture: &mut RawCapture, stop: &Stop) -> Result<()> {
    let keys = &replay.corrections;
    doubts::check_scale(replay, capture, stop)?;
    if let Some(path) = &keys.response {
        response::linearise(replay, path, capture).map_err(|cause| cause.within("response"))?;
    }
    // A mosaic's gains belong to its single sites, which developing it mixes.
    let is_mosaic = capture.mosaic.is_some();
    if is_mosaic {
        if keys.tap_delay.is_some() {
            return Err(Error::unsupported("tap-delay does not apply to a mosaic; leave it out"));
        }
        destripe(replay, capture, stop)?;
    }
    demosaic::develop(capture, stop)?;
    // Delays are matched by the changes from line to line, which stripes do not disturb. Stripes are
    // found far better once neighbouring pixels and colours show the same spot.
    place_lines(replay, capture, stop)?;
    check_length(replay, capture)?;
    doubts::check_shadows(replay, capture, stop)?;
    if !is_mosaic {
        destripe(replay, capture, stop)?;
    }
    capture.findings.shift_px = shift::place_colours(replay, capture, stop)?;
    if keys.auto_levels {
        let gains =
            gains::auto_levels(capture, stop).map_err(|cause| cause.within("auto-levels"))?;
        capture.findings.level_gains = Some(gains);
    }
    capture.matrix = replay.colour.matrix.or(capture.matrix);
    Ok(())
}

fn destripe(replay: &Replay, capture: &mut RawCapture, stop: &Stop) -> Result<()> {
    if replay.corrections.destripe {
        let percent = gains::destripe(capture, stop).map_err(|cause| cause.within("destripe"))?;
        capture.findings.stripes_percent = Some(percent);
    }
    Ok(())
}

/// Gives each plane its delay, and each line its travel.
fn place_lines(replay: &Replay, capture: &mut RawCapture, stop: &Stop) -> Result<()> {
    let align_taps = |capture: &mut RawCapture| {
        let Some(wanted) = &replay.corrections.tap_delay else { return Ok(None) };
        taps::align(wanted, capture, stop).map_err(|cause| cause.within("tap-delay"))
    };
    // Until the speed is known, a measured stagger is only a rough one that helps to find it.
    let is_rough = replay.recover_speed && replay.corrections.tap_delay == Some(OrAuto::Auto);
    capture.findings.tap_delay = match align_taps(capture) {
        Err(cause) if is_rough && cause.kind() == ErrorKind::Invalid => None,
        measured => measured?,
    };
    speed::state_spacing(replay, capture)?;
    row_delay::align_rows(replay, capture, stop)?;
    if replay.corrections.tap_delay.is_none() {
        taps::align_as_sensor(replay, capture);
    }
    speed::recover(replay, capture, stop)?;
    if is_rough {
        capture.findings.tap_delay = align_taps(capture)?;
    }
    Ok(())
}

fn check_length(replay: &Replay, capture: &RawCapture) -> Result<()> {
    if capture.length() > 0.0 {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "row-delay{} spans {} lines, which leaves nothing of the picture's {:.0}",
        if replay.corrections.tap_delay.is_some() { " with tap-delay" } else { "" },
        capture.format.longest_delay(),
        capture.end.travel
    )))
}
