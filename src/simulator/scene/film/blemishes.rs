//! Specks, fibres and scratches: chains of rounded strokes that take away light.

use std::f64::consts::TAU;
use std::ops::Range;

use super::outline::Outline;
use crate::simulator::film_settings::FilmSettings;
use crate::simulator::random::Seed;
use crate::simulator::scene::colour::Bands;
use crate::simulator::scene::drawing::Point;

const SPECK_RADII_MM: Range<f64> = 0.008..0.07;
const FIBRE_RADII_MM: Range<f64> = 0.005..0.014;
const FIBRE_LENGTHS_MM: Range<f64> = 0.3..2.0;
const FIBRE_STROKES: u64 = 12;
const FIBRE_SHARE: f64 = 0.1;
/// Of specks and fibres, this share is opaque, and the others have these densities.
const OPAQUE_SHARE: f64 = 0.35;
const OPAQUE: f64 = 3.0;
const DUST_DENSITIES: Range<f64> = 0.1..1.0;
const SCRATCH_RADII_MM: Range<f64> = 0.004..0.014;
const SCRATCH_DENSITIES: Range<f64> = 0.1..0.6;
const SCRATCH_STROKES: u64 = 40;
/// A blemish's density in blue is up to this part more than in green, and in red as much less.
const MOST_TINT: f64 = 0.06;
/// Its density in infrared, as a part of that in green.
const INFRARED_PARTS: Range<f64> = 0.8..1.05;
/// Dust lies above the emulsion and so out of focus: its edge fades over this distance.
const EDGE_MM: f64 = 0.008;
/// A pixel is sampled this many times each way.
const SAMPLES: usize = 4;

/// A point of a chain, on the bed.
#[derive(Clone, Copy)]
struct Node {
    place: Point,
    radius: f64,
}

struct Blemish {
    nodes: Vec<Node>,
    /// The stretch of the travel that holds its nodes.
    along: Range<f64>,
    /// The part of the light that it takes where it covers all.
    loss: Bands,
}

pub struct Blemishes(Vec<Blemish>);

impl Blemishes {
    pub fn new(settings: &FilmSettings, outline: &Outline, seed: Seed) -> Self {
        let [width, length] = outline.size;
        let count = (settings.specks_per_cm2.0 * width * length / 100.0).round() as u64;
        let dust = (0..count).map(|number| dust(seed.of("dust").with(number), outline));
        let scratches = (0..settings.scratches)
            .map(|number| scratch(seed.of("scratch").with(number.into()), outline));
        Self(dust.chain(scratches).collect())
    }

    /// Dims a row of the bed, whose pixels are `pitch` millimetres wide.
    pub fn dim(&self, row: usize, pitch: f64, pixels: &mut [Bands]) {
        let edge = EDGE_MM.max(pitch / SAMPLES as f64);
        let (middle, reach) = ((row as f64 + 0.5) * pitch, SPECK_RADII_MM.end + edge + pitch);
        let meets = |from: f64, to: f64| from - reach < middle && middle < to + reach;
        for blemish in self.0.iter().filter(|it| meets(it.along.start, it.along.end)) {
            let is_near = |stroke: &&[Node]| {
                let (one, other) = (stroke[0].place[1], stroke[1].place[1]);
                meets(one.min(other), one.max(other))
            };
            let strokes: Vec<_> = blemish.nodes.windows(2).filter(is_near).collect();
            let across = extent(strokes.iter().copied().flatten(), 0);
            let column = |place: f64| ((place / pitch) as usize).min(pixels.len());
            let columns = column(across.start - reach)..column(across.end + reach);
            for (column, pixel) in columns.clone().zip(&mut pixels[columns]) {
                let cover = cover(&strokes, [column, row], pitch, edge);
                for (passed, loss) in pixel.iter_mut().zip(blemish.loss) {
                    *passed *= 1.0 - cover * loss;
                }
            }
        }
    }
}

impl Blemish {
    fn new(nodes: Vec<Node>, density: f64, seed: Seed) -> Self {
        let tint = MOST_TINT * seed.of("tint").unit();
        let parts = [1.0 - tint, 1.0, 1.0 + tint, spread(seed.of("infrared"), INFRARED_PARTS)];
        let loss = parts.map(|part| 1.0 - 10f64.powf(-density * part) as f32);
        Self { along: extent(nodes.iter(), 1), nodes, loss }
    }
}

