//! A rig's `film.infrared-output`.

use crate::camera::{Emitters, Lamp, LampOutput, Platen};
use crate::error::{Error, Result};
use crate::plan::{Bed, Source};
use crate::sensor::Sensor;

/// The `film` platen under an infrared lamp on `output`. The film's own is marked as having it.
pub fn add_lamp(film: &mut Platen, output: LampOutput, sensor: &Sensor) -> Result<Platen> {
    if sensor.frame.is_some() {
        return Err(Error::invalid(format!(
            "infrared needs a line sensor, and {} is an area sensor; remove it",
            sensor.name
        )));
    }
    let Some(visible) = film.lamp else {
        return Err(Error::invalid(
            "the film's visible light must go out for infrared, so it needs a lamp on another output",
        ));
    };
    if visible.emitters.outputs().contains(&output.0) {
        return Err(Error::invalid(format!(
            "output {} drives the film's visible lamp already; give each lamp an output of its own",
            output.0
        )));
    }
    // Infrared lamps are LEDs.
    let lamp = Lamp { emitters: Emitters::White(output), dimmable: true, ..visible };
    let bed = Bed { source: Source::Infrared, ..film.bed };
    film.bed.has_infrared = true;
    Ok(Platen { bed, lamp: Some(lamp), ..film.clone() })
}
