//! The rows of a table.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;

use super::dialect::number;
use super::layout::TableLayout;
use super::text_lines::TextLines;
use crate::files::picture::page::{Decoder, Page, Pages};
use crate::files::picture::section::Section;
use crate::files::picture::shape::PictureShape;
use crate::line::FULL_SCALE;

/// A table is one page.
pub struct TablePages {
    file: Section,
    layout: Option<Arc<TableLayout>>,
}

impl TablePages {
    pub fn new(file: Section, layout: &Arc<TableLayout>) -> Self {
        Self { file, layout: Some(Arc::clone(layout)) }
    }
}

impl Pages for TablePages {
    fn next(&mut self) -> io::Result<Option<Page>> {
        let Some(layout) = self.layout.take() else { return Ok(None) };
        let (lines, metadata) = (TextLines::open(&self.file)?, layout.metadata.clone());
        Ok(Some(Page::readable(Reader { layout, lines, pending: VecDeque::new() }, metadata)))
    }

    fn end(&self) -> u64 {
        self.file.len()
    }
}

struct Reader {
    layout: Arc<TableLayout>,
    lines: TextLines,
    /// A row may take many lines of text, or a part of one.
    pending: VecDeque<f32>,
}

impl Decoder for Reader {
    fn shape(&self) -> PictureShape {
        self.layout.shape
    }

    fn full_scale(&self) -> Option<f32> {
        Some(if self.layout.has_floats { 1.0 } else { FULL_SCALE })
    }

    fn read_numbers(&mut self, _: usize, row: &mut [f32]) -> io::Result<()> {
        while self.pending.len() < row.len() {
            let line = self.lines.next()?.ok_or(io::ErrorKind::UnexpectedEof)?;
            if self.lines.number >= self.layout.first_line {
                let cells = self.layout.separator.cells(&line).skip(self.layout.labels);
                self.pending.extend(cells.map(|cell| number(cell).unwrap_or(f64::NAN) as f32));
            }
        }
        let numbers = self.pending.drain(..row.len());
        row.iter_mut().zip(numbers).for_each(|(sample, number)| *sample = number);
        Ok(())
    }
}
