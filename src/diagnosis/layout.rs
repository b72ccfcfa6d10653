//! Compares the pixels that respond to light with a rig's layout.
//!
//! Light where the layout allows none proves the layout wrong. Darkness proves nothing, since a
//! shadow looks just like the shield. So a layout is prescribed only from a line that is lit over
//! the picture's whole length.

use std::ops::Range;

use crate::camera::Outcome;
use crate::line::{Layout, PixelSpan};

/// The pixels at a shield's edge are partly lit, so the edge is known only within this many.
const EDGE_PIXELS: usize = 4;
/// Fewer bright neighbours than this are hot pixels or noise.
const LIT_RUN: usize = 4;
/// The most dummy pixels that may respond to light, where the sensor's file does not count them.
const MOST_LIT_DUMMIES: usize = 8;

/// Judges a layout by whether each raw pixel `responds`. See [`Sensor::lit_dummies`].
///
/// [`Sensor::lit_dummies`]: crate::sensor::Sensor::lit_dummies
pub fn examine(responds: &[bool], layout: Layout, lit_dummies: Option<usize>) -> Outcome {
    let Layout { active, shielded, .. } = layout;
    let starts_run = |pixel: &usize| {
        responds.get(*pixel..pixel + LIT_RUN).is_some_and(|run| run.iter().all(|&lit| lit))
    };
    let runs = || (0..responds.len()).filter(starts_run);
    let lit =
        runs().next().zip(runs().next_back()).map_or(0..0, |(first, last)| first..last + LIT_RUN);

    let [fewest, most] = [lit_dummies.unwrap_or(0), lit_dummies.unwrap_or(MOST_LIT_DUMMIES)];
    let leaks = shielded.is_some_and(|span| span.range().filter(starts_run).count() > 1);
    let is_early = !lit.is_empty() && lit.start + most + EDGE_PIXELS < active.first;
    // Charge that lags behind lengthens the lit part too, but does not move its start.
    let is_late = lit.end > active.last + 1 + most + EDGE_PIXELS
        && lit.start + fewest > active.first + EDGE_PIXELS;
    let whole = (active.count() + 2 * fewest).saturating_sub(EDGE_PIXELS).max(1)
        ..=active.count() + 2 * (most + EDGE_PIXELS);
    let first = whole
        .contains(&lit.len())
        .then(|| lit.start + lit_dummies.unwrap_or(lit.len().saturating_sub(active.count()) / 2));

    match (first, leaks || is_early || is_late) {
        (Some(first), true) if first != active.first => {
            let last_pixel = responds.len() - 1;
            let moved = |span: PixelSpan| {
                let [first, last] = [span.first, span.last]
                    .map(|pixel| (pixel + first).saturating_sub(active.first).min(last_pixel));
                PixelSpan { first, last }
            };
            let seen = format!("the picture begins at pixel {first}, not {}", active.first);
            let outcome = Outcome::failed(format!("{seen}; correct the layout"));
            with_layout(outcome, moved(active), shielded.map(moved))
        }
        (Some(_), true) => Outcome::failed(
            "the shielded pixels respond to light; find the dark ones with `ccdscan live`, and \
             set layout.shielded",
        ),
        (None, true) => Outcome::failed(unplaced(&lit, active, leaks)),
        (Some(first), false) => with_layout(
            Outcome::passed(format!("the picture begins at pixel {first}")),
            active,
            shielded,
        ),
        (None, false) => {
            Outcome::passed("they stay dark; light the whole line to see just where they end")
        }
    }
}

/// Why the layout is wrong, where the right one cannot be told.
fn unplaced(lit: &Range<usize>, active: PixelSpan, leaks: bool) -> String {
    format!(
        "pixels {} to {} respond to light, which {}; that does not show where the picture's {} \
         pixels begin, so light the whole line evenly and run this again, or find the layout with \
         `ccdscan live`",
        lit.start,
        lit.end - 1,
        if leaks { "includes shielded ones" } else { "is beyond layout.active" },
        active.count()
    )
}

fn with_layout(outcome: Outcome, active: PixelSpan, shielded: Option<PixelSpan>) -> Outcome {
    let lines =
        [Some(format!("active = {active}")), shielded.map(|span| format!("shielded = {span}"))];
    lines
        .into_iter()
        .flatten()
        .fold(outcome, |outcome, line| outcome.with_line(Some("layout"), line))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::camera::Verdict::{self, Failed, Passed};

    /// A line of 1200 pixels, whose picture of 1000 is said to begin at 64.
    fn judged(lit: Range<usize>, lit_dummies: Option<usize>) -> (Verdict, Vec<String>) {
        let layout = Layout {
            active: PixelSpan { first: 64, last: 1063 },
            shielded: Some(PixelSpan { first: 16, last: 49 }),
            ..Layout::whole_line(1200)
        };
        let responds: Vec<bool> = (0..1200).map(|pixel| lit.contains(&pixel)).collect();
        let Outcome { verdict, rig_lines, .. } = examine(&responds, layout, lit_dummies);
        (verdict, rig_lines.into_iter().map(|it| it.line).collect())
    }

    #[test]
    fn dummy_pixels_that_see_light_are_no_fault_whether_or_not_the_file_counts_them() {
        for dummies in [Some(6), None] {
            let (verdict, lines) = judged(58..1070, dummies);
            assert_eq!((verdict, lines[0].as_str()), (Passed, "active = [64, 1063]"));
        }
    }

    #[test]
    fn a_wholly_lit_line_gives_the_layout_without_its_dummy_pixels() {
        for dummies in [Some(6), None] {
            let cure = ["active = [128, 1127]", "shielded = [80, 113]"].map(String::from);
            assert_eq!(judged(122..1134, dummies), (Failed, cure.to_vec()));
        }
    }

    #[test]
    fn no_shadow_on_a_sound_sensor_fails_it() {
        for dummies in [Some(6), None] {
            for shadow in 0..600 {
                for lit in [58 + shadow..1070, 58..1070 - shadow, 58 + shadow..1070 - shadow] {
                    assert_eq!(judged(lit.clone(), dummies).0, Passed, "{lit:?}");
                }
            }
        }
    }

    #[test]
    fn a_partly_lit_line_can_prove_the_layout_wrong_but_gives_no_other() {
        for lit in [150..1134, 30..700, 0..1200] {
            assert_eq!(judged(lit, Some(6)), (Failed, Vec::new()));
        }
    }
}
