//! Guessing what an unknown capture is.
//!
//! `dump` turns bare bytes into lines of samples. It asks `period` for the length of a line,
//! `sample_type` and `markers` for what its bytes are, and `line_start` for where it begins. `lines`
//! then describes lines from any file, by their `colours`, `taps` and dark `margins`.

mod autocorrelation;
mod certainty;
mod colours;
mod dump;
mod grid;
mod line_start;
mod lines;
mod margins;
mod markers;
mod period;
mod sample_type;
mod taps;

pub use certainty::{Certainty, Guess};
pub use colours::ColourLayout;
pub use dump::{DumpBytes, DumpLayout, DumpLines};
pub use grid::SampleLines;
pub use lines::LineFindings;
