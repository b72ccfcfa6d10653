//! What can be said of a rig at a glance, with no sensor file read and nothing checked.

use super::demos::{DEMO_SENSOR, FILM_DEMO};
use super::keys::{BoardKind, SourceName, UsbId};
use crate::drivers::fpga::usb;
use crate::error::{Error, Result};
use crate::files::Node;
use crate::sensor::Sensor;

const LONGEST_NAME: usize = 64;

/// One rig in a list of devices. What its table does not say clearly is `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    pub name: String,
    pub has_valid_name: bool,
    pub board: Option<BoardKind>,
    /// A built-in sensor's name or a file's path, as it is written.
    pub sensor: Option<String>,
    /// The board that a USB rig means.
    pub usb: Option<usb::Selector>,
    /// Whether its own bed is a film gate.
    pub is_film_scanner: bool,
}

impl Listing {
    pub(super) fn new(name: &str, table: &Node<'_>) -> Self {
        fn value<T: serde::de::DeserializeOwned>(table: &Node<'_>, key: &str) -> Option<T> {
            table.get(key)?.read().ok()
        }
        let name = name.to_lowercase();
        let board = value(table, "board");
        Self {
            has_valid_name: check_name(&name).is_ok(),
            name,
            board,
            sensor: value(table, "sensor"),
            usb: (board == Some(BoardKind::Usb)).then(|| usb::Selector {
                serial: value(table, "serial"),
                id: value(table, "usb-id").map(|UsbId(vendor, product)| (vendor, product)),
            }),
            is_film_scanner: value(table, "source") == Some(SourceName::Transparency),
        }
    }

    /// Whether its board is known to be missing. Nothing is opened to find out.
    pub fn is_unplugged(&self) -> bool {
        self.usb.as_ref().is_some_and(|selector| usb::attached(selector).is_empty())
    }

    pub(super) fn demos() -> Vec<Self> {
        let demo = |name: String, sensor: &str| Self {
            name,
            has_valid_name: true,
            board: Some(BoardKind::Simulated),
            sensor: Some(sensor.to_owned()),
            usb: None,
            is_film_scanner: false,
        };
        let sensors = Sensor::built_in_names().into_iter();
        let each = sensors.map(|sensor| demo(format!("demo-{sensor}"), sensor));
        let film = Self { is_film_scanner: true, ..demo(FILM_DEMO.to_owned(), DEMO_SENSOR) };
        [demo("demo".to_owned(), DEMO_SENSOR), film].into_iter().chain(each).collect()
    }
}

/// Refuses a name that a user's rig may not have.
pub fn check_name(name: &str) -> Result<()> {
    let is_allowed = |byte: u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_' | b'-');
    if !(1..=LONGEST_NAME).contains(&name.len()) || !name.bytes().all(is_allowed) {
        Err(Error::invalid(format!(
            "a rig's name is made of a-z, 0-9, _ and -, and has at most {LONGEST_NAME} of them"
        )))
    } else if name == "demo" || name.starts_with("demo-") {
        Err(Error::invalid("the names demo and demo-* are reserved; rename the rig"))
    } else {
        Ok(())
    }
}
