//! Lays out each platen's original, strip and lid, and finds what a photosite sees of them.

use std::ops::Range;
use std::sync::Arc;

use super::chart;
use super::colour::{Develop, FILM_BASE, Rgb, negative, weigh};
use super::drawing::Drawing;
use super::film::FilmPrint;
use super::lens::Lens;
use super::photograph::Photograph;
use super::sheet::{Print, Sheet};
use super::sightline::Sightline;
use crate::camera::{Hardware, Motion, Platen};
use crate::error::{Error, Result};
use crate::line::PixelSpan;
use crate::plan::Source;
use crate::simulator::Simulation;
use crate::simulator::random::Seed;
use crate::simulator::settings::Defect;

const LID: Rgb = [0.8; 3];
/// What lies around a bed of film, with a holder and with none.
const HOLDER: Rgb = [0.0; 3];
const CLEAR: Rgb = [1.0; 3];
/// An original's outermost pixels reach this far, so that the lid does not tinge its edges.
const MARGIN_MM: f64 = 2.0;
/// The most pixels of an original that one photosite may span.
const MOST_OVERSAMPLING: f64 = 32.0;
/// Dust: the strip's area for each speck, their radii, and the light that they leave.
const SPECK_AREA_MM2: f64 = 12.0;
const SPECK_RADII_MM: Range<f64> = 0.03..0.12;
const SPECK_SHADE: f32 = 0.3;
const MOST_SPECKS: u64 = 2000;

struct Scene {
    original: Sheet,
    /// From where to where the white strip hides all else.
    strip: Option<[f64; 2]>,
    /// The strip, if it is more than plain white.
    dusty_strip: Option<Sheet>,
    lid: Rgb,
    white: f32,
    patch: Option<PixelSpan>,
}

/// The scene at each of a rig's platens, and the lens that looks at them.
pub struct Scenes {
    lens: Lens,
    scenes: Vec<Scene>,
}

impl Scenes {
    pub fn new(hardware: &Hardware, simulation: &Simulation) -> Result<Self> {
        let lens = Lens::new(hardware, simulation);
        let (develop, lid): (Develop, _) =
            if simulation.negative { (negative, FILM_BASE) } else { (|colour| colour, LID) };
        let photograph = load_original(hardware, simulation, develop)?;
        let scene = |platen: &Platen| {
            let size = [platen.bed.width.0, platen.bed.length.0];
            let takes_film =
                platen.bed.source == Source::Transparency || hardware.platens.len() == 1;
            let (print, pitch_mm, lid): (Arc<dyn Print>, _, _) =
                match (simulation.film.as_ref().filter(|_| takes_film), &photograph) {
                    (Some(film), _) => {
                        let print = FilmPrint::new(film, size, lens.pitch_mm, simulation.seed)
                            .map_err(|cause| cause.within("simulation.film"))?;
                        let around = if film.holder_slot_mm.is_some() { HOLDER } else { CLEAR };
                        (Arc::new(print), lens.pitch_mm, around)
                    }
                    (None, Some(photograph)) => {
                        (photograph.clone(), simulation.original_dpi.length(1.0).0, lid)
                    }
                    (None, None) => {
                        (Arc::new(chart::chart(size, lens.pitch_mm, develop)), lens.pitch_mm, lid)
                    }
                };
            let reachable =
                platen.white_strip.filter(|_| matches!(hardware.motion, Motion::Stepper(_)));
            let ends = reachable.map(|[one, other]| [one.0.min(other.0), one.0.max(other.0)]);
            Ok(Scene {
                original: Sheet::new(print, platen.origin.map(|mm| mm.0), pitch_mm, MARGIN_MM, lid),
                strip: ends,
                dusty_strip: ends.filter(|_| simulation.has_defect(Defect::Dust)).map(|ends| {
                    dusty_strip(ends, platen.white_reflectance, &lens, simulation.seed)
                }),
                lid,
                white: platen.white_reflectance,
                patch: platen.white_patch,
            })
        };
        Ok(Self { scenes: hardware.platens.iter().map(scene).collect::<Result<_>>()?, lens })
    }

    /// Sets `seen` to the reflectance that each photosite sees at a platen, or under a white card.
    pub fn look(
        &mut self,
        platen: usize,
        sightline: &Sightline<'_>,
        white_card: bool,
        seen: &mut [f32],
    ) {
        let (lens, scene) = (&self.lens, &mut self.scenes[platen]);
        if white_card {
            return seen.fill(scene.white);
        }
        let reach = lens.along.reach;
        let within =
            sightline.path.iter().fold(f64::INFINITY..f64::NEG_INFINITY, |within, place| {
                within.start.min(place - reach)..within.end.max(place + reach)
            });
        let before = |place: f64| {
            let parts = sightline.path.iter().map(|centre| lens.along.before(place - centre));
            parts.sum::<f64>() / sightline.path.len() as f64
        };

        seen.fill(0.0);
        let [from, to] = scene.strip.unwrap_or_default();
        let meets_strip = from < within.end && within.start < to;
        let on_strip = |place: f64| if meets_strip { before(place.clamp(from, to)) } else { 0.0 };
        let strip = (on_strip(to) - on_strip(from)) as f32;
        let original =
            scene.original.add_to(seen, lens, sightline, &within, |at| before(at) - on_strip(at));
        let mut plain = (1.0 - strip - original) * weigh(scene.lid, sightline.spectrum);
        match &mut scene.dusty_strip {
            Some(sheet) => _ = sheet.add_to(seen, lens, sightline, &within, on_strip),
            None => plain += strip * scene.white,
        }
        seen.iter_mut().for_each(|seen| *seen += plain);

        if let Some(patch) = scene.patch {
            let index = |pixel: usize| {
                pixel.clamp(sightline.pixels.start, sightline.pixels.end) - sightline.pixels.start
            };
            seen[index(patch.first)..index(patch.last + 1)].fill(scene.white);
        }
    }
}

fn load_original(
    hardware: &Hardware,
    simulation: &Simulation,
    develop: Develop,
) -> Result<Option<Arc<Photograph>>> {
    let Some(path) = &simulation.original else { return Ok(None) };
    let (dpi, optical) = (simulation.original_dpi.0, hardware.optical_dpi.0);
    if dpi > MOST_OVERSAMPLING * optical {
        return Err(Error::invalid(format!(
            "simulation.original-dpi = {dpi} is above the limit of {MOST_OVERSAMPLING} times optical-dpi = {optical}"
        )));
    }
    let photograph =
        Photograph::load(path, develop).map_err(|cause| cause.within("simulation.original"))?;
    Ok(Some(Arc::new(photograph)))
}

/// A white strip with specks on it, across the sensor's whole view.
fn dusty_strip([from, to]: [f64; 2], white: f32, lens: &Lens, seed: u64) -> Sheet {
    let size = [lens.line_pixels as f64 * lens.pitch_mm, to - from];
    let mut drawing = Drawing::new(size, lens.pitch_mm, [white; 3], |colour| colour);
    for speck in 0..MOST_SPECKS.min((size[0] * size[1] / SPECK_AREA_MM2).ceil() as u64) {
        let seed = Seed::new(seed).of("dust").with(speck);
        let radius =
            SPECK_RADII_MM.start + (SPECK_RADII_MM.end - SPECK_RADII_MM.start) * seed.unit();
        let centre = [0, 1].map(|axis| size[axis] * seed.with(axis as u64).unit());
        drawing.disc(centre, radius, [SPECK_SHADE * white; 3]);
    }
    Sheet::new(Arc::new(drawing), [0.0, from], lens.pitch_mm, lens.pitch_mm, [white; 3])
}
