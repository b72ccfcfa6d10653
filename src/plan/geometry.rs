//! A scan's geometry, worked out once for the frontend, the motor and the pipeline.

use std::ops::Range;

use super::{Capabilities, ColourMode, Depth, Settings};
use crate::error::{Error, Result};
use crate::line::{Dpi, LineFormat, Millimetres};

/// SANE's fixed-point lengths are cut off at this step, so a bed's own edge may arrive this short.
const FIXED_POINT_MM: f64 = 1.0 / 65536.0;

/// The picture that the frontend gets, in output pixels of a scan of the whole bed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub dpi: Dpi,
    pub left: usize,
    pub top: usize,
    pub width: usize,
    /// `None` for a scan that runs until it is stopped.
    pub height: Option<usize>,
}

impl Window {
    /// The window for these settings. It is refused if it holds no pixel.
    pub fn new(capabilities: &Capabilities, settings: &Settings) -> Result<Self> {
        let dpi = capabilities.true_dpi(settings.resolution);
        let bed = capabilities.bed(settings.source);
        let area = settings.area;
        let (left, width) = fit(dpi, area.left, area.right, bed.width)
            .map_err(|cause| cause.within("tl-x and br-x"))?;
        let (top, height) = if settings.endless {
            (0, None)
        } else {
            let (top, height) = fit(dpi, area.top, area.bottom, bed.length)
                .map_err(|cause| cause.within("tl-y and br-y"))?;
            (top, Some(height))
        };
        Ok(Self { dpi, left, top, width, height })
    }

    /// Bytes in one row of the picture, with no padding but Lineart's last bits.
    pub fn row_bytes(&self, settings: &Settings) -> usize {
        let sample_bytes = if settings.depth == Depth::Sixteen { 2 } else { 1 };
        match settings.mode {
            ColourMode::Color => self.width * 3 * sample_bytes,
            ColourMode::Gray => self.width * sample_bytes,
            ColourMode::Lineart => self.width.div_ceil(8),
        }
    }
}

/// The first pixel and the number of pixels from `from` to `to`, moved inward to lie on the bed.
fn fit(dpi: Dpi, from: Millimetres, to: Millimetres, bed: Millimetres) -> Result<(usize, usize)> {
    let pixels = |mm: f64| dpi.pixels(Millimetres(mm + FIXED_POINT_MM)).round().max(0.0) as usize;
    let whole = pixels(bed.0);
    let count = pixels(to.0 - from.0).min(whole);
    if count == 0 {
        return Err(Error::invalid(format!(
            "the scan area from {:.2} to {:.2} mm holds no pixel at {:.0} dpi; choose a larger area on the bed's {:.2} mm",
            from.0, to.0, dpi.0, bed.0
        )));
    }
    Ok((pixels(from.0).min(whole - count), count))
}

/// Where output pixels lie among capture pixels, or output rows among capture lines.
///
/// Capture pixel n covers `n..n + 1`. Output pixel n of the window covers `edge(n)..edge(n + 1)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub start: f64,
    /// Negative where the optics mirror the picture.
    pub step: f64,
}

impl Axis {
    /// Capture pixels that filters, demosaicing and repair may read beyond an output pixel's own.
    pub const MARGIN: f64 = 4.0;

    /// The axis of a window that starts at output pixel `first`, on a bed that starts at `origin`.
    pub fn new(origin: f64, capture: Dpi, output: Dpi, first: usize) -> Self {
        let step = capture.0 / output.0;
        Self { start: origin + first as f64 * step, step }
    }

    /// The same axis on a sensor of `pixels` that is read from its other end.
    #[must_use]
    pub fn mirrored(self, pixels: f64) -> Self {
        Self { start: pixels - self.start, step: -self.step }
    }

    /// The same axis, counted from capture pixel `first`.
    #[must_use]
    pub fn counted_from(self, first: f64) -> Self {
        Self { start: self.start - first, ..self }
    }

    pub fn edge(self, output: usize) -> f64 {
        self.start + output as f64 * self.step
    }

    /// The whole capture pixels that `count` output pixels need, with the margin.
    pub fn reach(self, count: usize) -> Range<i64> {
        let (near, far) = (self.edge(0), self.edge(count));
        (near.min(far) - Self::MARGIN).floor() as i64..(near.max(far) + Self::MARGIN).ceil() as i64
    }
}

/// One scan, from the lines that will be captured to the rows that will come out.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub settings: Settings,
    pub window: Window,
    pub format: LineFormat,
    /// The window among the capture pixels, for each [`Channel::index`](crate::line::Channel::index).
    pub across: [Axis; 3],
    /// The window along the lines' [`Travel`](crate::line::Travel), less each plane's delay.
    pub along: Axis,
    /// See [`ColourCorrection::matrix`](super::ColourCorrection::matrix).
    pub matrix: Option<[[f32; 3]; 3]>,
}

impl Plan {
    /// About how far the capture will travel, in its lines. `None` for an endless scan.
    pub fn travel(&self) -> Option<f64> {
        Some(self.along.reach(self.window.height?).end as f64 + self.format.longest_delay())
    }
}
