//! An area sensor's rows: the frame is corrected as it comes, and developed as its rows are read.

use std::collections::VecDeque;
use std::ops::Range;

use super::channel::{self, ChannelBuffer};
use super::demosaic::Demosaicer;
use super::footprint::{Even, Footprint, snap};
use super::row_source::{LinePlace, RowSource};
use crate::error::{Error, Result};
use crate::isa::Isa;
use crate::line::RawLine;
use crate::plan::{Axis, Plan};

pub struct AreaSensorRows {
    isa: Isa,
    buffers: Vec<ChannelBuffer>,
    along: Axis,
    height: Option<usize>,
    colours: Option<ColourLines>,
    lines: usize,
    lines_seen: usize,
    /// Reflectances line after line: one picture for each channel.
    pictures: Vec<Vec<f32>>,
    footprint: Footprint,
}

impl AreaSensorRows {
    pub fn new(isa: Isa, plan: &Plan, lines: usize, buffers: Vec<ChannelBuffer>) -> Self {
        Self {
            isa,
            pictures: buffers.iter().map(|buffer| vec![0.0; lines * buffer.held.len()]).collect(),
            colours: plan.format.mosaic.map(|mosaic| ColourLines {
                demosaicer: Demosaicer::new(isa, mosaic, &buffers[0].held),
                width: buffers[0].held.len(),
                first: 0,
                lines: VecDeque::new(),
            }),
            buffers,
            along: plan.along,
            height: plan.window.height,
            lines,
            lines_seen: 0,
            footprint: Footprint::default(),
        }
    }

    fn correct_line(&mut self) {
        let line = self.lines_seen;
        for (buffer, picture) in self.buffers.iter_mut().zip(&mut self.pictures) {
            let width = buffer.held.len();
            buffer.read_cycle(line, line, &mut picture[line * width..][..width]);
        }
        self.lines_seen += 1;
    }

    fn even_out_the_lamp(&mut self) {
        for (buffer, picture) in self.buffers.iter_mut().zip(&mut self.pictures) {
            let gain = buffer.frame_gain();
            if gain != 1.0 {
                picture.iter_mut().for_each(|light| *light *= gain);
            }
        }
    }
}

/// The developed lines of a mosaic that lie under the selected row.
struct ColourLines {
    demosaicer: Demosaicer,
    width: usize,
    first: usize,
    lines: VecDeque<[Vec<f32>; 3]>,
}

impl ColourLines {
    fn cover(&mut self, frame: &[f32], wanted: Range<usize>) {
        let held = self.first..self.first + self.lines.len();
        // A row may start before the last one did, where only that one's edge met a line's.
        let kept = if held.contains(&wanted.start) { held.end - wanted.start } else { 0 };
        self.lines.rotate_left(held.len() - kept);
        self.lines.resize_with(wanted.len(), || [(); 3].map(|()| vec![0.0; self.width]));
        self.first = wanted.start;
        for (y, line) in wanted.zip(&mut self.lines).skip(kept) {
            self.demosaicer.develop(frame, y, line.each_mut().map(Vec::as_mut_slice));
        }
    }
}

impl RowSource for AreaSensorRows {
    fn push(&mut self, line: &RawLine, at: LinePlace) -> Result<()> {
        if self.lines_seen == self.lines {
            return Err(Error::io(format!("a frame has more than its {} lines", self.lines)));
        }
        let top = self.lines_seen as f64;
        let in_picture = top + 1.0 > self.along.start
            && self.height.is_none_or(|rows| top < self.along.edge(rows));
        channel::push(&mut self.buffers, at.turn, &line.samples, |_| in_picture);
        if at.ends_cycle {
            self.correct_line();
        }
        if self.lines_seen == self.lines {
            self.even_out_the_lamp();
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        if self.lines_seen == self.lines {
            return Ok(());
        }
        Err(Error::io(format!(
            "the frame ended after {} of its {} lines",
            self.lines_seen, self.lines
        )))
    }

    fn select(&mut self, row: usize) -> bool {
        let span = snap(self.along.edge(row))..snap(self.along.edge(row + 1));
        let is_ready = self.lines_seen == self.lines;
        if is_ready {
            self.footprint.cover(&Even, span, 0..self.lines as i64);
            if let Some(colours) = &mut self.colours {
                let lines = self.footprint.first as usize..self.footprint.end() as usize;
                colours.cover(&self.pictures[0], lines);
            }
        }
        is_ready
    }

    fn read(&mut self, plane: usize, first: usize, out: &mut [f32]) {
        let held = &self.buffers[if self.colours.is_some() { 0 } else { plane }].held;
        let line = |n: usize| {
            let line = match &self.colours {
                Some(colours) => &colours.lines[n][plane],
                None => &self.pictures[plane][(self.footprint.first as usize + n) * held.len()..],
            };
            &line[first - held.start..]
        };
        if self.footprint.weights == [1.0] {
            return out.copy_from_slice(&line(0)[..out.len()]);
        }
        out.fill(0.0);
        for (n, &weight) in self.footprint.weights.iter().enumerate() {
            self.isa.add_scaled(line(n), weight, out);
        }
    }

    fn buffers(&self) -> &[ChannelBuffer] {
        &self.buffers
    }
}
