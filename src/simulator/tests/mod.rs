//! The simulated rig, driven through its link. The gateware's tests compare its frames with theirs.

mod geometry;
mod lamps;
mod link;
mod mechanics;
mod signal;

use std::ops::Range;
use std::path::Path;

use crate::camera::{Camera, Cycle, Extras, Hardware, Levels, LineRequest, Purpose, Setup};
use crate::drivers::fpga::{Board, Link};
use crate::line::LineFormat;
use crate::rig::{BoardConfig, Config};
use crate::stop::Stop;

/// A simulated rig with these further keys.
fn rig(sensor: &str, keys: &str) -> (Hardware, Box<dyn Link>) {
    let text = format!("[rig.test]\nboard = 'simulated'\nsensor = '{sensor}'\n{keys}");
    let rig = Config::parse(text, Path::new("test.conf")).unwrap().rig("test").unwrap();
    let BoardConfig::Simulated(hardware, simulation) = rig.board else { unreachable!() };
    let link = super::open(&hardware, &simulation).unwrap();
    (*hardware, link)
}

/// Starts a capture of some pixels, and gives the shape of its lines.
fn start(
    board: &mut Board,
    setup: &Setup<'_>,
    levels: Levels,
    pixels: Range<usize>,
    purpose: Purpose,
) -> LineFormat {
    let request = LineRequest { levels, pixels, is_lit: true, extras: Extras::NONE };
    let format = board.describe(setup, &request).unwrap().format;
    board.start(setup, &request, purpose, &Stop::default()).unwrap();
    format
}

fn next_cycle(board: &mut Board) -> Cycle {
    let mut cycle = Cycle::default();
    board.next_cycle(&mut cycle, &Stop::default()).unwrap();
    cycle
}

fn next_line(board: &mut Board) -> Vec<u16> {
    next_cycle(board).lines.swap_remove(0).samples
}
