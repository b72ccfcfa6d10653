//! What each captured plane has to itself: its black, the lamp's level as it sees it, and its health.

use std::ops::Range;

use super::health::{PlaneMonitor, SeenLine};
use super::shading::{HeldLine, LineLevel, Shading};
use crate::isa::Isa;
use crate::line::{LineFormat, Plane, Run};
use crate::measure::{BlackTracker, PatchMeter, PlaneSurvey};

pub struct Tap {
    /// Where its pixels lie in a held line: everywhere, or in turn with another tap's.
    pub places: Run,
    tracker: Option<BlackTracker>,
    patch: Option<PatchMeter>,
    pub monitor: PlaneMonitor,
    /// Its own counts of a line that it shares, while the monitor looks at them.
    counts: Vec<u16>,
}

impl Tap {
    /// For a `plane` whose `pixels` lie among those that are `held`. The `wanted` ones make the
    /// picture.
    pub fn new(
        isa: Isa,
        (format, plane): (&LineFormat, &Plane),
        survey: &PlaneSurvey,
        (pixels, held): (Run, Run),
        wanted: &Range<usize>,
    ) -> Self {
        let first = pixels.first.saturating_sub(held.first);
        Self {
            places: Run { first, step: pixels.step / held.step, count: pixels.count },
            tracker: plane.shielded.map(|run| BlackTracker::new(run, format.inverted)),
            patch: plane.patch.and_then(|samples| PatchMeter::new(samples, format, survey)),
            monitor: PlaneMonitor::new(isa, survey, pixels, pixels.places(wanted)),
            counts: Vec::new(),
        }
    }

    /// Takes the next line of its turn.
    pub fn measure(&mut self, samples: &[u16]) -> LineLevel {
        let black = self.tracker.as_mut().map_or(0.0, |tracker| tracker.track(samples));
        let lamp_gain = self.patch.as_mut().map_or(1.0, |patch| patch.line_gain(samples, black));
        LineLevel { black, lamp_gain }
    }

    /// Counts the line that was measured last towards the warnings.
    pub fn watch(&mut self, isa: Isa, line: &HeldLine, shading: &Shading) {
        let Run { first, step, count } = self.places;
        let (dark, gain) = shading.tables(self.monitor.frame_line(), first);
        let LineLevel { black, lamp_gain } = line.levels[first % 2];
        let own = &mut self.counts;
        let seen = move || {
            let counts = if step == 1 {
                &line.counts[..]
            } else {
                own.resize(count, 0);
                isa.gather(&line.counts[first..], step, false, own);
                own
            };
            SeenLine { counts, black, lamp_gain, dark, gain, table_step: step }
        };
        self.monitor.watch(seen, self.tracker.as_ref().map(BlackTracker::shielded));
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
}
