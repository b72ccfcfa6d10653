//! Findings as a table, a plot, JSON and the flags of `process`.

use std::path::Path;

use sane_ccdscan::Result;
use sane_ccdscan::internals::files::{ColourArrangement, NumberKind, SampleType};
use sane_ccdscan::internals::layout::{Certainty, ColourLayout, DumpLayout, Guess, LineFindings};
use sane_ccdscan::internals::line::{Channel, FULL_SCALE};
use serde_json::{Map, Value, json};

use crate::terminal::plot::Plot;
use crate::terminal::{self, DOUBTFUL, GOOD, HEADING, PLAIN, Table, paint, say, wrap};

const PLOT_ROWS: usize = 9;
/// The converters that there are. A dim capture must not be taken for one of 11 bits.
const USUAL_BITS: [u8; 9] = [8, 10, 12, 14, 16, 18, 20, 24, 32];
/// Less than this makes no fringe that can be seen, and would only blur.
const LEAST_DELAY_LINES: f64 = 0.25;

struct Entry {
    /// The flag's name, where there is a flag.
    key: &'static str,
    value: Value,
    certainty: Certainty,
    is_needed: bool,
}

/// How a file stores its samples, as far as their scale depends on it.
#[derive(Clone, Copy)]
pub enum Storage {
    Bare(SampleType),
    /// A file that describes itself, whose samples have come as 16-bit counts.
    Described {
        bits: u8,
        holds_counts: bool,
    },
}

#[derive(Default)]
pub struct Report {
    entries: Vec<Entry>,
    notes: Vec<String>,
    mean_lines: Vec<Vec<f32>>,
    /// The samples at the bottom and the top of the plot.
    scale: [f32; 2],
}

impl Report {
    fn add<T: Into<Value>>(&mut self, key: &'static str, guess: Guess<T>, is_needed: bool) {
        let Guess { value, certainty } = guess;
        self.entries.push(Entry { key, value: value.into(), certainty, is_needed });
    }

