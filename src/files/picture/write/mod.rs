//! Writing pictures. The `writer` takes rows, passes them through `rotation` if that was asked for,
//! and hands them to the `band_writer`. That gathers them into bands, which the `band_pool` encodes
//! on several threads, each by the `encoder` of the file's format.

mod band_pool;
mod band_writer;
mod csv;
mod date;
mod deflate;
mod depth;
mod encoder;
mod huffman;
mod icc_profile;
mod jpeg;
mod npy;
mod options;
mod png;
mod png_filter;
mod pnm;
mod rotation;
mod tags;
#[cfg(test)]
mod tests;
mod tiff;
mod tiff_directory;
mod writer;

pub use date::UtcDate;
pub use options::{TiffCompression, WriteOptions};
pub use rotation::Rotation;
pub use tags::{PictureTags, ToneCurve};
pub use writer::PictureWriter;
