//! Which of a text's numbers are samples, found by reading all of it once.

use std::io;

use super::dialect::{Separator, number};
use super::first_column::FirstColumn;
use super::heading::{NumberHeading, is_label, is_prose};
use super::text_lines::TextLines;
use crate::files::picture::metadata::Metadata;
use crate::files::picture::section::{Section, invalid};
use crate::files::picture::shape::{PictureShape, whole_lines};
use crate::files::reading_keys::ReadingKeys;
use crate::stop::Stop;

/// Fewer rows than this are not taken for the pixels of a line.
const LEAST_LINE_PIXELS: u64 = 3;

const CUT_NUMBER: &str = "its last number is shorter than others and has no line end after it, so \
    it may have been cut short; if it was, remove that line, and otherwise end the line";
const UNHEADED_INDEX: &str = "its first column runs in order, as an index or a time does, but is \
    read as pixel 0; if it holds no samples, head it \"index\", or leave it out with --active";

#[derive(Clone, Debug)]
pub struct TableLayout {
    pub separator: Separator,
    /// The number of the first line that holds samples.
    pub first_line: u64,
    /// Cells at the start of each line that only say which line or pixel it is.
    pub labels: usize,
    pub shape: PictureShape,
    /// Some number has a decimal point or an exponent.
    pub has_floats: bool,
    pub metadata: Metadata,
}

impl TableLayout {
    /// Gives `None` for a text with no line of numbers.
    pub fn survey(file: &Section, keys: &ReadingKeys, stop: &Stop) -> io::Result<Option<Self>> {
        let mut lines = TextLines::open(file)?;
        let (mut title, mut table) = (None::<(u64, String)>, None::<Table>);
        let (mut footer, mut metadata) = (None, Metadata::default());
        while let Some(line) = lines.next()? {
            stop.check().map_err(io::Error::other)?;
            if let Some(first) = &table
                && let Some(heading) = first.heading.filter(|heading| heading.heads(&line))
            {
                metadata.omissions.push(heading.omission(first.first_line));
                table = None;
                title = None;
            }
            if table.is_none() {
                table = Table::starting_with(&line, lines.number);
                if let Some((table, (number, text))) = table.as_mut().zip(title.as_ref()) {
                    metadata.omissions.extend(table.heed_heading(text, *number)?);
                }
            }
            let Some(table) = &mut table else {
                title = Some((lines.number, line));
                continue;
            };
            match (table.add(&line, lines.number), footer.take()) {
                (Ok(()), None) if lines.ending.is_none() && table.may_be_cut(&line) => {
                    metadata.omissions.push(CUT_NUMBER.into());
                }
                (Ok(()), None) => {}
                (Ok(()), Some((_, fault))) => return Err(fault),
                (Err(fault), earlier) if is_prose(&line) => {
                    footer = earlier.or(Some((lines.number, fault)));
                }
                (Err(fault), _) if !table.is_start_of_row(&line) => return Err(fault),
                (Err(fault), _) => {
                    if lines.next()?.is_some() {
                        return Err(fault);
                    } else if !keys.salvage {
                        return Err(invalid(format!(
                            "{fault}; if the file was cut short, keep its whole lines with --salvage"
                        )));
                    }
                    metadata.salvaged = Some(format!("{fault}, and is left out"));
                }
            }
        }
        if let Some((line, _)) = footer {
            metadata.omissions.push(format!("the text from line {line} on is left out"));
        }
        table.map(|table| table.finish(keys, metadata)).transpose()
    }
}

/// The lines of numbers so far.
struct Table {
    separator: Separator,
    first_line: u64,
    columns: usize,
    /// The first column is headed, or written, as labels are.
    has_labels: bool,
    rows: u64,
    /// It has one row, which may yet turn out to be a heading.
    heading: Option<NumberHeading>,
    /// Blank lines and comments part the rows into blocks. These are the rows of the first, and
    /// whether each later block has started where one of that length would.
    block: Option<u64>,
    has_even_blocks: bool,
    latest_line: u64,
    first_column: FirstColumn,
    /// The most characters of a number that may be a sample.
    longest_number: usize,
    /// In the first column, and in the others.
    has_floats: [bool; 2],
}

impl Table {
    /// Gives `None` if `line` is still part of the title.
    fn starting_with(line: &str, first_line: u64) -> Option<Self> {
        let separator = Separator::of(line);
        let cells: Vec<&str> = separator.cells(line).collect();
        let is_clock_time = |cell: &str| {
            cell.contains(':') && cell.starts_with(|letter: char| letter.is_ascii_digit())
        };
        let is_stamped = cells.len() > 2 && is_clock_time(cells[0]);
        let samples = &cells[usize::from(is_stamped)..];
        if samples.is_empty() || samples.iter().any(|cell| number(cell).is_none()) {
            return None;
        }
        Some(Self {
            separator,
            first_line,
            columns: cells.len(),
            has_labels: is_stamped,
            rows: 0,
            heading: None,
            block: None,
            has_even_blocks: true,
            latest_line: first_line,
            first_column: FirstColumn::default(),
            longest_number: 0,
            has_floats: [false; 2],
        })
    }

