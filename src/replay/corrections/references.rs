//! References that are captures of their own: any for a recording, and recordings for a picture.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::line::{Channel, LineFormat, Plane, PlaneProfile, Profile, RawLine};
use crate::measure::{Averager, Shielded, check_references, leak_warning};
use crate::replay::keys::Replay;
use crate::replay::raw_capture::{Origin, RawCapture};
use crate::replay::{picture, recording};
use crate::stop::Stop;

/// Resolutions and exposures within this ratio of each other are the same.
const SAME: f64 = 1.02;

/// Opens the capture that the keys name, with the references that they name.
pub fn open_capture(replay: &Replay, stop: &Stop) -> Result<RawCapture> {
    let is_recording = |path: &Path| Ok(!path.is_dir() && recording::is_recording(path)?);
    let raw_is_recording: bool = is_recording(&replay.raw)?;
    // A picture's own loader takes those references that are pictures, on one scale with it.
    let (mut own, mut others) = (replay.clone(), [None, None]);
    for (path, other) in [&mut own.dark, &mut own.white].into_iter().zip(&mut others) {
        if raw_is_recording || path.as_deref().map_or(Ok(false), is_recording)? {
            *other = path.take();
        }
    }
    let mut capture =
        if raw_is_recording { recording::load(replay)? } else { picture::load(&own, stop)? };
    let open = |path: &PathBuf| {
        let keys = Replay { raw: path.clone(), ..Replay::default() };
        match is_recording(path)? {
            true => recording::load(&keys),
            false => picture::load(&Replay { bits: replay.bits, ..keys }, stop),
        }
    };
    let [dark, white] = &others;
    if capture.mosaic.is_some() && (dark.is_some() || white.is_some()) {
        let message = "a mosaic's references must be pictures like it, and not recordings";
        return Err(replay.blame(Error::unsupported(message)));
    }
    let profile = |path: &Option<PathBuf>, finish: fn(Averager) -> Result<Profile>| {
        let Some(path) = path else { return Ok(None) };
        let profile = profile_for(&capture, &open(path)?, path, finish, stop);
        profile.map(Some).map_err(|cause: Error| cause.within(path.display()))
    };
    let (dark, white) =
        (profile(dark, Averager::finish_dark)?, profile(white, Averager::finish_white)?);
    if dark.is_some() || white.is_some() {
        let names: Vec<_> = others.iter().flatten().map(|it| it.display().to_string()).collect();
        replace(&mut capture, dark, white).map_err(|cause| cause.within(names.join(" and ")))?;
    }
    let references = &mut capture.references;
    if let Some(reflectance) = replay.white_reflectance {
        references.white_reflectance = reflectance.0;
        if references.white.is_none() {
            log::warn!("white-reflectance is ignored, since there is no white reference");
        }
    }
    Ok(capture)
}

fn replace(capture: &mut RawCapture, dark: Option<Profile>, white: Option<Profile>) -> Result<()> {
    let RawCapture { format, references, .. } = capture;
    for (own, new) in [(&mut references.dark, dark), (&mut references.white, white)] {
        // One that stays may be wider than the capture, and both must be equally wide.
        let narrowed = |own: &Profile| cut_to(format, format, own, |_| 0.0);
        *own = new.map(Ok).or(own.as_ref().map(narrowed)).transpose()?;
    }
    check_references(format, references)?;
    if let Some(warning) = leak_warning(format, references) {
        log::warn!("{warning}");
    }
    Ok(())
}

/// The mean of a reference's lines, in the planes of the capture.
fn profile_for(
    capture: &RawCapture,
    reference: &RawCapture,
    path: &Path,
    finish: fn(Averager) -> Result<Profile>,
    stop: &Stop,
) -> Result<Profile> {
    let format = format_of_reference(capture, reference)?;
    let averager = reference.stored.averaged(&format, stop)?;
    let cycle = first_cycle(capture, stop)?;
    let exposure = |cycle: &[RawLine]| cycle.iter().map(|it| it.stamp.exposure).sum::<Duration>();
    let [own, wanted] =
        [&first_cycle(reference, stop)?, &cycle].map(|it| exposure(it).as_secs_f64());
    if own * wanted > 0.0 && !is_same(own, wanted) {
        log::warn!(
            "{}: it was exposed for {:.2} ms, but the capture for {:.2} ms, so the picture's levels \
             may be wrong; record both alike",
            path.display(),
            1e3 * own,
            1e3 * wanted
        );
    }
    let black = |plane: &Plane| {
        let shielded = plane.shielded.map(|run| Shielded::new(run, capture.format.inverted));
        shielded.zip(cycle.get(plane.turn)).map_or(0.0, |(mut it, line)| it.read(&line.samples))
    };
    cut_to(&capture.format, &format, &finish(averager)?, black)
}

