//! What line sensors and area sensors have in common: they give output rows, still in capture pixels.

use super::super::kernels::DirectRow;
use super::channel::ChannelBuffer;
use super::direct::DirectLayout;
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

    /// The selected `row` as raw counts, if a few lines of each plane make it. The `upcoming`
    /// samples, if any, must be those of the next line.
    fn direct_row<'a>(
        &'a mut self,
        _row: usize,
        _layout: &'a DirectLayout,
        _upcoming: &'a [u16],
    ) -> Option<DirectRow<'a>> {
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
