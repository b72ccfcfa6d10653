//! What line sensors and area sensors have in common: they give output rows, still in capture pixels.

use super::super::kernels::Counts;
use super::channel::ChannelBuffer;
use super::health;
use crate::error::Result;
use crate::line::{Channel, RawLine};

pub trait RowSource: Send {
    fn push(&mut self, line: &RawLine, at: LinePlace) -> Result<()>;

    /// Fails if the lines do not cover the picture.
    fn finish(&mut self) -> Result<()>;

    /// Makes `row` the one that is read, if its lines have come. Rows are selected in rising order.
    fn select(&mut self, row: usize) -> bool;

    /// Fills `out` with one linear plane, from capture pixel `first` on.
    fn read(&mut self, plane: usize, first: usize, out: &mut [f32]);

    /// The raw counts of one plane from a capture pixel on, if a few of its lines make the row.
    fn counts(&self, _plane: usize, _first: usize) -> Option<Counts<'_>> {
        None
    }

    fn buffers(&self) -> &[ChannelBuffer];

    /// What was poor about the exposure or the references, one line each.
    fn warnings(&self, lamp_was_seen: bool) -> Vec<String> {
        let buffers = self.buffers();
        let (infrared, picture): (Vec<_>, Vec<_>) =
            buffers.iter().partition(|it| it.channel == Channel::Infrared && buffers.len() > 1);
        let peak = picture.iter().find_map(|buffer| buffer.saturated_peak());
        let [picture, infrared]: [Vec<_>; 2] = [picture, infrared]
            .map(|it| it.into_iter().flat_map(ChannelBuffer::monitors).collect());
        let mut warnings = health::warnings(&picture, &infrared, peak, lamp_was_seen);
        warnings.extend(buffers.iter().find_map(ChannelBuffer::patch_warning));
        warnings.extend(buffers.iter().find_map(ChannelBuffer::black_warning));
        warnings
    }
}

/// Where a scan stands when a line comes.
#[derive(Clone, Copy)]
pub struct LinePlace {
    pub turn: usize,
    pub ends_cycle: bool,
    /// The next row to be pulled.
    pub row: usize,
}
