//! Numbers in text, as spreadsheets, spectrometers and scripts save them.

mod dialect;
mod first_column;
mod heading;
mod layout;
mod reader;
mod text_lines;

pub use dialect::{Separator, number};
pub use layout::TableLayout;
pub use reader::TablePages;
pub use text_lines::is_text;
