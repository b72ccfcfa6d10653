//! What a TIFF file's tags say about its samples, checked against the file's size.

use std::io;

use tiff::tags::Tag;

use super::compression::Compression;
use super::directory::{Directory, List, damaged};
use crate::files::picture::metadata::Metadata;
use crate::files::picture::page::FourthSample;
use crate::files::picture::samples::{Packing, is_grey};
use crate::files::picture::section::{Section, invalid};
use crate::files::picture::shape::{PictureShape, too_short_for};
use crate::line::MAX_LINE_PIXELS;

const MOST_SAMPLES: usize = 8;
/// Each needs a decoder of its own. This is the widest line in the narrowest tiles of the standard.
const MOST_CHUNKS_IN_A_ROW: usize = MAX_LINE_PIXELS / 16;

pub enum Colours {
    Direct,
    WhiteIsZero,
    Palette(Vec<[u16; 3]>),
}

/// A picture as a grid of chunks. A strip is a chunk as wide as the picture.
pub struct Structure {
    pub shape: PictureShape,
    pub packing: Packing,
    pub colours: Colours,
    pub compression: Compression,
    /// Each sample is stored as its difference from the pixel on its left.
    pub differenced: bool,
    /// Samples a pixel within a chunk.
    pub interleaved: usize,
    pub chunk_width: usize,
    pub chunk_rows: usize,
    /// Chunks side by side.
    pub across: usize,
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

    fn packing(&self) -> io::Result<Packing> {
        let bits = self.number(Tag::BitsPerSample, 1)?;
        if self.per_sample(Tag::SampleFormat)?.iter().any(|&format| format != 1) {
            Err(unsupported("signed or floating-point samples"))
        } else if self.per_sample(Tag::BitsPerSample)?.iter().any(|&other| other != u64::from(bits))
        {
            Err(unsupported("samples of unequal sizes"))
        } else if !(1..=16).contains(&bits) {
            Err(unsupported(&format!("{bits} bits a sample")))
        } else if self.number(Tag::FillOrder, 1)? != 1 {
            Err(invalid("TIFF with reversed bits is not read; convert it with `tiffcp -f msb2lsb`"))
        } else {
            Ok(Packing { bits, big_endian: self.0.file.big_endian })
        }
    }

    /// What the samples mean, and how many of a pixel's are colours.
    fn colours(&self, packing: Packing) -> io::Result<(Colours, usize)> {
        match self.number(Tag::PhotometricInterpretation, 1)? {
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
            _ => Err(unsupported("CMYK, YCbCr, Lab, mosaic or DNG colours")),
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
        let packing = tags.packing()?;
        let compression = Compression::from_tag(tags.number(Tag::Compression, 1)?)?;
        let (colours, mut used) = tags.colours(packing)?;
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
        }
        let is_planar = tags.number(Tag::PlanarConfiguration, 1)? == 2;
        let differenced = match tags.number(Tag::Predictor, 1)? {
            1 => false,
            2 => true,
            _ => return Err(unsupported("a floating-point predictor")),
        };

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
            colours,
            compression,
            differenced,
            interleaved: if is_planar { 1 } else { stored },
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
