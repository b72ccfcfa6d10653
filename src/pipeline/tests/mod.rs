//! Whole pictures through the pipeline, against the originals that their raw lines were made from.

mod delay;
mod direct;
mod exposure;
mod flaws;
mod frames;
mod geometry;
mod planes;
mod references;
mod repairs;
mod tone;
