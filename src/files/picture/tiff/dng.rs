//! What the DNG specification adds to TIFF for raw samples: their mosaic, and their levels.

use std::io;

use tiff::tags::Tag;

use super::directory::{Directory, damaged};
use crate::files::picture::metadata::Metadata;
use crate::files::picture::page::Decoder;
use crate::files::picture::section::invalid;
use crate::files::picture::shape::PictureShape;
use crate::line::{MAX_LINE_PIXELS, Mosaic};

/// The values of PhotometricInterpretation for raw samples.
pub const COLOUR_FILTER_ARRAY: u32 = 32803;
pub const LINEAR_RAW: u32 = 34892;

const CFA_REPEAT_PATTERN_DIM: Tag = Tag::Unknown(33421);
const CFA_PATTERN: Tag = Tag::Unknown(33422);
const LINEARIZATION_TABLE: Tag = Tag::Unknown(50712);
const BLACK_LEVEL_REPEAT_DIM: Tag = Tag::Unknown(50713);
const BLACK_LEVEL: Tag = Tag::Unknown(50714);
const BLACK_LEVEL_DELTA_H: Tag = Tag::Unknown(50715);
const BLACK_LEVEL_DELTA_V: Tag = Tag::Unknown(50716);
const WHITE_LEVEL: Tag = Tag::Unknown(50717);
const ACTIVE_AREA: Tag = Tag::Unknown(50829);

/// The most rows or columns in a pattern of black levels, as in Adobe's own reader.
const MOST_BLACK_REPEAT: u64 = 8;

fn numbers(directory: &Directory, tag: Tag, most: usize) -> io::Result<Vec<u64>> {
    directory.list(tag)?.values().take(most).collect()
}

/// The top and left of the active area, from which the patterns count.
fn origin(directory: &Directory) -> io::Result<[usize; 2]> {
    let area = numbers(directory, ACTIVE_AREA, 2)?;
    Ok([0, 1].map(|side| area.get(side).map_or(0, |&edge| edge as u32 as usize)))
}

/// Notes the filter over the picture's first pixels, and what the rows will not heed.
pub fn describe(directory: &Directory, size: [u64; 2], metadata: &mut Metadata) -> io::Result<()> {
    if let [top, left, bottom, right] = numbers(directory, ACTIVE_AREA, 4)?[..]
        && [left, top, right, bottom] != [0, 0, size[0], size[1]]
    {
        metadata.omissions.push(format!(
            "its masked border is kept; the picture lies in rows {top} to {}, and --active {left},{}",
            bottom.saturating_sub(1),
            right.saturating_sub(1)
        ));
    }
    if directory.number(Tag::PhotometricInterpretation)? != Some(COLOUR_FILTER_ARRAY.into()) {
        return Ok(());
    }
    let repeat = numbers(directory, CFA_REPEAT_PATTERN_DIM, 2)?;
    let (pattern, [top, left]) = (numbers(directory, CFA_PATTERN, 4)?, origin(directory)?);
    let fits = |mosaic: &Mosaic| {
        let colour = |site: usize| mosaic.channel(left + site % 2, top + site / 2).index() as u64;
        repeat == [2, 2] && pattern == [0, 1, 2, 3].map(colour)
    };
    let mosaic = [Mosaic::Rggb, Mosaic::Grbg, Mosaic::Gbrg, Mosaic::Bggr].into_iter().find(fits);
    metadata.mosaic = Some(mosaic.ok_or_else(|| invalid("of DNG's mosaics only Bayer's is read"))?);
    Ok(())
}

/// The way from stored samples to light, with black at 0 and the white level at 1.
pub struct RawLevels {
    linearization: Vec<u64>,
    origin: [usize; 2],
    /// The rows and columns of the pattern of black levels, which has a level for each sample.
    repeat: [usize; 2],
    black: Vec<f32>,
    /// What each column and each row of the active area adds to black.
    black_deltas: [Vec<f32>; 2],
    /// For each of a pixel's samples.
    white: Vec<f32>,
}

