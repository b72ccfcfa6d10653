//! A picture under a Bayer filter, as lines of red, green and blue.
//!
//! Its references belong to single sites, so they are applied before the colours are interpolated.
//! All later steps see a clean RGB capture.

use std::cell::Cell;
use std::ops::ControlFlow;

use super::picture_lines::Gather;
use super::raw_capture::{LineVisitor, RawCapture, StoredLines};
use crate::error::{Error, Result};
use crate::files::PictureShape;
use crate::line::{
    Channel, FULL_SCALE, Layout, LineFormat, Mosaic, PixelSpan, RawLine, References, Travel,
};
use crate::pipeline::MosaicStrip;
use crate::stop::Stop;

/// Two rows of a mosaic as one line, whose pixels are cells of 2 x 2 sites.
pub struct MosaicCells {
    pub format: LineFormat,
    pub gather: Gather,
    /// The filter over the first active pixel.
    pub mosaic: Mosaic,
}

impl MosaicCells {
    /// `mosaic` is the filter over the first raw pixel.
    pub fn new(
        mosaic: Mosaic,
        shape: PictureShape,
        layout: Layout,
        patch: Option<PixelSpan>,
    ) -> Result<Self> {
        let active = layout.active;
        if shape.channels != 1 || shape.height < 2 || active.count() < 2 {
            return Err(Error::invalid(format!(
                "a mosaic needs grey lines, with at least 2 x 2 active pixels, but this has {shape}"
            )));
        }
        // Cells start at the first active pixel, and only whole ones measure black or the lamp.
        let shift = active.first % 2;
        let cell = |pixel: usize| pixel.saturating_sub(shift) / 2;
        let within = |span: PixelSpan| {
            let (first, end) = (cell(span.first + 1), cell(span.last + 1));
            let fault = || {
                Error::invalid(format!("the pixels {span} hold too few whole cells of the mosaic"))
            };
            let is_enough = end >= first + layout.taps;
            is_enough.then(|| PixelSpan { first, last: end - 1 }).ok_or_else(fault)
        };
        let cells = Layout {
            active: PixelSpan { first: cell(active.first), last: cell(active.last) },
            shielded: layout.shielded.map(within).transpose()?,
            taps: if layout.taps.is_multiple_of(2) { layout.taps / 2 } else { layout.taps },
            inverted: layout.inverted,
        };
        if cells.taps > 1 {
            within(active)?;
        }
        let mosaic = if shift == 0 { mosaic } else { one_pixel_on(mosaic) };
        let count = cell(shape.width - 1) + 1;
        let patch = patch.map(within).transpose()?;
        let format = LineFormat::interleaved(cells, patch, count, &MosaicStrip::sites(mosaic));
        let source = |sample: usize| {
            let pixel = shift + sample / 4 * 2 + sample % 2;
            // A cell that is only half there borrows the nearest site of the same colour.
            let is_missing = sample % 2 == 1 && (pixel == active.last + 1 || pixel == shape.width);
            sample / 2 % 2 * shape.width + if is_missing { pixel - 2 } else { pixel }
        };
        let gather = Gather { rows: 2, sources: (0..4 * count).map(source).collect() };
        Ok(Self { format, gather, mosaic })
    }
}

fn one_pixel_on(mosaic: Mosaic) -> Mosaic {
    match mosaic {
        Mosaic::Rggb => Mosaic::Grbg,
        Mosaic::Grbg => Mosaic::Rggb,
        Mosaic::Gbrg => Mosaic::Bggr,
        Mosaic::Bggr => Mosaic::Gbrg,
    }
}

/// Makes a capture of cells, if it is one, a capture of red, green and blue.
pub fn develop(capture: &mut RawCapture) {
    let Some(mosaic) = capture.mosaic.take() else { return };
    let size @ [width, _] = [capture.width, capture.end.travel as usize];
    let colours =
        LineFormat::interleaved(Layout::whole_line(width), None, width, &Channel::COLOURS);
    let format = std::mem::replace(&mut capture.format, colours);
    let (references, has_warned) = (std::mem::take(&mut capture.references), Cell::new(false));
    capture.wrap_lines(|cells| DevelopedMosaic {
        cells,
        format,
        references,
        mosaic,
        size,
        has_warned,
    });
}

struct DevelopedMosaic {
    cells: Box<dyn StoredLines>,
    format: LineFormat,
    references: References,
    mosaic: Mosaic,
    size: [usize; 2],
    has_warned: Cell<bool>,
}

impl StoredLines for DevelopedMosaic {
    fn play(&self, _first_line: u64, stop: &Stop, visit: &mut LineVisitor<'_>) -> Result<()> {
        let mut strip = MosaicStrip::new(&self.format, &self.references, self.mosaic, self.size)?;
        let width = self.size[0];
        let mut line = RawLine { samples: vec![0; 3 * width], ..RawLine::default() };
        let mut develop = |cells: Option<&RawLine>| {
            let colours = strip.push(cells)?;
            for start in (0..colours[0].len()).step_by(width) {
                for (index, colour) in colours.iter().enumerate() {
                    let pixels = line.samples.as_chunks_mut::<3>().0.iter_mut();
                    for (pixel, light) in pixels.zip(&colour[start..]) {
                        // A count at either end would later be taken for the converter's clipping.
                        pixel[index] = ((light * FULL_SCALE + 0.5) as u16).clamp(1, u16::MAX - 1);
                    }
                }
                line.travel = Travel::steady(line.stamp.number);
                if visit(&line)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
                line.stamp.number += 1;
            }
            Ok(ControlFlow::Continue(()))
        };
        let mut flow = ControlFlow::Continue(());
        self.cells.play(0, stop, &mut |cells| develop(Some(cells)).inspect(|&it| flow = it))?;
        if flow.is_continue() {
            develop(None).map(drop)?;
        }
        if !self.has_warned.replace(true) {
            strip.warnings().iter().for_each(|warning| log::warn!("{warning}"));
        }
        Ok(())
    }
}
