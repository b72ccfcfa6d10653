//! From one plane's raw counts to reflectance: polarity, black, the lamp's level, dark and gain.

use std::ops::Range;

use super::super::kernels::{Counts, Shade};
use super::health::{PlaneMonitor, SeenLine};
use crate::isa::Isa;
use crate::line::{LineFormat, References, Run};
use crate::measure::{BlackTracker, PatchMeter, PlaneSurvey};

/// One line of a plane, waiting to be corrected.
#[derive(Clone, Debug, Default)]
pub struct HeldLine {
    /// Rising with light.
    counts: Vec<u16>,
    black: f32,
    /// What makes up for the lamp's level in this line.
    lamp_gain: f32,
}

/// A weighted sum of lines. Shading is linear, so it is done once, to the sum.
#[derive(Clone, Debug, Default)]
pub struct Blend {
    weights: Vec<f32>,
    black: f32,
    total_weight: f32,
}

impl Blend {
    pub fn set<'a>(&mut self, terms: impl Iterator<Item = (&'a HeldLine, f32)>) {
        self.weights.clear();
        (self.black, self.total_weight) = (0.0, 0.0);
        for (line, weight) in terms {
            let weight = weight * line.lamp_gain;
            self.weights.push(weight);
            self.black += weight * line.black;
            self.total_weight += weight;
        }
    }
}

/// The correction of those pixels of one plane that a scan needs.
pub struct Shading {
    isa: Isa,
    pub turn: usize,
    pub delay_lines: f64,
    /// The capture pixels that it corrects, perhaps none.
    pub pixels: Run,
    samples: Run,
    inverted: bool,
    /// For each pixel; in a frame, line after line.
    dark: Vec<f32>,
    gain: Vec<f32>,
    tracker: Option<BlackTracker>,
    patch: Option<PatchMeter>,
}

impl Shading {
    /// The shading of the `wanted` pixels of the plane at `index`, with a `gain` on top.
    pub fn new(
        isa: Isa,
        format: &LineFormat,
        index: usize,
        references: &References,
        survey: &PlaneSurvey,
        wanted: &Range<usize>,
        gain: f32,
    ) -> Self {
        let plane = &format.planes[index];
        let part = plane.pixels.places(wanted);
        let narrowed = |run: Run| Run {
            first: run.first + part.start.min(run.count - 1) * run.step,
            step: run.step,
            count: part.len(),
        };
        let pixels = narrowed(plane.pixels);
        let white = gain * references.white.as_ref().map_or(1.0, |_| references.white_reflectance);
        let offset = (pixels.first - survey.pixels.first) / pixels.step;
        let size = survey.lines * pixels.count;
        let (mut dark, mut gain) = (Vec::with_capacity(size), Vec::with_capacity(size));
        for line in 0..survey.lines {
            let first = line * survey.pixels.count + offset;
            let indices = first..first + pixels.count;
            dark.extend(indices.clone().map(|index| survey.dark(index)));
            gain.extend(
                indices.map(|index| white * survey.pixel_gain(index) / survey.response(index)),
            );
        }
        Self {
            isa,
            turn: plane.turn,
            delay_lines: plane.delay_lines,
            pixels,
            samples: narrowed(plane.samples),
            inverted: format.inverted,
            dark,
            gain,
            tracker: plane.shielded.map(|run| BlackTracker::new(run, format.inverted)),
            patch: plane.patch.and_then(|samples| PatchMeter::new(samples, format, survey)),
        }
    }

    /// Makes a capture pixel black, if it is one of this plane's.
    pub fn mask(&mut self, line: usize, pixel: usize) {
        for place in self.pixels.places(&(pixel..pixel + 1)) {
            self.gain[line * self.pixels.count + place] = 0.0;
        }
    }

