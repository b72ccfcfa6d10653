//! GigE Vision and USB3 Vision line cameras, through the Aravis library.
//!
//! Such a camera describes itself as named GenICam *features*, and sends its lines in *blocks*.
//! `aravis` alone calls the library. A `remote_device` reaches one camera, `features` sets it up,
//! `timing` gives it an exposure, and an `acquisition` turns its blocks into lines.

mod acquisition;
mod aravis;
mod camera;
mod config;
mod driver;
mod features;
mod gige;
mod pixel_format;
mod remote_device;
mod timing;

pub use aravis::check_library;
pub use config::{Address, CameraConfig, Feature};
pub use driver::GenicamDriver;
