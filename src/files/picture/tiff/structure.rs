//! What a TIFF file's tags say about its samples, checked against the file's size.

use std::io;

use tiff::tags::Tag;

use super::compression::Compression;
use super::directory::{Directory, List, damaged};
use super::dng::{COLOUR_FILTER_ARRAY, LINEAR_RAW};
use super::predictor::Predictor;
use crate::files::picture::metadata::Metadata;
use crate::files::picture::page::FourthSample;
use crate::files::picture::samples::{Packing, is_grey};
use crate::files::picture::section::{Section, invalid};
use crate::files::picture::shape::{PictureShape, too_short_for};
use crate::files::sample_type::{NumberKind, SampleType};
use crate::line::MAX_LINE_PIXELS;

const MOST_SAMPLES: usize = 8;
/// Each needs a decoder of its own. This is the widest line in the narrowest tiles of the standard.
const MOST_CHUNKS_IN_A_ROW: usize = MAX_LINE_PIXELS / 16;

pub enum Colours {
    Direct,
    /// Direct, with the further tags of DNG.
    Raw,
    WhiteIsZero,
    Palette(Vec<[u16; 3]>),
}

/// A picture as a grid of chunks. A strip is a chunk as wide as the picture.
pub struct Structure {
    pub shape: PictureShape,
    pub packing: Packing,
    /// The type of samples that are signed, floats or wider than 16 bits.
    pub wide: Option<SampleType>,
    pub colours: Colours,
    pub compression: Compression,
    pub predictor: Predictor,
    /// Samples a pixel within a chunk.
    pub interleaved: usize,
    chunk_width: usize,
    pub chunk_rows: usize,
    /// Chunks side by side.
    across: usize,
    /// Which of a pixel's samples is alpha.
    pub alpha: Option<usize>,
    pub is_cut_short: bool,
    /// The planes that are read. Interleaved samples make one.
    planes: Vec<Plane>,
}

/// One plane's part of the lists of chunks. Each has its own copy, which keeps its place in them.
struct Plane {
    /// The first of a pixel's samples that it holds.
    sample: usize,
    first_chunk: u64,
    offsets: List,
    lengths: List,
}

/// A strip or tile.
pub struct Chunk {
    /// The first of a pixel's samples that it holds.
    pub sample: usize,
    /// The first pixel of a row that it holds.
    pub left: usize,
    pub bytes: Section,
    is_cut_short: bool,
}

fn unsupported(what: &str) -> io::Error {
    invalid(format!("TIFF with {what} is not read; save it as 8- or 16-bit grey or RGB"))
}

struct Tags<'a>(&'a Directory);

