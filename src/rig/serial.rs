//! A rig with another maker's board on a serial port.

use std::path::Path;

use super::description::{find_sensor, is_sensor_path};
use super::keys::RigKeys;
use super::{hardware, pins};
use crate::camera::Hardware;
use crate::drivers::serial::{BoardProfile, SerialRig};
use crate::error::Result;
use crate::files::Node;
use crate::sensor::Sensor;

/// A profile that its author wants checked, and its sensor as the board shows it. This warns of a
/// line that is longer than the sensor's. A rig does not, since it would at every scan.
pub fn find_profile(name: &str, folder: &Path) -> Result<(BoardProfile, Sensor)> {
    let (profile, sensor) = load(name, folder)?;
    if let Some(warning) = profile.surplus_warning(&sensor) {
        log::warn!("{name}: {warning}");
    }
    let view = profile.view_of(sensor).map_err(|cause| cause.within(name))?;
    Ok((profile, view))
}

/// A profile's file from `folder` if the name looks like a path, or else a built-in profile; and
/// its whole sensor.
fn load(name: &str, folder: &Path) -> Result<(BoardProfile, Sensor)> {
    let path = folder.join(name);
    let profile = if is_sensor_path(name) {
        BoardProfile::load(&path)
    } else {
        BoardProfile::built_in(name)
    }?;
    let sensor = find_sensor(&profile.sensor, path.parent().unwrap_or(folder));
    Ok((profile, sensor.map_err(|cause| cause.within(name))?))
}

pub fn read(
    name: &str,
    keys: &RigKeys,
    table: &Node<'_>,
    folder: &Path,
) -> Result<(Hardware, SerialRig)> {
    let Some(port) = &keys.port else {
        return Err(table.error("the key \"port\" is missing; `ls /dev/serial/by-id` lists them"));
    };
    let Some(profile_name) = &keys.profile else {
        return Err(table.error("the key \"profile\" is missing; `ccdscan boards` lists them"));
    };
    let blame = |cause| table.blame_at("profile", cause);
    let (mut profile, sensor) = load(profile_name, folder).map_err(blame)?;
    let sensor = profile.view_of(sensor).map_err(|cause| blame(cause.within(profile_name)))?;
    profile.baud = keys.baud.or(profile.baud);
    profile.clock = keys.clock_hz.unwrap_or(profile.clock);
    profile.saturation_counts = keys.saturation_counts.unwrap_or(profile.saturation_counts);
    let full = profile.line.full_scale();
    if !(1..=full).contains(&profile.saturation_counts) {
        return Err(table.error_at("saturation-counts", format!("it must be from 1 to {full}")));
    }
    pins::refuse_keys(keys, table)?;
    let hardware = hardware::read(name, keys, Some(sensor), table)?;
    Ok((hardware, SerialRig { port: folder.join(port), profile }))
}
