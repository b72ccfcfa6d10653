//! One way of reading the sensor, from its mode and levels to everything that the board is told.

use std::ops::{Range, RangeInclusive};
use std::time::Duration;

use super::converter::Ad9826;
use super::light::Light;
use super::wire::{FRAME_OVERHEAD, Identity, LineHeader};
use crate::camera::{Extras, Hardware, LineRequest, PlaneExposure, Readout, Setup};
use crate::error::{Error, Result};
use crate::line::Plane;
use crate::plan::Source;
use crate::sensor::{self, Compiled, Exposure, Request, SlotClock, Transfer};

/// From the shortest that a shutter or a dimmed lamp is asked for, to the longest at which a strobed
/// cycle of three stays within the board's 32-bit times.
pub const EXPOSURES: RangeInclusive<Duration> = Duration::from_micros(50)..=Duration::from_secs(10);

/// A checked program with the converter and lamp settings that go with it.
#[derive(Clone, Debug)]
pub struct BoardReadout {
    pub compiled: Compiled,
    pub converter: Ad9826,
    pub light: Light,
    pub clock: SlotClock,
    pub is_for_film: bool,
    pub lines: Readout,
}

impl BoardReadout {
    /// With a `gap`, that time passes before each exposure.
    pub fn new(
        setup: &Setup<'_>,
        board: Identity,
        previous_selects: Option<u32>,
        LineRequest { levels, pixels, is_lit, extras }: &LineRequest,
        gap: Option<Duration>,
    ) -> Result<Self> {
        let Setup { hardware: Hardware { sensor, layout, sample_phase, .. }, platen, mode, .. } =
            setup;
        let (wanted, shortest) = (levels.longest_exposure(), shortest_period(setup, board)?);
        let least = if can_cut_short(setup) { *EXPOSURES.start() } else { shortest };
        if wanted < least {
            return Err(Error::invalid(format!(
                "an exposure of {} us is below the {} us that mode {} allows with this lamp",
                wanted.as_micros(),
                least.as_micros() + 1,
                mode.name
            )));
        }
        let infrared = setup.hardware.infrared_output().zip(extras.infrared);
        let switches_lamp = setup.strobed || infrared.is_some();
        // Every slot plays the same program, so infrared that needs longer has the others dimmed.
        let longest = *extras.relative_exposures().last().expect("there is a first exposure");
        let can_dim = platen.lamp.is_some_and(|lamp| lamp.dimmable);
        let open = wanted.max(extras.infrared.filter(|_| can_dim).unwrap_or_default() / longest);
        let open = if mode.has_shutter() { open } else { open.max(shortest) };
        // Passes end one after another, so none may begin before the last lamp's have been read.
        let gap = gap.max((switches_lamp && mode.passes() > 1).then_some(shortest));
        let exposure = |open: Duration, gap: Option<Duration>| {
            let period = shortest.max(open + gap.unwrap_or_default());
            Exposure { period, shutter: (open < period).then_some(open) }
        };
        let Exposure { period, shutter } = exposure(open, gap);
        let later = extras.relative_exposures()[1..].iter();
        let clock = SlotClock { slots_per_second: board.slots_per_second };
        let compiled = sensor::compile(&Request {
            sensor,
            mode,
            layout: *layout,
            clock,
            pixels: pixels.clone(),
            patch: setup.patch(),
            period,
            shutter,
            later: later.map(|&relative| exposure(open * relative, None)).collect(),
            switches_lamp,
            sample_phase: *sample_phase,
            previous_selects,
        })?;
        let lit = if open == wanted { open } else { clock.duration(compiled.exposure_cycles) };
        let light = Light {
            emitters: platen.lamp.filter(|_| *is_lit).map(|lamp| lamp.emitters),
            strobed: setup.strobed,
            duty: levels.exposure.map(|exposure| exposure.div_duration_f64(lit)),
            infrared: infrared
                .map(|(output, time)| (output, time.div_duration_f64(open * longest))),
            clock,
        };
        let readout = Self {
            converter: Ad9826::new(&sensor.signal, mode, levels),
            lines: describe(setup, &compiled, &light, *extras),
            compiled,
            light,
            clock,
            is_for_film: platen.bed.source != Source::Flatbed,
        };
        if *extras != Extras::NONE && readout.cycle_cycles() > u32::MAX.into() {
            return Err(Error::invalid(format!(
                "the exposures of one line would take {:.0} s, above the board's limit of {:.0} s; \
                 shorten the exposure, or take fewer exposures",
                readout.lines.cycle_time.as_secs_f64(),
                clock.duration(u32::MAX.into()).as_secs_f64()
            )));
        }
        Ok(readout)
    }

