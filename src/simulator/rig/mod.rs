//! All that is wired to the board: mechanics, lamps, optics, sensor and converter.

mod blooming;
mod carriage;
mod converter;
mod conveyor;
mod imager;
mod lighting;
mod photosites;
mod shot;
mod simulated_rig;
mod transport;

pub use carriage::Pulse;
pub use conveyor::Edges;
pub use lighting::LampDrive;
pub use simulated_rig::SimulatedRig;
