//! The corrections of stored captures, on photographs that are spoilt here by arithmetic.

pub mod capture;
mod delays;
mod gains;
mod recordings;
mod response;
mod staggered_sensors;
