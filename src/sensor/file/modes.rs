//! The `modes` table, and what each mode's waveforms must put on the sensor's outputs.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Deserialize;

use super::chip::Pins;
use super::values::{Count, entries, find};
use super::waveforms;
use crate::error::Result;
use crate::files::Node;
use crate::line::{Channel, PixelSpan};
use crate::sensor::mode::{Recipe, Stream};
use crate::sensor::waveform::{Sampling, Waveform, last_fall};
use crate::sensor::{Feed, Input, Mode, Register, Role, Sensor, SlotClock, Trust};

/// The sequencer's steps hold the number of their pass in two bits.
const MOST_PASSES: usize = 4;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Table {
    transfers: Vec<String>,
    pixel: String,
    #[serde(default)]
    binning: Count<16>,
    #[serde(default)]
    hold: Vec<String>,
    line_clamp: Option<PixelSpan>,
    line_shift: Option<String>,
    sweep: Option<String>,
    drain: Option<String>,
    drain_repeats: Option<Count<1000>>,
    lines: Option<PixelSpan>,
    automatic: Option<bool>,
}

struct Reader<'a> {
    sensor: &'a Sensor,
    pins: &'a Pins,
    waveforms: Vec<(Waveform, Option<Sampling>)>,
}

/// The modes of a sensor whose other tables have been read.
pub fn read(root: &Node<'_>, sensor: &Sensor, pins: &Pins) -> Result<Vec<Mode>> {
    let reader = Reader { sensor, pins, waveforms: waveforms::read(root, pins, &sensor.signal)? };
    let modes = entries(root, "modes", 1)?;
    let modes: Vec<Mode> =
        modes.iter().map(|(name, node)| reader.mode(name, node)).collect::<Result<_>>()?;
    if !modes.iter().any(|mode| mode.automatic && mode.binning == 1) {
        return Err(root.error_at("modes", "needs an automatic mode with binning = 1"));
    }
    Ok(modes)
}

impl Reader<'_> {
    fn mode(&self, name: &str, node: &Node<'_>) -> Result<Mode> {
        let table: Table = node.read()?;
        let mut recipe = self.recipe(node, &table)?;
        let Count(binning) = table.binning;
        let registers = self.registers(node, &recipe)?;
        (recipe.streams, recipe.stride) = streams(node, &recipe, &registers, binning)?;
        recipe.registers = registers.iter().copied().cloned().collect();
        let mut rows: Vec<usize> = registers.iter().map(|register| register.row).collect();
        rows.sort_unstable();
        rows.dedup();
        self.check_channels(node, &rows)?;
        Ok(Mode {
            name: name.to_lowercase(),
            binning,
            rows,
            inputs: registers.iter().map(|register| register.input).collect(),
            lines: self.lines(node, &table)?,
            trust: trust(&recipe),
            automatic: table.automatic.unwrap_or(true),
            fingerprints: BTreeMap::new(),
            recipe,
        })
    }

    fn recipe(&self, node: &Node<'_>, table: &Table) -> Result<Recipe> {
        let named = |name: &String, key| {
            let names = self.waveforms.iter().map(|(waveform, _)| waveform.name.as_str());
            find(names, "waveform", name, (node, key)).map(|index| self.waveforms[index].clone())
        };
        let pause = |name: &String, key| named(name, key).map(|(waveform, _)| waveform);
        let optional = |name: &Option<String>, key| name.as_ref().map(|name| pause(name, key));
        if !(1..=MOST_PASSES).contains(&table.transfers.len()) {
            let reason = format!("needs one waveform for each of 1 to {MOST_PASSES} passes");
            return Err(node.error_at("transfers", reason));
        }
        let (pixel, Some(sampling)) = named(&table.pixel, "pixel")? else {
            return Err(node.error_at("pixel", "this waveform has no video-ns"));
        };
        if table.line_clamp.is_some_and(|span| span.last >= self.sensor.line_pixels) {
            return Err(node.error_at("line-clamp", "lies outside the line"));
        }
        if table.drain.is_some() && table.transfers.len() > 1 {
            return Err(node.error_at("drain", "would give each pass another exposure"));
        }
        if table.drain.is_none() && table.drain_repeats.is_some() {
            return Err(node.error_at("drain-repeats", "needs a drain"));
        }
        let feeds = self.sensor.registers.iter().flat_map(|register| &register.feeds);
        let drains = self.sensor.pins_with(Role::Drain);
        let gates = feeds.fold(drains, |gates, feed| gates | 1 << feed.gate);
        let drain = optional(&table.drain, "drain").transpose()?;
        let empties = |drain: &Waveform| last_fall(&drain.render(SlotClock::REFERENCE), gates);
        if drain.as_ref().is_some_and(|drain| empties(drain).is_none()) {
            return Err(node.error_at("drain", "no drain pin or gate falls within this waveform"));
        }
        let transfers = table.transfers.iter().map(|name| pause(name, "transfers"));
        Ok(Recipe {
            held: self.pins.mask(&table.hold, (node, "hold"))?,
            transfers: transfers.collect::<Result<_>>()?,
            pixel,
            sampling,
            line_clamp: table.line_clamp,
            line_shift: optional(&table.line_shift, "line-shift").transpose()?,
            sweep: optional(&table.sweep, "sweep").transpose()?,
            drain,
            drain_repeats: table.drain_repeats.unwrap_or_default().0 as u64,
            gates,
            registers: Vec::new(),
            streams: Vec::new(),
            stride: 0,
        })
    }

    /// The registers that reach the converter while pixels are shifted, in its order.
    fn registers(&self, node: &Node<'_>, recipe: &Recipe) -> Result<Vec<&Register>> {
        let levels = recipe.pixel.render(SlotClock::REFERENCE)[0] | recipe.held;
        let mut registers: Vec<&Register> =
            self.sensor.registers.iter().filter(|register| register.when.holds(levels)).collect();
        registers.sort_by_key(|register| register.input);
        let mut inputs: Vec<Input> = registers.iter().map(|register| register.input).collect();
        inputs.dedup();
        if registers.is_empty() || inputs.len() < registers.len() {
            return Err(node.error(
                "must switch in at least one register, and at most one for each input; \
                 see its hold and the registers' when, and describe two registers that take turns \
                 at one output as one, with edges-per-element = 1",
            ));
        }
        Ok(registers)
    }

    fn check_channels(&self, node: &Node<'_>, rows: &[usize]) -> Result<()> {
        let channels: Vec<Channel> =
            rows.iter().map(|&row| self.sensor.rows[row].channel).collect();
        let is_colour = channels.len() == 3
            && self.sensor.frame.is_none()
            && Channel::COLOURS.iter().all(|colour| channels.contains(colour));
        if is_colour || channels == [Channel::Grey] {
            Ok(())
        } else {
            Err(node
                .error("must read one grey row or, in a line sensor, a red, a green and a blue"))
        }
    }

    /// The active lines that a mode of an area sensor reads.
    fn lines(&self, node: &Node<'_>, table: &Table) -> Result<Option<Range<usize>>> {
        let Some(frame) = &self.sensor.frame else {
            let for_frames =
                table.lines.is_some() || table.line_shift.is_some() || table.sweep.is_some();
            let error = || node.error("lines, line-shift and sweep need a [frame] table");
            return if for_frames { Err(error()) } else { Ok(None) };
        };
        if table.line_shift.is_none() || table.transfers.len() > 1 || table.binning.0 > 1 {
            return Err(
                node.error("an area sensor needs a line-shift, one transfer and no binning")
            );
        }
        let all = frame.active.len();
        match table.lines.map_or(0..all, PixelSpan::range) {
            lines if lines.end <= all => Ok(Some(lines)),
            _ => Err(node.error_at("lines", format!("lies outside the {all} active lines"))),
        }
    }
}

