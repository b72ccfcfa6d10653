//! A picture under a Bayer filter, as lines of cells, so that each site has a plane of its own.

use super::picture_lines::Gather;
use crate::error::{Error, Result};
use crate::files::PictureShape;
use crate::line::{Layout, LineFormat, Mosaic, PixelSpan};
use crate::pipeline::MosaicStrip;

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
