//! The tables that say what a sensor is: its line, frame, signal, pins, rows and registers.

use serde::Deserialize;

use super::values::{Amount, Count, entries, find};
use crate::error::Result;
use crate::files::Node;
use crate::line::{Channel, Layout, LayoutOverride, MAX_LINE_PIXELS, Mosaic, PixelSpan, Positive};
use crate::sensor::{
    Condition, Feed, FrameLayout, Input, Pin, PinBit, Register, Role, Row, Signal,
};

const OUTPUTS: u8 = 20;
const MOST_FRAME_LINES: usize = 16_384;
const MOST_PHASES: usize = 8;

pub struct Line {
    pub pixels: usize,
    pub empty: usize,
    pub lit_dummies: Option<usize>,
    pub layout: Layout,
    pub photosite_lines: f64,
}

impl Line {
    pub fn read(node: &Node<'_>) -> Result<Self> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields, rename_all = "kebab-case")]
        struct Table {
            pixels: Count<MAX_LINE_PIXELS>,
            #[serde(default)]
            empty: usize,
            lit_dummies: Option<usize>,
            active: PixelSpan,
            shielded: Option<PixelSpan>,
            taps: Option<usize>,
            inverted: Option<bool>,
            photosite_lines: Option<Amount<64>>,
        }

        let Table {
            pixels: Count(pixels),
            empty,
            lit_dummies,
            active,
            shielded,
            taps,
            inverted,
            photosite_lines,
        } = node.read()?;
        let stated = LayoutOverride { active: Some(active), shielded, taps, inverted };
        let layout = Layout::whole_line(pixels).overridden(stated, pixels);
        let layout = layout.map_err(|error| node.blame(error))?;
        if empty > active.first {
            return Err(node.error_at("empty", format!("reaches into active = {active}")));
        }
        if let Some(dummies) = lit_dummies {
            let reaches = |span: PixelSpan| {
                span.last + dummies >= active.first && span.first <= active.last + dummies
            };
            if dummies > active.first - empty || shielded.is_some_and(reaches) {
                return Err(node.error_at("lit-dummies", "reach into the empty or shielded pixels"));
            }
        }
        let photosite_lines = photosite_lines.map_or(1.0, |lines| lines.0);
        if photosite_lines < 0.1 {
            return Err(node.error_at("photosite-lines", "must be at least 0.1"));
        }
        Ok(Self { pixels, empty, lit_dummies, layout, photosite_lines })
    }
}

pub fn frame(node: &Node<'_>, pins: &Pins) -> Result<FrameLayout> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Table {
        lines: Count<MOST_FRAME_LINES>,
        active: PixelSpan,
        mosaic: Option<Mosaic>,
        clock: String,
        phases: Option<Vec<String>>,
    }

    let Table { lines: Count(lines), active, mosaic, clock, phases } = node.read()?;
    if active.last >= lines {
        return Err(node.error_at("active", format!("{active} lies outside the {lines} lines")));
    }
    let clock = pins.bit(&clock, (node, "clock"))?;
    let phases = read_phases(node, phases.as_deref(), clock, pins)?;
    Ok(FrameLayout { lines, active: active.range(), mosaic, clock, phases })
}

/// The `phases` of a register's or the frame's table, such as `["phi1A and phi1B", "phi2A"]`.
fn read_phases(
    node: &Node<'_>,
    stated: Option<&[String]>,
    clock: PinBit,
    pins: &Pins,
) -> Result<Vec<u32>> {
    let Some(stated) = stated else { return Ok(Vec::new()) };
    let phase = |text: &String| {
        let names = text.split_whitespace().filter(|word| !word.eq_ignore_ascii_case("and"));
        pins.mask(&names.collect::<Vec<_>>(), (node, "phases"))
    };
    let phases: Vec<u32> = stated.iter().map(phase).collect::<Result<_>>()?;
    let all = phases.iter().fold(0, |all, phase| all | phase);
    let reason = if !(2..=MOST_PHASES).contains(&phases.len()) || phases.contains(&0) {
        format!("needs the pins of 2 to {MOST_PHASES} phases; leave it out for a single clock")
    } else if phases.iter().map(|phase| phase.count_ones()).sum::<u32>() != all.count_ones() {
        "names a pin in two phases".to_owned()
    } else if all >> clock & 1 == 0 {
        "must include the clock".to_owned()
    } else {
        return Ok(phases);
    };
    Err(node.error_at("phases", reason))
}