    pub fn period(&self) -> Duration {
        self.clock.duration(self.compiled.period_cycles)
    }

    /// The time that gives each plane one line, in cycles of the board's clock.
    pub fn cycle_cycles(&self) -> u64 {
        self.compiled.period_cycles * self.light.slots() as u64
    }

    /// Whether every plane gathers light for the whole of each cycle.
    pub fn exposes_throughout(&self) -> bool {
        self.compiled.exposure_cycles == self.cycle_cycles()
    }
}

/// The lines of a program that is played once in each of the lamp's slots.
fn describe(setup: &Setup<'_>, compiled: &Compiled, light: &Light, extras: Extras) -> Readout {
    let Compiled { period_cycles, transfers, .. } = compiled;
    let (slots, clock) = (light.slots() as u64, light.clock);
    let (format, origins) = setup.mounted(&compiled.format, extras);
    let exposure_of = |plane: &Plane| {
        let Transfer { end_cycles, exposure_cycles, .. } = transfers[plane.turn % transfers.len()];
        let during = end_cycles as i64 - exposure_cycles as i64..end_cycles as i64;
        let lit = light.lit_cycles(plane.channel, during, *period_cycles as i64);
        PlaneExposure { open: clock.duration(exposure_cycles), lit: clock.duration(lit) }
    };
    let lead = |slot: u64, transfer: &Transfer| {
        let end = slot * period_cycles + transfer.end_cycles - transfers[0].end_cycles;
        0.5 + (end as f64 - transfer.exposure_cycles as f64 / 2.0) / (slots * period_cycles) as f64
    };
    Readout {
        exposures: format.planes.iter().map(exposure_of).collect(),
        format,
        inputs: origins.into_iter().map(|origin| compiled.inputs[origin] as usize).collect(),
        cycle_time: clock.duration(slots * period_cycles),
        leads: (0..slots).flat_map(|slot| transfers.iter().map(move |it| lead(slot, it))).collect(),
    }
}

/// The shortest period that the sensor, the converter, the board's ring and the link all allow.
pub fn shortest_period(setup: &Setup<'_>, board: Identity) -> Result<Duration> {
    let Setup { hardware, mode, .. } = setup;
    let clock = SlotClock { slots_per_second: board.slots_per_second };
    let line_bytes = 2 * mode.rows.len() * hardware.sensor.line_pixels / mode.binning
        + 2 * (LineHeader::BYTES + FRAME_OVERHEAD);
    let bytes = line_bytes * mode.lines.as_ref().map_or(1, Range::len);
    let link = hardware.link_mb_s.map_or(f64::INFINITY, |speed| speed.0 * 1e6);
    let transport = Duration::from_secs_f64(bytes as f64 / link.min(board.bytes_per_second.into()));
    Ok(sensor::shortest_period(&hardware.sensor, mode, clock)?.max(transport))
}

pub fn shortest_exposure(setup: &Setup<'_>, board: Identity) -> Result<Duration> {
    if can_cut_short(setup) { Ok(*EXPOSURES.start()) } else { shortest_period(setup, board) }
}

/// Whether a shutter or a dimmed lamp can make an exposure shorter than the period.
fn can_cut_short(setup: &Setup<'_>) -> bool {
    setup.mode.has_shutter() || setup.platen.lamp.is_some_and(|lamp| lamp.dimmable)
}
