//! Where a live rig's rows and taps lie along the travel: `row-delay`, `motion.row-spacing` and
//! `tap-delay`.

use super::keys::RigKeys;
use crate::error::{Error, Result};
use crate::files::Node;
use crate::line::{Channel, OrAuto, RowDelay};
use crate::sensor::Sensor;

pub struct Delays {
    /// See [`Hardware::row_delays`](crate::camera::Hardware::row_delays).
    pub rows: Vec<f64>,
    /// See [`Hardware::tap_delays`](crate::camera::Hardware::tap_delays).
    pub taps: Vec<Vec<f64>>,
}

/// The delays of a sensor whose line is read through so many `taps`.
pub fn read(sensor: &Sensor, keys: &RigKeys, taps: usize, table: &Node<'_>) -> Result<Delays> {
    // A live rig counts `row-delay` in pixel pitches, so `motion.row-spacing` says the same.
    let spacing = keys.motion.as_ref().and_then(|motion| motion.row_spacing);
    let (stated, place, key) = match spacing.zip(table.get("motion")) {
        None => (keys.row_delay, table.clone(), "row-delay"),
        Some(_) if keys.row_delay.is_some() => {
            let message = "motion.row-spacing says the same; keep only one";
            return Err(table.error_at("row-delay", message));
        }
        Some((spacing, motion)) => (Some(spacing.delay(1.0)?), motion, "row-spacing"),
    };
    Ok(Delays {
        taps: tap_delays(sensor, keys, stated, taps, table)?,
        rows: row_delays(sensor, stated).map_err(|cause| place.blame_at(key, cause))?,
    })
}

/// Each row's delay. A row with no colour keeps its place on the line from red to blue.
fn row_delays(sensor: &Sensor, stated: Option<RowDelay>) -> Result<Vec<f64>> {
    let own = sensor.rows.iter().map(|row| row.delay_lines);
    let colours = match stated {
        None => return Ok(own.collect()),
        Some(RowDelay::Lines(colours)) => colours,
        Some(RowDelay::Auto) => {
            return Err(Error::invalid(
                "only a replay rig can measure it, since a motor needs it beforehand; \
                 run `ccdscan process --row-delay auto` on a recording and convert its result as it says",
            ));
        }
    };
    let row_of = |channel| sensor.rows.iter().find(|row| row.channel == channel);
    let Some((red, blue)) = row_of(Channel::Red).zip(row_of(Channel::Blue)) else {
        if colours == [0.0; 3] {
            return Ok(own.collect());
        }
        return Err(Error::invalid(format!("{} has no colour rows; remove it", sensor.name)));
    };
    let gap = blue.delay_lines - red.delay_lines;
    let stretch = if gap == 0.0 { 1.0 } else { (colours[2] - colours[0]) / gap };
    let delays = sensor.rows.iter().map(|row| match row.channel {
        Channel::Grey => colours[0] + (row.delay_lines - red.delay_lines) * stretch,
        colour => colours[colour.index()],
    });
    let first = delays.clone().fold(f64::INFINITY, f64::min);
    Ok(delays.map(|delay| delay - first).collect())
}

/// Each row's stagger: as the rig states it, or else the chip's, turned as its colour rows are.
fn tap_delays(
    sensor: &Sensor,
    keys: &RigKeys,
    row_delay: Option<RowDelay>,
    taps: usize,
    table: &Node<'_>,
) -> Result<Vec<Vec<f64>>> {
    let stretch = match row_delay {
        Some(RowDelay::Lines([red, _, blue])) => sensor.stretch(blue - red).unwrap_or(1.0),
        _ => 1.0,
    };
    let of_row = |own: &[f64]| match &keys.tap_delay {
        None => Ok(own.iter().map(|lines| lines * stretch).collect()),
        Some(OrAuto::Given(stated)) if sensor.frame.is_none() => Ok(stated.lines().to_vec()),
        Some(OrAuto::Given(_)) => Err(table.error_at("tap-delay", "is only for line sensors")),
        Some(OrAuto::Auto) => Err(table.error_at(
            "tap-delay",
            "only a replay rig can measure it, since a motor needs it beforehand; run `ccdscan \
             process --tap-delay auto` on a recording at the optical resolution",
        )),
    };
    let rows = sensor.rows.iter().map(|row| of_row(&row.stagger_lines));
    let mut rows: Vec<Vec<f64>> = rows.collect::<Result<_>>()?;
    if let Some(count) = rows.iter().map(Vec::len).find(|&count| !taps.is_multiple_of(count)) {
        return Err(table.error(format!(
            "the rows are staggered in {count} taps, but the layout has {taps}; set layout.taps = {count}"
        )));
    }
    let first = rows.iter().flatten().copied().fold(0.0, f64::min);
    rows.iter_mut().flatten().for_each(|lines| *lines -= first);
    Ok(rows)
}
