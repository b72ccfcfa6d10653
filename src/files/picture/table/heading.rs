//! Telling a table's titles and headings from its lines of samples.

use super::dialect::{Separator, number};

/// A first column whose heading starts like one of these holds no samples.
const LABEL_HEADINGS: [&str; 8] = ["time", "date", "index", "line", "row", "frame", "scan", "wave"];
/// Fewer samples than this may rise or fall steadily by chance.
pub const LEAST_ORDERED: usize = 8;

pub fn is_label(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    heading == "t" || LABEL_HEADINGS.iter().any(|word| heading.starts_with(word))
}

/// Whether a line is words, such as a title, and not a damaged line of numbers.
pub fn is_prose(line: &str) -> bool {
    let first = Separator::of(line).cells(line).next().unwrap_or_default();
    let numbers = Separator::of(line).cells(line).filter_map(number).count();
    !first.starts_with(|letter: char| letter.is_ascii_digit() || "+-.#".contains(letter))
        && number(first).is_none()
        && numbers <= 2
}

/// A line of numbers that are in order, as a sensor's noise never leaves its samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberHeading {
    /// It counts up from 0 or 1, as pandas heads its columns.
    Numbering,
    /// It only rises or falls, as a spectrometer's wavelengths do.
    Scale { columns: usize },
}

impl NumberHeading {
    pub fn of(line: &str) -> Option<Self> {
        let cells = Separator::of(line).cells(line).skip_while(|cell| cell.is_empty());
        let numbers: Vec<f64> = cells.map(number).collect::<Option<_>>()?;
        let steps = || numbers.windows(2).map(|pair| pair[1] - pair[0]);
        let [rises, falls] = [1.0, -1.0].map(|way| steps().filter(|it| it * way > 0.0).count());
        if numbers.len() < LEAST_ORDERED {
            None
        } else if [0.0, 1.0].contains(&numbers[0]) && steps().all(|step| step == 1.0) {
            Some(Self::Numbering)
        } else {
            // Wavelengths that were rounded may repeat.
            let is_scale = rises.min(falls) == 0 && 2 * rises.max(falls) > numbers.len();
            is_scale.then_some(Self::Scale { columns: numbers.len() })
        }
    }

    /// Whether it heads the `next` line, and is not the first of many like it, as in a drawn ramp.
    pub fn heads(self, next: &str) -> bool {
        match self {
            Self::Numbering => Self::of(next) != Some(self),
            Self::Scale { columns } => {
                Self::of(next).is_none() && Separator::of(next).cells(next).count() >= columns
            }
        }
    }

    /// The sentence for the user, where it is this line of the file.
    pub fn omission(self, line: u64) -> String {
        match self {
            Self::Numbering => format!("line {line} only numbers the columns, and is left out"),
            Self::Scale { .. } => format!(
                "line {line} only rises or falls, as a heading of wavelengths does, and is left out"
            ),
        }
    }
}
