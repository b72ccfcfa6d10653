//! The black level of one plane, from its shielded pixels.

use std::ops::{Range, RangeInclusive};

use crate::isa::Isa;
use crate::line::Run;

/// The most lines that the level is averaged over.
const SMOOTHING_LINES: f32 = 32.0;

/// A change of more than this many of its usual size is a jump, and is followed at once.
const JUMP: f32 = 4.0;

/// Samples are stuck or lit if a gap parts them from the majority that is this many times its
/// width, and at least this many counts.
const GAP_WIDTHS: u16 = 8;
const LEAST_GAP: u16 = 250;
/// One step of 8-bit data. A majority of those may show no width, and is taken to have half a step.
const COARSE_STEP: u16 = 257;
/// A gap of this many counts between two large groups leaves it open which of them is black.
const DOUBTFUL_GAP: u16 = 655;

/// A sample's count as it rises with light.
pub fn rising(sample: u16, inverted: bool) -> u16 {
    if inverted { !sample } else { sample }
}

/// One line's shielded samples.
#[derive(Clone, Debug)]
pub struct Shielded {
    isa: Isa,
    run: Run,
    inverted: bool,
    counts: Vec<u16>,
    ranked: Vec<u16>,
    /// Counts outside it are strays: spikes, or pixels that light creeps into.
    fence: RangeInclusive<u16>,
    /// Whether a line has been read, and none of its counts is a stray.
    is_whole: bool,
    /// Where in `ranked` the samples lie that no gap parts from the majority.
    sound: Range<usize>,
}

impl Shielded {
    pub fn new(run: Run, inverted: bool) -> Self {
        let (counts, ranked) = Default::default();
        Self {
            isa: Isa::best(),
            run,
            inverted,
            counts,
            ranked,
            fence: 0..=0,
            is_whole: false,
            sound: 0..0,
        }
    }

    /// Takes a line and gives the mean of its shielded samples, without the strays.
    pub fn read(&mut self, samples: &[u16]) -> f32 {
        let Run { first, step, count } = self.run;
        self.counts.resize(count, 0);
        self.ranked.resize(count, 0);
        self.isa.gather(&samples[first..], step, self.inverted, &mut self.counts);
        self.isa.sort_into(&self.counts, &mut self.ranked);
        self.sound = majority(&self.ranked);
        // Unlike a median, a fenced mean resolves a fraction of a count in coarse data.
        let middle = self.middle_half();
        let (low, high) = (middle[0], middle[middle.len() - 1]);
        let margin = (high - low).saturating_mul(2);
        self.fence = low.saturating_sub(margin)..=high.saturating_add(margin);
        let kept = &self.ranked[self.fenced()];
        self.is_whole = kept.len() == count;
        (kept.iter().map(|&count| u64::from(count)).sum::<u64>() as f64 / kept.len() as f64) as f32
    }

    /// Where in `ranked` the counts lie that are no strays.
    fn fenced(&self) -> Range<usize> {
        let is_stray = |count: &&u16| !self.fence.contains(count);
        let start = self.ranked.iter().take_while(is_stray).count();
        start..self.ranked.len() - self.ranked.iter().rev().take_while(is_stray).count()
    }

    /// The last line's samples, rising with light.
    pub fn counts(&self) -> &[u16] {
        &self.counts
    }

    /// Whether over a quarter of the last line's samples stood far from the others.
    pub fn is_doubtful(&self) -> bool {
        let middle = self.middle_half();
        let least = DOUBTFUL_GAP.max((middle[middle.len() - 1] - middle[0]) / 4 * 3);
        4 * self.sound.len() < 3 * self.ranked.len()
            || middle.windows(2).any(|pair| pair[1] - pair[0] > least)
    }

    /// The ranked counts between the quartiles: of all, or of the sound ones if others lie there.
    fn middle_half(&self) -> &[u16] {
        let inner = |all: Range<usize>| {
            let quarter = (all.len() + 1) / 4;
            all.start + quarter..all.end - quarter
        };
        let middle = inner(0..self.ranked.len());
        let is_sound = self.sound.start <= middle.start && middle.end <= self.sound.end;
        &self.ranked[if is_sound { middle } else { inner(self.sound.clone()) }]
    }

