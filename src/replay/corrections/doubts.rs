//! Warnings of a white reference that is sound in itself, but does not fit the picture.

use std::ops::{ControlFlow, Range};

use super::light::{LightReader, visible_channels};
use crate::error::Result;
use crate::line::{Channel, Profile};
use crate::measure::{DIM, median};
use crate::replay::keys::Replay;
use crate::replay::raw_capture::{Origin, RawCapture};
use crate::stop::Stop;

/// The highest count of a 12-bit converter.
const TWELVE_BITS: u16 = 4095;
/// A pixel is in a shadow if its white is below this share of its surroundings'.
const SHADOW: f32 = 0.88;
/// Those are a stretch of this many pixels, so only a shadow of less than half of it is found.
const SURROUNDINGS: usize = 64;
/// The picture inside a shadow is compared with that this many pixels beyond its ends.
const BESIDE: usize = 3;
/// The picture's first rows are looked at, each the mean of some lines.
const ROWS: usize = 256;
const LINES_A_ROW: usize = 2;
/// Rows darker than this show nothing, and it takes this many others.
const LEAST_LIGHT: f32 = 0.01;
const LEAST_ROWS: usize = 8;

/// Warns if the counts of a picture and of its white are of different scales.
pub fn check_scale(replay: &Replay, capture: &RawCapture, stop: &Stop) -> Result<()> {
    let (Some(white), Origin::Picture { bits: 16, .. }) =
        (&capture.references.white, &capture.origin)
    else {
        return Ok(());
    };
    let usual =
        |profile: &Profile| profile.planes[0].black + median(&mut profile.planes[0].levels.clone());
    if capture.format.inverted || usual(white) < 4.0 * f32::from(TWELVE_BITS) {
        return Ok(());
    }
    let (mut lowest, mut highest) = (u16::MAX, 0);
    capture.stored.play(0, stop, &mut |line| {
        for &sample in &line.samples {
            (lowest, highest) = (lowest.min(sample), highest.max(sample));
        }
        Ok(if highest > TWELVE_BITS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    // A picture that is merely dark starts from the references' black, and not from a part of it.
    let black = capture.references.dark.as_ref().map_or(white.planes[0].black, usual);
    if highest <= TWELVE_BITS
        && highest > 2 * lowest
        && (black == 0.0 || f32::from(lowest) < black / 2.0)
    {
        log::warn!(
            "{}: its counts stay below 4096, but the white reference's are near {:.0}; if it has \
             fewer bits than its references, save all of them on one scale",
            replay.raw.display(),
            usual(white)
        );
    }
    Ok(())
}

/// Warns of a narrow shadow that only the white has, which draws a bright streak down the picture.
pub fn check_shadows(replay: &Replay, capture: &RawCapture, stop: &Stop) -> Result<()> {
    let is_lines = capture.format.frame_lines.is_none() && capture.references.white.is_some();
    let Some(path) = replay.white.as_ref().filter(|_| is_lines) else {
        return Ok(());
    };
    let channels = visible_channels(&capture.format);
    let channel = &channels[channels.len() / 2..][..1];
    let light = LightReader::new(capture, channel, stop).averaging(LINES_A_ROW);
    let shadows = shadows(&responses(capture, channel[0], &light.pixels));
    if shadows.is_empty() {
        return Ok(());
    }
    let (mut excesses, mut rows) = (vec![Vec::new(); shadows.len()], 0);
    light.read_until(|row| {
        for ((pixels, _), excesses) in shadows.iter().zip(&mut excesses) {
            let beside = row[0][pixels.start - BESIDE].midpoint(row[0][pixels.end - 1 + BESIDE]);
            let inside = row[0][pixels.clone()].iter().sum::<f32>() / pixels.len() as f32;
            excesses.extend((beside > LEAST_LIGHT).then_some(inside / beside));
        }
        rows += 1;
        if rows < ROWS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    for ((pixels, depth), mut excesses) in shadows.into_iter().zip(excesses) {
        // Dust in the light's path dims the picture too, which then comes out even.
        if excesses.len() >= LEAST_ROWS && median(&mut excesses) > depth.powf(-0.6) {
            log::warn!(
                "{}: it is darker at pixels {} to {}, where the picture is not, so those come out \
                 as a bright streak; clean the white, or move it while it is taken",
                path.display(),
                light.pixels.start + pixels.start,
                light.pixels.start + pixels.end - 1
            );
            break;
        }
    }
    Ok(())
}

/// The white's counts above dark for some capture `pixels` of a channel.
fn responses(capture: &RawCapture, channel: Channel, pixels: &Range<usize>) -> Vec<f32> {
    let (references, mut responses) = (&capture.references, vec![0.0; pixels.len()]);
    for (sign, profile) in [(1.0, &references.white), (-1.0, &references.dark)] {
        let Some(profile) = profile else { continue };
        for own in capture.format.planes_of(channel).map(|(index, _)| &profile.planes[index]) {
            let levels = own.pixels.indices().zip(&own.levels);
            for (pixel, level) in levels.filter(|(pixel, _)| pixels.contains(pixel)) {
                responses[pixel - pixels.start] += sign * level;
            }
        }
    }
    responses
}

/// Each run of two or more dim pixels, with the share of the light that they have. Dead pixels are
/// repaired, and so draw no streak.
fn shadows(responses: &[f32]) -> Vec<(Range<usize>, f32)> {
    let shares = responses.chunks(SURROUNDINGS / 2).enumerate().flat_map(|(number, part)| {
        let first = (number * SURROUNDINGS / 2).saturating_sub(SURROUNDINGS / 4);
        let usual =
            median(&mut responses[first..responses.len().min(first + SURROUNDINGS)].to_vec());
        part.iter().map(move |response| response / usual)
    });
    let (shares, mut shadows, mut first) = (shares.collect::<Vec<_>>(), Vec::new(), 0);
    for run in shares.chunk_by(|a, b| (*a < SHADOW) == (*b < SHADOW)) {
        let (pixels, depth) =
            (first..first + run.len(), run.iter().sum::<f32>() / run.len() as f32);
        first = pixels.end;
        let is_inside = pixels.start >= BESIDE && pixels.end + BESIDE <= shares.len();
        if run.len() > 1 && (DIM..SHADOW).contains(&depth) && is_inside {
            shadows.push((pixels, depth));
        }
    }
    shadows
}
