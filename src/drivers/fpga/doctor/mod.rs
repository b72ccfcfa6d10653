//! The board's own checks, which come before and after the general ones.

pub mod digital;
pub mod mechanics;
pub mod sampling;
