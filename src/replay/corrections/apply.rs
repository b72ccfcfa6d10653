//! The order of the corrections. Each measures lines that those before it have made right.

use super::speed;
use crate::error::{Error, Result};
use crate::plan::Axis;
use crate::replay::delay;
use crate::replay::keys::Replay;
use crate::replay::raw_capture::RawCapture;
use crate::stop::Stop;

/// Gives a capture, as its file describes it, the corrections that the keys ask for.
pub fn apply(replay: &Replay, capture: &mut RawCapture, stop: &Stop) -> Result<()> {
    speed::state_spacing(replay, capture)?;
    delay::align_rows(replay, capture, stop)?;
    speed::recover(replay, capture, stop)?;
    check_length(capture)?;
    place_colours(replay, capture);
    capture.matrix = replay.colour.matrix.or(capture.matrix);
    Ok(())
}

fn check_length(capture: &RawCapture) -> Result<()> {
    if capture.length() > 0.0 {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "row-delay spans {} lines, which leaves nothing of the picture's {:.0}",
        capture.format.longest_delay(),
        capture.end.travel
    )))
}

/// Mirrors the picture, and moves each colour along the line.
fn place_colours(replay: &Replay, capture: &mut RawCapture) {
    let width = capture.width;
    for (colour, axis) in capture.across.iter_mut().enumerate() {
        if replay.mirror {
            *axis = Axis { start: axis.edge(width), step: -axis.step };
        }
        *axis = replay.colour.axes(*axis, width as f64, 1)[colour];
    }
}
