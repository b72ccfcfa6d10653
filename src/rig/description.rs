//! One rig, from its table to what opens it.

use std::path::Path;

use super::genicam::GenicamRig;
use super::keys::{BoardKind, RigKeys, UsbId};
use super::{demos, hardware, motion};
use crate::camera::Hardware;
use crate::drivers::fpga::usb;
use crate::drivers::gcode;
use crate::drivers::serial::SerialRig;
use crate::error::Result;
use crate::files::{Document, Node};
use crate::plan::options::Options;
use crate::replay::{CorrectionKeys, Replay};
use crate::sensor::Sensor;
use crate::simulator::Simulation;

/// One scanner, and so one SANE device.
#[derive(Clone, Debug)]
pub struct Rig {
    pub name: String,
    pub board: BoardConfig,
    /// The controller of a G-code carriage.
    pub controller: Option<gcode::Address>,
    /// The `defaults` table: SANE option names and their values, in the file's order.
    pub defaults: Vec<(String, toml::Value)>,
    /// The file, line and key of the `defaults` table, to put in front of an error in it.
    pub defaults_place: String,
}

#[derive(Clone, Debug)]
pub enum BoardConfig {
    Usb(Box<Hardware>, usb::Selector),
    Simulated(Box<Hardware>, Simulation),
    Serial(Box<Hardware>, Box<SerialRig>),
    Replay(Box<Replay>),
    Genicam(GenicamRig),
}

impl Rig {
    /// Reads a rig's table, in a file whose relative paths start from `folder`.
    pub(super) fn read(name: &str, table: &Node<'_>, folder: &Path) -> Result<Self> {
        let keys = RigKeys::read(table, folder)?;
        let sensor = keys.sensor.as_deref().map(|sensor| find_sensor(sensor, folder)).transpose();
        let sensor = sensor.map_err(|cause| table.blame_at("sensor", cause))?;
        let controller = motion::controller(&keys, table, folder)?;
        let board = match keys.board {
            BoardKind::Replay => {
                BoardConfig::Replay(Box::new(replay(keys, sensor, table, folder)?))
            }
            BoardKind::Genicam => {
                BoardConfig::Genicam(GenicamRig::read(name, &keys, table, folder)?)
            }
            BoardKind::Usb => {
                let id = keys.usb_id.map(|UsbId(vendor, product)| (vendor, product));
                let selector = usb::Selector { serial: keys.serial.clone(), id };
                BoardConfig::Usb(Box::new(hardware::read(name, &keys, sensor, table)?), selector)
            }
            BoardKind::Serial => {
                let (hardware, board) = super::serial::read(name, &keys, table, folder)?;
                BoardConfig::Serial(Box::new(hardware), Box::new(board))
            }
            BoardKind::Simulated => {
                let hardware = hardware::read(name, &keys, sensor, table)?;
                let mut simulation = keys.simulation;
                simulation.resolve_paths(folder);
                // The simulator reads these keys itself, so as to share no mistake with the driver.
                if simulation.row_delay.is_none() {
                    let spacing = || table.get("motion")?.get("row-spacing");
                    simulation.row_delay =
                        table.get("row-delay").or_else(spacing).map(|it| it.read()).transpose()?;
                }
                if simulation.tap_delay.is_none() {
                    simulation.tap_delay =
                        table.get("tap-delay").map(|it| it.read()).transpose()?;
                }
                BoardConfig::Simulated(Box::new(hardware), simulation)
            }
        };
        let defaults = table.get("defaults");
        Ok(Self {
            name: name.to_owned(),
            board,
            controller,
            defaults_place: defaults.as_ref().unwrap_or(table).place(),
            defaults: defaults.as_ref().map_or(Ok(Vec::new()), read_defaults)?,
        })
    }

    /// Sets the options that the rig's `defaults` table names.
    pub fn apply_defaults(&self, options: &mut Options) -> Result<()> {
        options.set_defaults(&self.defaults).map_err(|cause| cause.within(&self.defaults_place))
    }

    /// The demo of this name, which is in lower case; `None` if the name is not a demo's.
    pub fn demo(name: &str) -> Option<Result<Self>> {
        let read =
            |text: String| Self::read(name, &Document::parse(&text, name)?.root(), Path::new(""));
        Some(demos::table(name)?.and_then(read))
    }
}

/// A sensor file from `folder` if the name looks like a path, or else a built-in sensor.
pub fn find_sensor(name: &str, folder: &Path) -> Result<Sensor> {
    if is_sensor_path(name) { Sensor::load(&folder.join(name)) } else { Sensor::built_in(name) }
}

/// Whether the name of a sensor, or of a serial profile, is a file's and not a built-in one's.
pub fn is_sensor_path(name: &str) -> bool {
    name.contains('/') || name.to_lowercase().ends_with(".toml")
}

fn read_defaults(table: &Node<'_>) -> Result<Vec<(String, toml::Value)>> {
    if !table.is_table() {
        return Err(table.error("expected a table of SANE options and their values"));
    }
    let entries = table.entries().into_iter();
    entries.map(|(option, value)| Ok((option.to_lowercase(), value.read()?))).collect()
}

fn replay(
    keys: RigKeys,
    sensor: Option<Sensor>,
    table: &Node<'_>,
    folder: &Path,
) -> Result<Replay> {
    let mut paths = keys.raw.iter().flat_map(|paths| &paths.0).map(|path| folder.join(path));
    let Some(raw) = paths.next() else {
        return Err(table.error("the key \"raw\" is missing; name the picture or the recording"));
    };
    Ok(Replay {
        raw,
        more_raw: paths.collect(),
        reading: keys.reading(folder),
        dark: keys.dark.map(|path| folder.join(path)),
        white: keys.white.map(|path| folder.join(path)),
        bits: keys.bits,
        sensor,
        optical_dpi: keys.optical_dpi,
        lines_per_inch: keys.lines_per_inch,
        row_delay: keys.row_delay,
        recover_speed: keys.recover_speed,
        row_spacing: keys.row_spacing,
        layout: keys.layout,
        white_patch: keys.white_patch,
        white_reflectance: keys.white_reflectance,
        mirror: keys.mirror,
        colour: keys.colour,
        corrections: CorrectionKeys {
            response: keys.response.map(|path| folder.join(path)),
            destripe: keys.destripe,
            tap_delay: keys.tap_delay,
            auto_levels: keys.auto_levels,
        },
        place: Some(table.place()),
    })
}
