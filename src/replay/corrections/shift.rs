//! Each colour's place along the line: the mirror, and shifts that are stated or measured.

use super::light::LightReader;
use super::row_delay::set_colour_delays;
use crate::error::{Error, Result};
use crate::line::{Channel, OrAuto, RowDelay};
use crate::measure::OffsetFinder;
use crate::plan::{Axis, ColourCorrection};
use crate::replay::keys::Replay;
use crate::replay::measured_delay::colour_delays;
use crate::replay::raw_capture::RawCapture;
use crate::stop::Stop;

/// Colours that lie further apart along the travel than this many lines show fringes.
const VISIBLE_LINES: f64 = 0.5;

/// Mirrors the picture and moves each colour along the line. Gives the shifts, if it measured them.
pub fn place_colours(
    replay: &Replay,
    capture: &mut RawCapture,
    stop: &Stop,
) -> Result<Option<[f64; 3]>> {
    let is_auto = replay.colour.shift_px == OrAuto::Auto;
    let measured = is_auto.then(|| measure(replay, capture, stop)).transpose()?;
    let shift_px = measured.map_or(replay.colour.shift_px, OrAuto::Given);
    let (correction, width) = (ColourCorrection { shift_px, ..replay.colour }, capture.width);
    for (colour, axis) in capture.across.iter_mut().enumerate() {
        if replay.mirror {
            *axis = Axis { start: axis.edge(width), step: -axis.step };
        }
        *axis = correction.axes(*axis, width as f64, 1)[colour];
    }
    Ok(measured)
}

/// The shifts that the colours need beyond those that they have. Delays that were measured too are
/// made exact.
fn measure(replay: &Replay, capture: &mut RawCapture, stop: &Stop) -> Result<[f64; 3]> {
    let format = &capture.format;
    if format.frame_lines.is_some() || format.pixels_of(Channel::Red).is_empty() {
        return Err(Error::invalid("an automatic shift-px needs red, green and blue lines"));
    }
    let light = LightReader::new(capture, &Channel::COLOURS, stop);
    let mut finder = OffsetFinder::new(light.pixels.len(), light.rows())?;
    light.read(|row| finder.push([&row[0], &row[1], &row[2]]))?;
    let offsets = finder.finish()?;

    let before = colour_delays(&capture.format);
    let exact = RowDelay::each(std::array::from_fn(|it| before[it] + offsets[it].lines))?;
    let apart = offsets.iter().map(|offset| offset.lines.abs()).fold(0.0, f64::max);
    if let RowDelay::Lines(delays) = exact {
        if let Some(measured) = &mut capture.measured_delay {
            set_colour_delays(&mut capture.format, delays);
            measured.estimate.lines = (delays[2] - delays[0]) / 2.0;
            measured.colours = Some(delays);
        } else if apart > VISIBLE_LINES {
            log::warn!(
                "{}: the colours still lie {apart:.1} lines apart along the travel; try \
                 row-delay = {delays:.2?}",
                replay.raw.display()
            );
        }
    }
    let middle = |colour: usize| capture.across[colour].edge(capture.width / 2);
    Ok(std::array::from_fn(|colour| offsets[colour].pixels - (middle(colour) - middle(1))))
}
