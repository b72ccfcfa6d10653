//! What compiled programs do at the pins.

use std::time::Duration;

use proptest::prelude::*;

use super::pins::{ADCCLK, CDSCLK2, TRIGGER_OUT};
use super::*;
use crate::line::{Channel, Layout, Mosaic};

fn milliseconds(count: u64) -> Duration {
    Duration::from_millis(count)
}

#[test]
fn the_largest_programs_fit_half_of_the_reference_boards_tables() {
    for sensor in all_sensors() {
        for mode in &sensor.modes {
            let request = Request {
                pixels: 100..200,
                patch: Some(300..320),
                period: milliseconds(60_000),
                shutter: Some(milliseconds(5)),
                previous_selects: Some(0),
                ..Request::whole(&sensor, mode, CLOCK)
            };
            let Program { states, steps, .. } = compile(&request).unwrap().program;
            assert!(states.len() <= 256 && steps.len() <= 128, "{}", mode.name);
        }
    }
}

#[test]
fn readout_takes_the_pixels_time_and_little_more() {
    for (name, mode_name, clocks, megahertz, most) in [
        ("tcd2915bfg", "colour-1200", 10680, 5.0, 1.03),
        ("tcd2915bfg", "colour-600", 5340, 5.0, 1.03),
        ("tcd2916bfg", "bw-600", 2670, 5.0, 1.04),
        ("tcd1705d", "bw-600", 3725, 5.0, 1.03),
        ("tcd1304", "bw-400", 3694, 0.5, 1.01),
        ("icx414aq", "progressive", 708 * 509, 10.0, 1.08),
    ] {
        let sensor = built_in(name);
        let period = shortest_period(&sensor, mode(&sensor, mode_name), CLOCK).unwrap();
        let ratio = period.as_secs_f64() * megahertz * 1e6 / f64::from(clocks);
        assert!((1.0..most).contains(&ratio), "{name} {mode_name}: {ratio}");
    }
}

/// For each sample of the first line: the pixel of its output since the transfer, and the turn of
/// its input. By the AD9826's timing, as `docs/protocol.md` gives it.
fn sampled(program: &Program, pixel_slots: u64) -> Vec<(usize, usize)> {
    let edges = edges(program, 1);
    let is_pause = |edge: &&Edge| edge.step.first_state == 0 || edge.step.flags.transfer;
    let start = edges.iter().find(|edge| !is_pause(edge)).unwrap().slot;
    let (mut held, mut conversions, mut samples) = ((0, 0), Vec::new(), Vec::new());
    for edge in edges.iter().filter(|edge| edge.slot >= start).take_while(|it| !it.step.flags.close)
    {
        if edge.falls & ADCCLK != 0 {
            conversions.push(held);
            held.1 += 1;
        }
        if edge.falls & CDSCLK2 != 0 {
            // The video is valid in a pixel's second half, and for a while after it.
            let late = (edge.slot - start).saturating_sub(pixel_slots / 2);
            held = ((late / pixel_slots) as usize, 0);
        }
        if edge.rises & ADCCLK != 0 && edge.step.flags.sample {
            samples.push(conversions.len().checked_sub(4).map_or((0, 0), |at| conversions[at]));
        }
    }
    samples
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn every_sample_is_the_pixel_that_the_format_says(
        // Raw pixels from one sample of an output to its next, and slots in that time.
        (name, mode_name, stride, pixel_slots) in prop::sample::select(&[
            ("tcd2915bfg", "colour-1200", 1, 24),
            ("tcd2915bfg", "colour-600-line-clamp", 2, 24),
            ("tcd2915bfg", "colour-300", 4, 48),
            ("tcd2569bfg", "colour-600", 1, 24),
            ("tcd1705d", "bw-600", 2, 24),
            ("tcd2916bfg", "bw-600", 4, 24),
            ("tcd1304", "bw-400", 1, 240),
        ][..]),
        start in 0..2000usize, width in 1..600usize, patch in 0..2600usize,
        taps in 1..4usize, sample_phase in -10..=10,
    ) {
        let sensor = built_in(name);
        let request = Request {
            layout: Layout { taps, ..sensor.layout },
            pixels: start..start + width,
            patch: Some(patch..patch + 24),
            sample_phase,
            ..whole(&sensor, mode_name)
        };
        let Compiled { program, format, inputs, .. } = compile(&request).unwrap();
        let samples = sampled(&program, pixel_slots);
        prop_assert_eq!(samples.len(), format.samples);

        let (mode, shielded) = (request.mode, sensor.layout.shielded.unwrap());
        let mut covered = Vec::new();
        for (plane, input) in format.planes.iter().zip(inputs) {
            // On both grey sensors with two outputs, OS2 on the green input has the later pixel.
            let first = if mode.inputs.len() == 2 && input == Input::Green { stride / 2 } else { 0 };
            let raw = |sample: usize| {
                assert_eq!(mode.inputs[samples[sample].1], input);
                first + samples[sample].0 * stride
            };
            let raw_of = |pixel| sensor.layout.active.first + pixel * mode.binning;
            prop_assert!(plane.samples.indices().map(raw).eq(plane.pixels.indices().map(raw_of)));
            prop_assert!(plane.samples.indices().all(|it| raw(it) % taps == raw(plane.samples.first) % taps));
            prop_assert!(plane.shielded.unwrap().indices().all(|it| shielded.range().contains(&raw(it))));
            prop_assert!(plane.patch.unwrap().indices().all(|it| (raw_of(patch)..raw_of(patch + 24)).contains(&raw(it))));
            if plane.channel.index() == Channel::Green.index() {
                covered.extend(plane.pixels.indices());
            }
        }
        covered.sort_unstable();
        prop_assert!(covered.iter().copied().eq(start..start + width.max(covered.len())));
    }
}

