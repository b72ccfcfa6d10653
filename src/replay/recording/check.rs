//! What the rest of the crate takes for granted about a scan, and so must hold for one from a file.

use crate::error::{Error, Result};
use crate::line::{Dpi, MAX_LINE_PIXELS, Travel};
use crate::pipeline::check_scan;
use crate::plan::Prepared;
use crate::plan::options::CURVE_ENTRIES;

const MOST_SAMPLES: usize = 4 * MAX_LINE_PIXELS;
/// The largest ratio of output pixels to capture pixels, or the other way round.
const MOST_SCALE: f64 = 4096.0;
/// Beyond any transmittance or density that the options allow.
const MOST_FILM_VALUE: f64 = 8.0;
const MOST_LINES_IN_A_CYCLE: f64 = 65536.0;

/// Refuses a header that the pipeline would, and one that would take all memory or time to play.
pub fn header(Prepared { plan, references }: &Prepared) -> Result<()> {
    let require = |holds: bool, part: &str| match holds {
        true => Ok(()),
        false => Err(Error::invalid(format!("it has an impossible {part}"))),
    };
    require(plan.format.samples <= MOST_SAMPLES, "line length")?;
    require(Dpi::try_from(plan.window.dpi.0).is_ok(), "resolution")?;
    check_scan(plan, references)?;
    let is_frame = plan.format.frame_lines.is_some();
    let has_end = plan.window.height.is_some_and(|rows| rows <= MAX_LINE_PIXELS);
    require(plan.window.width <= MAX_LINE_PIXELS && (has_end || !is_frame), "window")?;
    let mut steps = plan.across.iter().chain([&plan.along]).map(|axis| axis.step.abs());
    require(steps.all(|step| (1.0 / MOST_SCALE..=MOST_SCALE).contains(&step)), "scale")?;
    let mut film = plan.settings.film_base.iter().chain(&plan.settings.film_highlights).flatten();
    require(film.all(|value| (0.0..=MOST_FILM_VALUE).contains(value)), "film base or highlight")?;
    let mut curves = plan.settings.curves.iter().flatten();
    require(curves.all(|curve| curve.len() == CURVE_ENTRIES), "gamma table")
}

pub fn is_plausible(travel: Travel) -> bool {
    (0.0..=MOST_LINES_IN_A_CYCLE).contains(&(travel.to - travel.from))
}