/// What the samples of a reference are, if it can serve the capture.
fn format_of_reference(capture: &RawCapture, reference: &RawCapture) -> Result<LineFormat> {
    let (own, wanted) = (&reference.format, &capture.format);
    let pixels = |format: &LineFormat| format.pixels_of(format.planes[0].channel);
    let refusal = |fault: String| Err(Error::invalid(format!("{fault}; capture both alike")));
    if let Origin::Picture { .. } = reference.origin {
        let colours = own.channels();
        let is_in_place =
            |plane: &Plane| colours[plane.samples.first % colours.len()] == plane.channel;
        let holds_lines = own.samples == wanted.samples
            && (colours.len() == 1 || wanted.planes.iter().all(is_in_place));
        return if holds_lines {
            Ok(wanted.clone())
        } else if pixels(own) == pixels(wanted) && wanted.frame_lines.is_none() {
            Ok(LineFormat { inverted: wanted.inverted, ..own.clone() })
        } else {
            refusal(format!(
                "this picture has {} pixels in a row, and so neither the {} samples of the \
                 recording's lines nor its {} pixels",
                pixels(own).len(),
                wanted.samples,
                pixels(wanted).len()
            ))
        };
    }
    let pitch = |capture: &RawCapture| capture.dpi.0 * capture.across[1].step.abs();
    match capture.origin {
        Origin::Recording(_) if !is_same(pitch(reference), pitch(capture)) => refusal(format!(
            "its pixels were read at {:.0} dpi, but the recording's at {:.0}",
            pitch(reference),
            pitch(capture)
        )),
        Origin::Picture { .. } if pixels(own) != pixels(wanted) => refusal(format!(
            "it has {} active pixels, but the raw picture has {}",
            pixels(own).len(),
            pixels(wanted).len()
        )),
        _ if own.frame_lines != wanted.frame_lines => refusal("its frames have other lines".into()),
        _ => Ok(own.clone()),
    }
}

/// The levels of a `profile` of lines in the format `own`, for the planes of `wanted`. Where only
/// those have shielded pixels, `black` gives their level.
fn cut_to(
    wanted: &LineFormat,
    own: &LineFormat,
    profile: &Profile,
    black: impl Fn(&Plane) -> f32,
) -> Result<Profile> {
    let cut = |plane: &Plane| {
        let is_grey = own.channels() == [Channel::Grey] && own.turns == 1;
        let sources: Vec<_> = (own.planes.iter().zip(&profile.planes))
            .filter(|(it, _)| it.channel == plane.channel || is_grey)
            .filter(|(it, _)| it.relative_exposure == plane.relative_exposure)
            .collect();
        let source_of = |pixel: usize| {
            let mut places = sources.iter().map(|it| (it, it.1.pixels.places(&(pixel..pixel + 1))));
            let found = places.find(|(_, places)| !places.is_empty());
            found.map(|(&(plane, profile), places)| (plane, profile, places.start)).ok_or_else(|| {
                Error::invalid(format!(
                    "it lacks {} pixel {pixel} of the capture; capture both alike, or this one wider",
                    plane.channel.name()
                ))
            })
        };
        let (first_plane, first, _) = source_of(plane.pixels.first)?;
        let (mut levels, own_black) = (Vec::new(), black(plane));
        for line in 0..wanted.frame_lines.unwrap_or(1) {
            for pixel in plane.pixels.indices() {
                let (source, profile, place) = source_of(pixel)?;
                let level = profile.levels[line * profile.pixels.count + place];
                levels.push(match (source.shielded, plane.shielded) {
                    (Some(_), None) => level + profile.black,
                    (None, Some(_)) => level - own_black,
                    _ => level,
                });
            }
        }
        let black =
            plane.shielded.map_or(0.0, |_| first_plane.shielded.map_or(own_black, |_| first.black));
        let patch =
            first.patch.filter(|_| first_plane.shielded.is_some() == plane.shielded.is_some());
        Ok(PlaneProfile { pixels: plane.pixels, levels, black, patch })
    };
    Ok(Profile { planes: wanted.planes.iter().map(cut).collect::<Result<_>>()? })
}

fn first_cycle(capture: &RawCapture, stop: &Stop) -> Result<Vec<RawLine>> {
    let mut lines = Vec::new();
    capture.stored.play(0, stop, &mut |line| {
        lines.push(line.clone());
        let is_whole = lines.len() == capture.format.turns;
        Ok(if is_whole { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    Ok(lines)
}

fn is_same(one: f64, other: f64) -> bool {
    one < SAME * other && other < SAME * one
}
