//! Cleaning by infrared, on real photographs on simulated film whose clean twin is the truth.

mod quality;
mod scans;
mod strip;
