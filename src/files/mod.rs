//! Reading and writing pictures and TOML.
//!
//! Whatever differs between ordinary files that mean the same (byte order, compression, line ends,
//! letter case) ends here, and so does whatever makes a file unfit to read.

mod access;
mod built_in;
mod capture;
mod colour_profile;
mod names;
mod pairs;
mod picture;
mod reading_keys;
mod sample_type;
mod text;
mod toml;

pub use self::toml::{Document, Node};
pub use access::{
    AtomicFile, FileVersion, file_error, large_file_folder, large_temporary_file, open_file,
};
pub use built_in::BuiltInFiles;
pub use capture::{CaptureFiles, CaptureReader, KnownLevels, files_of};
pub use colour_profile::{profile_matrix, read_profile_matrix};
pub use names::suggest;
pub use pairs::read_pairs;
pub use picture::{JPEG_REFUSAL, PictureReader, PictureShape, PictureWriter, Resolution};
pub use picture::{PictureTags, Rotation, TiffCompression, ToneCurve, UtcDate, WriteOptions};
pub use reading_keys::{ColourArrangement, ColourOrder, InputEncoding, InputRange, ReadingKeys};
pub use sample_type::{NumberKind, SampleType};
pub use text::read_text;
