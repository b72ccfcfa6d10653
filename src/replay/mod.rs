//! Picture files and recordings as a [`LineSource`](crate::plan::LineSource).

mod correction_keys;
mod corrections;
mod findings;
mod keys;
mod measured_delay;
mod measured_speed;
mod mosaic;
mod picture;
mod picture_files;
mod picture_lines;
mod player;
mod raw_capture;
mod recording;
mod source;
#[cfg(test)]
mod tests;

pub use correction_keys::CorrectionKeys;
pub use findings::Findings;
pub use keys::Replay;
pub use measured_delay::MeasuredDelay;
pub use measured_speed::MeasuredSpeed;
pub use player::Player;
pub use raw_capture::Origin;
pub use recording::{Recorder, is_recording};
pub use source::open;