    pub fn state(&mut self, key: &'static str, value: impl Into<Value>) {
        self.add(key, Certainty::Sure.about(value), false);
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub fn add_salvage(&mut self, reason: String) {
        self.add("salvage", Certainty::Likely.about(true), true);
        self.note(reason);
    }

    pub fn add_dump(&mut self, dump: &DumpLayout, found: &LineFindings) {
        let DumpLayout { line_bytes, sample_type, skip_bytes, marker_bytes, .. } = *dump;
        let [header, trailer] = marker_bytes.value;
        let size = line_bytes.certainty.min(sample_type.certainty);
        self.add("line-bytes", line_bytes, false);
        self.add("sample-type", sample_type.certainty.about(sample_type.value.to_string()), true);
        self.add("skip-bytes", skip_bytes, skip_bytes.value > 0);
        self.add("line-header-bytes", marker_bytes.certainty.about(header), header > 0);
        self.add("line-trailer-bytes", marker_bytes.certainty.about(trailer), trailer > 0);
        self.add("width", size.about(found.width), true);
        self.add("lines", line_bytes.certainty.about(found.lines), false);
    }

    /// `is_stated` says that the file itself gives the colours.
    pub fn add_colours(&mut self, colours: Guess<ColourLayout>, is_stated: bool) {
        let (arrangement, order, mosaic) = match colours.value {
            ColourLayout::Grey => (ColourArrangement::Grey, None, None),
            ColourLayout::Three(arrangement) => (arrangement, Some("rgb"), None),
            ColourLayout::Four { is_padded } => (
                ColourArrangement::Interleaved,
                Some(if is_padded { "rgbx" } else { "rgbi" }),
                None,
            ),
            ColourLayout::Bayer { starts_with_green } => (
                ColourArrangement::Grey,
                None,
                Some(if starts_with_green { "grbg" } else { "rggb" }),
            ),
        };
        let is_needed = !is_stated && order.is_some();
        self.add("colours", colours.certainty.about(arrangement.name()), is_needed);
        if is_stated {
            return;
        }
        let order_is_needed = order.is_some_and(|order| order != "rgb");
        for (key, letters, is_needed) in
            [("order", order, order_is_needed), ("mosaic", mosaic, true)]
        {
            let Some(letters) = letters else { continue };
            self.add(key, Certainty::Assumed.about(letters), is_needed);
            let swap = |letter| match letter {
                'r' => 'b',
                'b' => 'r',
                other => other,
            };
            self.note(format!(
                "The samples do not show which colour is red. If red and blue come out swapped, \
                 give --{key} {}{}.",
                letters.chars().map(swap).collect::<String>(),
                if key == "order" {
                    ", and change the sign of any --row-delay or --row-spacing"
                } else {
                    ""
                }
            ));
        }
    }

    pub fn add_lines(&mut self, found: LineFindings, storage: Storage) {
        self.add_scale(found.range, storage);
        let LineFindings { active, shielded, is_inverted, taps, .. } = found;
        let has_margins = shielded.value.is_some();
        self.add("inverted", is_inverted, is_inverted.value);
        self.add("active", active.certainty.about(json!(active.value)), has_margins);
        self.add("shielded", shielded.certainty.about(json!(shielded.value)), has_margins);
        self.add("taps", taps, taps.value > 1);
        if taps.value > 1 {
            self.note("If edges come out combed, the rows are staggered: add --tap-delay auto.");
        }
        if is_inverted.value {
            self.note(
                "A scan of film with bare light beside it looks like an inverted sensor's. For \
                 film, leave out --inverted, --active and --shielded, and give --make-positive.",
            );
        }
        if !has_margins {
            self.note(
                "No dark pixels stand out at either end of the line, so black and the polarity are \
                 not known. If more light gives lower numbers, give --inverted. For a negative on \
                 film, give --make-positive.",
            );
        }
        match found.row_delay {
            Some(Ok(estimate)) => {
                // Adding zero turns -0 into 0.
                let lines = (estimate.lines * 100.0).round() / 100.0 + 0.0;
                let is_sure = estimate.confidence > 0.6 && estimate.range.is_none();
                let certainty = if is_sure { Certainty::Sure } else { Certainty::Likely };
                self.add("row-delay", certainty.about(lines), lines.abs() >= LEAST_DELAY_LINES);
                if let Some([least, most]) = estimate.range {
                    self.note(format!(
                        "The row delay ranges from {least:.1} to {most:.1} lines, so the speed \
                         varies. In place of --row-delay, give --recover-speed and the sensor's \
                         --row-spacing. Without a datasheet, try --row-spacing={:.0}; a wrong \
                         number only stretches the picture.",
                        lines.abs().max(1.0).copysign(lines)
                    ));
                }
            }
            Some(Err(cause)) => {
                self.add("row-delay", Certainty::Assumed.about(Value::Null), false);
                self.note(format!("The row delay is not known: {cause}."));
            }
            None => self.add("row-delay", found.colours.certainty.about(Value::Null), false),
        }
        self.mean_lines = found.mean_lines;
    }

    fn add_scale(&mut self, [least, most]: [f32; 2], storage: Storage) {
        let full_scale = |bits: u8| (f64::from(bits).exp2() - 1.0) as f32;
        let bits = USUAL_BITS.into_iter().find(|&bits| most <= full_scale(bits)).unwrap_or(32);
        // A capture that reaches the top half of the range leaves no doubt, but a dim one does.
        let certainty =
            if bits == 16 && most > full_scale(15) { Certainty::Sure } else { Certainty::Likely };
        self.scale = [0.0, full_scale(bits)];
        match storage {
            Storage::Described { bits: 8, .. } => {
                self.state("bits", 8);
                self.scale[1] = FULL_SCALE;
            }
            Storage::Described { holds_counts: false, .. } => {
                self.state("bits", Value::Null);
                self.scale[1] = FULL_SCALE;
            }
            Storage::Bare(stored) if stored.bytes() == 1 => self.state("bits", 8),
            Storage::Bare(stored) if stored.kind() == NumberKind::Float || least < -most / 16.0 => {
                self.state("bits", Value::Null);
                let high = if most <= 1.0 { 1.0 } else { most.log2().ceil().exp2() };
                let low = if least < -high / 16.0 { -(-least).log2().ceil().exp2() } else { 0.0 };
                self.scale = [low, high];
                let is_needed = self.scale != [0.0, 1.0];
                self.add("input-range", Certainty::Likely.about(json!(self.scale)), is_needed);
            }
            _ => self.add("bits", certainty.about(bits), bits != 16),
        }
    }

    /// The command, as a shell takes it. Its picture goes into the current folder.
    pub fn command(&self, raw: &Path) -> String {
        let stem = raw.file_stem().filter(|_| raw != Path::new("-")).unwrap_or("capture".as_ref());
        let output = format!("{}-processed.png", stem.to_string_lossy());
        let mut words = vec!["ccdscan process".to_owned(), quoted(&raw.to_string_lossy())];
        for Entry { key, value, .. } in self.entries.iter().filter(|entry| entry.is_needed) {
            words.push(match value {
                Value::Bool(_) => format!("--{key}"),
                _ => format!("--{key} {}", text(value)),
            });
        }
        words.push(format!("-o {}", quoted(&output)));
        words.join(" ")
    }

    pub fn json(&self, raw: &Path) -> Value {
        let map = |value: fn(&Entry) -> Value| -> Map<String, Value> {
            self.entries.iter().map(|entry| (entry.key.to_owned(), value(entry))).collect()
        };
        let mut object = Value::from(map(|entry| entry.value.clone()));
        object["confidence"] = map(|entry| entry.certainty.name().into()).into();
        object["mean-line"] = json!(self.mean_lines);
        object["notes"] = json!(self.notes);
        object["command"] = self.command(raw).into();
        object
    }

    pub fn print(&self, raw: &Path) -> Result<()> {
        let mut table = Table::new(["What", "Found", "How sure"]);
        for Entry { key, value, certainty, .. } in &self.entries {
            let style = match certainty {
                Certainty::Sure => GOOD,
                Certainty::Likely => PLAIN,
                Certainty::Assumed => DOUBTFUL,
            };
            table.add([key, &text(value), &certainty.name()], style);
        }
        table.print()?;
        if let Some(pixels) = self.mean_lines.first().map(Vec::len) {
            let mut plot = Plot::new(terminal::columns(), PLOT_ROWS, 0..pixels);
            let channels =
                if self.mean_lines.len() == 1 { &[Channel::Grey][..] } else { &Channel::COLOURS };
            let [low, high] = self.scale;
            for (&channel, line) in channels.iter().zip(&self.mean_lines) {
                let counts = line.iter().map(|level| (level - low) / (high - low) * FULL_SCALE);
                plot.draw(channel, &counts.collect::<Vec<f32>>());
            }
            say(format_args!("\n{}", paint(HEADING, "The mean line")))?;
            plot.lines().iter().try_for_each(say)?;
            say(plot.pixel_numbers(1))?;
        }
        for note in &self.notes {
            say(format_args!("\n{}", wrap(note, terminal::columns()).join("\n")))?;
        }
        say(format_args!("\n{}", paint(PLAIN, self.command(raw))))
    }
}

/// A value as a flag takes it.
fn text(value: &Value) -> String {
    match value {
        Value::Null => "none".into(),
        Value::Bool(holds) => if *holds { "yes" } else { "no" }.into(),
        Value::String(text) => text.clone(),
        Value::Array(parts) => parts.iter().map(text).collect::<Vec<_>>().join(","),
        number => number.to_string(),
    }
}

/// A file's name as one word of a shell, which the tool will not take for a flag.
fn quoted(name: &str) -> String {
    let name = if name.starts_with('-') && name != "-" { format!("./{name}") } else { name.into() };
    if name.chars().all(|it| it.is_alphanumeric() || "-_./+,".contains(it)) {
        name
    } else {
        format!("'{}'", name.replace('\'', r"'\''"))
    }
}
