//! Which of a text's numbers are samples, found by reading all of it once.

use std::io;

use super::dialect::{Separator, number};
use super::text_lines::TextLines;
use crate::files::picture::metadata::Metadata;
use crate::files::picture::section::{Section, invalid};
use crate::files::picture::shape::{PictureShape, whole_lines};
use crate::files::reading_keys::ReadingKeys;
use crate::stop::Stop;

/// A first column whose heading starts like one of these holds no samples.
const LABEL_HEADINGS: [&str; 8] = ["time", "date", "index", "line", "row", "frame", "scan", "wave"];

/// Fewer rows than this are not taken for the pixels of a line.
const LEAST_LINE_PIXELS: u64 = 3;
/// Fewer samples than this may count up by chance.
const LEAST_NUMBERED_COLUMNS: usize = 8;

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
            // pandas heads its columns with their numbers.
            if let Some(numbered) = table.take_if(|it| it.is_only_numbering && !is_numbering(&line))
            {
                let sentence = "only numbers the columns, and is left out";
                metadata.omissions.push(format!("line {} {sentence}", numbered.first_line));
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

/// Whether a line is words, such as a title, and not a damaged line of numbers.
fn is_prose(line: &str) -> bool {
    let first = Separator::of(line).cells(line).next().unwrap_or_default();
    let numbers = Separator::of(line).cells(line).filter_map(number).count();
    !first.starts_with(|letter: char| letter.is_ascii_digit() || "+-.#".contains(letter))
        && number(first).is_none()
        && numbers <= 2
}

/// Whether a line counts up from 0 or 1, as no line of a sensor does.
fn is_numbering(line: &str) -> bool {
    let cells = || Separator::of(line).cells(line).skip_while(|cell| cell.is_empty());
    let counts_from = |first: u32| cells().zip(first..).all(|(cell, n)| cell.parse() == Ok(n));
    (counts_from(0) || counts_from(1)) && cells().count() >= LEAST_NUMBERED_COLUMNS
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
    is_only_numbering: bool,
    /// Blank lines and comments part the rows into blocks. These are the rows of the first, and
    /// whether each later block has started where one of that length would.
    block: Option<u64>,
    has_even_blocks: bool,
    latest_line: u64,
    /// The latest number of the first column, and whether within its block each was above, or
    /// below, the one before.
    latest: Option<f64>,
    rises: bool,
    falls: bool,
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
            is_only_numbering: false,
            block: None,
            has_even_blocks: true,
            latest_line: first_line,
            latest: None,
            rises: true,
            falls: true,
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
        let is_label = |heading: &str| {
            let heading = heading.to_lowercase();
            heading == "t" || LABEL_HEADINGS.iter().any(|word| heading.starts_with(word))
        };
        let numbers = headings.iter().filter_map(|cell| number(cell)).count();
        // pandas leaves the heading of its index empty.
        let is_index = headings[0].is_empty() && (numbers == 0 || is_numbering(line));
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
        if let Some((before, now)) = self.latest.zip(first).filter(|_| !is_due) {
            self.rises &= now > before;
            self.falls &= now < before;
        }
        (self.latest, self.has_floats) = (first, has_floats);
        self.is_only_numbering = self.rows == 0 && is_numbering(line);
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

    fn finish(self, keys: &ReadingKeys, mut metadata: Metadata) -> io::Result<TableLayout> {
        // Beside one column of samples, a steady rise or fall is the pixel or the wavelength.
        let is_indexed =
            self.columns == 2 && self.rows >= LEAST_LINE_PIXELS && (self.rises || self.falls);
        let labels = usize::from(self.has_labels || is_indexed);
        let columns = (self.columns - labels) as u64;
        if labels == 1 && columns > 1 {
            metadata.omissions.push("its first column holds labels, and is left out".into());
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
