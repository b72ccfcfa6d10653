//! Takes a scan's rows as they come, into the store and into the overview.

use super::overview::Overview;
use super::store::PlaneStore;
use crate::error::{Error, Result};
use crate::line::{Channel, Dpi};

/// Rows are written in bands of about this many samples a plane, which stay in the cache.
const BAND_SAMPLES: usize = 1 << 15;

pub struct Intake {
    store: PlaneStore,
    overview: Overview,
    /// For each plane, the rows that are not written yet.
    band: Vec<Vec<f32>>,
    rows_written: usize,
}

impl Intake {
    /// The first `visible` of the `channels` make the picture. Fails if the disk has no room.
    pub fn new(
        size: [usize; 2],
        channels: &[Channel],
        visible: usize,
        dpi: Option<Dpi>,
    ) -> Result<Self> {
        Ok(Self {
            store: PlaneStore::create(size[0], size[1], channels)?,
            overview: Overview::new(size, visible, dpi),
            band: vec![Vec::new(); channels.len()],
            rows_written: 0,
        })
    }

    /// Takes rows for as long as `pull` adds one to the end of each plane.
    pub fn take_rows(&mut self, mut pull: impl FnMut(&mut [Vec<f32>]) -> bool) -> Result<()> {
        while pull(&mut self.band) {
            self.overview.push(&self.band);
            if self.band[0].len() >= BAND_SAMPLES {
                self.write_band()?;
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<(PlaneStore, Overview)> {
        self.write_band()?;
        match self.store.height() - self.rows_written {
            0 => Ok((self.store, self.overview)),
            missing => Err(Error::rows_missing(missing)),
        }
    }

    fn write_band(&mut self) -> Result<()> {
        let rows = self.band[0].len() / self.store.width();
        for (plane, band) in self.band.iter_mut().enumerate() {
            self.store.write(plane, self.rows_written, band)?;
            band.clear();
        }
        self.rows_written += rows;
        Ok(())
    }
}
