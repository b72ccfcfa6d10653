//! From a mosaic's cells to lines of red, green and blue.
//!
//! Its references belong to single sites, so they are applied before the colours are interpolated.
//! All later steps see an even RGB capture, whose counts still hold the noise below black and the
//! highlights above full scale.

use std::cell::Cell;
use std::ops::ControlFlow;

use super::light::{LightReader, NEARLY_CLIPPED};
use crate::error::Result;
use crate::line::{
    Channel, FULL_SCALE, Layout, LineFormat, Mosaic, Plane, PlaneProfile, Profile, RawLine,
    References, Travel,
};
use crate::measure::quantile;
use crate::pipeline::MosaicStrip;
use crate::replay::raw_capture::{LineVisitor, RawCapture, StoredLines};
use crate::stop::Stop;

/// The count of black in corrected lines. The interpolation gives nothing further below it.
const PEDESTAL: f32 = 1285.0;
/// All colours end where this share of the sites saturate, so that saturated highlights stay white.
const SATURATED_SITES: f32 = 0.1;

/// Makes a capture of cells, if it is one, a capture of red, green and blue.
pub fn develop(capture: &mut RawCapture, stop: &Stop) -> Result<()> {
    let Some(mosaic) = capture.mosaic.take() else { return Ok(()) };
    let size @ [width, _] = [capture.width, capture.end.travel as usize];
    let colours =
        LineFormat::interleaved(Layout::whole_line(width), None, width, &Channel::COLOURS);
    let (black, even) = if is_corrected(capture) {
        let brightest = saturating_light(capture, mosaic, stop)?.max(1.0);
        capture.amplify(|_, _, _| Some(1.0 / brightest));
        (PEDESTAL, even_references(&colours, brightest))
    } else {
        (0.0, References::default())
    };
    let format = std::mem::replace(&mut capture.format, colours);
    let references = std::mem::replace(&mut capture.references, even);
    capture.wrap_lines(|cells| DevelopedMosaic {
        cells,
        format,
        references,
        mosaic,
        size,
        black,
        has_warned: Cell::new(false),
    });
    Ok(())
}

/// Whether a site's light is anything but its count, and so may lie beyond the range of counts.
fn is_corrected(capture: &RawCapture) -> bool {
    let References { white, pixel_gains, .. } = &capture.references;
    capture.has_black() || white.is_some() || !pixel_gains.is_empty()
}

fn saturating_light(capture: &RawCapture, mosaic: Mosaic, stop: &Stop) -> Result<f32> {
    let sites = MosaicStrip::sites(mosaic);
    let mut levels = LightReader::new(capture, &sites, stop).clip_levels()?.concat();
    // Unlit sites are made black, and so saturate at no light.
    levels.retain(|&level| level > 0.0);
    Ok(quantile(&mut levels, SATURATED_SITES) / NEARLY_CLIPPED)
}

/// The references of lines that have black at the pedestal, and the `brightest` light at full scale.
fn even_references(format: &LineFormat, brightest: f32) -> References {
    let even = |level: f32| {
        let plane = |&Plane { pixels, .. }: &Plane| PlaneProfile {
            pixels,
            levels: vec![level; pixels.count],
            black: 0.0,
            patch: None,
        };
        Some(Profile { planes: format.planes.iter().map(plane).collect() })
    };
    // A white at full scale would be refused as saturated, so this one has half the light.
    References {
        dark: even(PEDESTAL),
        white: even(PEDESTAL.midpoint(FULL_SCALE)),
        white_reflectance: brightest / 2.0,
        ..References::default()
    }
}

struct DevelopedMosaic {
    cells: Box<dyn StoredLines>,
    format: LineFormat,
    references: References,
    mosaic: Mosaic,
    size: [usize; 2],
    /// The count that is given for no light.
    black: f32,
    has_warned: Cell<bool>,
}

impl StoredLines for DevelopedMosaic {
    fn play(&self, _first_line: u64, stop: &Stop, visit: &mut LineVisitor<'_>) -> Result<()> {
        let mut strip = MosaicStrip::new(&self.format, &self.references, self.mosaic, self.size)?;
        let (width, gain, offset) = (self.size[0], FULL_SCALE - self.black, self.black + 0.5);
        let mut line = RawLine { samples: vec![0; 3 * width], ..RawLine::default() };
        let mut develop = |cells: Option<&RawLine>| {
            let colours = strip.push(cells)?;
            for start in (0..colours[0].len()).step_by(width) {
                for (index, colour) in colours.iter().enumerate() {
                    let pixels = line.samples.as_chunks_mut::<3>().0.iter_mut();
                    for (pixel, light) in pixels.zip(&colour[start..]) {
                        // A count at either end would later be taken for the converter's clipping.
                        pixel[index] = ((light * gain + offset) as u16).clamp(1, u16::MAX - 1);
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
