//! Balancing the colours on a negative's orange base, which a quick scan of the bed finds.

use std::time::Duration;

use super::adjust::Adjustment;
use super::meter::{Calibration, Meter};
use crate::camera::{Capture, Extras, Motion, Purpose};
use crate::error::{Error, Result};
use crate::line::{Dpi, FULL_SCALE, Millimetres, RawLine};
use crate::measure::{median, quantile};
use crate::pipeline::Corrector;
use crate::plan::{Capabilities, ColourMode, LineSink, Settings, Window};

/// The quick scan has about this many pixels, which resolves the gaps between 35 mm frames.
const PIXELS: f64 = 60_000.0;
/// Bare light passes more than this in every colour, and no film base does.
const CLEAR: f32 = 0.85;
/// Pixels this near to bare light hold some of it.
const FRINGE: usize = 2;
/// The holder passes less than this in every colour.
const OPAQUE: f32 = 0.01;
/// Film that is this much denser than the thinnest is still the base, but for grain and noise.
const GRAIN: f32 = 0.05;
/// Where the base comes out, as paper white does.
const BASE_LEVEL: f64 = 0.9;

/// The exposure that makes the base white. Gain does what exposure cannot.
pub fn balance(
    meter: &mut Meter<'_>,
    capabilities: &Capabilities,
    base: &Calibration,
) -> Result<Adjustment> {
    let setup = meter.setup;
    if matches!(setup.hardware.motion, Motion::Encoder(_) | Motion::FreeRunning(_))
        || base.white.is_none()
    {
        return Err(Error::unsupported(
            "balancing a negative needs references, and a rig that can scan the film twice; \
             set each colour's exposure instead",
        ));
    }
    let (width, pixels) = quick_scan(meter, capabilities, base)?;
    let film_base = film_base(width, &pixels).ok_or_else(|| {
        Error::invalid(
            "no film was found to balance the colours on; load a negative, or turn negative off",
        )
    })?;
    log::info!("the film base passes {film_base:.3?}");
    // Sixteen bits are ample, and keep the last bits of the arithmetic out of the exposure.
    let film_base =
        film_base.map(|passed| f64::from((passed as f32 * FULL_SCALE).round() / FULL_SCALE));
    let factors = film_base.map(|passed| BASE_LEVEL / passed.max(OPAQUE.into()));
    let least = factors.into_iter().fold(f64::INFINITY, f64::min);
    // The base is dense enough to need some times the exposure of the bare light.
    let longest = 4 * meter.longest_exposure();
    let mut wanted = Adjustment::NONE;
    for (colour, calibrated) in base.levels.exposure.into_iter().enumerate() {
        let factor = if setup.exposes_each_colour() { factors[colour] } else { least };
        let exposure = meter.possible_exposure(calibrated.mul_f64(factor), longest);
        wanted.exposure[colour] = Some(exposure);
        wanted.gain[colour] *= factors[colour] / exposure.div_duration_f64(calibrated);
    }
    Ok(wanted)
}

/// The whole bed's transmittance, as its width and its pixels.
fn quick_scan(
    meter: &mut Meter<'_>,
    capabilities: &Capabilities,
    base: &Calibration,
) -> Result<(usize, Vec<[f32; 3]>)> {
    let setup = meter.setup;
    let bed = setup.platen.bed;
    let pitch = Millimetres((bed.width.0 * bed.length.0 / PIXELS).sqrt());
    let finest = setup.hardware.optical_dpi.0 / setup.mode.binning as f64;
    let dpi = Dpi((1.0 / Dpi(1.0).pixels(pitch)).min(finest));
    let count = |length| (dpi.pixels(length) as usize).max(1);
    let window =
        Window { dpi, left: 0, top: 0, width: count(bed.width), height: Some(count(bed.length)) };
    let settings = Settings {
        mode: if meter.whole_line.format.has_colour() {
            ColourMode::Color
        } else {
            ColourMode::Gray
        },
        preview: true,
        ..capabilities.default_settings()
    };
    let capture =
        Capture::new(meter.device, &setup, (&base.levels, Extras::NONE), &settings, window)?;
    let references = Adjustment::NONE.references(meter, base.clone(), &base.levels, None);
    let corrector = Corrector::new(&capture.plan, &references)?;
    let mut picture =
        LinearPicture { planes: vec![Vec::new(); corrector.channels().len()], corrector };
    capture.run(meter.device, &setup, Purpose::QuickScan, &mut picture, meter.stop)?;
    picture.corrector.finish()?;
    picture.take_rows();
    meter.device.brake()?;
    let planes = picture.planes;
    let pixel = |index: usize| std::array::from_fn(|colour| planes[colour % planes.len()][index]);
    Ok((window.width, (0..planes[0].len()).map(pixel).collect()))
}

