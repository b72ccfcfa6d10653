//! Which of a capture's values become which 16-bit counts.
//!
//! Whole numbers are counts, and floats have their full scale at 1. Values beyond that need not be
//! lost: a measured black cancels any offset, and a white reference any gain, so the range is then
//! moved to hold them. Levels here are fractions of full scale.

use crate::files::picture::PictureFile;
use crate::files::reading_keys::InputRange;
use crate::line::FULL_SCALE;

const COUNTS: f64 = FULL_SCALE as f64;
pub const NOMINAL: InputRange = InputRange { low: 0.0, high: 1.0 };
/// Noise takes counts no further beyond their range than this.
const MOST_OVERSHOOT: f64 = 1.0 / 16.0;
/// Floats above this, beside files of counts, are counts that were averaged.
const LEAST_AVERAGED_COUNT: f32 = 2.0;

/// What the correction of a capture will measure, and so does not take from the scale.
#[derive(Clone, Copy, Debug, Default)]
pub struct KnownLevels {
    /// From a dark reference or from shielded pixels.
    pub black: bool,
    pub white: bool,
    /// Black is at the top of the range.
    pub inverted: bool,
}

/// What a dark reference holds, where its floats are small enough for fractions but the capture
/// holds counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum SmallDark {
    Counts,
    Fractions,
    /// Nothing tells, so they are taken as fractions.
    Doubtful,
}

/// One scale for a capture and its references.
#[derive(Clone, Copy, Debug)]
pub struct CountScale {
    /// The converter's, where the user has stated them.
    pub bits: Option<u8>,
    /// The full scale of the first file that holds counts.
    counts: Option<f64>,
    small_dark: Option<SmallDark>,
    /// Floats are counts however small they are.
    has_small_counts: bool,
    /// The levels that become 0 and 65535.
    pub range: InputRange,
}

impl CountScale {
    /// For `files`, of which the first is the capture's own, and those of its `dark` reference. Gives
    /// a warning too, if the values are clipped or the picture depends on a guess.
    pub fn fit(
        files: &[&PictureFile],
        dark: &[PictureFile],
        bits: Option<u8>,
        stated: Option<InputRange>,
        known: KnownLevels,
    ) -> (Self, Option<String>) {
        let mut scale =
            Self { bits, counts: None, small_dark: None, has_small_counts: false, range: NOMINAL };
        let all = files.iter().copied().chain(dark);
        scale.counts = all.map(|file| scale.unit(file)).find(|&unit| unit > 1.0);
        scale.small_dark = scale.judge_dark(files, dark).filter(|_| !known.inverted);
        let unit = scale.unit(files[0]);
        let times =
            |range: InputRange, by| InputRange { low: range.low * by, high: range.high * by };
        if let Some(stated) = stated {
            scale.range = times(stated, 1.0 / unit);
        }
        let Some((held, mean)) = scale.levels(files, dark) else { return (scale, None) };
        let is_misfit = stated.is_none()
            && match scale.counts {
                Some(_) => held.low < -MOST_OVERSHOOT || held.high > 1.0 + MOST_OVERSHOOT,
                None => !(-MOST_OVERSHOOT..=1.0).contains(&mean),
            };
        if stated.is_none() {
            let free = KnownLevels { black: true, white: true, ..known };
            scale.range = widened(held, if is_misfit { free } else { known });
        }
        let slack = 0.5 / COUNTS * (scale.range.high - scale.range.low);
        let is_clipped = held.low < scale.range.low - slack || held.high > scale.range.high + slack;
        let (values, range) = (times(held, unit), times(scale.range, unit));
        let fault = if is_clipped {
            format!("and those outside {range} are clipped")
        } else if is_misfit && scale.range != widened(held, known) {
            format!("far outside {}, so the range is taken to be {range}", times(NOMINAL, unit))
        } else {
            return (scale, None);
        };
        let remedy = "state the range with --input-range LOW,HIGH, or give --dark and --white";
        (scale, Some(format!("the values run from {values}, {fault}; {remedy}")))
    }

