//! The direct path, which overwrites held lines as it goes, against the stages, which do not.

use proptest::prelude::*;

use super::super::fixtures::{ModelSensor, Noise, run};
use super::super::{Corrector, Pipeline, RowEncoder};
use crate::isa::Isa;
use crate::line::{Channel, RawLine, References};
use crate::plan::Plan;

const LINES: usize = 40;

fn by_stages(isa: Isa, plan: &Plan, references: &References, lines: &[RawLine]) -> Vec<Vec<u8>> {
    let mut corrector = Corrector::with_isa(isa, plan, references, None).unwrap();
    let mut encoder = RowEncoder::with_isa(isa, &plan.settings, plan.matrix, &Channel::COLOURS);
    lines.iter().for_each(|line| corrector.push(line).unwrap());
    corrector.finish().unwrap();
    let next_row = || {
        let (mut planes, width) = (vec![Vec::new(); 3], plan.window.width);
        corrector.pull(&mut planes).then(|| {
            let mut row = vec![0; 6 * width];
            encoder.write(&mut planes, 0..width, &mut row);
            row
        })
    };
    std::iter::from_fn(next_row).collect()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn rows_are_the_same_to_the_bit(
        (left, width, right) in (0..40_usize, prop_oneof![16..70_usize, 70..1500_usize], 0..20_usize),
        (taps, inverted, is_bgr) in (1..=2_usize, any::<bool>(), any::<bool>()),
        delay in prop_oneof![Just(0.0), Just(3.0), 0.0..4.0],
        (step, uneven_line) in (prop::sample::select(&[1.0, 1.0, 0.5, 2.0]), 0..2 * LINES),
    ) {
        let delays = [0.0, delay, 2.0 * delay];
        let mut sensor = ModelSensor { taps, inverted, delays, ..ModelSensor::new(left + width + right) };
        sensor.gain.iter_mut().step_by(197).for_each(|gain| *gain = 0.0);
        let edge = |line: usize| line as f64 + if line == uneven_line + 1 { 0.3 } else { 0.0 };
        let scene = |colour: usize, x: usize, travel: std::ops::Range<f64>| {
            Noise::new((3 * x + colour) as u64 ^ travel.start.to_bits()).uniform()
        };
        let lines = sensor.capture(&(0..=LINES).map(edge).collect::<Vec<_>>(), scene);
        let mut plan = sensor.plan(1.0, width, (30.0 / step) as usize);
        plan.along.step = step;
        plan.across.iter_mut().for_each(|axis| axis.start = left as f64);
        plan.matrix = Some([[1.2, -0.1, -0.1], [0.0, 0.9, 0.1], [0.1, -0.3, 1.2]]);
        for plane in plan.format.planes.iter_mut().filter(|_| is_bgr) {
            plane.channel = Channel::COLOURS[2 - plane.channel.index()];
        }
        let references = sensor.references();
        for isa in Isa::available() {
            let direct = run(Pipeline::with_isa(isa, &plan, &references).unwrap(), &plan, &lines);
            prop_assert!(direct.unwrap().rows == by_stages(isa, &plan, &references, &lines));
        }
    }
}
