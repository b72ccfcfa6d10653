//! The [`Hardware`] of a live rig, whichever its board.

use super::keys::{BoardKind, MotionKind, RigKeys, SourceName};
use super::optics::Optics;
use super::{delays, infrared, motion};
use crate::camera::{Hardware, Motion, Platen};
use crate::error::{Error, Result};
use crate::files::Node;
use crate::plan::Source;
use crate::sensor::Sensor;

pub fn read(
    name: &str,
    keys: &RigKeys,
    sensor: Option<Sensor>,
    table: &Node<'_>,
) -> Result<Hardware> {
    let Some(sensor) = sensor else {
        return Err(table.error("the key \"sensor\" is missing; `ccdscan sensors` lists them"));
    };
    let layout = sensor.layout.overridden(keys.layout, sensor.line_pixels);
    let is_simulated = keys.board == BoardKind::Simulated;
    let optics = Optics {
        sensor: &sensor,
        layout: layout.map_err(|cause| table.blame_at("layout", cause))?,
        dpi: keys.optical_dpi.unwrap_or(sensor.nominal_dpi),
        motion: MotionKind::of(keys.motion.as_ref(), &sensor, is_simulated, table)?,
        is_simulated,
    };

    let source = match keys.source {
        Some(SourceName::Transparency) => Source::Transparency,
        Some(SourceName::Flatbed) | None => Source::Flatbed,
    };
    let mut platens = vec![optics.platen(&keys.platen(), source, None, table)?];
    let mut infrared = None;
    if let Some((film, film_table)) = keys.film.as_ref().zip(table.get("film")) {
        if source == Source::Flatbed {
            platens.push(optics.platen(
                film,
                Source::Transparency,
                Some(&platens[0]),
                &film_table,
            )?);
        } else if film.infrared_output.is_none() || film_table.entries().len() > 1 {
            return Err(film_table.error(
                "the rig's own source is film already; remove one, or keep only infrared-output here",
            ));
        }
        if let Some((output, platen)) = film.infrared_output.zip(platens.last_mut()) {
            let added = infrared::add_lamp(platen, output, &sensor);
            infrared = Some(added.map_err(|cause| film_table.blame_at("infrared-output", cause))?);
        }
    }

    let delays = delays::read(&sensor, keys, optics.layout.taps, table)?;
    let hardware = Hardware {
        name: name.to_owned(),
        layout: optics.layout,
        layout_overrides: keys.layout,
        optical_dpi: optics.dpi,
        mirror: keys.mirror,
        row_delays: delays.rows,
        tap_delays: delays.taps,
        colour: keys.colour,
        sample_phase: keys.sample_phase.into(),
        link_mb_s: keys.link_mb_s,
        motion: motion::read(keys.motion.clone().unwrap_or_default(), &optics, &platens, table)?,
        platens,
        infrared,
        calibration: keys.calibration,
        is_simulated,
        sensor,
    };
    let tables = [Some(table.clone()), table.get("film")].into_iter().flatten();
    for (platen, table) in hardware.platens.iter().zip(tables) {
        check_strip(&hardware, platen).map_err(|cause| table.blame_at("white-strip-mm", cause))?;
    }
    Ok(hardware)
}

/// Refuses a strip on which a carriage cannot see white alone.
fn check_strip(hardware: &Hardware, platen: &Platen) -> Result<()> {
    let (Motion::Stepper(_) | Motion::Gcode(_), Some(strip)) =
        (hardware.motion, platen.white_strip)
    else {
        return Ok(());
    };
    let [from, to] = strip.map(|end| end.0);
    let (top, bottom) = (platen.origin[1].0, platen.origin[1].0 + platen.bed.length.0);
    if from < bottom && top < to {
        let message = format!(
            "white-strip-mm = [{from}, {to}] overlaps the bed, from {top} to {bottom} mm, where an \
             original would hide it; move the strip, or change origin-mm or length-mm"
        );
        // The white is still right if only the strip's unused border lies in the bed.
        let borders = hardware.sensor.modes.iter().map(|mode| {
            hardware.white_stretch(strip, mode)[0].0 - hardware.wholly_on(strip, mode)[0].0
        });
        let border = borders.fold(f64::INFINITY, f64::min).max(0.0);
        if from + border < bottom && top < to - border {
            return Err(Error::invalid(message));
        }
        log::warn!("{}: {message}", hardware.name);
    }
    let lacks = hardware.sensor.modes.iter().map(|mode| {
        let [first, last] = hardware.wholly_on(strip, mode);
        first.0 - last.0
    });
    match lacks.reduce(f64::max) {
        Some(lack) if lack > 0.0 => Err(Error::invalid(format!(
            "white-strip-mm = [{from}, {to}] is too narrow: the sensor's rows together see {:.2} mm \
             of the travel at once; use a wider strip",
            to - from + lack
        ))),
        _ => Ok(()),
    }
}
