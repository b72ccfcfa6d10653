//! TIFF and BigTIFF. A capture may be one strip of many gigabytes, or millions of strips or pages,
//! so samples and lists are streamed here. The `tiff` crate would hold each of those whole.

mod compression;
mod directory;
mod dng;
mod metadata;
mod pages;
mod predictor;
mod reader;
mod structure;

pub use metadata::exif_orientation;
pub use pages::TiffPages;
