//! Bare samples, which only the user can describe.

use std::io;

use super::bytes::Storage;
use super::layout::{ArrayLayout, Strides};
use crate::files::picture::metadata::Metadata;
use crate::files::picture::section::{Section, invalid};
use crate::files::picture::shape::PictureShape;
use crate::files::reading_keys::ReadingKeys;
use crate::files::sample_type::SampleType;

/// Lines of `width` pixels, each between its header and its trailer.
pub fn describe(file: &Section, width: usize, keys: &ReadingKeys) -> io::Result<ArrayLayout> {
    let sample_type = keys.sample_type.unwrap_or(SampleType::U16LE);
    let line = PictureShape::of_list(width, 1, keys, 8 * sample_type.bytes() as u32)?;
    let line_bytes = ((line.samples() * sample_type.bytes()) as u64)
        .saturating_add(keys.line_header_bytes)
        .saturating_add(keys.line_trailer_bytes);
    let bytes = file.len().saturating_sub(keys.skip_bytes);
    let (lines, excess) = (bytes / line_bytes, bytes % line_bytes);
    let size = format!(
        "its {bytes} bytes{} make {lines} lines of {line_bytes} bytes, with {excess} left over",
        if keys.skip_bytes > 0 { " after --skip-bytes" } else { "" }
    );
    if lines == 0 || excess > 0 && !keys.salvage {
        return Err(invalid(format!(
            "{size}; check --width and --sample-type with `ccdscan inspect`, or if the file was \
             cut short, keep its whole lines with --salvage"
        )));
    }
    let mut metadata = Metadata::default();
    if excess > 0 {
        metadata.salvaged = Some(format!("{size}; only the whole lines are kept"));
    }
    Ok(ArrayLayout {
        storage: Storage::whole(file),
        offset: keys.skip_bytes + keys.line_header_bytes,
        sample_type,
        shape: PictureShape::of_list(width, lines, keys, line.bits.into())?,
        pages: 1,
        strides: Strides::of_rows(line_bytes, sample_type, line.channels),
        metadata,
        end: file.len(),
    })
}
