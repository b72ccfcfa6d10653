//! Samples that are signed, wider than 16 bits or floats, and the way from them to counts.

use crate::files::reading_keys::InputRange;
use crate::line::FULL_SCALE;

/// What a file's numbers span.
#[derive(Clone, Copy, Debug)]
pub struct NumberSurvey {
    /// That of their type.
    pub full_scale: f32,
    pub least: f32,
    pub most: f32,
    pub are_whole: bool,
    pub sum: f64,
    pub count: u64,
}

impl NumberSurvey {
    pub fn new(full_scale: f32) -> Self {
        Self { full_scale, least: f32::MAX, most: f32::MIN, are_whole: true, sum: 0.0, count: 0 }
    }

    /// Takes finite numbers.
    pub fn add(&mut self, numbers: &[f32]) {
        for &number in numbers {
            (self.least, self.most) = (self.least.min(number), self.most.max(number));
            self.sum += f64::from(number);
        }
        self.are_whole = self.are_whole && numbers.iter().all(|number| number.fract() == 0.0);
        self.count += numbers.len() as u64;
    }
}

/// Spreads `range` over 16 bits, and clips what lies outside it.
pub fn to_counts(numbers: &[f32], range: InputRange, counts: &mut [u16]) {
    let gain = f64::from(FULL_SCALE) / (range.high - range.low);
    for (count, &number) in counts.iter_mut().zip(numbers) {
        *count = ((f64::from(number) - range.low) * gain + 0.5) as u16;
    }
}
