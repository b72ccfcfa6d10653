//! What stands in for the pixels of one colour that are dead, hot or unlit.

use std::ops::Range;

use super::super::kernels::Bridge;

/// The most flawed pixels side by side that are bridged. More would be invention, and stay black.
pub const LONGEST_BRIDGE: usize = 8;

/// The most at an end of the line that repeat their neighbour. More are an unlit edge.
const LONGEST_AT_END: usize = 2;

/// The repairs of one line.
#[derive(Clone, Debug, Default)]
pub struct Repairs {
    /// Each pixel with its bridge, in rising order.
    repairs: Vec<(usize, Bridge)>,
    /// Runs inside the line that were too long to bridge.
    pub gaps: Vec<Range<usize>>,
}

impl Repairs {
    /// Repairs for the `flaws` of a `line`, of which the pixels in `held` can be read. Every
    /// `period`th pixel has the same colour.
    pub fn new(
        mut flaws: Vec<usize>,
        period: usize,
        line: &Range<usize>,
        held: &Range<usize>,
    ) -> Self {
        flaws.sort_unstable_by_key(|pixel| (pixel % period, *pixel));
        let mut found = Self::default();
        for run in flaws.chunk_by(|before, after| before + period == *after) {
            let (first, last) = (run[0], run[run.len() - 1]);
            let within = |range: &Range<usize>| {
                [first.checked_sub(period), Some(last + period)]
                    .map(|pixel| pixel.filter(|pixel| range.contains(pixel)))
            };
            let is_at_end = within(line).contains(&None);
            if run.len() > if is_at_end { LONGEST_AT_END } else { LONGEST_BRIDGE } {
                found.gaps.extend((!is_at_end).then_some(first..last + 1));
                continue;
            }
            let [left, right] = within(held);
            let (Some(left), Some(right)) = (left.or(right), right.or(left)) else { continue };
            let share = |n: usize| (n + 1) as f32 / (run.len() + 1) as f32;
            let bridges = (0..run.len()).map(|n| Bridge { left, right, share: share(n) });
            found.repairs.extend(run.iter().copied().zip(bridges));
        }
        found.repairs.sort_unstable_by_key(|&(pixel, _)| pixel);
        found
    }

    /// Those of `pixels` that are repaired, each with its bridge.
    pub fn within(&self, pixels: &Range<usize>) -> impl Iterator<Item = (usize, Bridge)> + use<'_> {
        let (passed, end) =
            (self.repairs.partition_point(|&(pixel, _)| pixel < pixels.start), pixels.end);
        self.repairs[passed..].iter().copied().take_while(move |&(pixel, _)| pixel < end)
    }

    /// Repairs `values`, which start at pixel `first`. `outside` gives a pixel that they lack.
    pub fn apply(&self, first: usize, values: &mut [f32], mut outside: impl FnMut(usize) -> f32) {
        let range = first..first + values.len();
        for (pixel, bridge) in self.within(&range) {
            values[pixel - first] = bridge
                .value(|end| if range.contains(&end) { values[end - first] } else { outside(end) });
        }
    }
}
