//! The list of inferred values that ends the description of a sensor or a board.

use sane_ccdscan::Result;

use crate::terminal::{self, DOUBTFUL, HEADING, paint, say, wrap};

/// Prints each key with its note. The other values come from the `source`.
pub fn print_inferred(source: &str, notes: &[(&str, &str)]) -> Result<()> {
    if !notes.is_empty() {
        say(format_args!("\n{}", paint(HEADING, format_args!("Inferred, not from the {source}"))))?;
    }
    for (key, note) in notes {
        say(paint(DOUBTFUL, key))?;
        let lines = wrap(note, terminal::columns().saturating_sub(4));
        lines.iter().try_for_each(|line| say(format_args!("    {line}")))?;
    }
    Ok(())
}