/// A lumpy speck, or a curled fibre.
fn dust(seed: Seed, outline: &Outline) -> Blemish {
    let (strokes, radius, step, curl, lumpiness) = if seed.of("kind").unit() < FIBRE_SHARE {
        let step = spread(seed.of("length"), FIBRE_LENGTHS_MM) / FIBRE_STROKES as f64;
        (FIBRE_STROKES, spread(seed.of("radius"), FIBRE_RADII_MM), step, 0.1, 0.2)
    } else {
        let radius = spread(seed.of("radius"), SPECK_RADII_MM);
        (3, radius, 0.7 * radius, 0.4, 0.6)
    };
    let mut place = outline.on_bed([0, 1].map(|it| outline.size[it] * seed.with(it as u64).unit()));
    let mut turns = seed.of("heading").unit();
    let node = |number: u64| {
        let seed = seed.of("node").with(number);
        turns += curl * seed.signed();
        place = [place[0] + step * (TAU * turns).cos(), place[1] + step * (TAU * turns).sin()];
        Node { place, radius: radius * (1.0 - lumpiness * seed.of("radius").unit()) }
    };
    let is_opaque = seed.of("opaque").unit() < OPAQUE_SHARE;
    let density = if is_opaque { OPAQUE } else { spread(seed.of("density"), DUST_DENSITIES) };
    Blemish::new((0..=strokes).map(node).collect(), density, seed)
}

/// A line of uneven width along much of the strip, as grit in a camera draws.
fn scratch(seed: Seed, outline: &Outline) -> Blemish {
    let across = outline.size[0] / 2.0 + 0.45 * outline.frame_size[0] * seed.signed();
    let [from, to] = [0.3 * seed.of("from").unit(), 1.0 - 0.3 * seed.of("to").unit()];
    let radius = spread(seed.of("radius"), SCRATCH_RADII_MM);
    let node = |number: u64| {
        let part = number as f64 / SCRATCH_STROKES as f64;
        let along = outline.size[1] * (from + (to - from) * part);
        Node {
            place: outline.on_bed([across + 0.15 * seed.of("sway").wave(along / 60.0), along]),
            radius: radius * (1.0 - 0.6 * seed.of("node").with(number).unit()),
        }
    };
    let density = spread(seed.of("density"), SCRATCH_DENSITIES);
    Blemish::new((0..=SCRATCH_STROKES).map(node).collect(), density, seed)
}

/// A value whose logarithm is evenly spread, so that small ones are commoner.
fn spread(seed: Seed, range: Range<f64>) -> f64 {
    range.start * (range.end / range.start).powf(seed.unit())
}

fn extent<'a>(nodes: impl Iterator<Item = &'a Node>, axis: usize) -> Range<f64> {
    nodes.fold(f64::INFINITY..f64::NEG_INFINITY, |extent, node| {
        extent.start.min(node.place[axis])..extent.end.max(node.place[axis])
    })
}

/// The part of a pixel that some strokes cover.
fn cover(strokes: &[&[Node]], pixel: [usize; 2], pitch: f64, edge: f64) -> f32 {
    let depth = |within: Point| {
        let place = [0, 1].map(|axis| (pixel[axis] as f64 + within[axis]) * pitch);
        strokes.iter().map(|it| depth_in_stroke(it[0], it[1], place)).fold(f64::MIN, f64::max)
    };
    if depth([0.5; 2]) < -(pitch + edge) {
        return 0.0;
    }
    let sample = |number: usize| {
        let within = [number % SAMPLES, number / SAMPLES];
        (0.5 + depth(within.map(|it| (it as f64 + 0.5) / SAMPLES as f64)) / edge).clamp(0.0, 1.0)
    };
    (0..SAMPLES * SAMPLES).map(sample).sum::<f64>() as f32 / (SAMPLES * SAMPLES) as f32
}

fn depth_in_stroke(from: Node, to: Node, place: Point) -> f64 {
    let [x, y] = [0, 1].map(|axis| place[axis] - from.place[axis]);
    let [run, rise] = [0, 1].map(|axis| to.place[axis] - from.place[axis]);
    let part = ((x * run + y * rise) / (run * run + rise * rise)).clamp(0.0, 1.0);
    let distance = ((x - part * run).powi(2) + (y - part * rise).powi(2)).sqrt();
    from.radius + (to.radius - from.radius) * part - distance
}