impl Tags<'_> {
    fn number(&self, tag: Tag, default: u32) -> io::Result<u32> {
        Ok(self.0.number(tag)?.map_or(default, |value| value.try_into().unwrap_or(u32::MAX)))
    }

    /// A tag with a value for each of a pixel's samples.
    fn per_sample(&self, tag: Tag) -> io::Result<Vec<u64>> {
        self.0.list(tag)?.values().take(MOST_SAMPLES).collect()
    }

    /// Gives the samples' type too, if they are no counts of up to 16 bits.
    fn packing(&self) -> io::Result<(Packing, Option<SampleType>)> {
        let (bits, format) =
            (self.number(Tag::BitsPerSample, 1)?, self.number(Tag::SampleFormat, 1)?);
        for (tag, first) in [(Tag::BitsPerSample, bits), (Tag::SampleFormat, format)] {
            if self.per_sample(tag)?.iter().any(|&other| other != u64::from(first)) {
                return Err(unsupported("samples of unequal sizes or types"));
            }
        }
        if self.number(Tag::FillOrder, 1)? != 1 {
            return Err(invalid(
                "TIFF with reversed bits is not read; convert it with `tiffcp -f msb2lsb`",
            ));
        }
        let packing = Packing { bits, big_endian: self.0.file.big_endian };
        let kind = match format {
            1 if (1..=16).contains(&bits) => return Ok((packing, None)),
            1 => NumberKind::Unsigned,
            2 => NumberKind::Signed,
            3 => NumberKind::Float,
            _ => return Err(unsupported("complex or untyped samples")),
        };
        match SampleType::new(kind, bits as usize / 8, packing.big_endian) {
            Some(wide) if bits.is_multiple_of(8) => Ok((packing, Some(wide))),
            _ => Err(unsupported(&format!("{bits} bits a sample"))),
        }
    }

    /// What the samples mean, and how many of a pixel's are colours.
    fn colours(&self, packing: Packing, is_wide: bool) -> io::Result<(Colours, usize)> {
        match self.number(Tag::PhotometricInterpretation, 1)? {
            0 | 3 if is_wide => {
                Err(unsupported("signed or wide samples that stand for other colours"))
            }
            COLOUR_FILTER_ARRAY => Ok((Colours::Raw, 1)),
            LINEAR_RAW if self.number(Tag::SamplesPerPixel, 1)? < 3 => Ok((Colours::Raw, 1)),
            LINEAR_RAW => Ok((Colours::Raw, 3)),
            0 => Ok((Colours::WhiteIsZero, 1)),
            1 => Ok((Colours::Direct, 1)),
            2 => Ok((Colours::Direct, 3)),
            3 => {
                let (map, entries) = (self.0.list(Tag::ColorMap)?, 1usize << packing.bits);
                if map.len() != 3 * entries as u64 {
                    return Err(damaged("its palette has the wrong size"));
                }
                let map = map.values().collect::<io::Result<Vec<u64>>>()?;
                let entry = |index| [0, 1, 2].map(|colour| map[colour * entries + index] as u16);
                Ok((Colours::Palette((0..entries).map(entry).collect()), 1))
            }
            _ => Err(unsupported("CMYK, YCbCr or Lab colours")),
        }
    }
}

impl Structure {
    /// Adds to `metadata` if some samples will be left out.
    pub fn read(
        directory: &Directory,
        [width, height]: [u64; 2],
        fourth: FourthSample,
        metadata: &mut Metadata,
    ) -> io::Result<Self> {
        let tags = Tags(directory);
        let (packing, wide) = tags.packing()?;
        let compression = Compression::from_tag(tags.number(Tag::Compression, 1)?)?;
        let (colours, mut used) = tags.colours(packing, wide.is_some())?;
        let channels = match &colours {
            Colours::Palette(palette) if !is_grey(palette) => 3,
            _ => used,
        };
        let mut shape = PictureShape::checked(width, height, channels, packing.bits)?;
        let stored = tags.number(Tag::SamplesPerPixel, 1)? as usize;
        // Grey with several extra samples may well be colour with a wrong tag.
        if !(used..=MOST_SAMPLES).contains(&stored) || used == 1 && stored > 2 {
            return Err(unsupported(&format!("{stored} samples a pixel for {used} colours")));
        }
        let is_alpha = |&kind: &u64| kind == 1 || kind == 2;
        let alpha = tags.per_sample(Tag::ExtraSamples)?.iter().position(is_alpha);
        let mut alpha = alpha.map(|extra| used + extra).filter(|&sample| sample < stored);
        if used == 3 && stored > 3 && fourth.is_kept(alpha == Some(3)) {
            (used, shape.channels, alpha) = (4, 4, alpha.filter(|&sample| sample > 3));
        }
        if stored > used + usize::from(alpha.is_some()) {
            metadata.note_extra_samples(stored, used);
        } else if alpha.is_some() && wide.is_some() {
            let sentence =
                "its alpha samples are left out; if they hold infrared, give --order rgbi";
            metadata.omissions.push(sentence.into());
        }
        let is_planar = tags.number(Tag::PlanarConfiguration, 1)? == 2;
        let interleaved = if is_planar { 1 } else { stored };
        let predictor = Predictor::from_tag(tags.number(Tag::Predictor, 1)?, interleaved, wide)?;

        let (width, height) = (shape.width as u32, shape.height as u32);
        let (chunk_width, chunk_rows, offsets, lengths) = match tags.number(Tag::TileWidth, 0)? {
            0 => (width, Tag::RowsPerStrip, Tag::StripOffsets, Tag::StripByteCounts),
            tile => (tile, Tag::TileLength, Tag::TileOffsets, Tag::TileByteCounts),
        };
        let chunk_rows = tags.number(chunk_rows, height)?.min(height) as usize;
        let chunk_width = chunk_width as usize;
        let across = shape.width.div_ceil(chunk_width);
        let planes: Vec<usize> = if is_planar { (0..used).chain(alpha).collect() } else { vec![0] };
        if chunk_rows == 0
            || chunk_width > MAX_LINE_PIXELS
            || across * planes.len() > MOST_CHUNKS_IN_A_ROW
        {
            return Err(unsupported(&format!("tiles of {chunk_width} x {chunk_rows} pixels")));
        }
        let (offsets, lengths) = (directory.list(offsets)?, directory.list(lengths)?);
        let per_plane = across as u64 * shape.height.div_ceil(chunk_rows) as u64;
        let chunks = per_plane * if is_planar { stored as u64 } else { 1 };
        if offsets.len().min(lengths.len()) < chunks {
            return Err(too_short_for([width.into(), height.into()]));
        } else if offsets.len() > chunks {
            return Err(damaged("it has more strips or tiles than its size calls for"));
        }
        let plane = |sample: usize| Plane {
            sample,
            first_chunk: sample as u64 * per_plane,
            offsets: offsets.clone(),
            lengths: lengths.clone(),
        };

        let mut structure = Self {
            shape,
            packing,
            wide,
            colours,
            compression,
            predictor,
            interleaved,
            chunk_width,
            chunk_rows,
            across,
            alpha,
            is_cut_short: false,
            planes: planes.into_iter().map(plane).collect(),
        };
        structure.is_cut_short = structure.check_chunks(&directory.file.bytes).is_err();
        Ok(structure)
    }

