//! Connecting to a board over any [`Link`].

use super::board::Board;
use super::doctor::digital;
use super::link::Link;
use crate::calibration::CameraSource;
use crate::camera::{Check, Checked, Device, Driver, Hardware, Outcome, Probe, Report};
use crate::error::{Cause, Result};
use crate::plan::Source;
use crate::stop::Stop;

/// Opens the link to a board; and opens it again after the board was unplugged.
pub type LinkOpener = Box<dyn FnMut() -> Result<Box<dyn Link>> + Send>;

/// The board at the end of a link of the caller's own making, as a source of lines.
pub fn open_board(hardware: Hardware, open_link: LinkOpener) -> Result<CameraSource> {
    let driver = FpgaDriver::new(&hardware, open_link);
    CameraSource::open(hardware, Box::new(driver))
}

pub struct FpgaDriver {
    hardware: Hardware,
    open_link: LinkOpener,
}

impl FpgaDriver {
    pub fn new(hardware: &Hardware, open_link: LinkOpener) -> Self {
        Self { hardware: hardware.clone(), open_link }
    }
}

impl Driver for FpgaDriver {
    fn connect(&mut self) -> Result<Device> {
        Ok(Device::new(Box::new(Board::open((self.open_link)()?, &self.hardware)?), None))
    }

    fn connect_checking(&mut self, report: &mut Report<'_>, stop: &Stop) -> Checked<Device> {
        let on_usb = |detail: &str| {
            Ok(if self.hardware.is_simulated {
                Outcome::skipped("the board is simulated")
            } else {
                Outcome::passed(detail)
            })
        };
        let link = match (self.open_link)() {
            Err(error) if error.cause() == Some(Cause::WrongEeprom) => Err(error),
            link => Ok(report.needs(Check::Permissions, link)?),
        };
        report.add(Check::Permissions, on_usb("the board can be opened"))?;
        let link = report.needs(Check::Eeprom, link)?;
        report.add(Check::Eeprom, on_usb("it selects the FIFO mode"))?;

        let mut board = report.needs(Check::Gateware, Board::open(link, &self.hardware))?;
        report.add(Check::Gateware, Ok(digital::describe(&board)))?;
        let probe = Probe::new(self.hardware.clone(), Source::Flatbed, None);
        let probe = report.needs(Check::TestPattern, probe)?;
        let pattern = digital::Pattern::capture(&mut board, &probe, stop);
        let pattern = report.needs(Check::TestPattern, pattern)?;
        report.add(Check::TestPattern, Ok(pattern.integrity()))?;
        report.add(Check::LinkSpeed, Ok(pattern.speed()))?;
        report.add(Check::Converter, digital::converter(&mut board, &probe))?;
        Ok(Device::new(Box::new(board), None))
    }
}
