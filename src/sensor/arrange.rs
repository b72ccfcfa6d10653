//! Lays out one period: transfers, readout, shutter and the wait between them.
//!
//! All waiting is done by playing the pixel pattern, because some sensors' clocks may never park.

use std::time::Duration;

use super::assembler::{self, Assembly, Block, Play, SHORTEST_PATTERN_CYCLES};
use super::converter::{self, PixelPattern};
use super::pins::TRIGGER_OUT;
use super::waveform::{Waveform, last_fall};
use super::window::SampleWindow;
use super::{Compiled, Exposure, FrameLayout, Program, Request, Role, StepFlags, Transfer};
use crate::error::{Error, Result};

/// The board needs this long after a step that closes a line, before the next sample or transfer.
const CLOSING_CYCLES: u64 = 64;
/// A line's header counts its exposure in 32 bits.
const LONGEST_PERIOD_CYCLES: u64 = u32::MAX as u64;
/// A step has two bits for its pass.
const LAST_PASS: usize = 3;

/// A program that has not been checked yet.
pub struct Arrangement {
    pub compiled: Compiled,
    /// For each step, whether it plays the pixel pattern.
    pub shifts_pixels: Vec<bool>,
}

impl Arrangement {
    pub fn new(request: &Request<'_>) -> Result<Self> {
        Parts::new(request)
            .and_then(Parts::arrange)
            .map_err(|error| error.within(request.subject()))
    }
}

/// The part of a period that belongs to one exposure.
struct Stretch {
    blocks: Vec<Block>,
    /// For each pass, cycles from the stretch's start to the transfer that ends the exposure before.
    transfer_cycles: Vec<u64>,
    /// For each pass, the length of this one.
    exposure_cycles: Vec<u64>,
}

/// What a period is put together from.
struct Parts<'a> {
    request: &'a Request<'a>,
    window: SampleWindow,
    /// The pixel pattern; under line clamp, without its clamp pulses.
    pixel: Play,
    clamped_pixel: Play,
    /// Pins that are high during pauses, whatever their waveforms say.
    held: u32,
}

impl<'a> Parts<'a> {
    fn new(request: &'a Request<'a>) -> Result<Self> {
        let recipe = &request.mode.recipe;
        let pattern = PixelPattern::new(request)?;
        require_cycles(&recipe.pixel, &pattern.slots, SHORTEST_PATTERN_CYCLES)?;
        let play_without = |pins: u32| {
            let slots: Vec<u32> =
                pattern.slots.iter().map(|slot| slot & !pins | recipe.held).collect();
            let mut play = Play::once(&slots);
            play.shifts_pixels = true;
            play
        };
        let clamps = recipe.line_clamp.map_or(0, |_| request.sensor.pins_with(Role::Clamp));
        // The converter's clocks freeze during a pause, so that none of their pulses is cut short.
        let frozen = pattern.slots.last().map_or(0, |levels| levels & converter::ALL_PINS);
        Ok(Self {
            request,
            window: SampleWindow::new(request, &pattern)?,
            pixel: play_without(clamps),
            clamped_pixel: play_without(0),
            held: recipe.held | frozen,
        })
    }

