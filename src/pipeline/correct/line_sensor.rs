//! A line sensor's rows: each plane's delay and the resampling along the travel, in one step.

use std::ops::Range;

use super::super::kernels::DirectRow;
use super::channel::{self, ChannelBuffer};
use super::cycle_edges::CycleEdges;
use super::direct::DirectLayout;
use super::footprint::{Cells, Footprint, REACH, snap};
use super::plane::PlaneBuffer;
use super::row_source::{LinePlace, RowSource};
use crate::error::{Error, Result};
use crate::line::RawLine;
use crate::plan::Axis;

/// By how much of its height the last row may overhang the lines. Rounding a length to whole rows
/// gives up to a half; a missing line at full resolution gives a whole.
const MOST_OVERHANG: f64 = 0.75;

pub struct LineSensorRows {
    buffers: Vec<ChannelBuffer>,
    along: Axis,
    height: Option<usize>,
    /// The smallest and the largest delay.
    delays: Range<f64>,
    edges: CycleEdges,
    /// One for each plane.
    footprints: Vec<Footprint>,
    /// The lamp's usual level is known, so rows can be made.
    is_settled: bool,
    ended: bool,
}

impl LineSensorRows {
    pub fn new(along: Axis, height: Option<usize>, buffers: Vec<ChannelBuffer>) -> Self {
        let delays =
            buffers.iter().flat_map(|buffer| &buffer.planes).map(|plane| plane.delay_lines);
        let footprints = delays.clone().map(|_| Footprint::default()).collect();
        let delays = delays.clone().fold(f64::MAX, f64::min)..delays.fold(f64::MIN, f64::max);
        Self {
            buffers,
            along,
            height,
            delays,
            edges: CycleEdges::new(),
            footprints,
            is_settled: false,
            ended: false,
        }
    }

    /// Lets go of what neither `row` nor any later one needs.
    fn forget_before(&mut self, row: usize) {
        let (along, edges) = (&self.along, &self.edges);
        let planes = self.buffers.iter_mut().flat_map(|buffer| &mut buffer.planes);
        for plane in planes.filter(|plane| !plane.is_refilled()) {
            plane.forget_before(first_needed(along, edges, row, plane.delay_lines));
        }
        self.edges.forget_before(top_cycle(along, edges, row, self.delays.start) - REACH);
    }

    /// Where the travel stands when the last plane has passed the top of `row`.
    fn passed(&self, row: usize) -> f64 {
        snap(self.along.edge(row) + self.delays.end)
    }
}

/// The cycle in which a plane with this `delay` sees the top of `row`, or else the next to come,
/// which may be long enough to reach it.
fn top_cycle(along: &Axis, edges: &CycleEdges, row: usize, delay: f64) -> i64 {
    edges.cell_at(snap(along.edge(row) + delay)).min(edges.cycles())
}

/// The first cycle of that plane that `row` or any later one needs.
fn first_needed(along: &Axis, edges: &CycleEdges, row: usize, delay: f64) -> i64 {
    let first = top_cycle(along, edges, row, delay);
    // Rows that are whole lines reach no further. The next line then takes the place of one that
    // was just read, and is still in the cache.
    let meets = |n| edges.edge(first + n) == snap(along.edge(row + n as usize) + delay);
    let are_lines = first + REACH <= edges.cycles() && (0..=REACH).all(meets);
    if are_lines { first } else { first - REACH }
}

impl RowSource for LineSensorRows {
    fn push(&mut self, line: &RawLine, at: LinePlace) -> Result<()> {
        if at.turn == 0 {
            self.forget_before(at.row);
        }
        let (top, bottom) = (self.along.start, self.height.map(|rows| self.along.edge(rows)));
        channel::push(&mut self.buffers, at.turn, &line.samples, |plane| {
            let seen = line.travel.to - plane.delay_lines;
            seen > top && bottom.is_none_or(|end| seen <= end + 1.0)
        });
        if at.ends_cycle { self.edges.push(line.travel) } else { Ok(()) }
    }

    fn finish(&mut self) -> Result<()> {
        if let Some(rows) = self.height {
            let (needed, came) = (self.passed(rows), self.edges.end());
            if needed - came > MOST_OVERHANG * self.along.step || self.edges.cycles() == 0 {
                return Err(Error::io(format!(
                    "the capture ended after {came:.0} of the {:.0} lines that the picture needs",
                    needed.ceil()
                )));
            }
        }
        self.ended = true;
        Ok(())
    }

    fn select(&mut self, row: usize) -> bool {
        let (bottom, cycles) = (self.passed(row + 1), self.edges.cycles());
        let is_ready = if self.ended {
            self.height.is_some() || bottom <= self.edges.end()
        } else {
            self.edges.cell_at(bottom) + REACH < cycles
        };
        if !is_ready || cycles == 0 {
            return false;
        }
        if !self.is_settled {
            if !self.ended && self.buffers.iter().any(ChannelBuffer::is_settling) {
                return false;
            }
            self.buffers.iter_mut().for_each(ChannelBuffer::settle);
            self.is_settled = true;
        }
        let planes = self.buffers.iter_mut().flat_map(|buffer| &mut buffer.planes);
        for (plane, footprint) in planes.zip(&mut self.footprints) {
            let edge = |row| snap(self.along.edge(row) + plane.delay_lines);
            footprint.cover(&self.edges, edge(row)..edge(row + 1), 0..cycles);
            plane.select(footprint.first, &footprint.weights);
        }
        true
    }

    fn read(&mut self, plane: usize, first: usize, out: &mut [f32]) {
        self.buffers[plane].read(0, first, out);
    }

    fn direct_row<'a>(
        &'a mut self,
        row: usize,
        DirectLayout { firsts, repaired }: &'a DirectLayout,
        upcoming: &'a [u16],
    ) -> Option<DirectRow<'a>> {
        let Self { buffers, along, edges, .. } = self;
        let planes = buffers.first_chunk_mut::<3>()?.each_mut().map(|it| &mut it.planes[0]);
        if !planes.iter().all(|plane| plane.has_counts()) {
            return None;
        }
        let next = PlaneBuffer::next_line(&planes, upcoming).filter(|_| {
            let needed = |delay| first_needed(along, edges, row + 1, delay);
            planes.iter().all(|plane| plane.can_spare_oldest(needed(plane.delay_lines)))
        });
        let ([red, green, blue], will_refill) = (planes, next.is_some());
        let colours = [
            red.counts(firsts[0], will_refill)?,
            green.counts(firsts[1], will_refill)?,
            blue.counts(firsts[2], will_refill)?,
        ];
        Some(DirectRow { colours, repaired, next })
    }

    fn buffers(&self) -> &[ChannelBuffer] {
        &self.buffers
    }
}
