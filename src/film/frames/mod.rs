//! Finding the frames on strips of film, and cutting them out.
//!
//! Nothing here needs the resolution: a frame's length is learnt from the strip itself. The `finder`
//! tries each way of reading the overview. For each, `skew` straightens it, `strips` finds the
//! frames' sides, and `spacing` finds their ends. The best reading must pass a `check`. The `cutter`
//! then reads each `area` from the store.

mod area;
mod check;
mod cutter;
mod finder;
mod skew;
mod spacing;
mod strips;

pub use area::FrameArea;
pub use cutter::Cutter;
pub use finder::{Layout, find_frames};