#[test]
fn two_passes_cover_the_black_and_white_row_once() {
    let sensor = built_in("tcd2916bfg");
    let Compiled { format, transfers, program, .. } = compile(&whole(&sensor, "bw-1200")).unwrap();
    let mut pixels: Vec<usize> = format.planes.iter().flat_map(|it| it.pixels.indices()).collect();
    pixels.sort_unstable();
    assert!(pixels.into_iter().eq(0..10680));
    let edges = edges(&program, 1);
    let [first, second] = ["SH2", "SH3"].map(|name| falls(&edges, pin(&sensor, name))[0]);
    let apart = transfers[1].end_cycles - transfers[0].end_cycles;
    assert_eq!((format.turns, transfers.len(), apart), (2, 2, (second - first) / 2));
}

#[test]
fn the_exposure_at_the_pins_is_the_one_that_was_asked_for() {
    for (name, mode_name, opens, closes, period, exposure) in [
        ("tcd2915bfg", "colour-1200", "SH", "SH", 20_000, 5_000),
        ("tcd2915bfg", "colour-600", "SH", "SH", 0, 5_000),
        ("tcd2916bfg", "bw-1200", "SH3", "SH3", 9_000, 2_000),
        ("tcd1304", "bw-400", "SH", "SH", 0, 50),
        ("icx414aq", "centre-76", "SUB", "VT", 0, 50),
        ("icx414aq", "centre-76", "SUB", "VT", 0, 4_000),
        ("icx414aq", "centre-76", "SUB", "VT", 0, 7_500),
        ("icx414aq", "centre-76", "SUB", "VT", 30_000, 12_000),
    ] {
        let sensor = built_in(name);
        let [period, exposure] = [period, exposure].map(Duration::from_micros);
        let request = Request { period, shutter: Some(exposure), ..whole(&sensor, mode_name) };
        let compiled = compile(&request).unwrap();
        let edges = edges(&compiled.program, 2);
        let is_end =
            |edge: &&Edge| edge.step.flags.transfer && edge.falls & pin(&sensor, closes) != 0;
        let ends: Vec<u64> = edges.iter().filter(is_end).map(|edge| edge.slot).collect();
        let start = falls(&edges, pin(&sensor, opens)).into_iter().rfind(|&slot| slot < ends[1]);
        assert_eq!(ends[1] - start.unwrap(), 2 * compiled.exposure_cycles, "{name}");
        assert_eq!(ends[1] - ends[0], 2 * compiled.period_cycles, "{name}");
        let late = CLOCK.duration(compiled.exposure_cycles).checked_sub(exposure);
        assert!(late.is_some_and(|late| late < Duration::from_micros(2)), "{name}: {late:?}");
        assert!(CLOCK.duration(compiled.period_cycles) >= period);
    }
}

#[test]
fn the_tcd1304_is_cleared_by_twenty_pulses_before_a_short_exposure() {
    let sensor = built_in("tcd1304");
    let request = Request { shutter: Some(milliseconds(1)), ..whole(&sensor, "bw-400") };
    let edges = edges(&compile(&request).unwrap().program, 1);
    let pulses = falls(&edges, pin(&sensor, "SH"));
    let (_transfer, clearing) = pulses.split_first().unwrap();
    assert_eq!(clearing.len(), 20);
    assert!(clearing.windows(2).all(|pair| CLOCK.nanoseconds(pair[1] - pair[0]) == 10_000.0));
    let last_sample = edges.iter().rfind(|edge| edge.step.flags.sample).unwrap();
    assert!(last_sample.slot < clearing[0]);
}

