//! Plans and whole scans for the pipeline's tests.

use super::Pipeline;
use crate::error::Result;
use crate::line::{Dpi, LineFormat, Millimetres, RawLine, References};
pub use crate::measure::fixtures::*;
use crate::plan::{Axis, Bed, Capabilities, Depth, Encoding, Plan, Settings, Source, Window};

impl ModelSensor {
    /// 16-bit linear colour from the bed's corner, with `step` captured pixels to one of its own.
    pub fn plan(&self, step: f64, width: usize, height: usize) -> Plan {
        plan(self.format(), step, width, height)
    }

    pub fn scan(&self, plan: &Plan, lines: &[RawLine]) -> ScanResult {
        scan(plan, &self.references(), lines).unwrap()
    }
}

pub fn plan(format: LineFormat, step: f64, width: usize, height: usize) -> Plan {
    let capabilities = Capabilities {
        optical_dpi: Dpi(1200.0),
        has_colour: format.has_colour(),
        beds: vec![Bed {
            source: Source::Flatbed,
            width: Millimetres(1.0),
            length: Millimetres(1.0),
            has_infrared: format.has_infrared(),
        }],
        controls: None,
    };
    let axis = Axis { start: 0.0, step };
    Plan {
        settings: Settings {
            depth: Depth::Sixteen,
            encoding: Encoding::Linear,
            ..capabilities.default_settings()
        },
        window: Window { dpi: Dpi(1200.0 / step), left: 0, top: 0, width, height: Some(height) },
        format,
        across: [axis; 3],
        along: axis,
        matrix: None,
    }
}

#[derive(Debug, PartialEq)]
pub struct ScanResult {
    pub rows: Vec<Vec<u8>>,
    pub warnings: Vec<String>,
}

impl ScanResult {
    pub fn warns_of(&self, words: &str) -> bool {
        self.warnings.iter().any(|warning| warning.contains(words))
    }

    /// A sample of a 16-bit row, with 1 at full scale.
    pub fn sample(&self, y: usize, index: usize) -> f32 {
        f32::from(u16::from_ne_bytes(self.rows[y].as_chunks().0[index])) / 65535.0
    }

    /// The largest difference from `expected(colour, x, y)` of a 16-bit colour scan, in counts.
    pub fn worst_error(&self, expected: impl Fn(usize, usize, usize) -> f32) -> f32 {
        let samples =
            (0..self.rows.len()).flat_map(|y| (0..self.rows[y].len() / 2).map(move |i| (y, i)));
        let errors = samples.map(|(y, i)| (self.sample(y, i) - expected(i % 3, i / 3, y)).abs());
        65535.0 * errors.reduce(f32::max).expect("the scan has no pixels")
    }
}

pub fn scan(plan: &Plan, references: &References, lines: &[RawLine]) -> Result<ScanResult> {
    run(Pipeline::new(plan, references)?, plan, lines)
}

pub fn run(mut pipeline: Pipeline, plan: &Plan, lines: &[RawLine]) -> Result<ScanResult> {
    let (mut rows, mut row) = (Vec::new(), vec![0xaa; plan.window.row_bytes(&plan.settings)]);
    for line in lines.iter().map(Some).chain([None]) {
        if line.is_none() {
            pipeline.finish()?;
        }
        while pipeline.pull_before(line.map_or(&[], |line| &line.samples), &mut row) {
            rows.push(row.clone());
        }
        line.map_or(Ok(()), |line| pipeline.push(line))?;
    }
    assert!(plan.window.height.is_none_or(|height| height == rows.len()));
    Ok(ScanResult { rows, warnings: pipeline.warnings() })
}

pub fn srgb(light: f64) -> f64 {
    if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}
