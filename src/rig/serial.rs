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

/// A profile's file from `folder` if the name looks like a path, or else a built-in profile; and
/// its sensor, as the board shows it.
pub fn find_profile(name: &str, folder: &Path) -> Result<(BoardProfile, Sensor)> {
    let path = folder.join(name);
    let profile = if is_sensor_path(name) {
        BoardProfile::load(&path)
    } else {
        BoardProfile::built_in(name)
    }?;
    let sensor = find_sensor(&profile.sensor, path.parent().unwrap_or(folder));
    let sensor = sensor.and_then(|sensor| profile.view_of(sensor));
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
    let Some(profile) = &keys.profile else {
        return Err(table.error("the key \"profile\" is missing; `ccdscan boards` lists them"));
    };
    let (mut profile, sensor) =
        find_profile(profile, folder).map_err(|cause| table.blame_at("profile", cause))?;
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
