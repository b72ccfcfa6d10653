//! One captured plane, or two taps that are read as one, with the recent lines.

use std::collections::VecDeque;
use std::ops::Range;

use super::super::kernels::{Counts, NextLine};
use super::shading::{Blend, HeldLine, Shading};
use super::tap::Tap;
use crate::isa::{Aligned, Interleaved, Isa};
use crate::line::{LineFormat, Plane, Run};
use crate::measure::PlaneSurvey;

/// Which capture pixels of a channel a scan needs, and at which value their white comes out.
pub struct Needs<'a> {
    pub held: &'a Range<usize>,
    /// Those that make the picture.
    pub wanted: &'a Range<usize>,
    pub white: f32,
}

/// The lines that rows still to come will need, kept as raw counts since those take half the cache
/// that reflectances would.
pub struct PlaneBuffer {
    isa: Isa,
    pub turn: usize,
    pub delay_lines: f64,
    /// The capture pixels that it corrects, perhaps none.
    pub pixels: Run,
    samples: Run,
    inverted: bool,
    /// The place of the picture's first pixel.
    first_wanted: usize,
    pub taps: Vec<Tap>,
    shading: Shading,
    lines: VecDeque<HeldLine>,
    /// The cycle of `lines[0]`.
    first_cycle: i64,
    spare: Vec<HeldLine>,
    /// The counts of the line that comes next, if a row has already taken them out of it.
    next: Option<HeldLine>,
    blend: Blend,
    /// Where in `lines` the blend starts.
    blend_start: usize,
}

impl PlaneBuffer {
    /// The buffers for all the planes of one channel, each of which comes with its survey.
    pub fn for_channel(
        isa: Isa,
        format: &LineFormat,
        planes: &[(&Plane, PlaneSurvey)],
        needs: &Needs,
    ) -> Vec<Self> {
        let joined = match planes {
            [(one, _), (other, _)] => join(one, other).or_else(|| join(other, one)),
            _ => None,
        };
        match joined {
            Some(whole) => vec![Self::new(isa, format, &whole, planes, needs)],
            None => planes.chunks(1).map(|it| Self::new(isa, format, it[0].0, it, needs)).collect(),
        }
    }

    fn new(
        isa: Isa,
        format: &LineFormat,
        whole: &Plane,
        planes: &[(&Plane, PlaneSurvey)],
        needs: &Needs,
    ) -> Self {
        let part = whole.pixels.places(needs.held);
        let pixels = narrowed(whole.pixels, &part);
        let first_wanted = pixels.places(needs.wanted).start;
        let mut shading = Shading::new(pixels.count, format.frame_lines.unwrap_or(1), first_wanted);
        let tap = |(plane, survey): &(&Plane, PlaneSurvey)| {
            let own = narrowed(plane.pixels, &plane.pixels.places(needs.held));
            let tap = Tap::new(isa, (format, plane), survey, (own, pixels), needs.wanted);
            shading.fill(survey, tap.places, own.first, needs.white);
            tap
        };
        Self {
            isa,
            turn: whole.turn,
            delay_lines: whole.delay_lines,
            pixels,
            samples: narrowed(whole.samples, &part),
            inverted: format.inverted,
            first_wanted,
            taps: planes.iter().map(tap).collect(),
            shading,
            lines: VecDeque::new(),
            first_cycle: 0,
            spare: Vec::new(),
            next: None,
            blend: Blend::default(),
            blend_start: 0,
        }
    }

    /// Makes a capture pixel black, if it is one of this plane's.
    pub fn mask(&mut self, line: usize, pixel: usize) {
        self.pixels.places(&(pixel..pixel + 1)).for_each(|place| self.shading.mask(line, place));
    }

    /// Brings all that is read from now on to the lamp's usual level.
    pub fn settle(&mut self) {
        for tap in &mut self.taps {
            let gain = tap.common_lamp_gain();
            self.shading.amplify(tap.places, gain);
        }
    }

    /// Takes its samples out of the next line of its turn.
    pub fn hold(&mut self, samples: &[u16]) {
        let line = self.next.take().unwrap_or_else(|| {
            let (mut line, Run { first, step, .. }) = (self.spare_line(), self.samples);
            self.isa.gather(&samples[first..], step, self.inverted, &mut line.counts);
            line
        });
        self.keep(line, samples);
    }

    /// Does what [`Self::hold`] does, in one pass if the samples of three planes take turns.
    pub fn hold_three(mut planes: [&mut Self; 3], samples: &[u16]) {
        if let Some(NextLine { pixels, order }) = Self::next_line(&planes, samples) {
            let mut lines = order.map(|plane| planes[plane].spare_line());
            planes[0].isa.gather_three(pixels, 0, lines.each_mut().map(|it| &mut *it.counts));
            order.into_iter().zip(lines).for_each(|(plane, line)| planes[plane].next = Some(line));
        }
        planes.into_iter().for_each(|plane| plane.hold(samples));
    }