    /// Takes each plane out of the next line of their turn.
    pub fn hold(planes: &mut [(&mut Self, &mut HeldLine)], samples: &[u16]) {
        for (plane, line) in planes.iter_mut() {
            line.counts.resize(plane.samples.count, 0);
        }
        planes.sort_unstable_by_key(|(plane, _)| plane.samples.first);
        match planes {
            [(first, one), (second, two), (third, three)]
                if first.is_followed_by(second) && second.is_followed_by(third) =>
            {
                let counts = [one, two, three].map(|line| &mut line.counts[..]);
                first.isa.gather_three(&samples[first.samples.first..], first.inverted, counts);
            }
            _ => {
                for (plane, line) in planes.iter_mut() {
                    let Run { first, step, .. } = plane.samples;
                    plane.isa.gather(&samples[first..], step, plane.inverted, &mut line.counts);
                }
            }
        }
        planes.iter_mut().for_each(|(plane, line)| plane.measure(samples, line));
    }

    /// Whether the two are neighbours among three planes that take turns.
    fn is_followed_by(&self, next: &Self) -> bool {
        let Run { first, count, .. } = self.samples;
        self.samples.step == 3 && next.samples == Run { first: first + 1, step: 3, count }
    }

    fn measure(&mut self, samples: &[u16], line: &mut HeldLine) {
        line.black = self.tracker.as_mut().map_or(0.0, |tracker| tracker.track(samples));
        let patch = self.patch.as_mut();
        line.lamp_gain = patch.map_or(1.0, |patch| patch.line_gain(samples, line.black));
    }

    /// Whether the lamp's usual level is still being measured.
    pub fn is_settling(&self) -> bool {
        self.patch.as_ref().is_some_and(PatchMeter::is_settling)
    }

    /// What makes up for the lamp in all lines alike.
    pub fn common_lamp_gain(&mut self) -> f32 {
        self.patch.as_mut().map_or(1.0, PatchMeter::common_gain)
    }

    /// Whether the white patch was saturated or unlit in some line.
    pub fn has_lost_patch(&self) -> bool {
        self.patch.as_ref().is_some_and(|patch| patch.is_lost)
    }

    /// Multiplies all that it corrects from now on.
    pub fn amplify(&mut self, factor: f32) {
        self.gain.iter_mut().for_each(|gain| *gain *= factor);
    }

    /// Shows a monitor the line that was held last.
    pub fn show(&self, line: &HeldLine, monitor: &mut PlaneMonitor) {
        let HeldLine { ref counts, black, lamp_gain } = *line;
        let start = monitor.frame_line() * counts.len();
        let (dark, gain) = (&self.dark[start..], &self.gain[start..]);
        let shielded = self.tracker.as_ref().map(BlackTracker::shielded);
        monitor.watch(&SeenLine { counts, black, lamp_gain, dark, gain }, shielded);
    }

    /// Fills `out` with the reflectance of a blend of `line(0)`, `line(1)` and so on, from this
    /// plane's `first` pixel on. `frame_line` is 0 on a line sensor.
    pub fn correct<'a>(
        &self,
        line: impl Fn(usize) -> &'a HeldLine,
        blend: &Blend,
        frame_line: usize,
        first: usize,
        out: &mut [f32],
    ) {
        let shade = self.shade(blend, frame_line * self.pixels.count + first);
        self.isa.shade(|n| &line(n).counts[first..], &blend.weights, shade, out);
    }

    /// What [`Self::correct`] would start from on a line sensor, if the blend is of `line` alone.
    pub fn counts<'a>(
        &'a self,
        line: &'a HeldLine,
        blend: &Blend,
        first: usize,
    ) -> Option<Counts<'a>> {
        let [weight] = blend.weights[..] else { return None };
        Some(Counts { line: &line.counts[first..], weight, shade: self.shade(blend, first) })
    }

    fn shade(&self, blend: &Blend, start: usize) -> Shade<'_> {
        Shade {
            black: blend.black,
            dark_weight: blend.total_weight,
            dark: &self.dark[start..],
            gain: &self.gain[start..],
        }
    }
}
