//! Which plays of the pixel pattern are sampled, and what each sample then is.
//!
//! A *bin* is as many raw pixels as the mode adds together, counted from the line's start.

use std::ops::Range;

use super::converter::PixelPattern;
use super::{Input, Request};
use crate::error::{Error, Result};
use crate::line::{Channel, LineFormat, Mosaic, Plane, Run};

#[derive(Clone, Debug)]
pub struct SampleWindow {
    /// The plays to sample, in order and apart.
    pub spans: Vec<Range<usize>>,
    /// The plays that shift the whole line out and through the converter.
    pub plays: usize,
    pub format: LineFormat,
    pub inputs: Vec<Input>,
}

/// Where one plane lies: evenly spaced bins, and the evenly spaced edges that capture them.
#[derive(Clone, Copy)]
struct Comb {
    first_bin: usize,
    bin_step: usize,
    first_capture: usize,
    capture_step: usize,
}

impl Comb {
    /// Those of its bins that lie in a range, and their captures.
    fn within(self, bins: &Range<usize>) -> Option<(Run, Run)> {
        let [from, to] = [bins.start, bins.end]
            .map(|bin| bin.saturating_sub(self.first_bin).div_ceil(self.bin_step));
        let run = |first, step| Run { first: first + from * step, step, count: to - from };
        (from < to).then(|| {
            (run(self.first_bin, self.bin_step), run(self.first_capture, self.capture_step))
        })
    }
}

impl SampleWindow {
    pub fn new(request: &Request<'_>, pattern: &PixelPattern) -> Result<Self> {
        let Request { sensor, mode, layout, .. } = request;
        let (recipe, binning, inputs) = (&mode.recipe, mode.binning, mode.inputs.len());
        let bins_per_sample = recipe.stride / binning;
        // A stream splits into one plane for each tap that it passes through.
        let splits =
            (1..=layout.taps).find(|n| (n * recipe.stride) % layout.taps == 0).unwrap_or(1);

        let origin = layout.first_bin(binning);
        let bins_of = |pixels: Range<usize>| origin + pixels.start..origin + pixels.end;
        let picture = bins_of(widened(request, bins_per_sample * splits)?);
        let patch = request.patch.clone().map(bins_of);
        let shielded =
            layout.shielded.map(|span| span.first.div_ceil(binning)..(span.last + 1) / binning);

        let mut planes = Vec::new();
        let mut plane_inputs = Vec::new();
        for stream in &recipe.streams {
            let turn_of_input = mode.inputs.iter().take_while(|&&input| input != stream.input);
            let first_capture = pattern.first_capture + turn_of_input.count();
            for split in 0..splits {
                let comb = Comb {
                    first_bin: stream.first / binning + split * bins_per_sample,
                    bin_step: splits * bins_per_sample,
                    first_capture: first_capture + split * inputs,
                    capture_step: splits * inputs,
                };
                let captures = |bins: &Option<_>| Some(comb.within(bins.as_ref()?)?.1);
                let (bins, samples) = comb.within(&picture).expect("widened to hold every plane");
                let row = &sensor.rows[stream.row];
                plane_inputs.push(stream.input);
                planes.push(Plane {
                    channel: row.channel,
                    turn: stream.pass,
                    delay_lines: row.delay_lines,
                    samples,
                    pixels: Run { first: bins.first - origin, ..bins },
                    shielded: captures(&shielded),
                    patch: captures(&patch),
                    relative_exposure: 1.0,
                });
            }
        }

        let (spans, samples) = close_up(&mut planes, pattern.captures);
        let captures = pattern.first_capture + sensor.line_pixels.div_ceil(recipe.stride) * inputs;
        let plays =
            captures.div_ceil(pattern.captures).max(spans.last().map_or(0, |last| last.end));
        let format = LineFormat {
            samples,
            turns: recipe.transfers.len(),
            inverted: layout.inverted,
            planes,
            frame_lines: mode.lines.as_ref().map(Range::len),
            mosaic: mosaic(request),
        };
        Ok(Self { spans, plays, format, inputs: plane_inputs })
    }
}

/// The wanted capture pixels, and their neighbours where they are fewer than `least`.
fn widened(request: &Request<'_>, least: usize) -> Result<Range<usize>> {
    let whole = request.layout.active.count() / request.mode.binning;
    if whole < least {
        return Err(Error::invalid(format!(
            "layout.active = {} is too narrow: this mode reads at least {} pixels",
            request.layout.active,
            least * request.mode.binning
        )));
    }
    let Range { start, end } = request.pixels;
    if start >= end || end > whole {
        return Err(Error::invalid(format!("pixels {start} to {end} are no part of {whole}")));
    }
    let start = start.min(whole - least);
    Ok(start..end.max(start + least))
}

/// Finds the plays that hold the planes' captures, and renumbers those as samples of a line made
/// of these plays alone. Returns the plays and the line's length.
fn close_up(planes: &mut [Plane], captures: usize) -> (Vec<Range<usize>>, usize) {
    let mut runs: Vec<&mut Run> = planes
        .iter_mut()
        .flat_map(|plane| [Some(&mut plane.samples), plane.shielded.as_mut(), plane.patch.as_mut()])
        .flatten()
        .collect();
    runs.sort_by_key(|run| run.first);
    let mut spans: Vec<Range<usize>> = Vec::new();
    let mut skipped = 0;
    for run in runs {
        let start = run.first / captures;
        let end = (run.first + (run.count - 1) * run.step) / captures + 1;
        match spans.last_mut() {
            Some(last) if start <= last.end => last.end = last.end.max(end),
            last => {
                skipped += start - last.map_or(0, |last| last.end);
                spans.push(start..end);
            }
        }
        run.first -= skipped * captures;
    }
    let samples = spans.iter().map(Range::len).sum::<usize>() * captures;
    (spans, samples)
}

/// The filter as it lies from the first pixel and line that this rig and mode read.
fn mosaic(request: &Request<'_>) -> Option<Mosaic> {
    let whole = request.sensor.frame.as_ref()?.mosaic?;
    let x = request.layout.active.first.abs_diff(request.sensor.layout.active.first);
    let y = request.mode.lines.as_ref()?.start;
    let (red_x, red_y) = [(0, 0), (1, 0), (0, 1), (1, 1)]
        .into_iter()
        .find(|(right, down)| whole.channel(x + right, y + down) == Channel::Red)?;
    Some([[Mosaic::Rggb, Mosaic::Grbg], [Mosaic::Gbrg, Mosaic::Bggr]][red_y][red_x])
}
