//! The checks of the sensor's signal. None of them trusts what a later one is to confirm.

use super::layout;
use crate::camera::{Camera, Levels, Outcome, Probe, Trace};
use crate::error::Result;
use crate::line::FULL_SCALE;
use crate::measure::median;
use crate::stop::Stop;

const FULL: f64 = FULL_SCALE as f64;
/// Black is placed this far from the converter's end, so that a signal of either sign shows.
const BLACK_COUNTS: f64 = 2500.0;
const OFFSET_STEP_VOLTS: f64 = 0.05;
/// The parts of the sensor's linear range that are a response at all, and a comfortable one.
const FAINT: f64 = 0.02;
const AMPLE: f64 = 0.12;
/// Even black ink gives more than this part of white's response, and a shield less.
const BLACK_INK: f64 = 0.005;

pub struct Video<'a> {
    camera: &'a mut dyn Camera,
    probe: &'a Probe,
    stop: &'a Stop,
    levels: Levels,
    /// For each row, the counts that light adds to each raw pixel.
    response: Vec<Trace>,
}

impl<'a> Video<'a> {
    pub fn new(camera: &'a mut dyn Camera, probe: &'a Probe, stop: &'a Stop) -> Result<Self> {
        let levels = Levels::plain(camera.shortest_exposure(&probe.setup())?);
        camera.wake(stop)?;
        Ok(Self { camera, probe, stop, levels, response: Vec::new() })
    }

    /// The levels that the checks so far have found.
    pub fn levels(&self) -> Levels {
        self.levels
    }

    fn read(&mut self, levels: &Levels, is_lit: bool) -> Result<Vec<Trace>> {
        self.probe.traces(self.camera, (levels, is_lit), self.probe.steady_cycles(), self.stop)
    }

    /// Counts in the sensor's linear range, at the lowest gain.
    fn range(&self) -> f64 {
        self.camera.abilities().linear_counts.min(FULL)
    }

    /// Looks for the one offset that brings the line's first pixels near either end of the range.
    pub fn black_level(&mut self) -> Result<Outcome> {
        let Some(control) = self.camera.abilities().offset else {
            return Ok(Outcome::skipped("this board cannot move its black"));
        };
        let layout = self.probe.rig.layout;
        let first_pixels =
            0..self.probe.rig.sensor.empty_pixels.max(layout.active.first / 4).max(1);
        let mut best = (f64::INFINITY, self.levels, Vec::new());
        for step in -6..=6 {
            let offset_volts = [control.nearest(f64::from(step) * OFFSET_STEP_VOLTS); 3];
            let levels = Levels { offset_volts, ..self.levels };
            let traces = self.read(&levels, false)?;
            let blacks: Vec<f64> =
                traces.iter().map(|it| it.level(first_pixels.clone(), 0.5)).collect();
            let miss = |black: &f64| (black.min(FULL - black).max(1.0) / BLACK_COUNTS).ln().abs();
            let worst = blacks.iter().map(miss).fold(0.0, f64::max);
            if worst < best.0 {
                best = (worst, levels, blacks);
            }
        }
        let (worst, levels, blacks) = best;
        self.levels = levels;
        let seen = format!(
            "black is at {blacks:.0?} of {FULL} counts with an offset of {:.0} mV",
            1e3 * levels.offset_volts[0]
        );
        Ok(if worst < 5f64.ln() && !control.is_at_its_end(levels.offset_volts[0]) {
            Outcome::passed(seen)
        } else {
            Outcome::failed(format!(
                "at best, {seen}; check the sensor's supply, the video buffers and their coupling \
                 capacitors, and CDSCLK1"
            ))
        })
    }

    /// Whether a lamp or the exposure can make the difference by which light is known.
    pub fn can_vary_light(&self) -> bool {
        let exposure = &self.camera.abilities().exposure;
        self.probe.setup().platen.lamp.is_some() || exposure.start() < exposure.end()
    }