    /// Fails unless each chunk lies within the file and is long enough for its rows.
    fn check_chunks(&mut self, file: &Section) -> io::Result<()> {
        for top in (0..self.shape.height).step_by(self.chunk_rows) {
            let bytes =
                self.chunk_rows.min(self.shape.height - top) as u64 * self.chunk_row_bytes();
            let least = bytes / self.compression.best_ratio();
            let is_short = |chunk: &Chunk| chunk.is_cut_short || chunk.bytes.len() < least;
            if self.chunks_of_row(file, top)?.iter().any(is_short) {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        Ok(())
    }

    /// The sample at full scale, by its type alone.
    pub fn largest(&self) -> f32 {
        self.wide.and_then(SampleType::full_scale).unwrap_or_else(|| self.packing.largest().into())
    }

    /// Samples in one row of a chunk.
    pub fn chunk_samples(&self) -> usize {
        self.chunk_width * self.interleaved
    }

    pub fn chunk_row_bytes(&self) -> u64 {
        self.packing.bytes(self.chunk_samples()) as u64
    }

    /// The chunks that hold row `y`, plane after plane.
    pub fn chunks_of_row(&mut self, file: &Section, y: usize) -> io::Result<Vec<Chunk>> {
        let mut chunks = Vec::with_capacity(self.planes.len() * self.across);
        for plane in &mut self.planes {
            let first = plane.first_chunk + (y / self.chunk_rows) as u64 * self.across as u64;
            for (column, index) in (0..self.across).zip(first..) {
                let (rest, length) =
                    (file.rest(plane.offsets.get(index)?)?, plane.lengths.get(index)?);
                chunks.push(Chunk {
                    sample: plane.sample,
                    left: column * self.chunk_width,
                    bytes: rest.part(0, length.min(rest.len()))?,
                    is_cut_short: length > rest.len(),
                });
            }
        }
        Ok(chunks)
    }
}
