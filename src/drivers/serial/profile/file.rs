//! Reading a profile's file, and refusing one that could not work.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::baud::Baud;
use super::exposure::{ClockHz, ExposureRules, Offer, divisors};
use super::model::{BoardProfile, Commands, Framing, Timing};
use super::pattern::{ByteOrder, Encoding, Field, Part, Pattern};
use super::shape::LineShape;
use crate::error::Result;
use crate::files::{Document, Node, read_text};
use crate::line::MAX_LINE_PIXELS;

const FORMAT: u32 = 1;
const MICROSECONDS: ClockHz = ClockHz(1_000_000);
/// So that a period, which is less than two such numbers, fits in 32 bits.
const MOST_TICKS: u32 = i32::MAX as u32;
/// A USB serial adapter may hold bytes back for 16 ms.
const GAP_MS: u16 = 20;
const LONGEST_WAIT_MS: u16 = 1000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct FileKeys {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    name: String,
    title: Option<String>,
    #[serde(default)]
    source: String,
    #[serde(default)]
    run_on_hardware: bool,
    sensor: String,
    baud: Option<Baud>,
    clock_hz: Option<ClockHz>,
    line: LineKeys,
    #[serde(default)]
    commands: CommandKeys,
    exposure: ExposureKeys,
    timing: TimingKeys,
    #[serde(default)]
    inferred: BTreeMap<String, String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct LineKeys {
    #[serde(default)]
    sync: Pattern,
    #[serde(default)]
    header: Pattern,
    samples: usize,
    #[serde(default)]
    first_pixel: usize,
    bits: u8,
    #[serde(default)]
    byte_order: ByteOrder,
    #[serde(default)]
    trailer: Pattern,
    inverted: bool,
    taps: Option<usize>,
    saturation_counts: Option<u32>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct CommandKeys {
    request: Option<Pattern>,
    start: Option<Pattern>,
    stop: Option<Pattern>,
    exposure: Option<Pattern>,
    only_at_start: Pattern,
    pause_ms: u16,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct ExposureKeys {
    ticks: Option<[u32; 2]>,
    divides: Option<u32>,
    codes: Option<Vec<[u32; 2]>>,
    initial: Option<u32>,
    #[serde(default)]
    least_period: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct TimingKeys {
    ticks: u32,
    #[serde(default)]
    exposures: u8,
    #[serde(default)]
    periods: u8,
    gap_ms: Option<u16>,
    stale_lines: Option<u8>,
}

/// One table of the file, for errors about its keys.
struct Table<'a>(Node<'a>);

impl<'a> Table<'a> {
    fn of(root: &Node<'a>, name: &str) -> Self {
        Self(root.get(name).unwrap_or_else(|| root.clone()))
    }

    fn require(&self, holds: bool, key: &str, message: impl Display) -> Result<()> {
        if holds { Ok(()) } else { Err(self.0.error_at(key, message)) }
    }

    fn within<T: Display + PartialOrd>(
        &self,
        key: &str,
        value: T,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let message = format!("{value} must be from {} to {}", range.start(), range.end());
        self.require(range.contains(&value), key, message).map(|()| value)
    }

    fn milliseconds(&self, key: &str, value: u16, least: u16) -> Result<Duration> {
        Ok(Duration::from_millis(self.within(key, value, least..=LONGEST_WAIT_MS)?.into()))
    }

    fn fixed_bytes(&self, key: &str, pattern: &Pattern) -> Result<Vec<u8>> {
        let is_fixed = pattern.0.iter().all(|part| matches!(part, Part::Byte(_)));
        self.require(is_fixed, key, "this takes only bytes and 'text'")?;
        Ok(pattern.write(0, 0))
    }
}

impl BoardProfile {
    pub fn load(path: &Path) -> Result<Self> {
        Self::parse(&read_text(path)?, &path.display().to_string())
    }

    /// The profile that a file's text describes. Errors name `origin`.
    pub fn parse(text: &str, origin: &str) -> Result<Self> {
        let document = Document::parse(text, origin)?;
        let root = document.root();
        root.check_format("profile", FORMAT)?;
        let keys: FileKeys = root.read()?;
        let title = keys.title.unwrap_or_else(|| keys.name.clone());
        let notes = keys.inferred.iter().flat_map(|(key, note)| [key, note]);
        let texts = [("name", &keys.name), ("title", &title), ("source", &keys.source)];
        for (key, text) in texts.into_iter().chain(notes.map(|text| ("inferred", text))) {
            let is_plain = !text.contains(char::is_control);
            Table(root.clone()).require(is_plain, key, "write it on one line, with no tabs")?;
        }

        let table = Table::of(&root, "line");
        let line = keys.line.shape(&table)?;
        let (full, saturation) = (line.full_scale(), keys.line.saturation_counts);
        let commands = keys.commands.read(&Table::of(&root, "commands"))?;
        let profile = Self {
            name: keys.name.to_lowercase(),
            title,
            source: keys.source,
            run_on_hardware: keys.run_on_hardware,
            sensor: keys.sensor,
            baud: keys.baud,
            clock: keys.clock_hz.unwrap_or(MICROSECONDS),
            line,
            first_pixel: table.within("first-pixel", keys.line.first_pixel, 0..=MAX_LINE_PIXELS)?,
            taps: keys.line.taps,
            inverted: keys.line.inverted,
            saturation_counts: table.within(
                "saturation-counts",
                saturation.unwrap_or(full),
                1..=full,
            )?,
            exposures: keys.exposure.read(&Table::of(&root, "exposure"))?,
            timing: keys.timing.read(&commands, &Table::of(&root, "timing"))?,
            commands,
            inferred: keys.inferred.into_iter().collect(),
            fingerprint: crc32fast::hash(text.as_bytes()),
        };
        profile.check_together(&root)?;
        Ok(profile)
    }

    /// Checks the rules that span tables.
    fn check_together(&self, root: &Node<'_>) -> Result<()> {
        let (table, rules) = (Table::of(root, "exposure"), &self.exposures);
        let encodings = |field| self.commands.all().flat_map(move |it| it.encodings(field));
        let Commands { request, start, exposure, .. } = &self.commands;
        let mut setters = [request, start, exposure].into_iter().flatten();
        let is_sent = setters.any(|command| command.encodings(Field::Exposure).next().is_some());
        let key = if table.0.get("codes").is_some() { "codes" } else { "ticks" };
        table.require(
            is_sent || rules.ticks().start() == rules.ticks().end(),
            key,
            "no command has an {exposure} field; add one, or give a fixed exposure as initial alone",
        )?;
        let fields = [(Field::Exposure, "exposure"), (Field::Period, "period")];
        for ((field, name), highest) in fields.into_iter().zip(rules.highest_numbers()) {
            let most = encodings(field).map(Encoding::most).min().unwrap_or(u32::MAX);
            let message = format!("the {name} reaches {highest}, but a command holds only {most}");
            table.require(highest <= most, key, message)?;
        }
        let shortest = rules.at_most(0);
        Table::of(root, "commands").require(
            self.commands.can_carry(&shortest),
            "only-at-start",
            "a command has these bytes in its middle, even at the shortest exposure",
        )?;
        Table::of(root, "timing").require(
            self.framing() != Framing::IdleGap || self.timing.gap < self.latency(shortest),
            "gap-ms",
            "lines with no sync and no request are told apart by this silence, so it must be \
             shorter than the time from one line to the next",
        )
    }
}

impl LineKeys {
    fn shape(&self, table: &Table<'_>) -> Result<LineShape> {
        let mut counters = 0;
        for (key, pattern) in [("header", &self.header), ("trailer", &self.trailer)] {
            let fits = |part: &Part| match part {
                Part::Field(Field::Exposure | Field::Period, _)
                | Part::Field(_, Encoding::Text(_)) => false,
                Part::Byte(_) | Part::Any | Part::Field(..) => true,
            };
            let message = "a line's fields are a binary counter and checksums; skip others with ??";
            table.require(pattern.0.iter().all(fits), key, message)?;
            counters += pattern.encodings(Field::Counter).count();
            table.require(counters <= 1, key, "a line has one counter at most")?;
        }
        Ok(LineShape {
            sync: table.fixed_bytes("sync", &self.sync)?,
            header: self.header.clone(),
            samples: table.within("samples", self.samples, 16..=MAX_LINE_PIXELS)?,
            bits: table.within("bits", self.bits, 8..=16)?,
            byte_order: self.byte_order,
            trailer: self.trailer.clone(),
        })
    }
}

impl CommandKeys {
    fn read(self, table: &Table<'_>) -> Result<Commands> {
        let Self { request, start, stop, exposure, only_at_start, pause_ms } = self;
        let all =
            [("request", &request), ("start", &start), ("stop", &stop), ("exposure", &exposure)];
        for (key, command) in all {
            let mut parts = command.iter().flat_map(|command| &command.0);
            let fits = |part: &Part| {
                matches!(part, Part::Byte(_) | Part::Field(Field::Exposure | Field::Period, _))
            };
            let message = "a command takes only bytes, 'text', an exposure and a period";
            table.require(parts.all(fits), key, message)?;
        }
        table.require(
            request.is_none() || start.is_none(),
            "start",
            "a board that takes requests is never made to stream; remove one of the two",
        )?;
        Ok(Commands {
            request,
            start,
            stop,
            exposure,
            only_at_start: table.fixed_bytes("only-at-start", &only_at_start)?,
            pause: table.milliseconds("pause-ms", pause_ms, 0)?,
        })
    }
}

impl ExposureKeys {
    fn read(self, table: &Table<'_>) -> Result<ExposureRules> {
        let ticks = |key, ticks| table.within(key, ticks, 1..=MOST_TICKS);
        let initial = self.initial.map(|initial| ticks("initial", initial)).transpose()?;
        let offer = match (self.ticks, self.divides, self.codes, initial) {
            (Some([least, most]), divides, None, _) => {
                let range = ticks("ticks", least)?..=ticks("ticks", most)?;
                table.require(least <= most, "ticks", "put the shortest exposure first")?;
                match divides.map(|whole| divisors(whole, &range)) {
                    None => Offer::Any(range),
                    Some(list) => {
                        table.require(!list.is_empty(), "divides", "none of the ticks does")?;
                        Offer::Listed(list.into_iter().map(|ticks| [ticks; 2]).collect())
                    }
                }
            }
            (None, None, Some(list), _) => {
                list.iter().try_for_each(|&[own, _]| ticks("codes", own).map(drop))?;
                let rises = !list.is_empty() && list.is_sorted_by(|a, b| a[0] < b[0]);
                table.require(rises, "codes", "list each [ticks, code], from the shortest up")?;
                Offer::Listed(list)
            }
            (None, None, None, Some(fixed)) => Offer::Any(fixed..=fixed),
            _ => {
                return Err(table.0.error(
                    "give ticks, with or without divides; or codes; or, for a fixed exposure, \
                     initial alone",
                ));
            }
        };
        let least_period = table.within("least-period", self.least_period, 0..=MOST_TICKS)?;
        let rules = ExposureRules { offer, least_period, initial: 0 };
        Ok(ExposureRules { initial: initial.unwrap_or(*rules.ticks().start()), ..rules })
    }
}

impl TimingKeys {
    fn read(self, commands: &Commands, table: &Table<'_>) -> Result<Timing> {
        let streams = commands.request.is_none();
        let stale_lines = self.stale_lines.unwrap_or(streams.into());
        Ok(Timing {
            ticks: self.ticks,
            exposures: table.within("exposures", self.exposures, 0..=32)?,
            periods: table.within("periods", self.periods, 0..=32)?,
            gap: table.milliseconds("gap-ms", self.gap_ms.unwrap_or(GAP_MS), 1)?,
            stale_lines: table.within("stale-lines", stale_lines, streams.into()..=32)?,
        })
    }
}