pub fn signal(node: &Node<'_>) -> Result<Signal> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields, rename_all = "kebab-case")]
    struct Table {
        saturation_v: Amount<12>,
        min_saturation_v: Amount<12>,
        read_noise_mv: Amount<1000>,
        dark_mv: Amount<1000>,
        dark_spread_mv: Amount<1000>,
        dark_exposure_ms: Positive,
        response_spread_percent: Amount<50>,
        #[serde(default)]
        imbalance_percent: Amount<50>,
        full_well_electrons: Positive,
        #[serde(default)]
        sample_and_hold: bool,
    }

    let table: Table = node.read()?;
    if !(0.01..=table.saturation_v.0).contains(&table.min_saturation_v.0) {
        return Err(node.error_at("min-saturation-v", "must be from 0.01 to saturation-v"));
    }
    Ok(Signal {
        saturation_volts: table.saturation_v.0,
        min_saturation_volts: table.min_saturation_v.0,
        read_noise_volts: table.read_noise_mv.0 / 1e3,
        dark_volts_per_second: table.dark_mv.0 / table.dark_exposure_ms.0,
        dark_spread_volts_per_second: table.dark_spread_mv.0 / table.dark_exposure_ms.0,
        response_spread: table.response_spread_percent.0 / 100.0,
        imbalance: table.imbalance_percent.0 / 100.0,
        full_well_electrons: table.full_well_electrons.0,
        sample_and_hold: table.sample_and_hold,
    })
}

/// The `pins` table, by which every other table names pins.
#[derive(Default)]
pub struct Pins {
    pub list: Vec<Pin>,
    pub rest: u32,
    pub inverted: u32,
}

impl Pins {
    pub fn read(root: &Node<'_>) -> Result<Self> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields, rename_all = "kebab-case")]
        struct Table {
            output: u8,
            role: Role,
            #[serde(default)]
            rests_high: bool,
            #[serde(default)]
            inverted: bool,
        }

        let mut pins = Self::default();
        for (name, node) in entries(root, "pins", 1)? {
            let Table { output, role, rests_high, inverted } = node.read()?;
            if name.contains(char::is_whitespace) {
                return Err(node.error("a pin's name is one word"));
            }
            if output >= OUTPUTS {
                let reason = format!("the board's outputs go from 0 to {}", OUTPUTS - 1);
                return Err(node.error_at("output", reason));
            }
            if let Some(other) = pins.list.iter().find(|pin| pin.bit == output) {
                return Err(node.error_at("output", format!("{output} drives {} too", other.name)));
            }
            pins.rest |= u32::from(rests_high) << output;
            pins.inverted |= u32::from(inverted) << output;
            pins.list.push(Pin { name: name.to_owned(), role, bit: output });
        }
        Ok(pins)
    }

