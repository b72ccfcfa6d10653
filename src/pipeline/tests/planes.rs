//! Linear planes between correction and encoding.

use super::super::fixtures::{ModelSensor, scan, speckle, steady};
use super::super::{Corrector, RowEncoder};
use crate::line::{Channel, RawLine};
use crate::plan::{ColourMode, Depth, Encoding};

fn planes(mut corrector: Corrector, lines: &[RawLine]) -> Vec<Vec<f32>> {
    let mut planes = vec![Vec::new(); corrector.channels().len()];
    for line in lines {
        corrector.push(line).unwrap();
        while corrector.pull(&mut planes) {}
    }
    corrector.finish().unwrap();
    while corrector.pull(&mut planes) {}
    planes
}

#[test]
fn any_number_of_planes_come_out_aligned_signed_and_unclipped() {
    let camera = ModelSensor { delays: [0.0, 2.0, 4.0], ..ModelSensor::new(2301) };
    let light = |colour, x, y| 1.12 * speckle(colour, x, y) - 0.05;
    let lines = camera.capture(&steady(9), |colour, x, span| light(colour, x, span.start as i64));
    // A fourth channel reads the red row, as if that lay a line later.
    let (mut plan, mut references) = (camera.plan(1.0, 2301, 5), camera.references());
    plan.format.planes.push(plan.format.planes[0].clone());
    (plan.format.planes[3].channel, plan.format.planes[3].delay_lines) = (Channel::Grey, 1.0);
    for profile in references.dark.iter_mut().chain(&mut references.white) {
        profile.planes.push(profile.planes[0].clone());
    }
    let [red, green, blue] = Channel::COLOURS;
    for channels in [&[blue][..], &[Channel::Grey, green], &[red, green, blue, Channel::Grey]] {
        let planes = planes(Corrector::of_channels(&plan, &references, channels).unwrap(), &lines);
        assert_eq!(planes.len(), channels.len());
        for (plane, &channel) in planes.iter().zip(channels) {
            let (colour, late) =
                if channel == Channel::Grey { (0, 1) } else { (channel.index(), 0) };
            let original = |n: usize| light(colour, n % 2301, (n / 2301 + late) as i64);
            assert_eq!(plane.len(), 5 * 2301);
            assert!(plane.iter().enumerate().all(|(n, value)| (value - original(n)).abs() < 5e-5));
        }
    }
}

#[test]
fn an_infrared_plane_comes_out_only_when_it_is_asked_for() {
    let camera = ModelSensor::new(40);
    let lines = camera.capture(&steady(5), |colour, x, span| speckle(colour, x, span.start as i64));
    let (mut plan, mut references) = (camera.plan(1.0, 40, 5), camera.references());
    let ordinary = planes(Corrector::new(&plan, &references).unwrap(), &lines);
    // The infrared plane reads the blue row's samples.
    plan.format.planes.push(plan.format.planes[2].clone());
    plan.format.planes[3].channel = Channel::Infrared;
    for profile in references.dark.iter_mut().chain(&mut references.white) {
        profile.planes.push(profile.planes[2].clone());
    }
    assert_eq!(planes(Corrector::new(&plan, &references).unwrap(), &lines), ordinary);
    let infrared = Corrector::of_channels(&plan, &references, &[Channel::Infrared]).unwrap();
    assert_eq!(planes(infrared, &lines), ordinary[2..]);
}

#[test]
fn a_channel_that_was_not_captured_is_refused_by_name() {
    let camera = ModelSensor::new(8);
    let refusal =
        Corrector::of_channels(&camera.plan(1.0, 8, 1), &camera.references(), &[Channel::Grey]);
    assert!(refusal.err().unwrap().to_string().contains("[grey]"));
}

#[test]
fn a_whole_picture_encodes_to_the_bytes_of_a_streamed_one() {
    let mut camera = ModelSensor { delays: [0.0, 1.75, 4.0], taps: 2, ..ModelSensor::new(2301) };
    camera.gain.iter_mut().step_by(100).for_each(|dead| *dead = 0.0);
    let lines = camera.capture(&steady(9), |colour, x, span| speckle(colour, x, span.start as i64));
    let matrix = [[1.3, -0.2, -0.1], [0.0, 0.0, 1.0], [0.25, 0.75, 0.0]];
    for mode in [ColourMode::Color, ColourMode::Gray, ColourMode::Lineart] {
        for (matrix, depth) in [(None, Depth::Sixteen), (Some(matrix), Depth::Eight)] {
            let mut plan = camera.plan(1.0, 2301, 5);
            (plan.matrix, plan.settings.mode) = (matrix, mode);
            (plan.settings.depth, plan.settings.encoding) = (depth, Encoding::Srgb);
            let mut picture = planes(Corrector::new(&plan, &camera.references()).unwrap(), &lines);
            let mut encoder = RowEncoder::new(&plan.settings, matrix, &Channel::COLOURS);
            let encode = |y: usize| {
                let mut row = vec![0; plan.window.row_bytes(&plan.settings)];
                let mut light: Vec<_> = picture.iter_mut().map(|it| &mut it[y * 2301..]).collect();
                encoder.write(&mut light, 0..2301, &mut row);
                row
            };
            let rows: Vec<_> = (0..5).map(encode).collect();
            assert!(rows == scan(&plan, &camera.references(), &lines).unwrap().rows, "{mode:?}");
        }
    }
}
