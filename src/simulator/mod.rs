//! A board, sensor, lens and carriage in software, behind a [`Link`].
//!
//! `link` keeps the clock and carries the bytes. `board` is the gateware's twin, and `rig` is all
//! that is wired to it. The rig learns what each sample holds from `trace`, which follows the loaded
//! program through the sensor's pins, and what each photosite sees from `scene`.

mod board;
mod bounded;
mod clock;
mod film_settings;
mod link;
mod mounting;
mod random;
mod rig;
mod scene;
mod settings;
mod tables;
#[cfg(test)]
mod tests;
mod trace;

pub use settings::{Simulation, View};

use crate::camera::Hardware;
use crate::drivers::fpga::Link;
use crate::error::Result;
use clock::{CLOCK, Cycle, cycles, seconds};

/// Builds the rig that `hardware` describes, with the board freshly powered.
pub fn open(hardware: &Hardware, simulation: &Simulation) -> Result<Box<dyn Link>> {
    let board =
        board::SimulatedBoard::new(rig::SimulatedRig::new(hardware, simulation)?, simulation);
    Ok(Box::new(link::SimulatedLink::new(board, simulation)))
}