struct LinearPicture {
    corrector: Corrector,
    planes: Vec<Vec<f32>>,
}

impl LinearPicture {
    fn take_rows(&mut self) {
        while self.corrector.pull(&mut self.planes) {}
    }
}

impl LineSink for LinearPicture {
    fn push(&mut self, line: &RawLine) -> Result<()> {
        self.corrector.push(line)?;
        self.take_rows();
        Ok(())
    }

    fn wait_for_room(&mut self, _patience: Duration) -> bool {
        true
    }
}

/// The colour of the thinnest film, leaving out sprocket holes, gaps and the holder.
fn film_base(width: usize, pixels: &[[f32; 3]]) -> Option<[f64; 3]> {
    let height = pixels.len() / width;
    let around =
        |place: usize, size: usize| place.saturating_sub(FRINGE)..size.min(place + FRINGE + 1);
    let is_clear = |x: usize, y: usize| pixels[y * width + x].iter().all(|&value| value > CLEAR);
    let is_film = |(index, pixel): (usize, &[f32; 3])| {
        let (x, y) = (index % width, index / width);
        pixel.iter().any(|&value| value > OPAQUE)
            && !around(y, height).any(|y| around(x, width).any(|x| is_clear(x, y)))
    };
    let is_film: Vec<bool> = pixels.iter().enumerate().map(is_film).collect();
    // A pixel is judged by the film around it. By its own light, the ones that noise has brightened
    // would be chosen, and the weakest colour's base would seem far too thin. By the fringe of bare
    // light, the ones that resampling darkens beside an edge would be, and it would seem too dense.
    let passed_around = |index: usize| {
        let near = |place: usize, size: usize| place.saturating_sub(1)..size.min(place + 2);
        let square = near(index / width, height)
            .flat_map(|y| near(index % width, width).map(move |x| y * width + x));
        let ring = square.filter(|&other| other != index && is_film[other]);
        ring.clone().flat_map(|other| pixels[other]).sum::<f32>() / ring.count().max(1) as f32
    };
    let film: Vec<(f32, &[f32; 3])> = pixels
        .iter()
        .enumerate()
        .filter(|&(index, _)| is_film[index])
        .map(|(index, pixel)| (passed_around(index), pixel))
        .collect();
    let most = quantile(&mut film.iter().map(|&(passed, _)| passed).collect::<Vec<_>>(), 0.995);
    let thinnest = film.iter().filter(|&&(passed, _)| passed >= most * (1.0 - GRAIN));
    let typical = |colour: usize| {
        median(&mut thinnest.clone().map(|(_, pixel)| pixel[colour]).collect::<Vec<_>>()).into()
    };
    (!film.is_empty()).then(|| std::array::from_fn(typical))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_does_not_make_the_base_seem_thinner() {
        let noise = |index: usize| {
            (crc32fast::hash(&(index * index).to_le_bytes()) % 1001) as f32 / 500.0 - 1.0
        };
        let pixels: Vec<_> =
            (0..40_000).map(|index| [0.06, 0.03, 0.016 + 0.008 * noise(index)]).collect();
        let blue = film_base(200, &pixels).unwrap()[2];
        assert!((blue / 0.016 - 1.0).abs() < 0.02, "{blue}");
    }

    #[test]
    fn sprocket_holes_their_edges_and_the_holder_are_not_the_base() {
        let (base, frame, holder) = ([0.5, 0.25, 0.125], [0.2, 0.1, 0.05], [0.0; 3]);
        let (hole, edge) = ([1.0; 3], [0.75, 0.62, 0.56]);
        let row = [holder, edge, hole, hole, edge, base, base, base, frame, frame, frame, holder];
        assert_eq!(film_base(row.len(), &row.repeat(5)), Some([0.5, 0.25, 0.125]));
        assert_eq!(film_base(2, &[hole, holder, hole, holder]), None);
    }
}