    /// The pixels of three planes among the `samples`, if they take turns there and are not yet
    /// taken out. The first of them are asked for.
    #[inline]
    pub fn next_line<'a>(planes: &[&mut Self; 3], samples: &'a [u16]) -> Option<NextLine<'a>> {
        let Self { inverted, samples: Run { count, .. }, next: None, .. } = *planes[0] else {
            return None;
        };
        let first = planes.iter().map(|plane| plane.samples.first).min()?;
        let plane_at = |sample: usize| {
            let run = Run { first: first + sample, step: 3, count };
            planes.iter().position(|plane| plane.samples == run)
        };
        let pixels = Interleaved::new(samples.get(first..)?, count, inverted)?;
        let order = [plane_at(0)?, plane_at(1)?, plane_at(2)?];
        pixels.fetch_start();
        Some(NextLine { pixels, order })
    }

    fn spare_line(&mut self) -> HeldLine {
        self.spare.pop().unwrap_or_else(|| HeldLine {
            counts: Aligned::zeroed(self.samples.count, self.first_wanted),
            levels: Default::default(),
        })
    }

    fn keep(&mut self, mut line: HeldLine, samples: &[u16]) {
        for tap in self.taps.iter_mut() {
            match (tap.measure(samples), tap.places) {
                (level, Run { step: 1, .. }) => line.levels = [level; 2],
                (level, Run { first, .. }) => line.levels[first % 2] = level,
            }
        }
        self.lines.push_back(line);
    }

    /// Counts the last line towards the warnings, if it is `in_picture`.
    pub fn monitor_last_line(&mut self, in_picture: bool) {
        for tap in &mut self.taps {
            match self.lines.back().filter(|_| in_picture) {
                Some(line) => tap.watch(self.isa, line, &self.shading),
                None => tap.monitor.skip(),
            }
        }
    }

    /// Lets go of the lines before `cycle`, but never of the last, which may have to be repeated.
    pub fn forget_before(&mut self, cycle: i64) {
        while self.first_cycle < cycle && self.lines.len() > 1 {
            self.spare.extend(self.lines.pop_front());
            self.first_cycle += 1;
        }
    }

    /// Chooses the lines that [`Self::read`] blends: one for each weight, from `first_cycle` on.
    pub fn select(&mut self, first_cycle: i64, weights: &[f32]) {
        self.blend_start = (first_cycle - self.first_cycle) as usize;
        self.blend.set(self.lines.range(self.blend_start..).zip(weights.iter().copied()));
    }

    /// Whether a row has taken the next line in, and has let go of the lines before its own.
    pub fn is_refilled(&self) -> bool {
        self.next.is_some()
    }

    /// Whether the selected blend is of few enough lines for [`Self::counts`].
    pub fn has_counts(&self) -> bool {
        self.blend.is_short()
    }

    /// Whether [`Self::forget_before`] this cycle would let go of the selected blend's first line.
    pub fn can_spare_oldest(&self, cycle: i64) -> bool {
        self.first_cycle + (self.blend_start as i64) < cycle
            && self.blend_start + 1 < self.lines.len()
    }

    /// The selected blend's raw counts, from the plane's `first` pixel on. If the caller
    /// `will_refill` the oldest line with the next one's counts, that leaves the held lines now,
    /// and [`Self::hold`] brings it back as the newest.
    #[inline(always)]
    pub fn counts(&mut self, first: usize, will_refill: bool) -> Option<Counts<'_>> {
        let mut oldest = None;
        if will_refill {
            self.forget_before(self.first_cycle + self.blend_start as i64);
            (self.first_cycle, self.blend_start) = (self.first_cycle + 1, 0);
            oldest = Some(self.next.insert(self.lines.pop_front()?));
        }
        let lines = oldest.into_iter().chain(self.lines.range_mut(self.blend_start..));
        self.shading.counts(lines, &self.blend, first)
    }

    /// Fills `out` with the selected blend's reflectance, from the plane's `first` pixel on.
    pub fn read(&self, frame_line: usize, first: usize, out: &mut [f32]) {
        let line = |n| &self.lines[self.blend_start + n];
        self.shading.correct(self.isa, line, &self.blend, (frame_line, first), out);
    }
}

/// Both taps as one plane, if they see the same moment and `odd` fills the gaps of `even`.
fn join(even: &Plane, odd: &Plane) -> Option<Plane> {
    let merged = |even: Run, odd: Run| {
        let (step, count) = (even.step / 2, even.count + odd.count);
        let fits = odd == Run { first: even.first + step, step: 2 * step, count: count / 2 };
        (fits && even.step == odd.step).then_some(Run { first: even.first, step, count })
    };
    let pixels = merged(even.pixels, odd.pixels).filter(|pixels| pixels.step == 1)?;
    let samples = merged(even.samples, odd.samples)?;
    let are_together = even.turn == odd.turn && even.delay_lines == odd.delay_lines;
    are_together.then(|| Plane { pixels, samples, ..even.clone() })
}

/// The indices at some places of a run.
fn narrowed(run: Run, places: &Range<usize>) -> Run {
    let first = run.first + places.start.min(run.count - 1) * run.step;
    Run { first, step: run.step, count: places.len() }
}
