//! One open camera, on either kind of cable. GenICam calls it the remote device.

use super::aravis::{self, Device, Node};
use super::config::Address;
use super::gige::{self, Pinger};
use crate::error::{Error, ErrorKind, Result};
use crate::stop::Stop;

pub struct RemoteDevice {
    pub device: Device,
    pub address: Address,
    /// Only for GigE Vision.
    pinger: Option<Pinger>,
}

impl RemoteDevice {
    pub fn open(address: &Address) -> Result<Self> {
        aravis::check_library()?;
        let unopened = |cause: Error| Error::io(format!("Aravis cannot open {address}: {cause}"));
        let (device, pinger) = match address {
            &Address::GigE(camera) => {
                let (pinger, own) = match Pinger::find(camera) {
                    // After a short break, the program that holds the camera may be this one.
                    Err(cause) if cause.kind() == ErrorKind::Busy && aravis::finish_releases() => {
                        Pinger::find(camera)
                    }
                    found => found,
                }?;
                let device = Device::over_gige(own, camera).map_err(unopened)?;
                if !device.is_ours() {
                    return Err(gige::in_use(camera));
                }
                (device, Some(pinger))
            }
            Address::Usb(serial) => {
                aravis::finish_releases();
                let device = Device::over_usb(serial).map_err(unopened)?;
                (device.map_err(|others| not_on_usb(serial, &others))?, None)
            }
        };
        Ok(Self { device, address: address.clone(), pinger })
    }

    /// Fails, for good, if the camera has gone or has been restarted.
    pub fn check(&mut self, stop: &Stop) -> Result<()> {
        let is_answered = !self.device.is_lost()
            && match &mut self.pinger {
                Some(pinger) => pinger.is_answered(stop)?,
                None => self.device.ping().is_ok(),
            };
        if is_answered && self.device.is_ours() {
            return Ok(());
        }
        self.device.give_up();
        let fault = if is_answered { "has dropped the connection" } else { "no longer answers" };
        Err(Error::io(format!("{} {fault}; check its cable and its power", self.address)))
    }

    /// The outcome of something that a camera may refuse with no harm. Only a lost link is an error.
    pub fn tolerate<T>(&self, outcome: Result<T>) -> Result<Option<T>> {
        if self.device.is_lost() { outcome.map(Some) } else { Ok(outcome.ok()) }
    }

    /// The first of these features that the camera has in use.
    pub fn any_of(&self, names: &[&str]) -> Result<Option<Node<'_>>> {
        for name in names {
            if let Some(node) = self.device.feature(name)?
                && node.is_available()?
            {
                return Ok(Some(node));
            }
        }
        Ok(None)
    }

    /// The first of these features that the camera has in use, or an error that names them.
    pub fn needed(&self, names: &[&str]) -> Result<Node<'_>> {
        self.any_of(names)?.ok_or_else(|| {
            Error::unsupported(format!("{} offers no {}", self.address, names.join(" or ")))
        })
    }
}

/// Aravis leaves out a camera that it may not open, so that cannot be told from a missing one.
fn not_on_usb(serial: &str, others: &[String]) -> Error {
    let found = match others {
        [] => String::new(),
        _ => format!(" (there is {})", others.join(", ")),
    };
    Error::io(format!(
        "no USB3 Vision camera with serial \"{serial}\" can be opened{found}; check its cable, and \
         that a udev rule gives you access to it"
    ))
}
