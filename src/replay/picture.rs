//! A picture file whose rows are a sensor's raw lines, with pictures of dark and white beside it.

use super::findings::Findings;
use super::keys::Replay;
use super::mosaic::MosaicCells;
use super::picture_files::PictureFiles;
use super::picture_lines::PictureLines;
use super::raw_capture::{CaptureEnd, Origin, RawCapture};
use crate::error::{Error, Result};
use crate::files::{PictureShape, Resolution};
use crate::line::{Channel, Dpi, Layout, LineFormat, RowDelay};
use crate::plan::Axis;
use crate::sensor::Sensor;
use crate::stop::Stop;

/// Stands in where none is given. It makes a millimetre ten pixels.
const MADE_UP_DPI: Dpi = Dpi(254.0);
/// What programs tag a picture with when they do not know its resolution.
const PLACEHOLDER_DPI: [Dpi; 2] = [Dpi(72.0), Dpi(96.0)];
/// Lines and pixels whose pitches differ more than this are a mistake, which would take all memory.
const MOST_STRETCH: f64 = 64.0;

pub fn load(replay: &Replay, stop: &Stop) -> Result<RawCapture> {
    let mut files = PictureFiles::open(replay, stop)?;
    let (shape, tagged) = (files.raw.shape(), files.raw.resolution());
    let blame = |error| replay.blame(error);
    let layout = layout(replay, shape).map_err(blame)?;
    let sensor = replay.sensor.as_ref();
    let patch =
        replay.white_patch.map(|patch| sensor.map_or(patch, |it| it.trimmed_patch(patch, &layout)));
    patch.map_or(Ok(()), |patch| layout.check_patch(patch)).map_err(blame)?;
    files.settle(layout).map_err(blame)?;
    let cells = files.raw.mosaic().map(|mosaic| MosaicCells::new(mosaic, shape, layout, patch));
    let (format, gather, mosaic) = match cells.transpose().map_err(blame)? {
        Some(MosaicCells { format, gather, mosaic }) => (format, Some(gather), Some(mosaic)),
        None => {
            (LineFormat::interleaved(layout, patch, shape.width, &files.raw.channels()), None, None)
        }
    };

    let stated_dpi = replay.optical_dpi.or(replay.sensor.as_ref().map(|sensor| sensor.nominal_dpi));
    if let Some((stated, tagged)) = stated_dpi.zip(tagged) {
        warn_of_overridden_tags(replay, stated, tagged);
    }
    let dpi = stated_dpi.unwrap_or(MADE_UP_DPI);
    let along = Axis::new(0.0, replay.lines_per_inch.unwrap_or(dpi), dpi, 0);
    if !(1.0 / MOST_STRETCH..=MOST_STRETCH).contains(&along.step) {
        let message = format!("lines-per-inch must be within {MOST_STRETCH} times optical-dpi");
        return Err(blame(Error::invalid(message)));
    }

    let references = files.references(&format, gather.as_ref(), stop)?;
    let follows_black = layout.shielded.is_some() || patch.is_some();
    let stored = PictureLines::new(files.raw, gather, follows_black);
    let colour_sensor = sensor.filter(|_| format.has_colour() && replay.row_delay.is_none());
    let default_delay = colour_sensor.map(|sensor| spacing(sensor, along.step));
    Ok(RawCapture {
        stored: Box::new(stored),
        origin: Origin::Picture { bits: shape.bits, has_dpi: stated_dpi.is_some(), tagged },
        format,
        references,
        mosaic,
        default_delay: default_delay.transpose().map_err(blame)?,
        findings: Findings::default(),
        measured_delay: None,
        measured_speed: None,
        dpi,
        width: layout.active.count(),
        end: CaptureEnd::after_lines(shape.height),
        across: [Axis::new(0.0, dpi, dpi, 0); 3],
        along,
        matrix: None,
    })
}

/// Warns where the file's resolution gives way to a default, and not to what the user stated.
fn warn_of_overridden_tags(replay: &Replay, dpi: Dpi, Resolution { across, along }: Resolution) {
    let differ = |one: Dpi, other: Dpi| (one.0 / other.0 - 1.0).abs() > 0.005;
    let sensor_overrides =
        replay.optical_dpi.is_none() && differ(across, dpi) && !PLACEHOLDER_DPI.contains(&across);
    if sensor_overrides || replay.lines_per_inch.is_none() && differ(across, along) {
        log::warn!(
            "{}: it is tagged with {} dpi across and {} along, but is taken to have {} and {}; \
             if the tags are right, give them as optical-dpi and lines-per-inch",
            replay.raw.display(),
            across.0,
            along.0,
            dpi.0,
            replay.lines_per_inch.unwrap_or(dpi).0
        );
    }
}

/// The sensor's layout if the picture holds its whole lines, with the rig's changes.
fn layout(replay: &Replay, shape: PictureShape) -> Result<Layout> {
    let sensor = replay.sensor.as_ref();
    if let Some(sensor) = sensor.filter(|sensor| sensor.frame.is_some()) {
        return Err(Error::unsupported(format!(
            "{} is an area sensor, whose frames are replayed only from `ccdscan record`",
            sensor.name
        )));
    }
    let fits = |layout: &Layout| {
        [Some(layout.active), layout.shielded].iter().flatten().all(|span| span.last < shape.width)
    };
    let base = sensor.map(|sensor| sensor.layout).filter(fits);
    if let (Some(sensor), None, None) = (sensor, base, replay.layout.active)
        && shape.width > sensor.layout.active.count()
    {
        log::warn!(
            "the picture's {} pixels are too few for the layout of {}, which needs {}; \
             all are taken as active, unless the layout is given",
            shape.width,
            sensor.name,
            sensor.layout.active.last + 1
        );
    }
    let is_staggered = |sensor: &Sensor| sensor.rows.iter().any(|row| row.stagger_lines.len() > 1);
    // Shielded pixels show that the line starts where the sensor's does.
    let is_cropped = |sensor: &Sensor| {
        shape.width < sensor.layout.active.count() && replay.layout.shielded.is_none()
    };
    if sensor.is_some_and(|it| is_staggered(it) && is_cropped(it))
        && replay.corrections.tap_delay.is_none()
    {
        log::warn!(
            "the picture holds only part of a staggered sensor's line, so its odd pixels may be \
             taken for the even ones; if edges come out combed, set tap-delay to auto"
        );
    }
    base.unwrap_or(Layout::whole_line(shape.width)).overridden(replay.layout, shape.width)
}

/// The sensor's own delays, where `lines_per_pixel` lines are captured in each pixel's pitch.
fn spacing(sensor: &Sensor, lines_per_pixel: f64) -> Result<RowDelay> {
    RowDelay::each(Channel::COLOURS.map(|channel| {
        let row = sensor.rows.iter().find(|row| row.channel == channel);
        row.map_or(0.0, |row| row.delay_lines * lines_per_pixel)
    }))
}
