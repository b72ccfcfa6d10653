//! A Bayer mosaic of any length, corrected site by site and then developed a band at a time.
//!
//! Each line holds two rows of the mosaic as cells of 2 x 2 sites. A site has a plane of its own,
//! so its black, its shading and the repair of its flaws never meet another colour.

use super::demosaic::{BAND_LINES, BORDER, Demosaicer};
use super::unaligned::UnalignedCorrector;
use crate::error::Result;
use crate::isa::Isa;
use crate::line::{Channel, LineFormat, Mosaic, RawLine, References};

/// Turns lines of cells into rows of red, green and blue light.
pub struct MosaicStrip {
    corrector: UnalignedCorrector,
    mosaic: Mosaic,
    width: usize,
    /// The rows of the mosaic that have yet to come.
    rows_left: usize,
    /// Corrected rows, of which the first `developed` are kept only as the border of the others.
    band: Vec<f32>,
    developed: usize,
}

impl MosaicStrip {
    /// The channels of a cell's sites, row by row. The second green is called grey.
    pub fn sites(mosaic: Mosaic) -> [Channel; 4] {
        [0, 1, 2, 3].map(|site| match mosaic.channel(site % 2, site / 2) {
            Channel::Green if site >= 2 => Channel::Grey,
            colour => colour,
        })
    }

    /// For a mosaic of at least 2 x 2 pixels, whose cells `format` describes.
    pub fn new(
        format: &LineFormat,
        references: &References,
        mosaic: Mosaic,
        [width, height]: [usize; 2],
    ) -> Result<Self> {
        let corrector = UnalignedCorrector::new(format, references, &Self::sites(mosaic))?;
        Ok(Self { corrector, mosaic, width, rows_left: height, band: Vec::new(), developed: 0 })
    }

    /// Takes the next line, or `None` after the last. Gives the rows of each colour that are new.
    pub fn push(&mut self, line: Option<&RawLine>) -> Result<[Vec<f32>; 3]> {
        match line {
            Some(line) => self.corrector.push(line)?,
            None => self.corrector.finish()?,
        }
        while let Some(sites) = self.corrector.pull() {
            for pair in sites.chunks(2).take(self.rows_left) {
                self.band.extend((0..self.width).map(|x| pair[x % 2][x / 2]));
                self.rows_left -= 1;
            }
        }
        let (width, rows) = (self.width, self.band.len() / self.width);
        // A band's last rows wait for those below them.
        let end = if self.rows_left == 0 { rows } else { rows.saturating_sub(BORDER) };
        if end <= self.developed || self.rows_left > 0 && rows < BAND_LINES {
            return Ok(Default::default());
        }
        let mut demosaicer = Demosaicer::new(Isa::best(), self.mosaic, &(0..width));
        let mut colours = [(); 3].map(|()| vec![0.0; (end - self.developed) * width]);
        for (index, y) in (self.developed..end).enumerate() {
            let row = colours.each_mut().map(|rows| &mut rows[index * width..][..width]);
            demosaicer.develop(&self.band, y, row);
        }
        // Both are even until the last band, so the next one starts on the same colours.
        self.developed = BORDER.min(end);
        self.band.drain(..(end - self.developed) * width);
        Ok(colours)
    }

    /// What was poor about the exposure or the references, one line each.
    pub fn warnings(&self) -> Vec<String> {
        self.corrector.warnings()
    }
}
