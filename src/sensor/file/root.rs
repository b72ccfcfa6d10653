//! A file's top level: its format, its tables, its notes and its fingerprint.

use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::values::{self, Label, table};
use super::{chip, fingerprint, limits, missing, modes};
use crate::error::Result;
use crate::files::{Document, Node, read_text};
use crate::line::Dpi;
use crate::sensor::{Inference, Sensor};

const FORMAT: u32 = 1;

/// The tables are read one by one afterwards, so that each error can name its line.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[expect(dead_code, reason = "the tables are named so that missing and unknown ones are refused")]
struct Top {
    format: u32,
    name: Label,
    title: Label,
    nominal_dpi: Dpi,
    line: IgnoredAny,
    frame: Option<IgnoredAny>,
    signal: IgnoredAny,
    pins: IgnoredAny,
    rows: IgnoredAny,
    registers: IgnoredAny,
    waveforms: IgnoredAny,
    modes: IgnoredAny,
    limits: Option<IgnoredAny>,
    inferred: Option<IgnoredAny>,
}

impl Sensor {
    /// Reads a user's file, and warns of what it gives reason to doubt.
    pub fn load(path: &Path) -> Result<Self> {
        let sensor = Self::parse(&read_text(path)?, &path.display().to_string())?;
        for doubt in sensor.doubts() {
            log::warn!("{}: {doubt}", path.display());
        }
        Ok(sensor)
    }

    /// The sensor that a file's text describes. Errors name `origin`.
    pub fn parse(text: &str, origin: &str) -> Result<Self> {
        let document = Document::parse(text, origin)?;
        let root = document.root();
        root.check_format("sensor file", FORMAT)?;
        Self::read(&root).map_err(|error| missing::add_to(error, &root))
    }

    fn read(root: &Node<'_>) -> Result<Self> {
        let top: Top = root.read()?;
        let pins = chip::Pins::read(root)?;
        let line = chip::Line::read(&table(root, "line")?)?;
        let rows = chip::rows(root, line.layout.taps)?;
        let mut sensor = Self {
            name: top.name.0.to_lowercase(),
            title: top.title.0,
            is_built_in: false,
            fingerprint: 0,
            nominal_dpi: top.nominal_dpi,
            line_pixels: line.pixels,
            empty_pixels: line.empty,
            lit_dummies: line.lit_dummies,
            layout: line.layout,
            photosite_lines: line.photosite_lines,
            frame: root.get("frame").map(|node| chip::frame(&node, &pins)).transpose()?,
            signal: chip::signal(&table(root, "signal")?)?,
            pins: pins.list.clone(),
            registers: chip::registers(root, &pins, &rows)?,
            rows,
            modes: Vec::new(),
            inferred: inferences(root)?,
            limits: limits::read(root, &pins)?,
            rest: pins.rest,
            inverted: pins.inverted,
        };
        sensor.modes = modes::read(root, &sensor, &pins)?;
        sensor.fingerprint = fingerprint::of_file(root)?;
        for mode in &mut sensor.modes {
            mode.fingerprints = fingerprint::of_mode(root, &mode.name)?;
        }
        Ok(sensor)
    }
}

fn inferences(root: &Node<'_>) -> Result<Vec<Inference>> {
    if root.get("inferred").is_none() {
        return Ok(Vec::new());
    }
    let read = |(key, node): (&str, Node<'_>)| {
        if key.split('.').try_fold(root.clone(), |table, part| table.get(part)).is_none() {
            return Err(node.error("the file has no such key; correct or remove this note"));
        }
        let note: String = node.read()?;
        let words = note.split(|c: char| c.is_whitespace() || c.is_control());
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        Ok(Inference { key: key.to_owned(), note: words.join(" ") })
    };
    values::entries(root, "inferred", 0)?.into_iter().map(read).collect()
}