impl RawLevels {
    /// Gives `None` where the samples simply run from 0 to `largest`, that of their type.
    pub fn read(
        directory: &Directory,
        shape: PictureShape,
        largest: f32,
    ) -> io::Result<Option<Self>> {
        let stored = directory.number(Tag::SamplesPerPixel)?.unwrap_or(1) as usize;
        let repeat = match numbers(directory, BLACK_LEVEL_REPEAT_DIM, 2)?[..] {
            [] => [1, 1],
            [rows @ 1..=MOST_BLACK_REPEAT, columns @ 1..=MOST_BLACK_REPEAT] => {
                [rows as usize, columns as usize]
            }
            _ => return Err(damaged("its pattern of black levels has an absurd size")),
        };
        // Some programs give one value for all samples.
        let each = |tag, count: usize, default: f32| match &directory.fractions(tag, count)?[..] {
            [] => Ok(vec![default; count]),
            &[only] => Ok(vec![only; count]),
            all if all.len() == count => Ok(all.to_vec()),
            _ => Err(damaged("it has too few black or white levels")),
        };
        let levels = Self {
            linearization: numbers(directory, LINEARIZATION_TABLE, 1 << 16)?,
            origin: origin(directory)?,
            repeat,
            black: each(BLACK_LEVEL, repeat[0] * repeat[1] * stored, 0.0)?,
            black_deltas: [
                directory.fractions(BLACK_LEVEL_DELTA_H, MAX_LINE_PIXELS)?,
                directory.fractions(BLACK_LEVEL_DELTA_V, shape.height)?,
            ],
            white: each(WHITE_LEVEL, stored, largest)?,
        };
        if (0..stored).any(|sample| levels.span(sample) <= 0.0) {
            return Err(damaged("its white level is not above its black level"));
        }
        let mut blacks = levels.black.iter().chain(levels.black_deltas.iter().flatten());
        let is_plain = levels.linearization.is_empty()
            && blacks.all(|&black| black == 0.0)
            && levels.white.iter().all(|&white| white == largest);
        Ok((!is_plain).then_some(levels))
    }

    /// From the highest black of one of a pixel's samples to its white.
    fn span(&self, sample: usize) -> f32 {
        let highest = |levels: &[f32], step| {
            levels.iter().step_by(step).copied().reduce(f32::max).unwrap_or(0.0)
        };
        let deltas: f32 = self.black_deltas.iter().map(|deltas| highest(deltas, 1)).sum();
        self.white[sample] - highest(&self.black[sample..], self.white.len()) - deltas
    }

    /// Wraps a decoder of the samples as they are stored.
    pub fn applied_to(self, stored: Box<dyn Decoder>) -> Box<dyn Decoder> {
        let gains = (0..self.white.len()).map(|sample| 1.0 / self.span(sample)).collect();
        Box::new(LevelledReader { levels: self, gains, stored })
    }
}

struct LevelledReader {
    levels: RawLevels,
    gains: Vec<f32>,
    stored: Box<dyn Decoder>,
}

impl Decoder for LevelledReader {
    fn shape(&self) -> PictureShape {
        self.stored.shape()
    }

    fn full_scale(&self) -> Option<f32> {
        Some(1.0)
    }

    fn read_numbers(&mut self, y: usize, row: &mut [f32]) -> io::Result<()> {
        self.stored.read_numbers(y, row)?;
        let RawLevels { linearization, origin, repeat, black, black_deltas, white } = &self.levels;
        // The place in the pattern, and what is added to its black, along the rows or the columns.
        let along = |axis: usize, index: usize| {
            let delta =
                index.checked_sub(origin[axis]).and_then(|it| black_deltas[1 - axis].get(it));
            (
                (index + repeat[axis] - origin[axis] % repeat[axis]) % repeat[axis],
                delta.unwrap_or(&0.0),
            )
        };
        let (pattern_row, row_delta) = along(0, y);
        for (x, pixel) in row.chunks_exact_mut(self.stored.shape().channels).enumerate() {
            let (pattern_column, column_delta) = along(1, x);
            let black = &black[(pattern_row * repeat[1] + pattern_column) * white.len()..];
            for ((sample, black), gain) in pixel.iter_mut().zip(black).zip(&self.gains) {
                let listed = linearization.get(*sample as usize).or(linearization.last());
                let level = listed.map_or(*sample, |&level| level as f32);
                // The specification clips at white, but keeps the noise below black.
                *sample = ((level - black - row_delta - column_delta) * gain).clamp(f32::MIN, 1.0);
            }
        }
        Ok(())
    }

    fn start_before(&self, y: usize) -> usize {
        self.stored.start_before(y)
    }
}
