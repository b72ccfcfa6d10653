//! A rig with a GenICam camera, whose [`Hardware`] is known only once that is connected.

use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};

use super::keys::{MotionKind, RigKeys};
use super::{hardware, motion, pins};
use crate::camera::Hardware;
use crate::drivers::genicam::{Address, CameraConfig, Feature, GenicamDriver};
use crate::error::Result;
use crate::files::{Document, Node};
use crate::line::{Channel, MAX_LINE_PIXELS};
use crate::sensor::Sensor;

#[derive(Clone, Debug)]
pub struct GenicamRig {
    camera: CameraConfig,
    /// The whole file and its path, so that a key that does not suit the camera is blamed by its line.
    text: String,
    origin: String,
    folder: PathBuf,
}

impl GenicamRig {
    /// Checks all that can be checked without the camera.
    pub(super) fn read(
        name: &str,
        keys: &RigKeys,
        table: &Node<'_>,
        folder: &Path,
    ) -> Result<Self> {
        pins::refuse_keys(keys, table)?;
        if keys.optical_dpi.is_none() {
            return Err(table.error(
                "the key \"optical-dpi\" is missing; give the camera's pixels in an inch of the original",
            ));
        }
        let camera = CameraConfig {
            address: address(keys, table)?,
            features: table.get("features").map_or(Ok(Vec::new()), |it| features(&it))?,
            has_encoder: motion::stated_kind(keys) == Some(MotionKind::Encoder),
            link_mb_s: keys.link_mb_s,
        };
        GenicamDriver::check(&camera)?;
        // What the widest colour camera cannot do, none can.
        let widest = Sensor::self_clocked("a camera", "", MAX_LINE_PIXELS, &Channel::COLOURS);
        hardware::read(name, keys, Some(widest), table)?;
        let (text, origin) = table.file();
        Ok(Self {
            camera,
            text: text.to_owned(),
            origin: origin.to_owned(),
            folder: folder.to_owned(),
        })
    }

    /// Connects to the camera, and reads the rig's keys for the sensor that it has.
    pub(super) fn open(&self, name: &str) -> Result<(Hardware, GenicamDriver)> {
        let (driver, sensor) = GenicamDriver::open(&self.camera)?;
        Ok((self.hardware(name, sensor)?, driver))
    }

    pub(super) fn hardware(&self, name: &str, sensor: Sensor) -> Result<Hardware> {
        let document = Document::parse(&self.text, &self.origin)?;
        let table = document.root().get("rig").and_then(|rigs| rigs.get(name));
        let table = table.expect("the rig was read from this text");
        hardware::read(name, &RigKeys::read(&table, &self.folder)?, Some(sensor), &table)
    }
}

fn address(keys: &RigKeys, table: &Node<'_>) -> Result<Address> {
    let is_one_host =
        |it: &Ipv4Addr| !(it.is_broadcast() || it.is_multicast() || it.is_unspecified());
    match (&keys.address, &keys.serial) {
        (Some(text), None) => {
            text.parse().ok().filter(is_one_host).map(Address::GigE).ok_or_else(|| {
                table.error_at(
                    "address",
                    "expected the camera's own address in numbers, such as \"192.168.1.20\"",
                )
            })
        }
        (None, Some(serial)) => Ok(Address::Usb(serial.clone())),
        (Some(_), Some(_)) => Err(table.error_at(
            "serial",
            "this is for USB3 Vision, and \"address\" for GigE Vision; remove one",
        )),
        (None, None) => Err(table.error(
            "give the camera's \"address\" for GigE Vision, or its \"serial\" for USB3 Vision",
        )),
    }
}

/// A table holds each key once, so a list of tables is the way to set a selector several times.
fn features(node: &Node<'_>) -> Result<Vec<Feature>> {
    let tables = if node.is_table() { vec![node.clone()] } else { node.items() };
    if tables.is_empty() || !tables.iter().all(Node::is_table) {
        return Err(node.error("expected a table of the camera's features and their values"));
    }
    let feature = |(name, node): (&str, Node<'_>)| {
        let value = match node.read()? {
            toml::Value::String(text) if !text.is_empty() => text,
            toml::Value::Integer(number) => number.to_string(),
            toml::Value::Float(number) if number.is_finite() => number.to_string(),
            toml::Value::Boolean(truth) => truth.to_string(),
            _ => return Err(node.error("expected a number, a word in quotes, true or false")),
        };
        Ok(Feature { name: name.to_owned(), value, place: node.place() })
    };
    tables.iter().flat_map(Node::entries).map(feature).collect()
}