    /// The variance of one line's mean that is only its samples' noise. Changes from the line
    /// before show it, since neither the pixels' fixed pattern nor a move of them all is in those.
    fn noise_since(&self, earlier: &Self) -> f32 {
        let (mut number, mut sum, mut squares) = (0_i64, 0_i64, 0_i64);
        let mut add = |(now, before): (&u16, &u16)| {
            let change = i64::from(*now) - i64::from(*before);
            (number, sum, squares) = (number + 1, sum + change, squares + change * change);
        };
        let pairs = self.counts.iter().zip(&earlier.counts);
        if self.is_whole && earlier.is_whole {
            pairs.for_each(&mut add);
        } else {
            pairs
                .filter(|&(now, before)| self.fence.contains(now) && earlier.fence.contains(before))
                .for_each(add);
        }
        if number < 2 {
            return 0.0;
        }
        let (number, sum) = (number as f64, sum as f64);
        ((squares as f64 - sum * sum / number) / (number - 1.0) / 2.0 / number) as f32
    }
}

/// Where the closest majority of the ranked counts lies, with all that no wide gap parts from it.
fn majority(ranked: &[u16]) -> Range<usize> {
    let (count, size) = (ranked.len(), ranked.len() / 2 + 1);
    // As a rule they lie too close for any gap, and every line passes here.
    if ranked[count - 1] - ranked[0] <= LEAST_GAP {
        return 0..count;
    }
    let width = |start: usize| ranked[start + size - 1] - ranked[start];
    let closest = (0..=count - size).min_by_key(|&start| width(start)).unwrap_or(0);
    // Eight bits may also have been shifted up, which leaves every low byte the same.
    let is_coarse = ranked.iter().all(|count| count.is_multiple_of(COARSE_STEP))
        || ranked
            .iter()
            .all(|&count| count as u8 == ranked[0] as u8 && [0, 255].contains(&(count as u8)));
    let least_width = if is_coarse { COARSE_STEP / 2 } else { 0 };
    let gap = width(closest).max(least_width).saturating_mul(GAP_WIDTHS).max(LEAST_GAP);
    let has_gap_before = |&index: &usize| ranked[index] - ranked[index - 1] > gap;
    let start = (1..=closest).rev().find(has_gap_before).unwrap_or(0);
    let end = (closest + size..count).find(has_gap_before).unwrap_or(count);
    // Two even groups are more likely two taps that nobody has declared, and both count.
    if 2 * (end - start) > count + 1 { start..end } else { 0..count }
}

/// Follows black from line to line. It smooths only as much of the movement as the noise of the
/// shielded samples explains, so it adds no bands of its own and misses none that are real.
#[derive(Clone, Debug)]
pub struct BlackTracker {
    now: Shielded,
    before: Shielded,
    level: f32,
    lines: f32,
    lines_since_jump: f32,
    /// The variance that noise alone gives one line's reading.
    noise: f32,
    /// The mean square by which readings have differed from the level, jumps aside.
    surprise: f32,
}

impl BlackTracker {
    pub fn new(run: Run, inverted: bool) -> Self {
        let now = Shielded::new(run, inverted);
        let before = now.clone();
        Self {
            now,
            before,
            level: 0.0,
            lines: 0.0,
            lines_since_jump: 0.0,
            noise: 0.0,
            surprise: 0.0,
        }
    }

    /// Takes the next line and gives its black level.
    pub fn track(&mut self, samples: &[u16]) -> f32 {
        std::mem::swap(&mut self.now, &mut self.before);
        let reading = self.now.read(samples);
        let recent = 1.0 / self.lines.clamp(1.0, SMOOTHING_LINES);
        self.lines += 1.0;
        self.noise += recent * (self.now.noise_since(&self.before) - self.noise);

        let change = reading - self.level;
        let usual = self.surprise.max(self.noise);
        if self.noise == 0.0 || change * change > JUMP * JUMP * usual {
            self.lines_since_jump = 1.0;
            self.level = reading;
            return reading;
        }
        self.surprise += recent * (change * change - self.surprise);
        self.lines_since_jump += 1.0;
        // A Kalman filter's gain: the share of the surprise that is not noise. The allowance on the
        // noise keeps the scatter of both estimates from passing for movement.
        let real = 1.0 - 1.25 * self.noise / self.surprise.max(self.noise);
        self.level += change * real.max(1.0 / self.lines_since_jump.min(SMOOTHING_LINES));
        self.level
    }

