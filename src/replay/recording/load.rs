//! A recording as a [`RawCapture`].

use super::reader::Recording;
use crate::error::{Error, Result};
use crate::files::ReadingKeys;
use crate::line::LayoutOverride;
use crate::plan::{ColourCorrection, Plan, Prepared};
use crate::replay::findings::Findings;
use crate::replay::keys::Replay;
use crate::replay::raw_capture::{Origin, RawCapture};

pub fn load(replay: &Replay) -> Result<RawCapture> {
    let (recording, Prepared { plan, references }) = Recording::open(&replay.raw)?;
    check_picture_keys(replay).map_err(|cause| replay.blame(cause))?;
    let (end, lines, is_complete) = (recording.end(&plan)?, recording.lines, recording.is_complete);
    let Plan { settings, window, format, across, along, matrix } = plan;
    let capture = RawCapture {
        stored: Box::new(recording),
        origin: Origin::Recording(Box::new(settings)),
        format,
        references,
        mosaic: None,
        default_delay: None,
        findings: Findings::default(),
        measured_delay: None,
        measured_speed: None,
        dpi: window.dpi,
        width: window.width,
        end,
        across,
        along,
        matrix,
    };
    let (name, rows) = (replay.raw.display(), capture.length() as usize);
    // Another row delay may yet make a row of lines that are too few for the recorded one.
    if lines == 0 || rows == 0 && replay.row_delay.is_none() {
        let message = format!("the recording's {lines} lines make no whole row");
        return Err(Error::invalid(message).within(name));
    }
    match window.height {
        _ if is_complete => {}
        Some(planned) if rows >= planned => {}
        Some(planned) => {
            log::warn!(
                "{name}: the recording was cut short; it holds {rows} of its {planned} rows"
            );
        }
        None => log::warn!("{name}: the recording was cut short; it holds {rows} rows"),
    }
    Ok(capture)
}

/// A recording carries what these keys say of a picture file.
fn check_picture_keys(replay: &Replay) -> Result<()> {
    // A recording that was cut short is always salvaged.
    let reading = ReadingKeys { salvage: false, ..replay.reading.clone() };
    if reading != ReadingKeys::default() || !replay.more_raw.is_empty() {
        return Err(Error::invalid(
            "a recording describes itself and is read alone; leave out other inputs, and width, \
             colours and the like",
        ));
    }
    // Release 0.1 took these two, so the rigs that have them must still open.
    let idle = [("sensor", replay.sensor.is_some()), ("optical-dpi", replay.optical_dpi.is_some())];
    for (key, _) in idle.into_iter().filter(|&(_, is_given)| is_given) {
        log::warn!(
            "{}: {key} is ignored, since a recording carries its own layout, delays and \
             resolution; leave it out",
            replay.raw.display()
        );
    }
    let has_references = replay.dark.is_some() || replay.white.is_some();
    let keys = [
        ("bits", replay.bits.is_some() && !has_references),
        ("white-patch", replay.white_patch.is_some()),
        ("lines-per-inch", replay.lines_per_inch.is_some()),
        ("layout", replay.layout != LayoutOverride::default()),
        ("colour scale", replay.colour.scale != ColourCorrection::default().scale),
    ];
    match keys.into_iter().find(|&(_, is_given)| is_given) {
        Some((key, _)) => {
            Err(Error::invalid(format!("a recording carries its own {key}; leave that out")))
        }
        None => Ok(()),
    }
}
