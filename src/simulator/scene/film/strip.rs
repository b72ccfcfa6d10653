//! What passes each pixel of a bed with a strip of film on it.

use std::sync::LazyLock;

use super::blemishes::Blemishes;
use super::emulsion::Emulsion;
use super::layers::{Layers, mix};
use super::outline::Outline;
use super::scenery::landscape;
use crate::error::{Error, Result};
use crate::simulator::film_settings::{FilmSettings, FrameSettings};
use crate::simulator::random::Seed;
use crate::simulator::scene::colour::{Bands, Rgb};
use crate::simulator::scene::drawing::Point;
use crate::simulator::scene::photograph::Photograph;

/// A roll of half frames, with a few to spare.
const MOST_FRAMES: usize = 80;
/// A landscape is drawn with no more pixels than this each way.
const MOST_DRAWN_PIXELS: f64 = 1200.0;
/// The light with which the code along the edge was exposed.
const CODE_LIGHT: Rgb = [0.9, 0.6, 0.2];

/// A frame is developed when it is first seen, so that a rig opens at once.
type Latent = LazyLock<Layers, Box<dyn FnOnce() -> Layers + Send>>;

pub struct Strip {
    pitch_mm: f64,
    outline: Outline,
    emulsion: Emulsion,
    frames: Vec<Option<Latent>>,
    unexposed: Rgb,
    code: Rgb,
    grain: f32,
    grain_seed: Seed,
    blemishes: Blemishes,
}

impl Strip {
    pub fn new(settings: &FilmSettings, pitch_mm: f64, seed: u64) -> Result<Self> {
        if !(1..=MOST_FRAMES).contains(&settings.frames.len()) {
            return Err(Error::invalid(format!("a strip has from 1 to {MOST_FRAMES} frames")));
        }
        let (outline, emulsion) = (Outline::new(settings), Emulsion::of(settings.stock));
        let raster = outline.frame_size.map(|mm| mm / pitch_mm);
        let frames = settings.frames.iter().enumerate().map(|(number, frame)| {
            expose(frame, number, emulsion, raster)
                .map_err(|cause| cause.within(format!("frame {}", number + 1)))
        });
        let seed = Seed::new(seed).of("film");
        Ok(Self {
            pitch_mm,
            frames: frames.collect::<Result<_>>()?,
            unexposed: emulsion.develop([0.0; 3]),
            code: emulsion.develop(CODE_LIGHT),
            grain: settings.grain.0 as f32 * emulsion.grain(pitch_mm),
            grain_seed: seed.of("grain"),
            blemishes: Blemishes::new(settings, &outline, seed),
            outline,
            emulsion,
        })
    }

    /// The first `width` pixels of a row of the bed.
    pub fn row(&self, row: usize, width: usize) -> Vec<Bands> {
        let mut pixels = vec![[1.0; 4]; width];
        self.blemishes.dim(row, self.pitch_mm, &mut pixels);
        let seeds = [0, 1, 2].map(|layer| {
            self.grain_seed.with(row as u64).with(if self.emulsion.is_silver { 0 } else { layer })
        });
        for (column, pixel) in pixels.iter_mut().enumerate() {
            let on_bed = [column, row].map(|pixel| (pixel as f64 + 0.5) * self.pitch_mm);
            let place = self.outline.on_film(on_bed);
            let open = self.cover(self.outline.depth_in_slot(on_bed[0]));
            let film = self.cover(self.outline.depth_in_film(place));
            if open * film == 0.0 {
                *pixel = [open; 4];
                continue;
            }
            let key = Seed::new(column as u64).bits();
            let grain = seeds.map(|seed| self.grain * seed.normal(key));
            let passed = self.emulsion.transmittance(self.layers(place), grain);
            for (pixel, passed) in pixel.iter_mut().zip(passed) {
                *pixel = open * (1.0 - film + film * passed * *pixel);
            }
        }
        pixels
    }

    fn layers(&self, place: Point) -> Rgb {
        let exposed = self.outline.nearest_frame(place).and_then(|(number, place, depth)| {
            let cover = self.cover(depth);
            let frame = self.frames[number].as_ref().filter(|_| cover > 0.0)?;
            let fractions = [0, 1].map(|axis| place[axis] / self.outline.frame_size[axis]);
            Some(mix(self.unexposed, frame.at(fractions), cover))
        });
        exposed.unwrap_or_else(|| {
            if self.outline.is_marked(place) { self.code } else { self.unexposed }
        })
    }

    /// The part of a pixel that a shape covers, if the pixel's centre lies `depth` inside it.
    fn cover(&self, depth: f64) -> f32 {
        (0.5 + depth / self.pitch_mm).clamp(0.0, 1.0) as f32
    }
}

/// The picture on a frame that is `raster` pixels of the bed in size, unless it is blank.
fn expose(
    frame: &FrameSettings,
    number: usize,
    emulsion: Emulsion,
    raster: Point,
) -> Result<Option<Latent>> {
    let stops = frame.stops.0;
    Ok(match (&frame.picture, frame.blank) {
        (Some(_), true) => return Err(Error::invalid("a blank frame cannot have a picture")),
        (None, true) => None,
        (Some(path), false) => {
            let scene = Photograph::load(path, |colour| colour)?;
            Some(Latent::new(Box::new(move || {
                Layers::develop(&emulsion, scene.size, raster, stops, |x, y| scene.at(x, y))
            })))
        }
        (None, false) => Some(Latent::new(Box::new(move || {
            let size = raster.map(|pixels| pixels.clamp(1.0, MOST_DRAWN_PIXELS) as usize);
            let fraction = |pixel: usize, axis: usize| (pixel as f64 + 0.5) / size[axis] as f64;
            let light = |x, y| landscape(number, [fraction(x, 0), fraction(y, 1)]);
            Layers::develop(&emulsion, size, raster, stops, light)
        }))),
    })
}