/// What each register gives in each pass, and the raw pixels from one of its samples to the next.
fn streams(
    node: &Node<'_>,
    recipe: &Recipe,
    registers: &[&Register],
    binning: usize,
) -> Result<(Vec<Stream>, usize)> {
    let mut streams = Vec::new();
    let mut strides = Vec::new();
    for (pass, transfer) in recipe.transfers.iter().enumerate() {
        let slots = transfer.render(SlotClock::REFERENCE);
        let acts = |feed: &&Feed| {
            let fall = last_fall(&slots, 1 << feed.gate & !recipe.held);
            fall.is_some_and(|slot| feed.when.holds(slots[slot] | recipe.held))
        };
        for register in registers {
            let feeds: Vec<&Feed> = register.feeds.iter().filter(acts).collect();
            let Some(feed) = feeds.iter().min_by_key(|feed| feed.first) else {
                let reason = format!("in {}, no gate of a register's feeds falls", transfer.name);
                return Err(node.error_at("transfers", reason));
            };
            // Each element holds one pixel of each feed, and each sample enough elements for a bin.
            strides.push(feed.step * binning / feeds.len());
            streams.push(Stream {
                pass,
                input: register.input,
                row: register.row,
                first: feed.first,
            });
        }
    }
    let stride = strides[0];
    let tiles = |row: usize| {
        let of_row = streams.iter().filter(|stream| stream.row == row);
        let mut firsts: Vec<usize> = of_row.map(|stream| stream.first).collect();
        firsts.sort_unstable();
        firsts.len() * binning == stride && firsts.into_iter().eq((0..stride).step_by(binning))
    };
    if strides.iter().all(|&other| other == stride) && streams.iter().all(|one| tiles(one.row)) {
        Ok((streams, stride))
    } else {
        Err(node.error(format!(
            "with binning = {binning}, its passes do not read each pixel once; \
             see first and step in the registers' feeds"
        )))
    }
}

/// A mode is as sound as its least sound waveform.
fn trust(recipe: &Recipe) -> Trust {
    let marks = || recipe.pauses().chain([&recipe.pixel]).map(|waveform| &waveform.trust);
    let remedies: Vec<&str> = marks()
        .filter_map(|mark| match mark {
            Trust::Placeholder(remedy) => Some(remedy.as_str()),
            _ => None,
        })
        .collect();
    if !remedies.is_empty() {
        Trust::Placeholder(remedies.join("; "))
    } else if marks().any(|mark| *mark == Trust::Unverified) {
        Trust::Unverified
    } else {
        Trust::Sound
    }
}
