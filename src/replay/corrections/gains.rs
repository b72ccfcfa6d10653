//! The gains that are found from the picture: each pixel's, and each colour's.

use super::light::{LightReader, visible_channels};
use crate::error::{Error, Result};
use crate::line::Channel;
use crate::measure::{LevelsFinder, StripeFinder, Stripes};
use crate::replay::raw_capture::RawCapture;
use crate::stop::Stop;

/// In fewer lines than this, the scene cannot be told from stripes.
const LEAST_LINES: usize = 64;
/// Of a longer capture, about this many rows are looked at, evenly spread.
const AMPLE_ROWS: f64 = 2048.0;
/// More unseen pixels than this share are not only the unlit ends of the line.
const MOST_UNSEEN: f32 = 0.2;

/// Evens out the pixels' gains, and gives the stripes' root mean square in percent.
pub fn destripe(capture: &mut RawCapture, stop: &Stop) -> Result<f64> {
    if capture.format.frame_lines.is_some() {
        return Err(Error::unsupported(
            "an area sensor's pixels each see one spot, so the picture cannot show their gains; \
             use a white reference",
        ));
    }
    let visible = visible_channels(&capture.format);
    let others = capture.format.channels().into_iter().filter(|it| !visible.contains(it));
    let mut excesses = Vec::new();
    for channels in others.map(|channel| vec![channel]).chain([visible.clone()]) {
        let light = LightReader::new(capture, &channels, stop).averaging(StripeFinder::LINES_A_ROW);
        let (Stripes { gains, unseen }, first) = (find_stripes(&light)?, light.pixels.start);
        if unseen > MOST_UNSEEN {
            log::warn!(
                "destripe leaves the stripes of {:.0} % of the pixels, which are black or \
                 saturated in every line",
                100.0 * unseen
            );
        }
        excesses.extend(gains.iter().flatten().map(|&gain| f64::from(gain).ln()));
        capture.amplify(|channel, pixel, _| {
            let own = &gains[channels.iter().position(|&other| other == channel)?];
            own.get(pixel.checked_sub(first)?).copied()
        });
    }
    let squares: f64 = excesses.iter().map(|excess| excess * excess).sum();
    Ok(100.0 * (squares / excesses.len() as f64).sqrt())
}

fn find_stripes(light: &LightReader<'_>) -> Result<Stripes> {
    let lines = light.rows() * StripeFinder::LINES_A_ROW as f64;
    if lines < LEAST_LINES as f64 || light.pixels.len() < StripeFinder::LEAST_PIXELS {
        return Err(Error::invalid(format!(
            "{lines:.0} lines of {} pixels are too few to tell stripes from the scene, which takes \
             {LEAST_LINES} of {}; capture more, or use a white reference",
            light.pixels.len(),
            StripeFinder::LEAST_PIXELS
        )));
    }
    let mut finder = StripeFinder::new(&light.clip_levels()?);
    for _ in 0..StripeFinder::PASSES {
        finder.start_pass();
        read_some(light, |row| finder.push(row))?;
    }
    Ok(finder.finish())
}

/// Sets white balance and exposure, and gives the visible channels' gains.
pub fn auto_levels(capture: &mut RawCapture, stop: &Stop) -> Result<Vec<f64>> {
    let channels = visible_channels(&capture.format);
    let light = LightReader::new(capture, &channels, stop);
    let mut finder = LevelsFinder::new(light.clip_levels()?);
    read_some(&light, |row| finder.push(row))?;
    let gains = finder.finish()?;
    let mosaic = capture.format.mosaic;
    capture.amplify(|channel: Channel, pixel, line| {
        let channel = mosaic.map_or(channel, |mosaic| mosaic.channel(pixel, line));
        Some(gains[channels.iter().position(|&other| other == channel)?] as f32)
    });
    Ok(gains)
}

fn read_some(light: &LightReader<'_>, mut visit: impl FnMut(&[Vec<f32>])) -> Result<()> {
    let rows = Some(light.rows()).filter(|rows| rows.is_finite()).unwrap_or(0.0);
    let mut turns = (0..((rows / AMPLE_ROWS) as usize).max(1)).cycle();
    light.read(|row| {
        if turns.next() == Some(0) {
            visit(row);
        }
    })
}