    /// The last line's shielded samples.
    pub fn shielded(&self) -> &Shielded {
        &self.now
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{Noise, rms};
    use super::*;

    const PIXELS: usize = 25;
    const RUN: Run = Run { first: 0, step: 1, count: PIXELS };

    /// The tracker's error on each line, for shielded pixels with a fixed pattern of mean zero.
    fn errors(black: impl Fn(usize) -> f32, sigma: f32) -> Vec<f32> {
        let (mut tracker, mut noise) = (BlackTracker::new(RUN, false), Noise::new(1));
        let mut error = |y| {
            let sample = |x| black(y) + 10.0 * (x as f32 - 12.0) + sigma * noise.normal();
            let line: Vec<u16> =
                (0..PIXELS).map(sample).map(|count| count.round() as u16).collect();
            tracker.track(&line) - black(y)
        };
        (0..2000).map(&mut error).collect()
    }

    #[test]
    fn strays_do_not_move_black() {
        let mut line = [4000; PIXELS];
        (line[0], line[7], line[8], line[20]) = (8500, 12850, 11300, 0);
        assert_eq!(Shielded::new(RUN, false).read(&line), 4000.0);
        assert_eq!(Shielded::new(RUN, true).read(&line.map(|count| !count)), 4000.0);
    }

    #[test]
    fn any_minority_of_stuck_samples_is_left_out() {
        for (stuck, count) in [(300, 5), (0, 8), (1100, 7), (65535, 8), (2000, 6)] {
            let sample = |x: usize| if x < count { stuck } else { 1497 + 3 * (x as u16 % 3) };
            let line: [u16; 18] = std::array::from_fn(sample);
            let mut shielded = Shielded::new(Run { count: 18, ..RUN }, false);
            assert!((shielded.read(&line) - 1500.0).abs() < 0.5, "{count} at {stuck}");
            assert!(shielded.is_doubtful());
        }
    }

    #[test]
    fn coarse_samples_a_few_steps_from_the_majority_are_not_stuck() {
        let line = [32, 19, 19, 19, 19, 17, 17, 16, 16, 16, 16, 16, 16, 16, 16, 16];
        let mut shielded = Shielded::new(Run { count: 16, ..RUN }, false);
        assert!((shielded.read(&line.map(|step| step * 256)) / 256.0 - 254.0 / 15.0).abs() < 1e-3);
        assert!((shielded.read(&line.map(|step| step * 257)) / 257.0 - 254.0 / 15.0).abs() < 1e-3);
        assert!(!shielded.is_doubtful());
    }

    #[test]
    fn two_taps_that_nobody_declared_both_count() {
        let read = |apart: u16| {
            let line: [u16; PIXELS] = std::array::from_fn(|x| 1000 + apart * (x as u16 % 2));
            let mut shielded = Shielded::new(RUN, false);
            (shielded.read(&line), shielded.is_doubtful())
        };
        assert_eq!(read(500), (1240.0, false));
        assert_eq!(read(2000), (1960.0, true));
    }

    #[test]
    fn coarse_samples_give_a_level_between_their_steps() {
        let line: [u16; PIXELS] = std::array::from_fn(|x| if x < 15 { 18 * 257 } else { 19 * 257 });
        assert!((Shielded::new(RUN, false).read(&line) / 257.0 - 18.4).abs() < 1e-3);
    }

    #[test]
    fn without_noise_every_small_move_is_followed() {
        assert_eq!(rms(&errors(|y| 3000.0 + (y * 7 % 11) as f32, 0.0)), 0.0);
    }

    #[test]
    fn a_slow_drift_is_followed_with_a_third_of_one_lines_noise() {
        // One line's mean has a noise of 50 / 5 counts.
        let error = rms(&errors(|y| 3000.0 + 0.02 * y as f32, 50.0));
        assert!(error < 3.3, "{error}");
    }

    #[test]
    fn a_jump_is_followed_in_its_own_line() {
        let errors = errors(|y| if y % 200 < 100 { 3000.0 } else { 3300.0 }, 50.0);
        assert!(errors.iter().all(|error| error.abs() < 45.0));
    }

    #[test]
    fn hum_is_followed_rather_than_smoothed() {
        let error = rms(&errors(|y| 3000.0 + 40.0 * (y as f32).sin(), 50.0));
        assert!(error < 12.0, "{error}");
    }
}