    /// The pin of a name that stands at `place`: a table and its key.
    pub fn named(&self, name: &str, place: (&Node<'_>, &str)) -> Result<&Pin> {
        Ok(&self.list[find(self.list.iter().map(|pin| pin.name.as_str()), "pin", name, place)?])
    }

    pub fn bit(&self, name: &str, place: (&Node<'_>, &str)) -> Result<PinBit> {
        Ok(self.named(name, place)?.bit)
    }

    /// Some pins as bits of the waveform word.
    pub fn mask(&self, names: &[impl AsRef<str>], place: (&Node<'_>, &str)) -> Result<u32> {
        names.iter().try_fold(0, |mask, name| Ok(mask | 1 << self.bit(name.as_ref(), place)?))
    }
}

pub fn rows(root: &Node<'_>, taps: usize) -> Result<Vec<Row>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields, rename_all = "kebab-case")]
    struct Table {
        channel: Channel,
        #[serde(default)]
        delay_lines: Amount<512>,
        stagger_lines: Option<Vec<Amount<64>>>,
        sensitivity: Positive,
        mosaic_response: Option<[Positive; 3]>,
    }

    let read = |(name, node): (&str, Node<'_>)| {
        let Table { channel, delay_lines, stagger_lines, sensitivity, mosaic_response } =
            node.read()?;
        let stagger_lines: Vec<f64> =
            stagger_lines.map_or(vec![0.0], |lines| lines.iter().map(|it| it.0).collect());
        if !taps.is_multiple_of(stagger_lines.len()) {
            let reason = format!("needs a number for each tap, and line.taps is {taps}");
            return Err(node.error_at("stagger-lines", reason));
        } else if root.get("frame").is_some() && stagger_lines != [0.0] {
            return Err(node.error_at("stagger-lines", "is only for line sensors"));
        }
        let response = mosaic_response.unwrap_or([Positive(1.0); 3]);
        let sensitivity = response.map(|factor| factor.0 * sensitivity.0);
        Ok(Row {
            name: name.to_owned(),
            channel,
            delay_lines: delay_lines.0,
            stagger_lines,
            sensitivity,
        })
    };
    entries(root, "rows", 1)?.into_iter().map(read).collect()
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct When {
    high: Vec<String>,
    low: Vec<String>,
}

impl When {
    fn resolve(&self, pins: &Pins, place: (&Node<'_>, &str)) -> Result<Condition> {
        let (high, low) = (pins.mask(&self.high, place)?, pins.mask(&self.low, place)?);
        Ok(Condition { mask: high | low, levels: high })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FeedTable {
    gate: String,
    #[serde(default)]
    when: When,
    #[serde(default)]
    first: u8,
    #[serde(default)]
    step: Count<16>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GainTable {
    when: When,
    factor: Positive,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct RegisterTable {
    row: String,
    input: Input,
    feeds: Vec<FeedTable>,
    #[serde(default)]
    when: When,
    clock: String,
    phases: Option<Vec<String>>,
    edges_per_element: Count<64>,
    last_stage: Option<String>,
    reset: Option<String>,
    switched_gain: Option<GainTable>,
}

pub fn registers(root: &Node<'_>, pins: &Pins, rows: &[Row]) -> Result<Vec<Register>> {
    entries(root, "registers", 1)?
        .iter()
        .map(|(name, node)| register(name, node, pins, rows))
        .collect()
}

fn register(name: &str, node: &Node<'_>, pins: &Pins, rows: &[Row]) -> Result<Register> {
    let table: RegisterTable = node.read()?;
    let Count(edges_per_element) = table.edges_per_element;
    if edges_per_element > 1 && edges_per_element % 2 == 1 {
        return Err(node.error_at("edges-per-element", "must be 1 or an even number"));
    }
    let clock = pins.bit(&table.clock, (node, "clock"))?;
    let phases = read_phases(node, table.phases.as_deref(), clock, pins)?;
    if phases.len() > 2 && edges_per_element != 2 {
        return Err(node.error_at("edges-per-element", "must be 2 with three phases or more"));
    }
    if !(1..=16).contains(&table.feeds.len()) {
        return Err(node.error_at("feeds", "needs from 1 to 16 gates"));
    }
    let feed = |feed: &FeedTable| {
        let place = (node, "feeds");
        let (gate, when) = (pins.bit(&feed.gate, place)?, feed.when.resolve(pins, place)?);
        Ok(Feed { gate, when, first: feed.first.into(), step: feed.step.0 })
    };
    let optional =
        |name: &Option<String>, key| name.as_ref().map(|name| pins.bit(name, (node, key)));
    let gain = |gain: GainTable| {
        gain.when.resolve(pins, (node, "switched-gain")).map(|when| (when, gain.factor.0))
    };
    Ok(Register {
        name: name.to_owned(),
        row: find(rows.iter().map(|row| row.name.as_str()), "row", &table.row, (node, "row"))?,
        input: table.input,
        feeds: table.feeds.iter().map(feed).collect::<Result<_>>()?,
        when: table.when.resolve(pins, (node, "when"))?,
        clock,
        phases,
        edges_per_element,
        last_stage: optional(&table.last_stage, "last-stage").transpose()?,
        reset: optional(&table.reset, "reset").transpose()?,
        switched_gain: table.switched_gain.map(gain).transpose()?,
    })
}
