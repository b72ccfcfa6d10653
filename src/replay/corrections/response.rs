//! Making the counts of a capture, and those of its references, proportional to light.

use std::cell::Cell;
use std::path::Path;

use crate::error::Result;
use crate::files::read_pairs;
use crate::line::{FULL_SCALE, LineFormat, RawLine, References, ResponseCurve};
use crate::measure::{BlackTracker, check_references, median, rising};
use crate::replay::keys::Replay;
use crate::replay::raw_capture::{LineVisitor, Origin, RawCapture, StoredLines};
use crate::stop::Stop;

/// The linear count of black, where that is known. Noise below it must not be cut off.
const PEDESTAL: f32 = 1024.0;
/// Counts beyond the table may reach this many times its greatest light.
const MOST_LIGHT: f64 = 2.0;
/// The share of the samples that may lie beyond the table without a warning.
const MOST_BEYOND: f64 = 0.01;
/// A table that is off by this share of full scale at black counts from somewhere else.
const BLACK_TOLERANCE: f64 = 0.01;

/// Applies the table in the file at `path`.
pub fn linearise(replay: &Replay, path: &Path, capture: &mut RawCapture) -> Result<()> {
    let bits = match capture.origin {
        Origin::Picture { bits, .. } => replay.bits.unwrap_or(bits),
        Origin::Recording(_) => 16,
    };
    let top_count = 2f64.powi(bits.min(16).into()) - 1.0;
    let curve = ResponseCurve::new(read_pairs(path, "light")?, top_count)
        .map_err(|cause| cause.within(path.display()))?;
    let has_black = capture.has_black();
    let RawCapture { format, references, .. } = capture;
    let counts_from_zero = curve.last_unlit_count() > BLACK_TOLERANCE * f64::from(FULL_SCALE);
    if has_black && counts_from_zero || curve.light(0.0) > BLACK_TOLERANCE {
        log::warn!(
            "{}: its light does not start at count 0, but its counts are taken above black; if \
             they include black, take that off them",
            path.display()
        );
    }
    let table = LinearCounts::new(&curve, has_black);
    let planes = linearise_references(format, references, &table);
    let has_white = references.white.is_some();
    let raw = format.clone();
    format.inverted = false;
    check_references(format, references)?;
    let full_scale = table.full_scale;
    let last_count = curve.last_count() as f32;
    let name = path.display().to_string();
    let has_warned = Cell::new(false);
    capture.wrap_lines(|inner| LinearLines {
        inner,
        raw,
        planes,
        table,
        last_count,
        name,
        has_warned,
    });
    if !has_white && full_scale != FULL_SCALE {
        capture.amplify(|_, _, _| Some(FULL_SCALE / full_scale));
    }
    Ok(())
}

/// The curve for each whole 16-bit count, scaled to fill the 16 bits of a line.
struct LinearCounts {
    /// From `-FULL_SCALE` to `FULL_SCALE` counts above black.
    levels: Vec<f32>,
    pedestal: f32,
    /// The level of a light of 1.
    full_scale: f32,
}

impl LinearCounts {
    fn new(curve: &ResponseCurve, has_black: bool) -> Self {
        let pedestal = if has_black { PEDESTAL } else { 0.0 };
        let most = curve.light(FULL_SCALE.into()).min(MOST_LIGHT);
        let full_scale = (FULL_SCALE - pedestal) / most as f32;
        let level = |count: i32| full_scale * curve.light(count.into()) as f32;
        Self { levels: (-65535..=65536).map(level).collect(), pedestal, full_scale }
    }

    /// The linear level of so many counts above black.
    fn level(&self, counts: f32) -> f32 {
        let counts = counts.clamp(-FULL_SCALE, FULL_SCALE);
        let below = (counts + FULL_SCALE) as usize;
        let (low, high) = (self.levels[below], self.levels[below + 1]);
        low + (high - low) * (counts - (below as f32 - FULL_SCALE))
    }
}

#[derive(Clone, Copy)]
struct PlaneLevels {
    /// The raw count of black, where no shielded pixels give it.
    steady_black: f32,
    /// The counts from which a sample is saturated, before and after.
    raw_ceiling: u16,
    ceiling: u16,
}