    fn arrange(self) -> Result<Arrangement> {
        let Request { sensor, mode, clock, period, shutter, ref later, switches_lamp, .. } =
            *self.request;
        let passes = mode.passes();
        // Transfers are counted through the round. One of those that end the last exposure is
        // labelled 0, and the board then takes all that follow for passes of the same period.
        let period_start = if switches_lamp { passes - 1 } else { 0 };
        let count = passes * (1 + later.len());
        let label =
            |transfer: usize| ((transfer + count - period_start) % count).min(LAST_PASS) as u8;

        let (mut round, mut moments, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
        for &exposure in [Exposure { period, shutter }].iter().chain(later) {
            let (start, earlier) = (assembler::cycles(&round), moments.len());
            let stretch = self.stretch(exposure, |pass| label(earlier + pass))?;
            moments.extend(stretch.transfer_cycles.iter().map(|at| start + at));
            lengths.extend(stretch.exposure_cycles);
            round.extend(stretch.blocks);
        }
        let period_cycles = assembler::cycles(&round);
        self.cycles_in_range(clock.duration(period_cycles))?;

        let selects = mode.recipe.held & sensor.pins_with(Role::Select);
        let Assembly { program, shifts_pixels, .. } =
            Assembly::new(&self.lead_in(selects)?, &round)?;
        let transfer = |(index, &exposure_cycles): (usize, &u64)| {
            // An exposure is ended by the transfers of the next one's stretch.
            let (rounds, own) = ((index + passes) / count, (index + passes) % count);
            let end_cycles = rounds as u64 * period_cycles + moments[own] - moments[period_start];
            Transfer { label: label(own), end_cycles, exposure_cycles }
        };
        let compiled = Compiled {
            program: Program {
                rest: sensor.rest | selects,
                inverted: sensor.inverted,
                selects,
                ..program
            },
            format: self.window.format,
            inputs: self.window.inputs,
            transfers: lengths.iter().enumerate().map(transfer).collect(),
            period_cycles,
            exposure_cycles: lengths[0],
        };
        Ok(Arrangement { compiled, shifts_pixels })
    }

    /// Ends the exposure before, reads it out, and waits for this one. `label` names each pass.
    fn stretch(&self, exposure: Exposure, label: impl Fn(usize) -> u8) -> Result<Stretch> {
        let Request { sensor, mode, .. } = *self.request;
        let (mut blocks, mut transfer_cycles) = (Vec::new(), Vec::new());
        for (pass, waveform) in mode.recipe.transfers.iter().enumerate() {
            let mut slots = self.render(waveform);
            if label(pass) == 0 {
                slots.iter_mut().for_each(|levels| *levels |= TRIGGER_OUT);
            }
            let [before, mut after] = self.split(waveform, slots)?;
            (after.flags.transfer, after.pass) = (true, label(pass));
            transfer_cycles.push(assembler::cycles(&blocks) + before.cycles());
            match &sensor.frame {
                Some(frame) => {
                    blocks.push(Block::once(vec![before, after]));
                    blocks.extend(self.frame(frame, true)?);
                }
                None => blocks.push(Block::once([vec![before, after], self.line(true)].concat())),
            }
        }

        let period = self.cycles_in_range(exposure.period)?;
        let length = match exposure.shutter {
            Some(open) => {
                let open = self.cycles_in_range(open)?;
                self.add_shutter(&mut blocks, period, open, transfer_cycles[0])?
            }
            None => {
                self.wait(&mut blocks, period);
                assembler::cycles(&blocks)
            }
        };
        // A drain opens all passes at once, so the later ones gather light for longer.
        let is_drained = exposure.shutter.is_some() && mode.has_shutter();
        let extra = |at: &u64| if is_drained { at - transfer_cycles[0] } else { 0 };
        let exposure_cycles = transfer_cycles.iter().map(|at| length + extra(at)).collect();
        Ok(Stretch { blocks, transfer_cycles, exposure_cycles })
    }

    fn cycles_in_range(&self, time: Duration) -> Result<u64> {
        let clock = self.request.clock;
        match clock.cycles(time) {
            cycles @ ..=LONGEST_PERIOD_CYCLES => Ok(cycles),
            _ => Err(Error::invalid(format!(
                "a period of {:.1} s is above the board's limit of {:.1} s; shorten the exposure",
                time.as_secs_f64(),
                clock.duration(LONGEST_PERIOD_CYCLES).as_secs_f64()
            ))),
        }
    }

    fn render(&self, waveform: &Waveform) -> Vec<u32> {
        waveform.render(self.request.clock).iter().map(|slot| slot | self.held).collect()
    }

    fn pause(&self, waveform: &Waveform) -> Result<Play> {
        let slots = self.render(waveform);
        require_cycles(waveform, &slots, SHORTEST_PATTERN_CYCLES)?;
        Ok(Play::once(&slots))
    }

    /// A transfer or a drain, cut where it ends an exposure. A flag on the second part then makes
    /// the board take its stamps and switch its lamps at that very moment.
    fn split(&self, waveform: &Waveform, slots: Vec<u32>) -> Result<[Play; 2]> {
        require_cycles(waveform, &slots, 2 * SHORTEST_PATTERN_CYCLES)?;
        let cycle = last_fall(&slots, self.request.mode.recipe.gates).unwrap_or(0) / 2;
        let cycle = cycle.clamp(SHORTEST_PATTERN_CYCLES, slots.len() / 2 - SHORTEST_PATTERN_CYCLES);
        let (before, after) = slots.split_at(2 * cycle);
        Ok([Play::once(before), Play::once(after)])
    }

    /// Shifts one line out, and with `keep` sends the window's samples.
    fn line(&self, keep: bool) -> Vec<Play> {
        let recipe = &self.request.mode.recipe;
        let pixels_per_play = recipe.stride * recipe.sampling.count;
        let clamped = recipe
            .line_clamp
            .map(|span| span.first / pixels_per_play..span.last / pixels_per_play + 1);
        let sampled = if keep { self.window.spans.as_slice() } else { &[] };
        let mut cuts: Vec<usize> =
            sampled.iter().chain(&clamped).flat_map(|span| [span.start, span.end]).collect();
        cuts.extend([0, self.window.plays]);
        cuts.sort_unstable();
        cuts.dedup();

        let mut plays = Vec::new();
        for (&from, &to) in cuts.iter().zip(&cuts[1..]) {
            let is_clamped = clamped.as_ref().is_some_and(|span| span.contains(&from));
            let pattern = if is_clamped { &self.clamped_pixel } else { &self.pixel };
            let mut play = pattern.times((to - from) as u64);
            play.flags.sample = sampled.iter().any(|span| span.contains(&from));
            plays.push(play);
        }
        let mut closing = self.pixel.times(CLOSING_CYCLES.div_ceil(self.pixel.cycles()));
        closing.flags = StepFlags { close: keep, ..StepFlags::default() };
        plays.push(closing);
        plays
    }

    /// Empties an area sensor's vertical registers, and with `keep` sends the mode's lines.
    fn frame(&self, frame: &FrameLayout, keep: bool) -> Result<Vec<Block>> {
        let mode = self.request.mode;
        let (Some(shift), Some(lines)) = (&mode.recipe.line_shift, &mode.lines) else {
            unreachable!("the file's reader demands both of an area sensor's modes");
        };
        let shift = self.pause(shift)?;
        let read = |lines: usize, keep| Block {
            plays: [vec![shift.clone()], self.line(keep)].concat(),
            repeats: lines as u64,
        };
        let sweep = mode.recipe.sweep.as_ref().map(|sweep| self.pause(sweep)).transpose()?;
        let skip = |lines: usize| match &sweep {
            // Swept lines pile up in the horizontal register, which is then emptied once.
            Some(sweep) => vec![
                Block { plays: vec![sweep.clone()], repeats: lines as u64 },
                Block::once(self.line(false)),
            ],
            None => vec![read(lines, false)],
        };
        let before = frame.active.start + lines.start;
        let after = frame.lines - before - lines.len();
        Ok([skip(before), vec![read(lines.len(), keep)], skip(after)].concat())
    }

    /// A transfer whose charge is shifted out and thrown away.
    fn discard(&self, transfer: [Play; 2]) -> Result<Vec<Block>> {
        let mut blocks = vec![Block::once(transfer.into())];
        match &self.request.sensor.frame {
            Some(frame) => blocks.extend(self.frame(frame, false)?),
            None => blocks.push(Block::once(self.line(false))),
        }
        Ok(blocks)
    }

    /// Lengthens `blocks` to `until` cycles or just beyond, and by at least one pixel pattern.
    fn wait(&self, blocks: &mut Vec<Block>, until: u64) {
        let missing = until.saturating_sub(assembler::cycles(blocks));
        let repeats = missing.div_ceil(self.pixel.cycles()).max(1);
        blocks.push(Block { plays: vec![self.pixel.clone()], repeats });
    }

    /// Restarts the exposure so many cycles before the next round's transfer, which comes
    /// `transfer` cycles into it. Returns the exposure that could be had.
    fn add_shutter(
        &self,
        round: &mut Vec<Block>,
        period: u64,
        exposure: u64,
        transfer: u64,
    ) -> Result<u64> {
        let recipe = &self.request.mode.recipe;
        let first = recipe.drain.as_ref().unwrap_or(&recipe.transfers[0]);
        let [before, mut after] = self.split(first, self.render(first))?;
        let earlier =
            Block { plays: vec![before.clone(), after.clone()], repeats: recipe.drain_repeats - 1 };
        after.flags.drain = true;
        let lead = earlier.cycles_each() * earlier.repeats + before.cycles();
        // Put in before the readout has ended, the drain delays that end by its own length.
        let delayed = assembler::cycles(round) + lead + after.cycles() + self.pixel.cycles();
        let start = (period.max(delayed) + transfer).saturating_sub(exposure + lead);

        let mut rest = Vec::new();
        if recipe.drain.is_some() {
            let unread = split_off(round, start);
            rest.extend([earlier, Block::once(vec![before, after])]);
            rest.extend(unread);
        } else {
            rest.extend(self.discard([before, after])?);
            for waveform in &recipe.transfers[1..] {
                rest.extend(self.discard(self.split(waveform, self.render(waveform))?)?);
            }
        }
        if assembler::cycles(round) < start {
            self.wait(round, start);
        }
        let opens = assembler::cycles(round) + lead;
        round.extend(rest);
        self.wait(round, (opens + exposure).saturating_sub(transfer));
        Ok(assembler::cycles(round) + transfer - opens)
    }

    /// Where select pins change, a transfer that changes them in the middle of its gate's pulse.
    fn lead_in(&self, selects: u32) -> Result<Vec<Block>> {
        let Some(previous) = self.request.previous_selects.filter(|&previous| previous != selects)
        else {
            return Ok(Vec::new());
        };
        let recipe = &self.request.mode.recipe;
        let mut slots = self.render(&recipe.transfers[0]);
        let gates = recipe.gates & !recipe.held;
        let fall = last_fall(&slots, gates).unwrap_or(0);
        let rise = slots.iter().position(|levels| levels & gates != 0).unwrap_or(0);
        for levels in &mut slots[..rise.midpoint(fall)] {
            *levels ^= previous ^ selects;
        }
        self.discard(self.split(&recipe.transfers[0], slots)?)
    }
}

/// Takes off what follows the first gap between repeats at or after a cycle. The first block,
/// which holds the transfer, always stays.
fn split_off(blocks: &mut Vec<Block>, cycle: u64) -> Vec<Block> {
    for index in 1..blocks.len() {
        let missing = cycle.saturating_sub(assembler::cycles(&blocks[..index]));
        let kept = missing.div_ceil(blocks[index].cycles_each());
        if kept < blocks[index].repeats {
            let mut rest = blocks.split_off(index);
            blocks.push(Block { repeats: kept, ..rest[0].clone() });
            rest[0].repeats -= kept;
            return rest;
        }
    }
    Vec::new()
}

fn require_cycles(waveform: &Waveform, slots: &[u32], least: usize) -> Result<()> {
    match slots.len() / 2 {
        cycles if cycles < least => Err(Error::invalid(format!(
            "waveform {} lasts {cycles} of the board's cycles, but needs at least {least}",
            waveform.name
        ))),
        _ => Ok(()),
    }
}
