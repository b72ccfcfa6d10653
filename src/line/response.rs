//! The light that each count stands for, where a sensor or its converter is not linear.

use super::FULL_SCALE;
use crate::error::{Error, Result};

/// Straight lines through a table's pairs, which go on straight beyond its ends.
#[derive(Clone, Debug, PartialEq)]
pub struct ResponseCurve {
    /// Counts of 16 bits, rising, and the light of each, with 1 at full scale. At least two.
    pairs: Vec<[f64; 2]>,
}

impl ResponseCurve {
    /// From pairs of count and light in any order, for lines whose files count up to `top_count`.
    pub fn new(mut pairs: Vec<[f64; 2]>, top_count: f64) -> Result<Self> {
        pairs.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        pairs.dedup();
        for (&[count, light], &[next_count, next_light]) in pairs.iter().zip(pairs.iter().skip(1)) {
            if count == next_count {
                return Err(Error::invalid(format!(
                    "count {count} is given twice, with the lights {light} and {next_light}"
                )));
            } else if next_light < light {
                return Err(Error::invalid(format!(
                    "the light falls from {light} at count {count} to {next_light} at count \
                     {next_count}, but it must rise; counts are taken above black, after inverting"
                )));
            }
        }
        let &[first, .., [last_count, most_light]] = &pairs[..] else {
            return Err(Error::invalid("it needs at least two pairs of count and light"));
        };
        if most_light <= first[1].max(0.0) || last_count <= 0.0 {
            return Err(Error::invalid("its light never rises"));
        }
        // A table may also count in fractions of full scale, or in 16 bits for a file of fewer.
        let units = [1.0, top_count, FULL_SCALE.into()];
        let unit =
            units.into_iter().find(|unit| last_count <= unit + (unit / 255.0).floor().min(1.0));
        let Some(unit) = unit.filter(|&unit| unit <= top_count || last_count > unit / 2.0) else {
            return Err(Error::invalid(format!(
                "its counts go up to {last_count}, but the capture's only to {top_count}; the \
                 count comes first in each pair, and the light second"
            )));
        };
        if first[0] > 0.0 && first[1] > 0.0 {
            pairs.insert(0, [0.0; 2]);
        }
        let scaled = |[count, light]: [f64; 2]| {
            [count * f64::from(FULL_SCALE) / unit, light / most_light.max(1.0)]
        };
        Ok(Self { pairs: pairs.into_iter().map(scaled).collect() })
    }

    /// The light of a 16-bit count above black.
    pub fn light(&self, count: f64) -> f64 {
        let after = self.pairs.partition_point(|pair| pair[0] <= count);
        let after = after.clamp(1, self.pairs.len() - 1);
        let ([from, low], [to, high]) = (self.pairs[after - 1], self.pairs[after]);
        low + (high - low) * (count - from) / (to - from)
    }

    /// The table's highest count.
    pub fn last_count(&self) -> f64 {
        self.pairs[self.pairs.len() - 1][0]
    }

    /// The highest count that stands for no light, or 0.
    pub fn last_unlit_count(&self) -> f64 {
        self.pairs.iter().rfind(|pair| pair[1] <= 0.0).map_or(0.0, |pair| pair[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_may_be_the_files_own_or_of_16_bits_or_fractions() {
        for top in [255.0, 65535.0, 1.0] {
            let curve = ResponseCurve::new(vec![[top, 400.0], [0.2 * top, 20.0]], 255.0).unwrap();
            for (count, light) in [(0.0, 0.0), (0.1, 0.025), (0.6, 0.525), (-0.1, -0.025)] {
                assert!((curve.light(count * 65535.0) - light).abs() < 1e-9, "{top}, {count}");
            }
        }
    }

    #[test]
    fn a_table_that_is_no_rising_curve_is_refused_by_its_fault() {
        for (pairs, fault) in [
            (vec![[0.0, 0.0], [0.0, 0.0]], "at least two pairs"),
            (vec![[0.0, 0.0], [9.0, 1.0], [9.0, 2.0]], "count 9 is given twice"),
            (vec![[0.0, 0.0], [9.0, 5.0], [20.0, 4.0]], "falls from 5 at count 9 to 4"),
            (vec![[0.0, 3.0], [9.0, 3.0]], "never rises"),
            (vec![[0.0, 0.0], [4095.0, 255.0]], "the count comes first"),
        ] {
            let message = ResponseCurve::new(pairs, 255.0).unwrap_err().to_string();
            assert!(message.contains(fault), "{message}");
        }
    }
}
