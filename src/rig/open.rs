//! From a rig's description to its lines. Nothing above this asks what kind of board it has.

use super::description::{BoardConfig, Rig};
use crate::calibration::CameraSource;
use crate::camera::{Driver, Hardware, Motion};
use crate::drivers::fpga::{FpgaDriver, LinkOpener, usb};
use crate::drivers::gcode::GcodeDriver;
use crate::drivers::genicam;
use crate::drivers::port::Port;
use crate::drivers::serial::SerialDriver;
use crate::error::{Error, Result};
use crate::plan::LineSource;
use crate::{replay, simulator};

/// Opens a rig's files, or connects to its camera.
pub fn open_source(rig: &Rig) -> Result<Box<dyn LineSource>> {
    if let BoardConfig::Replay(replay) = &rig.board {
        return replay::open(replay);
    }
    let (hardware, driver) = driver(rig)?;
    Ok(Box::new(CameraSource::open(hardware, driver)?.claimed()?))
}

/// Checks a rig that a listing must not open, since that would reset its board or claim its camera.
/// It is `None` for a rig that a listing may open.
pub fn check_unopened(rig: &Rig) -> Option<Result<()>> {
    let board = match &rig.board {
        BoardConfig::Serial(_, board) => Port::check(&board.port, true),
        BoardConfig::Genicam(_) => genicam::check_library(),
        _ => return None,
    };
    Some(board.and_then(|()| rig.controller.iter().try_for_each(|it| Port::check(&it.port, false))))
}

/// What a live rig is made of, and what connects to it.
pub fn driver(rig: &Rig) -> Result<(Hardware, Box<dyn Driver>)> {
    let (hardware, mut driver) = camera_driver(rig)?;
    if let (Motion::Gcode(gcode), Some(address)) = (hardware.motion, &rig.controller) {
        driver = Box::new(GcodeDriver::new(driver, gcode, address.clone()));
    }
    Ok((hardware, driver))
}

fn camera_driver(rig: &Rig) -> Result<(Hardware, Box<dyn Driver>)> {
    if let BoardConfig::Genicam(camera) = &rig.board {
        let (hardware, driver) = camera.open(&rig.name)?;
        return Ok((hardware, Box::new(driver)));
    }
    if let BoardConfig::Serial(hardware, board) = rig.board.clone() {
        let driver = SerialDriver::new(&hardware, *board);
        return Ok((*hardware, Box::new(driver)));
    }
    let (hardware, open_link) = link_opener(rig)?;
    let driver = FpgaDriver::new(&hardware, open_link);
    Ok((hardware, Box::new(driver)))
}

/// What is wired to ccdscan's own board, real or simulated, and what opens the link to it.
pub fn link_opener(rig: &Rig) -> Result<(Hardware, LinkOpener)> {
    let (hardware, open): (_, LinkOpener) = match rig.board.clone() {
        BoardConfig::Replay(_) => {
            return Err(Error::unsupported(format!(
                "{} is a replay rig, which has no board",
                rig.name
            )));
        }
        BoardConfig::Serial(..) | BoardConfig::Genicam(_) => {
            return Err(Error::unsupported(format!("{} has another maker's board", rig.name)));
        }
        BoardConfig::Usb(hardware, selector) => (hardware, Box::new(move || usb::open(&selector))),
        BoardConfig::Simulated(hardware, mut simulation) => {
            let built = hardware.clone();
            let open = move || {
                let link = simulator::open(&built, &simulation);
                // A link fault strikes once, so the board that is connected afterwards has none.
                simulation.faults.retain(|fault| !fault.strikes_link());
                link
            };
            (hardware, Box::new(open))
        }
    };
    Ok((*hardware, open))
}
