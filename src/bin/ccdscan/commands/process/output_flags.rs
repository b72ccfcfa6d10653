//! The flags of `process` that say how its pictures are written.

use std::path::Path;

use clap::{Args, ValueEnum, value_parser};
use sane_ccdscan::Result;
use sane_ccdscan::internals::Stop;
use sane_ccdscan::internals::files::{
    PictureShape, PictureTags, PictureWriter, Resolution, Rotation, TiffCompression, ToneCurve,
    UtcDate, WriteOptions,
};
use sane_ccdscan::internals::plan::Encoding;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// Turn the picture clockwise, last of all
    #[arg(long, value_name = "90|180|270")]
    rotate: Option<Rotation>,
    /// How a TIFF is compressed; neither way loses anything [default: none]
    #[arg(long, value_name = "METHOD", ignore_case = true)]
    compression: Option<Compression>,
    /// A JPEG's quality, from 1 to 100 [default: 92]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=100))]
    quality: Option<u8>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Compression {
    None,
    #[value(alias = "zip")]
    Deflate,
}

impl OutputFlags {
    /// Finds a wrong name, flag or date before any long work is done.
    pub fn check(&self, path: &Path) -> Result<()> {
        UtcDate::of_this_run().and_then(|_| self.options().check(path))
    }

    /// Starts a picture whose rows will come with this shape, resolution and encoding.
    pub fn writer(
        &self,
        path: &Path,
        shape: PictureShape,
        resolution: Option<Resolution>,
        encoding: Encoding,
        stop: &Stop,
    ) -> Result<PictureWriter> {
        let tone = match encoding {
            Encoding::Srgb => ToneCurve::Srgb,
            Encoding::Linear => ToneCurve::Linear,
        };
        let date = Some(UtcDate::of_this_run()?);
        let tags = PictureTags { resolution, tone: Some(tone), date };
        PictureWriter::with_options(path, shape, tags, &self.options(), stop)
    }

    fn options(&self) -> WriteOptions {
        let compression = self.compression.map(|compression| match compression {
            Compression::None => TiffCompression::None,
            Compression::Deflate => TiffCompression::Deflate,
        });
        WriteOptions { rotation: self.rotate, compression, quality: self.quality }
    }
}
