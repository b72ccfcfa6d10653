//! The JSON header: a scan's plan and its references.

use serde::{Deserialize, Serialize};

use super::line_format::{LineFormat, Plane};
use super::references::References;
use super::settings::Settings;
use crate::line::{self, Dpi};
use crate::plan::{self, Prepared};

/// Version 2 differs only in its settings `S` and its planes `P`.
#[derive(Deserialize, Serialize)]
pub struct Header<S = Settings, P = Plane> {
    plan: Plan<S, P>,
    references: References,
}

impl<S: From<plan::Settings>, P: From<line::Plane>> From<Prepared> for Header<S, P> {
    fn from(Prepared { plan, references }: Prepared) -> Self {
        Self { plan: plan.into(), references: references.into() }
    }
}

impl<S: Into<plan::Settings>, P: Into<line::Plane>> From<Header<S, P>> for Prepared {
    fn from(Header { plan, references }: Header<S, P>) -> Self {
        Self { plan: plan.into(), references: references.into() }
    }
}

#[derive(Deserialize, Serialize)]
struct Plan<S, P> {
    settings: S,
    window: Window,
    format: LineFormat<P>,
    across: [Axis; 3],
    along: Axis,
    matrix: Option<[[f32; 3]; 3]>,
}

impl<S: From<plan::Settings>, P: From<line::Plane>> From<plan::Plan> for Plan<S, P> {
    fn from(plan::Plan { settings, window, format, across, along, matrix }: plan::Plan) -> Self {
        Self {
            settings: settings.into(),
            window: window.into(),
            format: format.into(),
            across: across.map(Into::into),
            along: along.into(),
            matrix,
        }
    }
}

impl<S: Into<plan::Settings>, P: Into<line::Plane>> From<Plan<S, P>> for plan::Plan {
    fn from(Plan { settings, window, format, across, along, matrix }: Plan<S, P>) -> Self {
        Self {
            settings: settings.into(),
            window: window.into(),
            format: format.into(),
            across: across.map(Into::into),
            along: along.into(),
            matrix,
        }
    }
}

#[derive(Deserialize, Serialize)]
struct Window {
    dpi: f64,
    left: usize,
    top: usize,
    width: usize,
    height: Option<usize>,
}

impl From<plan::Window> for Window {
    fn from(plan::Window { dpi, left, top, width, height }: plan::Window) -> Self {
        Self { dpi: dpi.0, left, top, width, height }
    }
}

impl From<Window> for plan::Window {
    fn from(Window { dpi, left, top, width, height }: Window) -> Self {
        Self { dpi: Dpi(dpi), left, top, width, height }
    }
}

#[derive(Deserialize, Serialize)]
struct Axis {
    start: f64,
    step: f64,
}

impl From<plan::Axis> for Axis {
    fn from(plan::Axis { start, step }: plan::Axis) -> Self {
        Self { start, step }
    }
}

impl From<Axis> for plan::Axis {
    fn from(Axis { start, step }: Axis) -> Self {
        Self { start, step }
    }
}
