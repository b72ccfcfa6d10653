//! A parsed TOML file, and its values with their keys and lines.

use std::fmt::Display;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, Result};

/// The most characters of a file that a message quotes.
const LONGEST_QUOTE: usize = 60;

/// Well-formed TOML, whose parts can be read one at a time.
///
/// An error names the line, and for an unknown name the nearest known ones. Keys and names of enum
/// variants ignore letter case, and `1200.0` serves where an integer is wanted.
#[derive(Debug)]
pub struct Document<'a> {
    text: &'a str,
    origin: &'a str,
    root: Spanned<DeValue<'a>>,
}

impl<'a> Document<'a> {
    /// Checks the syntax alone. Errors name `origin`, now and later.
    pub fn parse(text: &'a str, origin: &'a str) -> Result<Self> {
        let table =
            DeTable::parse(text).map_err(|cause| syntax_error(text, &cause).within(origin))?;
        let root = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        Ok(Self { text, origin, root })
    }

    pub fn root(&self) -> Node<'_> {
        Node { document: self, value: &self.root, path: String::new(), at: None, other_keys: &[] }
    }
}

fn syntax_error(text: &str, cause: &toml::de::Error) -> Error {
    let message = match cause.message() {
        deep if deep.contains("recurs") => "tables or lists are nested too deeply",
        other => other,
    };
    let Some(span) = cause.span() else { return Error::invalid(message) };
    let number = line_number(text, span.start);
    let line = text.lines().nth(number - 1);
    // Text that is copied from a web page has no-break spaces, which look like plain ones.
    if line.is_some_and(|line| line.contains('\u{a0}')) {
        return Error::invalid(format!(
            "line {number}: {message}; replace its no-break spaces with plain ones"
        ));
    }
    match line.map(str::trim) {
        None | Some("") => Error::invalid(format!("line {number}: {message}")),
        Some(line) => Error::invalid(format!("line {number}: {message}, in: {}", abridged(line))),
    }
}

fn line_number(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

pub(super) fn abridged(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// One value of a [`Document`], which knows its key and line.
#[derive(Clone, Debug)]
pub struct Node<'a> {
    document: &'a Document<'a>,
    pub(super) value: &'a Spanned<DeValue<'a>>,
    path: String,
    /// Where its key or, in a list, the value itself starts.
    at: Option<usize>,
    /// The keys of this table that are passed over when it is read.
    pub(super) other_keys: &'static [&'static str],
}

impl<'a> Node<'a> {
    /// A table's value by its key, in any letter case.
    pub fn get(&self, key: &str) -> Option<Self> {
        let mut entries = self.entries().into_iter();
        entries.find(|(other, _)| other.eq_ignore_ascii_case(key)).map(|(_, node)| node)
    }

    /// A table's keys and values in the file's order. Any other value has none.
    pub fn entries(&self) -> Vec<(&'a str, Self)> {
        let table = self.value.get_ref().as_table().into_iter().flatten();
        let mut entries: Vec<(&str, Self)> = table
            .map(|(key, value)| {
                let name: &str = key.get_ref();
                (name, self.child(value, self.path_of(name), key.span().start))
            })
            .collect();
        entries.sort_by_key(|(_, node)| node.at);
        entries
    }

    /// Checks the key `format` of some `kind` of file. It must come before all other checks, since
    /// a newer file's keys would only be called unknown.
    pub fn check_format(&self, kind: &str, known: u32) -> Result<()> {
        let Some(node) = self.get("format") else {
            return Err(self.error(format!("a {kind} starts with format = {known}")));
        };
        match node.read::<u32>()? {
            0 => Err(node.error(format!("there is no format 0; use {known}"))),
            format if format == known => Ok(()),
            newer => Err(node.error(format!(
                "the file has format {newer}, but this version reads format {known}; update ccdscan"
            ))),
        }
    }

    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    /// An error about this value, which names the file, the line and the key.
    pub fn error(&self, message: impl Display) -> Error {
        self.blame(Error::invalid(message))
    }

    /// An error about one of this table's keys, whether it is there or not.
    pub fn error_at(&self, key: &str, message: impl Display) -> Error {
        self.blame_at(key, Error::invalid(message))
    }

    /// `error` with the place of one of this table's keys in front, whether it is there or not.
    pub fn blame_at(&self, key: &str, error: Error) -> Error {
        let absent = || Self { path: self.path_of(key), ..self.clone() };
        self.get(key).unwrap_or_else(absent).blame(error)
    }

    /// `error` with this value's file, line and key in front.
    pub fn blame(&self, error: Error) -> Error {
        error.within(self.place())
    }

    /// This value's file, line and key.
    pub fn place(&self) -> String {
        let Document { text, origin, .. } = self.document;
        match self.at {
            Some(at) => format!("{origin}: line {}: {}", line_number(text, at), self.path),
            None if self.path.is_empty() => (*origin).to_owned(),
            None => format!("{origin}: {}", self.path),
        }
    }

    /// The value as the file spells it.
    pub(super) fn as_written(&self) -> &'a str {
        self.document.text.get(self.value.span()).unwrap_or_default()
    }

    /// The text and the name of the file that it is in.
    pub fn file(&self) -> (&'a str, &'a str) {
        (self.document.text, self.document.origin)
    }

    /// A list's values. Any other value has none.
    pub fn items(&self) -> Vec<Self> {
        let items = self.value.get_ref().as_array().into_iter().flatten();
        items.map(|item| self.child(item, self.path.clone(), item.span().start)).collect()
    }

    fn child(&self, value: &'a Spanned<DeValue<'a>>, path: String, at: usize) -> Self {
        Self { document: self.document, value, path, at: Some(at), other_keys: &[] }
    }

    fn path_of(&self, key: &str) -> String {
        let dot = if self.path.is_empty() { "" } else { "." };
        format!("{}{dot}{}", self.path, abridged(key))
    }
}
