//! Pictures, arrays and tables, a row at a time, in memory that does not grow with their length.

mod array;
mod container;
mod contents;
mod file;
pub(super) mod icc;
mod metadata;
mod numbers;
mod page;
mod png;
mod pnm;
mod reader;
mod samples;
mod section;
mod shape;
mod table;
#[cfg(test)]
mod tests;
mod tiff;
mod write;

pub use container::JPEG_REFUSAL;
pub(super) use file::{FilePart, PictureFile};
pub use metadata::Resolution;
pub(super) use page::FourthSample;
pub use reader::PictureReader;
pub use shape::PictureShape;
pub(super) use table::{Separator, number};
pub use write::{
    PictureTags, PictureWriter, Rotation, TiffCompression, ToneCurve, UtcDate, WriteOptions,
};