#[test]
fn trigger_out_pulses_once_a_period_around_its_first_transfer() {
    let sensor = built_in("tcd2916bfg");
    let request = Request { shutter: Some(milliseconds(2)), ..whole(&sensor, "bw-1200") };
    let program = compile(&request).unwrap().program;
    let edges = edges(&program, 1);
    let transfer = falls(&edges, pin(&sensor, "SH2"))[0];
    assert_ne!(program.states[0].first_slot & TRIGGER_OUT, 0);
    assert!(matches!(falls(&edges, TRIGGER_OUT)[..], [end] if end > transfer));
}

#[test]
fn an_area_sensor_exposes_while_it_reads() {
    let sensor = built_in("icx414aq");
    let request = whole(&sensor, "progressive");
    let plain = compile(&request).unwrap().period_cycles;
    let shuttered = compile(&Request { shutter: Some(milliseconds(30)), ..request }).unwrap();
    assert!(CLOCK.duration(shuttered.period_cycles - plain) < Duration::from_micros(100));
}

#[test]
fn centre_scan_sends_the_middle_lines_and_shifts_the_others_away() {
    let sensor = built_in("icx414aq");
    let shutter = Some(milliseconds(3));
    let compiled = compile(&Request { shutter, ..whole(&sensor, "centre-76") }).unwrap();
    let (mut shifts, mut sent) = (0, Vec::new());
    for edge in edges(&compiled.program, 1) {
        shifts += usize::from(edge.falls & pin(&sensor, "V1") != 0);
        sent.extend(edge.step.flags.sample.then(|| shifts - 1));
    }
    sent.dedup();
    // 5 dummy and 8 black lines come first, and (494 - 76) / 2 picture lines are skipped.
    assert!(sent.into_iter().eq(222..298));
    assert_eq!((shifts, compiled.format.mosaic), (509, Some(Mosaic::Gbrg)));
}

#[test]
fn clocks_keep_running_through_a_long_exposure() {
    let sensor = built_in("tcd2916bfg");
    let request = Request { period: milliseconds(40), ..whole(&sensor, "colour-1200") };
    let clock = rises(&edges(&compile(&request).unwrap().program, 2), pin(&sensor, "phi1A"));
    let gaps = clock.windows(2).map(|pair| CLOCK.nanoseconds(pair[1] - pair[0]));
    // Only the transfer, of 5.3 us, interrupts the 2.5 MHz.
    assert!(gaps.filter(|&gap| gap != 400.0).eq([5700.0]));
}

#[test]
fn select_pins_change_only_inside_the_transfer_pulse() {
    let sensor = built_in("tcd2916bfg");
    let colour = compile(&whole(&sensor, "colour-600")).unwrap().program.selects;
    let request = Request { previous_selects: Some(colour), ..whole(&sensor, "bw-600-low-gain") };
    let edges = edges(&compile(&request).unwrap().program, 2);
    let [sw1, sw2, gate] = ["SW1", "SW2", "SH2"].map(|name| pin(&sensor, name));
    let changes: Vec<&Edge> =
        edges.iter().filter(|it| (it.rises | it.falls) & (sw1 | sw2) != 0).collect();
    assert!(
        matches!(changes[..], [it] if (it.rises, it.falls) == (sw1, sw2) && it.levels & gate != 0)
    );
}

#[test]
fn line_clamp_pulses_only_during_the_empty_pixels() {
    let sensor = built_in("tcd2915bfg");
    let clamps = |mode| {
        rises(&edges(&compile(&whole(&sensor, mode)).unwrap().program, 1), pin(&sensor, "CP")).len()
    };
    assert_eq!(clamps("colour-1200-line-clamp"), 12);
    assert!(clamps("colour-1200") > 10680);
}

#[test]
fn an_impossible_period_or_phase_is_refused_with_its_limit() {
    let sensor = built_in("tcd1705d");
    let refusal = |request| compile(&request).unwrap_err().to_string();
    let long = Request { period: Duration::MAX, ..whole(&sensor, "bw-600") };
    assert!(refusal(long).contains("limit of 71.6 s"));
    assert!(
        refusal(Request { sample_phase: -24, ..whole(&sensor, "bw-600") }).contains("24 slots")
    );
}
