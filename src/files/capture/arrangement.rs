//! Which rows of which files make each line, and where the colours lie in them.

use crate::error::{Error, Result};
use crate::files::picture::{FilePart, PictureFile, PictureShape};
use crate::files::reading_keys::{ColourArrangement, ReadingKeys};
use crate::line::{Channel, Run};

/// Rows of one file: `block` rows that follow each other, and then the same `stride` rows on.
#[derive(Clone, Copy, Debug)]
pub struct RowRange {
    /// Its place among the capture's files.
    pub file: usize,
    pub part: FilePart,
    first: usize,
    block: usize,
    stride: usize,
    pub rows: usize,
}

impl RowRange {
    fn unbroken(file: usize, part: FilePart, first: usize, rows: usize) -> Self {
        Self { file, part, first, block: rows, stride: rows, rows }
    }

    /// The row of the file that is the range's row `index`.
    pub fn row(&self, index: usize) -> usize {
        self.first + index / self.block * self.stride + index % self.block
    }

    /// How many of its rows from that one on follow each other in the file.
    pub fn unbroken_from(&self, index: usize) -> usize {
        (self.block - index % self.block).min(self.rows - index)
    }
}

/// Rows that are read in order, and that give some channels of each line.
#[derive(Clone, Debug)]
pub struct RowSequence {
    pub ranges: Vec<RowRange>,
    pub row_samples: usize,
    /// This many rows, end to end, hold the samples of one line.
    pub rows_in_line: usize,
    pub channels: Vec<(Channel, Run)>,
}

impl RowSequence {
    fn rows(&self) -> usize {
        self.ranges.iter().map(|range| range.rows).sum()
    }
}

/// All the channels of a capture's lines.
#[derive(Clone, Debug)]
pub struct Arrangement {
    pub sequences: Vec<RowSequence>,
    pub width: usize,
    pub lines: usize,
    /// A sentence on the rows that make no whole line.
    pub salvaged: Option<String>,
}

impl Arrangement {
    /// For files whose rows are all alike. With `colours` of `None`, each is taken as it is.
    pub fn of(
        files: &[PictureFile],
        colours: Option<ColourArrangement>,
        keys: &ReadingKeys,
    ) -> Result<Self> {
        use ColourArrangement::{ByLine, Files, Grey, Interleaved, Pages, Planar, SideBySide};
        let stored = files[0].picture().shape;
        let colours = colours.unwrap_or(if stored.channels == 1 { Grey } else { Interleaved });
        let places = places(stored, colours, keys)?;
        let (count, samples) = (places.len(), stored.samples());
        let in_row = if matches!(colours, Interleaved | SideBySide) { count } else { 1 };
        let width = samples / in_row;
        if !samples.is_multiple_of(in_row) {
            return Err(Error::invalid(format!(
                "its lines of {samples} samples do not divide into {count} colours"
            )));
        }
        let channels = places.iter().enumerate().filter_map(|(place, &it)| Some((place, it?)));
        let sequence = |ranges, channels| RowSequence {
            ranges,
            row_samples: samples,
            rows_in_line: if colours == ByLine { count } else { 1 },
            channels,
        };
        let run = |first, step| Run { first, step, count: width };
        let mut sequences = Vec::new();
        if matches!(colours, Planar | Pages | Files) {
            for (place, channel) in channels {
                let ranges = ranges_of_colour(files, colours, place, count, keys.salvage)?;
                sequences.push(sequence(ranges, vec![(channel, run(0, 1))]));
            }
        } else {
            let run = |place| {
                if colours == Interleaved { run(place, count) } else { run(place * width, 1) }
            };
            let channels = channels.map(|(place, channel)| (channel, run(place)));
            let period =
                if colours == ByLine { count } else { 1 + usize::from(keys.mosaic.is_some()) };
            sequences.push(sequence(in_step(files, period), channels.collect()));
        }
        let mut arrangement = Self::of_whole_lines(sequences, width, keys.salvage)?;
        arrangement.add_infrared_pages(files)?;
        Ok(arrangement)
    }

    fn of_whole_lines(sequences: Vec<RowSequence>, width: usize, salvage: bool) -> Result<Self> {
        let lines = sequences.iter().map(|it| it.rows() / it.rows_in_line).min().unwrap_or(0);
        let excess: usize = sequences.iter().map(|it| it.rows() - lines * it.rows_in_line).sum();
        let size = format!("its colours make {lines} whole lines, with {excess} rows left over");
        if lines == 0 || excess > 0 && !salvage {
            return Err(Error::invalid(format!(
                "{size}; check --colours, or keep the whole lines with --salvage"
            )));
        }
        let salvaged = (excess > 0).then(|| format!("{size}; only the whole lines are kept"));
        Ok(Self { sequences, width, lines, salvaged })
    }

    fn add_infrared_pages(&mut self, files: &[PictureFile]) -> Result<()> {
        let ranges = whole(files, FilePart::Infrared);
        if ranges.len() == files.len() {
            self.add_infrared(ranges, PictureShape { channels: 1, ..files[0].picture().shape })
        } else if ranges.is_empty() {
            Ok(())
        } else {
            Err(Error::invalid("only some of the files have a page of infrared"))
        }
    }

    /// Takes the infrared plane from the files from `first` on.
    pub fn add_infrared_files(&mut self, files: &[PictureFile], first: usize) -> Result<()> {
        let mut ranges = whole(files, FilePart::Picture);
        ranges.retain(|range| range.file >= first);
        self.add_infrared(ranges, files[first].picture().shape)
    }

