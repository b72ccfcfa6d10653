//! NumPy's `.npz`: an archive of arrays, of which one holds the lines.

use std::io;

use super::layout::ArrayLayout;
use super::npy::NpyHeader;
use super::zip::{self, Member};
use crate::files::picture::section::{Section, invalid};
use crate::files::reading_keys::ReadingKeys;
use crate::files::suggest;
use crate::stop::Stop;

/// More would make a message that nobody reads.
const MOST_NAMES: usize = 12;

pub fn describe(file: &Section, keys: &ReadingKeys, stop: &Stop) -> io::Result<ArrayLayout> {
    let (members, is_cut_short) = match zip::listed_members(file)? {
        Some(members) => (members, false),
        None if keys.salvage => (zip::remaining_members(file)?, true),
        None => return Err(io::ErrorKind::UnexpectedEof.into()),
    };
    let mut arrays = Vec::new();
    for member in members.into_iter().filter(|member| member.name.ends_with(".npy")) {
        match NpyHeader::read(&mut member.storage.stream(file)?) {
            Ok(header) => arrays.push((member, header)),
            Err(_) if is_cut_short => break,
            Err(cause) => return Err(invalid(format!("{}: {cause}", member.name))),
        }
    }
    let (mut member, header) = arrays.swap_remove(choose(&arrays, keys.array.as_deref())?);
    header.sample_type()?;
    member.verify(file, stop)?;
    let mut layout = header.layout(member.storage, keys)?;
    if layout.end < member.storage.bytes {
        return Err(invalid(format!("{} holds more bytes than its stated shape", member.name)));
    }
    if is_cut_short && layout.end == member.storage.bytes {
        let sentence = format!("the archive is cut short, but {} is whole", member.name);
        layout.metadata.omissions.push(sentence);
    }
    layout.end = file.len();
    Ok(layout)
}

/// The array with the `wanted` name; or else the only one with lines, or the only one of all.
fn choose(arrays: &[(Member, NpyHeader)], wanted: Option<&str>) -> io::Result<usize> {
    let names: Vec<&str> =
        arrays.iter().map(|(member, _)| member.name.trim_end_matches(".npy")).collect();
    let some_names = &names[..names.len().min(MOST_NAMES)];
    if let Some(wanted) = wanted {
        return names.iter().position(|&name| name == wanted).ok_or_else(|| {
            invalid(format!("it has no array \"{wanted}\"; {}", suggest(wanted, some_names)))
        });
    }
    let has_lines = |&index: &usize| arrays[index].1.dimensions.len() > 1;
    let candidates: Vec<usize> = (0..arrays.len()).filter(has_lines).collect();
    let pickled = arrays.iter().position(|(_, header)| header.is_pickled());
    match (&candidates[..], arrays.len(), pickled) {
        (_, 0, _) => Err(invalid("the archive holds no NumPy array; unpack it first")),
        // Lines of unequal lengths are pickled, and choosing them gets the refusal that says so.
        (&[only], ..) | (&[], _, Some(only)) => Ok(only),
        (_, 1, _) => Ok(0),
        _ => Err(invalid(format!(
            "{} of its arrays ({}) have two or more dimensions; name the lines with --array",
            candidates.len(),
            some_names.join(", ")
        ))),
    }
}