    /// Learns from the title's last line what the first column holds. That line may also be a first
    /// line of samples with a fault in it: it is refused if it surely is, and named if it may be.
    fn heed_heading(&mut self, line: &str, line_number: u64) -> io::Result<Option<String>> {
        let headings: Vec<&str> = self.separator.cells(line).collect();
        if headings.len() != self.columns || self.columns == 1 {
            return Ok(None);
        }
        let numbers = headings.iter().filter_map(|cell| number(cell)).count();
        // pandas leaves the heading of its index empty.
        let is_index =
            headings[0].is_empty() && (numbers == 0 || NumberHeading::of(line).is_some());
        self.has_labels |= is_index || is_label(headings[0]) && !is_label(headings[1]);
        if numbers == 0 || self.has_labels {
            return Ok(None);
        } else if numbers > self.columns / 2 {
            self.add(line, line_number)?;
        }
        Ok(Some(format!("line {line_number} holds more than numbers, and is taken for a title")))
    }

    fn add(&mut self, line: &str, line_number: u64) -> io::Result<()> {
        let (mut columns, mut first, mut has_floats) = (0, None, self.has_floats);
        for (column, cell) in self.separator.cells(line).enumerate() {
            columns += 1;
            if column == 0 && self.has_labels {
                continue;
            }
            let value = number(cell).filter(|&value| (value as f32).is_finite());
            if value.is_none() {
                return Err(invalid(format!(
                    "line {line_number}, column {columns} holds \"{cell:.24}\", which is not a \
                     finite number"
                )));
            }
            first = first.or(value);
            if column > 0 || self.columns == 1 {
                self.longest_number = self.longest_number.max(cell.len());
            }
            has_floats[column.min(1)] |= cell.bytes().any(|byte| b".,eE".contains(&byte));
        }
        if columns != self.columns {
            return Err(invalid(format!(
                "the table is ragged: line {line_number} has {columns} columns where line {} has {}",
                self.first_line, self.columns
            )));
        }
        let starts_block = line_number > std::mem::replace(&mut self.latest_line, line_number) + 1;
        if starts_block {
            self.block.get_or_insert(self.rows);
        }
        let block = self.block.filter(|&rows| rows >= LEAST_LINE_PIXELS);
        let is_due = block.is_some_and(|rows| self.rows.is_multiple_of(rows));
        self.has_even_blocks &= block.is_some() && starts_block == is_due || self.block.is_none();
        if let Some(first) = first {
            self.first_column.add(first, is_due);
        }
        self.has_floats = has_floats;
        self.heading = if self.rows == 0 { NumberHeading::of(line) } else { None };
        self.rows += 1;
        Ok(())
    }

    /// Whether a faulty line could be a sound one that was cut short.
    fn is_start_of_row(&self, line: &str) -> bool {
        let cells: Vec<&str> = self.separator.cells(line).collect();
        let is_unfinished = |cell: &&str| cell.ends_with(['-', '+', 'e', 'E']);
        cells.len() < self.columns
            || cells.len() == self.columns && cells.last().is_some_and(is_unfinished)
    }

    /// Whether a sound line that runs into the file's end could have lost some digits.
    fn may_be_cut(&self, line: &str) -> bool {
        let last = self.separator.cells(line).last().unwrap_or_default();
        line.ends_with(last) && last.len() < self.longest_number
    }

    fn finish(self, keys: &ReadingKeys, mut metadata: Metadata) -> io::Result<TableLayout> {
        // Beside one column of samples, a steady rise or fall is the pixel or the wavelength.
        let is_indexed = self.columns == 2
            && self.rows >= LEAST_LINE_PIXELS
            && self.first_column.only_rises_or_falls();
        let labels = usize::from(self.has_labels || is_indexed);
        let columns = (self.columns - labels) as u64;
        if labels == 1 && columns > 1 {
            metadata.omissions.push("its first column holds labels, and is left out".into());
        } else if labels == 0 && columns > 1 && self.first_column.is_like_index() {
            metadata.omissions.push(UNHEADED_INDEX.into());
        }
        let count = self.rows * columns;
        let shape = match keys.width {
            Some(width) if columns == 1 || self.rows == 1 => {
                let lines = whole_lines(count, width, keys, &mut metadata)?;
                PictureShape::of_list(width, lines, keys, 16)?
            }
            None if columns == 1 => match self.block {
                Some(width) if self.has_even_blocks => {
                    let keys = ReadingKeys { salvage: keys.salvage, ..ReadingKeys::default() };
                    let lines = whole_lines(count, width as usize, &keys, &mut metadata)?;
                    PictureShape::checked(width, lines, 1, 16)?
                }
                Some(LEAST_LINE_PIXELS..) => {
                    return Err(invalid(
                        "the table is ragged: its column has blocks of unequal lengths; if they \
                         are not its lines, give --width",
                    ));
                }
                _ => PictureShape::checked(count, 1, 1, 16)?,
            },
            _ => PictureShape::checked(columns, self.rows, 1, 16)?,
        };
        let has_floats = self.has_floats[labels..].contains(&true);
        let Self { separator, first_line, .. } = self;
        Ok(TableLayout { separator, first_line, labels, shape, has_floats, metadata })
    }
}