    /// Of rows in colour it takes red, the row of a sensor that passes the most infrared.
    fn add_infrared(&mut self, ranges: Vec<RowRange>, stored: PictureShape) -> Result<()> {
        if self.channels().contains(&Channel::Infrared) {
            return Err(Error::invalid("the capture has an infrared plane already"));
        }
        let samples = Run { first: 0, step: stored.channels, count: stored.width };
        let channels = vec![(Channel::Infrared, samples)];
        let sequence =
            RowSequence { ranges, row_samples: stored.samples(), rows_in_line: 1, channels };
        if (stored.width, sequence.rows()) != (self.width, self.lines) {
            return Err(Error::invalid(format!(
                "the infrared picture has {} x {} pixels, but the capture has {} x {}",
                stored.width,
                sequence.rows(),
                self.width,
                self.lines
            )));
        }
        self.sequences.push(sequence);
        Ok(())
    }

    /// Grey, or red, green and blue; and then infrared, if there is any.
    pub fn channels(&self) -> Vec<Channel> {
        let all = [Channel::Grey, Channel::Red, Channel::Green, Channel::Blue, Channel::Infrared];
        let held = || self.sequences.iter().flat_map(|sequence| &sequence.channels);
        all.into_iter().filter(|channel| held().any(|(other, _)| other == channel)).collect()
    }
}

/// The channel of each colour that is stored.
fn places(
    stored: PictureShape,
    colours: ColourArrangement,
    keys: &ReadingKeys,
) -> Result<Vec<Option<Channel>>> {
    let mut places = keys.order.clone().unwrap_or_default().places().to_vec();
    if stored.channels == 4 && places.len() == 3 {
        places.push(Some(Channel::Infrared));
    }
    match (stored.channels, colours) {
        (1, ColourArrangement::Grey) if keys.order.is_none() => Ok(vec![Some(Channel::Grey)]),
        (1, ColourArrangement::Grey) => Err(Error::invalid(
            "its lines are grey, so --order needs --colours to say where they lie",
        )),
        (1, _) => Ok(places),
        (channels, ColourArrangement::Interleaved) if channels == places.len() => Ok(places),
        (channels, ColourArrangement::Interleaved) => Err(Error::invalid(format!(
            "--order names {} samples, but its pixels have {channels}",
            places.len()
        ))),
        _ => Err(Error::invalid(format!(
            "it is in colour already, so --colours {} does not apply; leave that out",
            colours.name()
        ))),
    }
}

/// All rows of that part, in each file that has it.
fn whole(files: &[PictureFile], part: FilePart) -> Vec<RowRange> {
    let range = |(index, file): (usize, &PictureFile)| {
        Some(RowRange::unbroken(index, part, 0, file.run(part)?.shape.height))
    };
    files.iter().enumerate().filter_map(range).collect()
}

/// All rows, where colours repeat after `period` of them. A file that was cut short loses its last
/// rows, so that the next one starts on the first colour.
fn in_step(files: &[PictureFile], period: usize) -> Vec<RowRange> {
    let (mut ranges, mut rows) = (whole(files, FilePart::Picture), 0);
    for (range, file) in ranges.iter_mut().zip(files).take(files.len() - 1) {
        if file.metadata().salvaged.is_some() {
            range.rows = range.rows.saturating_sub((rows + range.rows) % period);
        }
        rows += range.rows;
    }
    ranges
}

/// The rows of the colour that is stored at `place` of `count`, where colours lie in blocks of rows.
fn ranges_of_colour(
    files: &[PictureFile],
    colours: ColourArrangement,
    place: usize,
    count: usize,
    salvage: bool,
) -> Result<Vec<RowRange>> {
    let all = whole(files, FilePart::Picture);
    let indivisible =
        |what: String| Error::invalid(format!("{what} do not divide into {count} colours"));
    if colours == ColourArrangement::Files {
        if !files.len().is_multiple_of(count) && !salvage {
            return Err(indivisible(format!("{} files", files.len())));
        }
        let is_uneven = |group: &&[RowRange]| group.iter().any(|it| it.rows != group[0].rows);
        if let Some(group) = all.chunks(count).rev().skip(1).find(is_uneven) {
            return Err(Error::invalid(format!(
                "the colours from {} on have unequal numbers of lines",
                files[group[0].file].path.display()
            )));
        }
        return Ok(all.into_iter().skip(place).step_by(count).collect());
    }
    let mut ranges = Vec::new();
    for (range, file) in all.into_iter().zip(files) {
        if colours == ColourArrangement::Planar {
            if file.metadata().salvaged.is_some() {
                return Err(Error::invalid(
                    "--salvage cannot tell where the planes start in a file that was cut short",
                ));
            } else if !range.rows.is_multiple_of(count) {
                return Err(indivisible(format!("its {} lines", range.rows)));
            }
            let rows = range.rows / count;
            ranges.push(RowRange::unbroken(range.file, range.part, place * rows, rows));
            continue;
        }
        let (mut top, mut pages_before) = (0, 0);
        let may_end_early = file.metadata().salvaged.is_some() && range.file + 1 == files.len();
        for pages in &file.picture().heights {
            if !pages.count.is_multiple_of(count) && !may_end_early {
                return Err(indivisible(format!(
                    "its {} pages of {} lines",
                    pages.count, pages.height
                )));
            }
            let skipped = (place + count - pages_before % count) % count;
            let (block, own) = (pages.height, pages.count.saturating_sub(skipped).div_ceil(count));
            let (first, stride, rows) = (top + skipped * block, count * block, own * block);
            ranges.push(RowRange { first, block, stride, rows, ..range });
            (top, pages_before) = (top + pages.count * block, pages_before + pages.count);
        }
    }
    Ok(ranges)
}
