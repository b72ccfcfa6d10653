//! Speed from the colour rows, in `process` and on rigs.

mod pictures;
mod rigs;
mod subject;
