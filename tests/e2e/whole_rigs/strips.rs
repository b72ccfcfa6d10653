//! A strip of film on a drawn rig: its frames, as positives or not, with or without their dust.

use super::case::{Case, Outcome, Played, must_be_right, verdict};
use super::configuration::NAME;
use super::dice::Dice;
use super::extras::Extras;
use super::light::{LUMINANCE, Light};
use super::original::BASE_LEVEL;
use super::rig::{Rig, White, gap};
use super::scan::Scan;
use super::story::Story;
use super::texture::Texture;
use super::{causes, edits};
use crate::support::{Picture, srgb_from_linear};

/// A half frame, across and along, and the film's width.
const FRAME_MM: [f64; 2] = [24.0, 18.0];
const FILM_MM: f64 = 35.0;
const GAP_MM: f64 = 2.0;
/// The bed is this much larger than the film on each side.
const MARGIN_MM: f64 = 1.5;
/// Each edge of a frame may be out by this much, as `docs/film.md` says, and by a pixel.
const EDGE_MM: f64 = 0.3;
/// A frame is compared with its scene in squares of this many pixels, which hides grain and dust.
const SQUARE: usize = 6;
const LEAST_CORRELATION: f64 = 0.95;
/// The part by which a frame's contrast may differ from the straight part of its film's curves.
const CONTRAST_ERROR: f64 = 0.3;

struct Strip {
    stock: &'static str,
    /// `None` is a blank frame.
    scenes: Vec<Option<Texture>>,
    degrees: f64,
}

/// A scene's light, at parts of its frame's width and length. Colour 3 is the luminance.
fn light(scene: &Texture, x: f64, y: f64, colour: usize) -> f64 {
    if colour == 3 {
        return (0..3).map(|own| LUMINANCE[own] * light(scene, x, y, own)).sum();
    }
    let layer = |layer| scene.layer(layer, 7.0 * x, 5.0 * y);
    0.18 * (1.4 * layer(0) + 0.7 * layer(1 + colour)).exp()
}

impl Strip {
    fn draw(dice: &mut Dice) -> Self {
        let stock = dice.pick(&["colour-negative", "colour-negative", "black-and-white", "slide"]);
        let mut scenes = vec![Some(Texture::draw(dice)), Some(Texture::draw(dice))];
        if dice.chance(0.2) {
            scenes.insert(1, None);
        }
        Self { stock, scenes, degrees: dice.pick(&[0.0, 1.0]) * dice.real(-1.5..1.5) }
    }

    /// Writes its scenes, and gives its keys.
    fn save(&self, case: &Case, specks_per_cm2: usize) -> String {
        let frame = |(number, scene): (usize, &Option<Texture>)| {
            let Some(scene) = scene else {
                return format!("{{ blank = true, gap-mm = {GAP_MM} }}");
            };
            let picture = Picture::from_fn(160, 120, 3, |x, y, colour| {
                let (x, y) = ((x as f64 + 0.5) / 160.0, (y as f64 + 0.5) / 120.0);
                srgb_from_linear(light(scene, x, y, colour).min(1.0) as f32)
            });
            picture.save(case.folder.path(&format!("scene-{number}.pnm")));
            format!("{{ picture = \"scene-{number}.pnm\", gap-mm = {GAP_MM} }}")
        };
        let frames: Vec<String> = self.scenes.iter().enumerate().map(frame).collect();
        format!(
            "simulation.film = {{ stock = {:?}, format = \"half-frame\", crooked-degrees = {}, \
             corner-mm = [{MARGIN_MM}, {MARGIN_MM}], specks-per-cm2 = {specks_per_cm2}, \
             frames = [{}] }}",
            self.stock,
            self.degrees,
            frames.join(", ")
        )
    }

    /// A film scanner whose bed is as large as the strip, at 150 dpi or more.
    fn rig(&self, dice: &mut Dice) -> Rig {
        let length_mm = self.scenes.len() as f64 * (FRAME_MM[1] + GAP_MM) + 1.0 + 2.0 * MARGIN_MM;
        loop {
            let mut rig = edits::new_rig(dice);
            let width = rig.view()[0].min(420.0) - dice.real(0.0..60.0);
            rig.stations.truncate(1);
            (rig.scans_only_film, rig.wants_infrared) = (true, true);
            rig.optical_dpi = 25.4 * width / (FILM_MM + 2.0 * MARGIN_MM);
            rig.stations[0].size = [width, length_mm / rig.mm(1.0)];
            rig.stations[0].origin[0] = dice.real(0.0..1.0) * (rig.view()[0] - width);
            // This judge allows for no unsteady lamp, and for no noise in a weak colour.
            rig.world.defects.retain(|defect| !["flicker", "lamp-drift"].contains(defect));
            let light = Light::new(&rig, 0, &rig.sensor.modes()[0], rig.has_colour_at(0));
            rig.world.noise &= light.least_fill() > 0.3;
            let station = rig.stations[0];
            let is_clear = station.strip().is_none_or(|strip| gap(strip, station.bed(1)) > 0.0);
            let is_sharp = !rig.stares() && rig.sensor.photosite_lines() < 4.0;
            let is_small = !rig.sensor.is_built_in && rig.optical_dpi >= 150.0;
            if is_clear && is_sharp && is_small && rig.is_legal() {
                return rig;
            }
        }
    }

