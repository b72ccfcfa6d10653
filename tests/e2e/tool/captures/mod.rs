//! Captures in the forms that people have them in.

mod capture;
mod forms;
mod infrared;
mod mosaics;
mod ranges;
mod refusals;
mod tables;
pub mod writers;
