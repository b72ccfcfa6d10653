//! Small tables of two columns, as people type them or spreadsheets save them.

use std::path::Path;

use super::picture::{Separator, number};
use super::text::read_text;
use crate::error::{Error, Result};

/// Reads a pair of numbers from each line. Comments, blank lines and a title above are passed over.
pub fn read_pairs(path: &Path) -> Result<Vec<[f64; 2]>> {
    parse(&read_text(path)?).map_err(|cause| cause.within(path.display()))
}

fn parse(text: &str) -> Result<Vec<[f64; 2]>> {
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
            [Some(first), Some(second)] => pairs.push([first, second]),
            _ if is_title || cells.iter().all(|cell| cell.is_empty()) => {}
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
            "[\n[0, 0],\n[1e1, 5e-1]\n]",
        ] {
            assert_eq!(parse(text).unwrap(), [[0.0, 0.0], [10.0, 0.5]], "{text}");
        }
    }

    #[test]
    fn a_line_that_is_no_pair_is_named() {
        for text in ["0 0\n1 2 3", "0 0\n1", "0 0\n1 NaN", "0 0\nl0 5", "title\n0 O\n1 1"] {
            assert!(parse(text).unwrap_err().to_string().starts_with("line 2 holds"), "{text}");
        }
    }
}