    /// The slope of a frame's logarithm against its scene's, from `docs/simulator.md`.
    fn contrast(&self, is_positive: bool) -> f64 {
        match self.stock {
            "slide" => 1.8,
            _ if is_positive => 1.0,
            _ => -0.6,
        }
    }

    fn faults(&self, frames: &[Picture], dpi: f64, is_positive: bool) -> Vec<String> {
        let scenes: Vec<&Texture> = self.scenes.iter().flatten().collect();
        if frames.len() != scenes.len() {
            return vec![format!("there are {} frames, not {}", frames.len(), scenes.len())];
        }
        let mut faults = Vec::new();
        for (number, (frame, scene)) in (1..).zip(frames.iter().zip(scenes)) {
            let size_mm = [frame.width, frame.height].map(|pixels| pixels as f64 * 25.4 / dpi);
            if (0..2).any(|it| (size_mm[it] - FRAME_MM[it]).abs() > 2.0 * (EDGE_MM + 25.4 / dpi)) {
                faults.push(format!("frame {number} measures {size_mm:.1?} mm"));
                continue;
            }
            for channel in 0..frame.channels {
                let is_grey = frame.channels == 1 || self.stock == "black-and-white";
                let [correlation, slope] =
                    regression(&frame.channel(channel), scene, if is_grey { 3 } else { channel });
                let error = slope / self.contrast(is_positive) - 1.0;
                if !(correlation.abs() >= LEAST_CORRELATION && error.abs() <= CONTRAST_ERROR) {
                    faults.push(format!(
                        "channel {channel} of frame {number} follows its scene by \
                         {correlation:.3}, with a contrast of {slope:.2}"
                    ));
                }
            }
        }
        faults
    }
}

/// The correlation and the slope of a grey frame's logarithm against its scene's.
fn regression(frame: &Picture, scene: &Texture, colour: usize) -> [f64; 2] {
    let (small, mut pairs) = (frame.shrunk(SQUARE), Vec::new());
    for (x, y) in (1..small.height - 1).flat_map(|y| (1..small.width - 1).map(move |x| (x, y))) {
        let part = |square: usize, side: usize| (square as f64 + 0.5) * SQUARE as f64 / side as f64;
        let truth = light(scene, part(x, frame.width), part(y, frame.height), colour);
        pairs.push([truth.ln(), f64::from(small.at(x, y, 0)).ln()]);
    }
    let mean =
        |of: &dyn Fn(&[f64; 2]) -> f64| pairs.iter().map(of).sum::<f64>() / pairs.len() as f64;
    let covariance =
        |a: usize, b: usize| mean(&|it| it[a] * it[b]) - mean(&|it| it[a]) * mean(&|it| it[b]);
    let slope = covariance(0, 1) / covariance(0, 0);
    [slope * (covariance(0, 0) / covariance(1, 1)).sqrt(), slope]
}

/// How many pixels stand out by a quarter from all four of those that lie three pixels away.
fn specks(frames: &[Picture]) -> usize {
    let of_frame = |frame: &Picture| {
        let at = |x, y| frame.at(x, y, frame.channels / 2);
        let places = (6..frame.height - 6).flat_map(|y| (6..frame.width - 6).map(move |x| (x, y)));
        let stands_out = |&(x, y): &(usize, usize)| {
            let around = [at(x - 3, y), at(x + 3, y), at(x, y - 3), at(x, y + 3)];
            around.iter().all(|it| at(x, y) > 1.25 * it + 0.01)
                || around.iter().all(|it| 1.25 * at(x, y) + 0.01 < *it)
        };
        places.filter(stands_out).count()
    };
    frames.iter().map(of_frame).sum()
}

/// The frames of a scan, unless a message names a cause that fits.
fn frames(
    story: &mut Story,
    scan: &Scan,
    remarks: &[&str],
) -> Result<Option<Vec<Picture>>, String> {
    let name = if scan.extras.removes_dust { "clean" } else { "frame" };
    let options = format!("{} --find-frames=yes --batch={name}-%d.pnm", scan.options(&story.rig));
    let run = story.case.scanimage(NAME, &options);
    let causes = causes::of_scan(&story.rig, scan, story.references(0));
    let paths = (1..).map(|number| story.case.folder.path(&format!("{name}-{number}.pnm")));
    let pictures = paths.take_while(|path| path.exists()).map(Picture::load);
    Ok(must_be_right(&run, &causes, remarks)?.then(|| pictures.collect()))
}