/// Gives the references the levels that their lines would have had if those were linear.
fn linearise_references(
    format: &LineFormat,
    references: &mut References,
    table: &LinearCounts,
) -> Vec<PlaneLevels> {
    let mut planes = Vec::new();
    for (index, plane) in format.planes.iter().enumerate() {
        let raw_ceiling = references.plane_ceiling(index);
        let dark = references.dark.as_ref().map(|dark| &dark.planes[index]);
        // With no shielded pixels, the dark's usual level is black, and the levels include it.
        let (steady_black, floor, black) = match plane.shielded {
            Some(_) => (0.0, 0.0, table.pedestal),
            None => {
                (dark.map_or(0.0, |dark| median(&mut dark.levels.clone())), table.pedestal, 0.0)
            }
        };
        let linear = |level: f32| floor + table.level(level - steady_black);
        let mut usual_black = 0.0;
        for profile in references.dark.iter_mut().chain(&mut references.white) {
            let own = &mut profile.planes[index];
            own.levels.iter_mut().chain(&mut own.patch).for_each(|level| *level = linear(*level));
            usual_black = std::mem::replace(&mut own.black, black);
        }
        let ceiling = (black + linear(raw_ceiling - usual_black)).round().max(1.0) as u16;
        planes.push(PlaneLevels { steady_black, raw_ceiling: raw_ceiling as u16, ceiling });
    }
    references.plane_ceilings = planes.iter().map(|plane| plane.ceiling.into()).collect();
    references.ceiling = references.plane_ceilings.iter().copied().fold(1.0, f32::max);
    planes
}

struct LinearLines {
    inner: Box<dyn StoredLines>,
    /// The format of the inner lines.
    raw: LineFormat,
    planes: Vec<PlaneLevels>,
    table: LinearCounts,
    last_count: f32,
    name: String,
    has_warned: Cell<bool>,
}

impl StoredLines for LinearLines {
    fn start_before(&self, travel: f64) -> u64 {
        self.inner.start_before(travel)
    }

    fn play(&self, first_line: u64, stop: &Stop, visit: &mut LineVisitor<'_>) -> Result<()> {
        let Self { raw, table, .. } = self;
        let tracker = |run| BlackTracker::new(run, raw.inverted);
        let mut trackers: Vec<_> = raw.planes.iter().map(|it| it.shielded.map(tracker)).collect();
        let (mut turns, mut linear) = ((0..raw.turns).cycle(), RawLine::default());
        let (mut all, mut beyond) = (0, 0_u64);
        self.inner.play(first_line, stop, &mut |line| {
            raw.check_line(&line.samples)?;
            (linear.stamp, linear.travel) = (line.stamp, line.travel);
            linear.samples.resize(raw.samples, 0);
            let turn = turns.next();
            let planes = raw.planes.iter().zip(&self.planes).zip(&mut trackers);
            for ((plane, levels), tracker) in planes.filter(|it| Some(it.0.0.turn) == turn) {
                let black =
                    tracker.as_mut().map_or(levels.steady_black, |it| it.track(&line.samples));
                let lit = [plane.samples].into_iter().chain(plane.patch);
                for index in lit.flat_map(|run| run.indices()) {
                    let count = rising(line.samples[index], raw.inverted);
                    let above = f32::from(count) - black;
                    let least = if count >= levels.raw_ceiling { levels.ceiling } else { 0 };
                    let level = table.pedestal + table.level(above);
                    linear.samples[index] = least.max((level + 0.5) as u16);
                    beyond += u64::from(above > self.last_count + 1.0);
                }
                for index in plane.shielded.into_iter().flat_map(|run| run.indices()) {
                    linear.samples[index] = table.pedestal as u16;
                }
                all += plane.samples.count as u64;
            }
            visit(&linear)
        })?;
        let share = beyond as f64 / all as f64;
        if share > MOST_BEYOND && !self.has_warned.replace(true) {
            log::warn!(
                "{}: {:.0} % of the samples lie beyond its last count, where the curve is only \
                 continued straight; extend the table, or state the converter's bits",
                self.name,
                100.0 * share
            );
        }
        Ok(())
    }
}
