//! The rows of a PNG picture. An interlaced one streams too, through a decoder for each pass.

use std::io::{self, BufReader};

use crate::files::picture::page::{Decoder, FourthSample, Opacity};
use crate::files::picture::samples::{DEFLATE_RATIO, Packing, is_grey, scale};
use crate::files::picture::section::{Section, invalid};
use crate::files::picture::shape::PictureShape;

/// The pixels of one pass: the first column and row, and the steps between them.
#[derive(Clone, Copy)]
struct Grid {
    left: usize,
    top: usize,
    across: usize,
    down: usize,
}

const fn grid(left: usize, top: usize, across: usize, down: usize) -> Grid {
    Grid { left, top, across, down }
}

const PROGRESSIVE: &[Grid] = &[grid(0, 0, 1, 1)];
const ADAM7: &[Grid] = &[
    grid(0, 0, 8, 8),
    grid(4, 0, 8, 8),
    grid(0, 4, 4, 8),
    grid(2, 0, 4, 4),
    grid(0, 2, 2, 4),
    grid(1, 0, 2, 2),
    grid(0, 1, 1, 2),
];

struct Pass {
    grid: Grid,
    stream: png::Reader<BufReader<Section>>,
    /// Rows of earlier passes that the stream has yet to get past.
    rows_before: usize,
}

pub struct Reader {
    shape: PictureShape,
    /// The file is long enough for that shape, at the best that Deflate can do.
    pub could_fit: bool,
    /// Samples a pixel, with alpha.
    stored: usize,
    passes: Vec<Pass>,
    samples: Vec<u16>,
    spare: Vec<u8>,
}

fn damaged(cause: png::DecodingError) -> io::Error {
    match cause {
        png::DecodingError::IoError(cause) => cause,
        other => invalid(format!("the PNG file is damaged: {other}")),
    }
}

fn decoder(file: &Section) -> png::Decoder<BufReader<Section>> {
    let mut decoder = png::Decoder::new(file.buffered());
    decoder.set_transformations(png::Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder
}

impl Reader {
    pub fn open(file: &Section, fourth: FourthSample) -> io::Result<Self> {
        let header = decoder(file).read_header_info().map_err(damaged)?.clone();
        let mut shape = PictureShape::checked(
            header.width.into(),
            header.height.into(),
            header.color_type.samples(),
            header.bit_depth as u32,
        )?;
        let bytes = header.raw_row_length() as u64 * shape.height as u64;
        let could_fit = bytes / DEFLATE_RATIO <= file.len();
        if header.color_type == png::ColorType::Rgba && fourth.is_kept(true) {
            shape.channels = 4;
        }

        let mut passes = Vec::new();
        let mut rows_before = 0;
        for &grid in if header.interlaced { ADAM7 } else { PROGRESSIVE } {
            if grid.left < shape.width && grid.top < shape.height {
                let stream = decoder(file).read_info().map_err(damaged)?;
                passes.push(Pass { grid, stream, rows_before });
                rows_before += (shape.height - grid.top).div_ceil(grid.down);
            }
        }
        let info = passes[0].stream.info();
        let palette =
            info.palette.as_deref().filter(|_| info.color_type == png::ColorType::Indexed);
        // The decoder would panic on it.
        if palette.is_some_and(|palette| !palette.len().is_multiple_of(3)) {
            return Err(invalid("the PNG file is damaged: its palette ends within a colour"));
        }
        if palette.is_some_and(|palette| !is_grey(palette.as_chunks().0)) {
            shape.channels = 3;
        }
        let stored = passes[0].stream.output_color_type().0.samples();
        Ok(Self { shape, could_fit, stored, passes, samples: Vec::new(), spare: Vec::new() })
    }
}

impl Decoder for Reader {
    fn shape(&self) -> PictureShape {
        self.shape
    }

    fn read(&mut self, y: usize, row: &mut [u16]) -> io::Result<Opacity> {
        let PictureShape { width, height, channels, bits } = self.shape;
        let packing = Packing { bits: bits.into(), big_endian: true };
        let mut opacity = Opacity::Opaque;
        for Pass { grid, stream, rows_before } in &mut self.passes {
            if y % grid.down != grid.top {
                continue;
            }
            for _ in 0..std::mem::take(rows_before) {
                stream.next_row().map_err(damaged)?;
            }
            let stored = stream.next_row().map_err(damaged)?;
            let mut bytes = stored.ok_or(io::ErrorKind::UnexpectedEof)?.data();
            if grid.across == 1 && self.stored == channels {
                packing.read(&mut bytes, row, &mut self.spare)?;
            } else {
                self.samples.resize((width - grid.left).div_ceil(grid.across) * self.stored, 0);
                packing.read(&mut bytes, &mut self.samples, &mut self.spare)?;
                let pixels = row.chunks_exact_mut(channels).skip(grid.left).step_by(grid.across);
                for (pixel, samples) in pixels.zip(self.samples.chunks_exact(self.stored)) {
                    pixel.copy_from_slice(&samples[..channels]);
                }
                if self.stored.is_multiple_of(2) && self.stored > channels {
                    let alpha = self.samples.iter().skip(self.stored - 1).step_by(self.stored);
                    opacity = opacity.max(Opacity::of(alpha, packing.largest()));
                }
            }
        }
        scale(row, packing.largest());
        if let Some(last) = self.passes.last_mut().filter(|_| y + 1 == height) {
            // The last rows' checksum comes after them.
            last.stream.finish().map_err(damaged)?;
        }
        Ok(opacity)
    }
}
