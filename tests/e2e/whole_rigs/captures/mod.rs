//! A capture that is computed from a known original, saved in a drawn form, and rescued by
//! `ccdscan process` or a replay rig.

mod flaws;
mod form;
mod job;
mod keys;
mod subject;

pub use job::{Job, play};
