//! Small tables of two columns, as people type them or spreadsheets save them.

use std::path::Path;

use super::picture::{Separator, number};
use super::text::read_text;
use crate::error::{Error, Result};

/// Reads a pair of numbers from each line. Comments, blank lines, a title above and notes in further
/// columns are passed over. If the first column is headed `second_heading`, the two change places.
pub fn read_pairs(path: &Path, second_heading: &str) -> Result<Vec<[f64; 2]>> {
    parse(&read_text(path)?, second_heading).map_err(|cause| cause.within(path.display()))
}

fn parse(text: &str, second_heading: &str) -> Result<Vec<[f64; 2]>> {
    let mut is_swapped = false;
    let mut pairs = Vec::new();
    for (line_number, line) in (1..).zip(text.lines()) {
        let line = line.split(['#', '%']).next().unwrap_or_default();
        let line = line.split("//").next().unwrap_or_default().replace(['(', ')', '\u{1a}'], " ");
        let line = line.trim();
        let cells: Vec<&str> = Separator::of(line).cells(line).collect();
        let numbers: Vec<_> =
            cells.iter().map(|it| number(it).filter(|it| it.is_finite())).collect();
        let is_title = pairs.is_empty() && numbers.iter().take(2).all(Option::is_none);
        let is_prose = pairs.is_empty() && cells.len() > 2 && numbers.contains(&None);
        match numbers[..] {
            [Some(first), Some(second), ref notes @ ..] if notes.iter().all(Option::is_none) => {
                pairs.push(if is_swapped { [second, first] } else { [first, second] });
            }
            _ if cells.iter().all(|cell| cell.is_empty()) => {}
            _ if is_title => {
                let names = |cell: &str| cell.to_lowercase().starts_with(second_heading);
                is_swapped = cells.len() == 2
                    && names(cells[0])
                    && cells[1].to_lowercase().contains("count");
            }
            [None, ..] | [_, None, ..] if is_prose => {}
            _ => {
                return Err(Error::invalid(format!(
                    "line {line_number} holds \"{line:.40}\", which is not two numbers"
                )));
            }
        }
    }
    Ok(pairs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_way_to_write_a_table_gives_the_same_pairs() {
        for text in [
            "0 0\n10 0.5",
            "12-bit camera 7\ncount,light\n0,0\n\n10, 0.5,\n",
            "# comment\n0\t0\n  10\t0,5 # half\n",
            "\"DN\";\"light\"\n0;0\n10;0,5\n;\n",
            "Light,Counts\n0,0,black\n0.5,10,",
            "[\n[0, 0],\n[1e1, 5e-1]\n]",
        ] {
            assert_eq!(parse(text, "light").unwrap(), [[0.0, 0.0], [10.0, 0.5]], "{text}");
        }
    }

    #[test]
    fn a_line_that_is_no_pair_is_named() {
        for text in ["0 0\n1 2 3", "0 0\n1", "0 0\n1 NaN", "0 0\nl0 5", "title\n0 O\n1 1"] {
            assert!(
                parse(text, "light").unwrap_err().to_string().starts_with("line 2 holds"),
                "{text}"
            );
        }
    }
}
