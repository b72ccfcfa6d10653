//! The rows of a TIFF picture, from its strips or tiles.

use std::io::{self, Read};

use super::compression::Compression;
use super::predictor::Predictor;
use super::structure::{Chunk, Colours, Structure};
use crate::files::picture::page::{Decoder, Opacity};
use crate::files::picture::samples::scale;
use crate::files::picture::section::Section;
use crate::files::picture::shape::PictureShape;

pub struct Reader {
    file: Section,
    structure: Structure,
    /// The chunks that hold the current row, plane after plane, with their decoders.
    open: Vec<(Chunk, Box<dyn Read + Send>)>,
    /// The row that they give next.
    next_row: usize,
    samples: Vec<u16>,
    numbers: Vec<f32>,
    bytes: Vec<u8>,
    spare: Vec<u8>,
}

impl Reader {
    pub fn new(file: Section, structure: Structure) -> Self {
        let (open, samples, numbers, bytes, spare) = Default::default();
        Self { file, structure, open, next_row: 0, samples, numbers, bytes, spare }
    }

    /// Makes the open chunks those whose next row is `y`.
    fn reach(&mut self, y: usize) -> io::Result<()> {
        let structure = &mut self.structure;
        if y.is_multiple_of(structure.chunk_rows) || y != self.next_row {
            let skipped = (y % structure.chunk_rows) as u64 * structure.chunk_row_bytes();
            self.open.clear();
            for chunk in structure.chunks_of_row(&self.file, y)? {
                let decoder = structure.compression.decoder(chunk.bytes.rest(skipped)?);
                self.open.push((chunk, decoder));
            }
        }
        self.next_row = y + 1;
        Ok(())
    }

    /// Deflate's decoder tests its checksum only when it is read past the last sample.
    fn check_ends(&mut self) -> io::Result<()> {
        let Structure { shape, chunk_rows, compression, .. } = self.structure;
        let ends_chunks = self.next_row.is_multiple_of(chunk_rows) || self.next_row == shape.height;
        if ends_chunks && compression == Compression::Deflate {
            for (_, decoder) in &mut self.open {
                io::copy(&mut decoder.take(1), &mut io::sink())?;
            }
        }
        Ok(())
    }

    /// Reads a row of counts as they are stored.
    fn read_counts(&mut self, y: usize, row: &mut [u16]) -> io::Result<Opacity> {
        self.reach(y)?;
        let Self { structure, open, samples, spare, .. } = self;
        let Structure { shape, packing, interleaved, alpha, .. } = *structure;
        samples.resize(structure.chunk_samples(), 0);
        let is_direct =
            open.len() == 1 && samples.len() == row.len() && interleaved == shape.channels;

        let mut opacity = Opacity::Opaque;
        for (chunk, decoder) in open.iter_mut() {
            let into = if is_direct { &mut *row } else { &mut samples[..] };
            packing.read(decoder, into, spare)?;
            structure.predictor.undo_counts(into, packing.largest());
            if is_direct {
                continue;
            }
            let held = chunk.sample..chunk.sample + interleaved;
            if let Some(alpha) = alpha.filter(|alpha| held.contains(alpha)) {
                // A tile may reach beyond the picture's right edge.
                let stored = samples.chunks_exact(interleaved).take(shape.width - chunk.left);
                let alpha = stored.map(|pixel| &pixel[alpha - chunk.sample]);
                opacity = opacity.max(Opacity::of(alpha, packing.largest()));
            }
            place(structure, chunk, samples, row);
        }
        self.check_ends().map(|()| opacity)
    }
}

/// Copies the colours among one row of a chunk to their places in the picture's row.
fn place<T: Copy>(structure: &Structure, chunk: &Chunk, samples: &[T], row: &mut [T]) {
    let Structure { shape, interleaved, alpha, .. } = *structure;
    if alpha != Some(chunk.sample) {
        let pixels = row.chunks_exact_mut(shape.channels).skip(chunk.left);
        let kept = interleaved.min(shape.channels);
        for (pixel, stored) in pixels.zip(samples.chunks_exact(interleaved)) {
            pixel[chunk.sample..][..kept].copy_from_slice(&stored[..kept]);
        }
    }
}

impl Decoder for Reader {
    fn shape(&self) -> PictureShape {
        self.structure.shape
    }

    fn full_scale(&self) -> Option<f32> {
        self.structure.wide?.full_scale()
    }

    /// Counts can be read like this too, and are then not scaled.
    fn read_numbers(&mut self, y: usize, row: &mut [f32]) -> io::Result<()> {
        let Some(wide) = self.structure.wide else {
            let mut counts = vec![0; row.len()];
            self.read_counts(y, &mut counts)?;
            row.iter_mut().zip(counts).for_each(|(number, count)| *number = count.into());
            return Ok(());
        };
        self.reach(y)?;
        let Self { structure, open, numbers, bytes, spare, .. } = self;
        numbers.resize(structure.chunk_samples(), 0.0);
        bytes.resize(structure.chunk_row_bytes() as usize, 0);
        for (chunk, decoder) in open.iter_mut() {
            decoder.read_exact(bytes)?;
            structure.predictor.undo_bytes(bytes, wide, spare);
            wide.decode(bytes, numbers);
            place(structure, chunk, numbers, row);
        }
        self.check_ends()
    }

    fn read(&mut self, y: usize, row: &mut [u16]) -> io::Result<Opacity> {
        let opacity = self.read_counts(y, row)?;
        let structure @ &Structure { shape, packing, .. } = &self.structure;
        match &structure.colours {
            Colours::Direct | Colours::Raw => scale(row, packing.largest()),
            Colours::WhiteIsZero => {
                scale(row, packing.largest());
                row.iter_mut().for_each(|sample| *sample = !*sample);
            }
            Colours::Palette(palette) => {
                for pixel in row.chunks_exact_mut(shape.channels) {
                    let colour = &palette[usize::from(pixel[0])];
                    pixel.copy_from_slice(&colour[..shape.channels]);
                }
            }
        }
        Ok(opacity)
    }

    fn stored_row(&mut self, y: usize) -> Option<Section> {
        let structure = &mut self.structure;
        let is_plain = (structure.compression, structure.predictor)
            == (Compression::None, Predictor::None)
            && matches!(structure.colours, Colours::Direct)
            && structure.packing.is_native()
            && structure.interleaved == structure.shape.channels
            && structure.chunk_samples() == structure.shape.samples()
            && structure.alpha.is_none();
        let chunks = is_plain.then(|| structure.chunks_of_row(&self.file, y))?.ok()?;
        let bytes = structure.chunk_row_bytes();
        chunks.first()?.bytes.part((y % structure.chunk_rows) as u64 * bytes, bytes).ok()
    }

    fn start_before(&self, y: usize) -> usize {
        match self.structure.compression {
            Compression::None => y,
            _ => y - y % self.structure.chunk_rows,
        }
    }
}