    /// The same scale for the dark reference's files, with a warning if their unit is a guess.
    pub fn of_dark(self) -> (Self, Option<String>) {
        let warning = (self.small_dark == Some(SmallDark::Doubtful)).then(|| {
            "its floats lie between 0 and 1, and are taken as fractions of full scale, although the \
             capture holds counts; if they are averaged counts, give the dark's own lines instead"
                .to_owned()
        });
        (Self { has_small_counts: self.small_dark == Some(SmallDark::Counts), ..self }, warning)
    }

    fn judge_dark(&self, others: &[&PictureFile], dark: &[PictureFile]) -> Option<SmallDark> {
        self.counts?;
        let small = dark.iter().filter(|file| self.unit(file) == 1.0);
        let spans = small.filter_map(|file| file.numbers.map(|it| (it.least, it.most)));
        let (least, most) = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        // One program will have saved all the floats, and in one unit.
        let holds_floats =
            |file: &&&PictureFile| file.numbers.is_some_and(|it| it.full_scale == 1.0);
        let other_unit = others.iter().find(holds_floats).map(|file| self.unit(file));
        let fit_fractions = f64::from(least) >= -MOST_OVERSHOOT && most < 1.0;
        Some(match other_unit {
            Some(1.0) => SmallDark::Fractions,
            // Zero is the same in any unit.
            None if fit_fractions && most > 0.0 => SmallDark::Doubtful,
            _ => SmallDark::Counts,
        })
    }

    /// The value at full scale in a file.
    pub fn unit(&self, file: &PictureFile) -> f64 {
        let of_bits = |bits: u8| f64::from(bits).exp2() - 1.0;
        let counts = of_bits(self.bits.unwrap_or(file.picture().shape.bits));
        match file.numbers {
            Some(numbers) if numbers.full_scale == 1.0 => {
                // NumPy makes floats of counts at the least excuse, and writes them so in text.
                let are_counts = numbers.are_whole && numbers.most > 1.0;
                let are_averaged = self.has_small_counts || numbers.most > LEAST_AVERAGED_COUNT;
                match self.counts.or(self.bits.map(of_bits)) {
                    Some(beside) if are_counts || are_averaged => beside,
                    None if are_counts => counts,
                    _ => 1.0,
                }
            }
            _ => counts,
        }
    }

    /// The span and the mean of all numbers, if any file holds some.
    fn levels(&self, files: &[&PictureFile], dark: &[PictureFile]) -> Option<(InputRange, f64)> {
        let (mut low, mut high, mut sum, mut count) = (f64::MAX, f64::MIN, 0.0, 0);
        let dark_scale = self.of_dark().0;
        let lit = files.iter().map(|file| (file.numbers, self.unit(file)));
        for (numbers, unit) in lit.chain(dark.iter().map(|it| (it.numbers, dark_scale.unit(it)))) {
            // Files of plain counts were not read through, and may hold any count.
            let Some(numbers) = numbers else {
                (low, high) = (low.min(0.0), high.max(1.0));
                continue;
            };
            low = low.min(f64::from(numbers.least) / unit);
            high = high.max(f64::from(numbers.most) / unit);
            (sum, count) = (sum + numbers.sum / unit, count + numbers.count);
        }
        (count > 0).then_some((InputRange { low, high }, sum / count as f64))
    }
}

/// The range that holds as much of `held` as it can without changing the corrected picture. It
/// moves by powers of two, so that counts stay whole, and captures of one rig get one scale.
fn widened(held: InputRange, known: KnownLevels) -> InputRange {
    let power_of_two = |counts: f64| counts.log2().ceil().exp2();
    let may_lower = known.black || known.white && known.inverted;
    let counts_below = (-held.low * COUNTS).round();
    let low =
        if may_lower && counts_below > 0.0 { -power_of_two(counts_below) / COUNTS } else { 0.0 };
    let high = match known {
        KnownLevels { black: false, inverted: true, .. } => 1.0,
        KnownLevels { white: false, .. } => low + 1.0,
        _ => low + (power_of_two(((held.high - low) * COUNTS).round().max(COUNTS)) - 1.0) / COUNTS,
    };
    InputRange { low, high }
}
