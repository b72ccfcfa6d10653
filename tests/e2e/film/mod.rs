//! Strips of simulated film with real photographs on them, from the scan to finished frames.

mod batches;
mod frames;
mod positives;
mod strip;
