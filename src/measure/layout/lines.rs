//! All that can be told of a capture's lines, from a bounded part of them.

use super::certainty::{Certainty, Guess};
use super::colours::{self, ColourLayout};
use super::grid::{SampleGrid, SampleLines};
use super::{margins, taps};
use crate::error::Result;
use crate::line::PixelSpan;
use crate::measure::delay::{DelayEstimate, DelayFinder};
use crate::measure::statistics::median;

/// The most samples that are held of lines that follow each other, and of lines from all over.
const RUN_SAMPLES: usize = 8 << 20;
const SPREAD_SAMPLES: usize = 4 << 20;
const MOST_LINES: usize = 2048;

pub struct LineFindings {
    pub colours: Guess<ColourLayout>,
    /// Pixels in a line.
    pub width: usize,
    pub lines: usize,
    /// The least and the greatest sample in the lines that were read.
    pub range: [f32; 2],
    /// One for grey, or one for each colour.
    pub mean_lines: Vec<Vec<f32>>,
    pub active: Guess<PixelSpan>,
    pub shielded: Guess<Option<PixelSpan>>,
    pub is_inverted: Guess<bool>,
    pub taps: Guess<usize>,
    /// `None` without colour rows; an error says why it cannot be told.
    pub row_delay: Option<Result<DelayEstimate>>,
}

impl LineFindings {
    /// `known` are the colours, where the file states them.
    pub fn of(source: &mut dyn SampleLines, known: Option<ColourLayout>) -> Result<Self> {
        let colours = match known {
            Some(known) => Certainty::Sure.about(known),
            None => colours::guess(source, RUN_SAMPLES)?,
        };
        let layout = colours.value;
        let (width, lines) = layout.size(source.width(), source.lines());
        let count = |budget: usize| (budget / (3 * width)).clamp(1, MOST_LINES).min(lines);
        let (mut run, mut spread) = (Vec::new(), Vec::new());
        let first = (lines - count(RUN_SAMPLES)) / 2;
        layout.read(source, first..first + count(RUN_SAMPLES), &mut run)?;
        for part in 0..count(SPREAD_SAMPLES) {
            let line = part * lines / count(SPREAD_SAMPLES);
            layout.read(source, line..line + 1, &mut spread)?;
        }
        let samples = run.iter().chain(&spread).flat_map(|plane| &plane.samples);
        let range =
            samples.fold([f32::MAX, f32::MIN], |[low, high], &it| [low.min(it), high.max(it)]);
        let mean_lines: Vec<Vec<f32>> = spread.iter().map(SampleGrid::mean_line).collect();

        let green = run.len() / 2;
        let margins = margins::guess(&spread[green], &run[green]);
        let span = |pixels: &std::ops::Range<usize>| PixelSpan {
            first: pixels.start,
            last: pixels.end - 1,
        };
        let certainty = margins.as_ref().map_or(Certainty::Assumed, |it| it.certainty);
        let active = margins.as_ref().map_or(span(&(0..width)), |it| span(&it.active));
        let shielded = margins.as_ref().map(|it| span(&it.shielded));
        let is_inverted = margins.is_some_and(|it| it.is_inverted);

        let stretches: Vec<&[f32]> = (mean_lines.iter())
            .flat_map(|line| shielded.into_iter().chain([active]).map(|span| &line[span.range()]))
            .collect();
        let [darkest, brightest] = if is_inverted { [range[1], range[0]] } else { range };
        let black =
            |line: &Vec<f32>| shielded.map_or(darkest, |it| median(&mut line[it.range()].to_vec()));
        let blacks: Vec<f32> = mean_lines.iter().map(black).collect();
        let signal = median(&mut mean_lines[green][active.range()].to_vec()) - blacks[green];
        let taps = match layout {
            ColourLayout::Bayer { .. } => Certainty::Assumed.about(1),
            _ => taps::guess(&stretches, signal.abs()),
        };
        Ok(Self {
            colours,
            width,
            lines,
            range,
            mean_lines,
            active: certainty.about(active),
            // Dummy pixels look just like shielded ones.
            shielded: certainty.min(Certainty::Likely).about(shielded),
            is_inverted: certainty.about(is_inverted),
            taps,
            row_delay: (run.len() == 3).then(|| row_delay(&run, active, &blacks, brightest)),
        })
    }
}

fn row_delay(
    planes: &[SampleGrid],
    active: PixelSpan,
    blacks: &[f32],
    brightest: f32,
) -> Result<DelayEstimate> {
    let mut finder = DelayFinder::default();
    for y in 0..planes[0].height() {
        let [red, green, blue]: [Vec<f32>; 3] = std::array::from_fn(|colour| {
            let (plane, black) = (&planes[colour], blacks[colour]);
            active.range().map(|x| (plane.at(x, y) - black) / (brightest - black)).collect()
        });
        finder.push([&red, &green, &blue]);
    }
    finder.finish()
}
