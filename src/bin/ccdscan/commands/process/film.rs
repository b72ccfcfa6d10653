//! The names of a strip's frames, and what `process` says of the film.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use sane_ccdscan::internals::film::{FilmReport, FrameArea};
use sane_ccdscan::{Error, Result};
use serde_json::{Value, json};

use crate::flags::Common;
use crate::terminal::remark;

/// The output's name with a frame's `number` in place of its last `%d`, or of `%02d` and the like.
pub fn frame_path(pattern: &Path, number: usize) -> Result<PathBuf> {
    let bytes = pattern.as_os_str().as_bytes();
    let field = |at: usize| match bytes[at..] {
        [b'%', b'd', ..] => Some((at..at + 2, 0)),
        [b'%', b'0', digits @ b'1'..=b'9', b'd', ..] => {
            Some((at..at + 4, usize::from(digits - b'0')))
        }
        _ => None,
    };
    let (field, digits) = (0..bytes.len()).rev().find_map(field).ok_or_else(|| {
        Error::invalid("--find-frames writes a picture for each frame, so the name needs a %d for its number, as in frame-%d.tif")
            .within(pattern.display())
    })?;
    let number = format!("{number:0digits$}");
    let parts = [&bytes[..field.start], number.as_bytes(), &bytes[field.end..]];
    Ok(OsString::from_vec(parts.concat()).into())
}

/// Says the values that were found, and adds them to the `result` under their options' names.
pub fn report_values(report: &FilmReport, result: &mut Value, common: &Common) {
    let Some(values) = report.values else { return };
    let origin = values.base_origin.name();
    remark(
        common,
        format_args!(
            "The film's base was {origin}. To develop the rest of the roll alike, add {values}"
        ),
    );
    result["film-base"] = json!(values.base);
    result["film-base-origin"] = json!(origin);
    result["film-highlights"] = json!(values.highlights);
}

/// Adds where a frame lay, in pixels of the whole scan, to the result of its `picture`.
pub fn report_place(area: &FrameArea, picture: &mut Value) {
    let rounded = |number: f64| (number * 100.0).round() / 100.0;
    let [left, top] = area.place([0.0; 2]).map(rounded);
    picture["left"] = json!(left);
    picture["top"] = json!(top);
    picture["degrees"] = json!(rounded(area.angle.to_degrees()));
}