/// `film-type` must expose for the base, which shows in the gap after the first frame.
fn fault_of_base(story: &mut Story, mut scan: Scan) -> Option<String> {
    let middle_mm = [MARGIN_MM + FILM_MM / 2.0, MARGIN_MM + 1.5 * GAP_MM + FRAME_MM[1]];
    let [x, y] = middle_mm.map(|mm| (mm * scan.dpi / 25.4) as usize);
    scan.extras = Extras { stops: scan.extras.stops, ..Extras::NONE };
    (scan.corner, scan.size) = ([x - 20, y - 2], [40, 4]);
    let gap = story.case.scanimage(NAME, &scan.options(&story.rig)).picture();
    let levels: Vec<f64> = (0..gap.channels).map(|own| gap.channel(own).mean()).collect();
    let wanted = BASE_LEVEL * scan.exposure_factor();
    let is_right = levels.iter().all(|level| (level / wanted - 1.0).abs() <= 0.04);
    (!is_right).then(|| format!("the base comes out at {levels:.3?}, not at {wanted:.3}"))
}

pub fn play(case: &mut Case) -> Played {
    let dice = &mut case.dice;
    let strip = Strip::draw(dice);
    let mut rig = strip.rig(dice);
    let is_negative = strip.stock != "slide";
    let mut scan = Scan::of_whole_bed(&rig, dice);
    scan.negative = is_negative && !rig.is_conveyor() && dice.chance(0.5);
    scan.extras = Extras {
        exposures: if rig.is_conveyor() || rig.sensor.is_area() {
            1
        } else {
            dice.pick(&[1, 1, 2, 3])
        },
        stops: dice.pick(&[0.0, 0.0, -0.5, -1.0]),
        removes_dust: rig.infrared_output(0).is_some() && dice.chance(0.6),
        makes_positive: is_negative && dice.chance(0.7),
        ..Extras::NONE
    };
    // Noise would be counted as specks.
    rig.world.noise &= !scan.extras.removes_dust;
    let keys = strip.save(case, if scan.extras.removes_dust { 30 } else { 2 });
    let mut story = Story::new(case, rig);
    if story.rig.stations[0].white == White::ByHand && !story.calibrate(0)? {
        return Ok(vec![Outcome::Named]);
    }
    story.configure(&keys);
    // Silver stops infrared, so such film keeps its dust.
    let is_silver = strip.stock == "black-and-white";
    let mut remarks = causes::false_alarms(&story.rig, &scan);
    remarks.extend(is_silver.then_some("shows in infrared"));
    // The crooked end of so short a strip can pass for film that is too bright.
    remarks.extend((strip.degrees != 0.0).then_some("negative is over-exposed"));
    let Some(pictures) = frames(&mut story, &scan, &remarks)? else {
        return Ok(vec![Outcome::Named]);
    };
    let mut faults = strip.faults(&pictures, scan.dpi, scan.extras.makes_positive);
    if faults.is_empty() && scan.extras.removes_dust && !is_silver {
        scan.extras.removes_dust = false;
        if let Some(dusty) = frames(&mut story, &scan, &remarks)? {
            let [before, after] = [&dusty, &pictures].map(|frames| specks(frames));
            faults.extend((2 * after > before).then(|| format!("{after} of {before} specks stay")));
        }
    }
    if scan.negative {
        faults.extend(fault_of_base(&mut story, scan));
    }
    Ok(vec![verdict(&faults)?])
}

#[test]
fn spoilt_frames_do_not_pass() {
    let strip = Strip { stock: "colour-negative", ..Strip::draw(&mut Dice::new(1)) };
    let frames = |height: usize, sample: &dyn Fn(&Texture, f64, f64, usize) -> f64| {
        let frame = |scene| {
            Picture::from_fn(240, height, 3, |x, y, colour| {
                sample(scene, (x as f64 + 0.5) / 240.0, (y as f64 + 0.5) / 180.0, colour) as f32
            })
        };
        strip.scenes.iter().flatten().map(frame).collect::<Vec<_>>()
    };
    let passes = |frames: &[Picture]| strip.faults(frames, 254.0, true).is_empty();
    let right = frames(180, &light);
    assert!(passes(&right) && specks(&right) == 0);
    let spoilt = [
        ("one missing", right[..1].to_vec()),
        ("out of order", right.iter().rev().cloned().collect()),
        ("cut short", frames(165, &light)),
        ("black", frames(180, &|_, _, _, _| 0.0)),
        ("negative", frames(180, &|it, x, y, c| 0.05 / light(it, x, y, c))),
        ("flat", frames(180, &|it, x, y, c| light(it, x, y, c).powf(0.6))),
        ("mirrored", frames(180, &|it, x, y, c| light(it, 1.0 - x, y, c))),
        ("swapped", frames(180, &|it, x, y, c| light(it, x, y, 2 - c))),
        ("moved", frames(180, &|it, x, y, c| light(it, x, y + 0.1, c))),
    ];
    for (name, frames) in spoilt {
        assert!(!passes(&frames), "{name}");
    }
    let mut dusty = right;
    dusty[0].samples[3 * (90 * 240 + 120) + 1] *= 0.5;
    assert_eq!(specks(&dusty), 1);
}