    /// Lengthens the exposure until the line clearly differs from the darkest that can be had.
    pub fn light(&mut self) -> Result<Outcome> {
        let dark = self.read(&self.levels.clone(), false)?;
        let has_lamp = self.probe.setup().platen.lamp.is_some();
        let longest = 4.0 * self.probe.rig.calibration.max_exposure_ms.0 / 1e3;
        let (shares, exposure) = loop {
            let exposure = self.levels.longest_exposure();
            let lit = self.read(&self.levels.clone(), true)?;
            // Dark signal grows with the exposure too, so a lamp is judged against its own dark.
            let dark = if has_lamp { &self.read(&self.levels.clone(), false)? } else { &dark };
            self.response =
                lit.into_iter().zip(dark).map(|(lit, dark)| difference(lit, dark)).collect();
            let shares: Vec<f64> =
                self.response.iter().map(|it| self.signal(it).abs() / self.range()).collect();
            if shares.iter().any(|&share| share >= AMPLE) || exposure.as_secs_f64() >= longest {
                break (shares, exposure);
            }
            let Some(longer) = self.camera.longer_exposure(exposure, 3.0) else {
                break (shares, exposure);
            };
            self.levels.exposure = [longer; 3];
        };
        let milliseconds = 1e3 * exposure.as_secs_f64();
        let dead: Vec<&str> = (self.response.iter().zip(&shares))
            .filter_map(|(trace, &share)| (share < FAINT).then_some(trace.channel.name()))
            .collect();
        if dead.is_empty() {
            let least = 100.0 * shares.iter().copied().fold(f64::MAX, f64::min);
            return Ok(Outcome::passed(format!(
                "each row reaches {least:.0} % of its range in {milliseconds:.2} ms"
            )));
        }
        Ok(Outcome::failed(format!(
            "no response to {} in {milliseconds:.0} ms on: {}; put something white in view, and \
             see whether the {}. If so, check the sensor's supply, its clocks and its outputs",
            if has_lamp { "the lamp" } else { "light" },
            dead.join(", "),
            if has_lamp { "lamp lights" } else { "lens is open" },
        )))
    }

    /// The signed size of a response where the picture is bright.
    fn signal(&self, response: &Trace) -> f64 {
        let active = self.probe.rig.layout.active.range();
        let [low, high] = [0.1, 0.9].map(|part| response.level(active.clone(), part));
        if high >= -low { high } else { low }
    }

    fn falls_with_light(&self) -> bool {
        self.response.iter().map(|trace| self.signal(trace)).sum::<f64>() < 0.0
    }

    pub fn polarity(&self) -> Outcome {
        let inverted = self.falls_with_light();
        let seen =
            format!("more light gives a {} number", if inverted { "lower" } else { "higher" });
        let outcome = if inverted == self.probe.rig.layout.inverted {
            Outcome::passed(seen)
        } else {
            Outcome::failed(format!("{seen}, against the rig's layout; change layout.inverted"))
        };
        outcome.with_line(Some("layout"), format!("inverted = {inverted}"))
    }

    /// Finds the pixels that respond to light, and compares them with the layout.
    pub fn shielded_pixels(&self) -> Outcome {
        let rig = &self.probe.rig;
        let pixels = self.response[0].counts.len();
        let sum = |pixel: usize| {
            self.response.iter().map(|trace| f64::from(trace.counts[pixel])).sum::<f64>().abs()
        };
        let signal: f64 = self.response.iter().map(|trace| self.signal(trace).abs()).sum();
        let mut noise: Vec<f32> =
            (0..rig.sensor.empty_pixels).map(|pixel| sum(pixel) as f32).collect();
        let threshold = (BLACK_INK * signal).max(5.0 * f64::from(median(&mut noise)));
        let responds: Vec<bool> = (0..pixels).map(|pixel| sum(pixel) > threshold).collect();
        layout::examine(&responds, rig.layout, rig.sensor.lit_dummies)
    }
}

fn difference(mut lit: Trace, dark: &Trace) -> Trace {
    lit.counts.iter_mut().zip(&dark.counts).for_each(|(lit, dark)| *lit -= dark);
    lit
}
