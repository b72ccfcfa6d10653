//! One picture's capture: its plan, and the choice of how to take its lines.

use super::conveyor::Conveyor;
use super::step_and_settle::StepAndSettle;
use super::still::Still;
use crate::camera::cycle::{LineRequest, Purpose};
use crate::camera::device::Device;
use crate::camera::extras::Extras;
use crate::camera::grid::CaptureRequest;
use crate::camera::levels::Levels;
use crate::camera::motion::Motion;
use crate::camera::outlet::Outlet;
use crate::camera::setup::Setup;
use crate::error::Result;
use crate::line::Dpi;
use crate::plan::{LineSink, Plan, Settings, Window};
use crate::stop::Stop;

enum Method {
    /// The camera's driver holds the course.
    Locked,
    StepAndSettle(StepAndSettle),
    Conveyor(Conveyor),
    Still(Still),
}

/// A scan whose every line is planned.
pub struct Capture {
    pub plan: Plan,
    /// What the rig cannot do as well as the settings ask.
    pub warnings: Vec<String>,
    request: LineRequest,
    method: Method,
}

impl Capture {
    /// Plans the scan of `window`. Nothing is sent to the device.
    pub fn new(
        device: &mut Device,
        setup: &Setup<'_>,
        (levels, extras): (&Levels, Extras),
        settings: &Settings,
        window: Window,
    ) -> Result<Self> {
        let hardware = setup.hardware;
        let across = setup.across(window.dpi, window.left);
        let pixels = setup.pixels_for(&across, window.width);
        let request = LineRequest { levels: *levels, pixels, is_lit: true, extras };
        let (method, readout, placement) = if let Some(locked) = device.camera.locked_carriage() {
            let (readout, placement) = locked.plan_course(setup, &request, settings, window)?;
            (Method::Locked, readout, placement)
        } else {
            let readout = device.camera.describe(setup, &request)?;
            let wanted = CaptureRequest { setup, readout: &readout, settings, window };
            let (method, placement) = if let Some(carriage) = device.carriage() {
                let (stops, placement) = StepAndSettle::new(&wanted, carriage)?;
                (Method::StepAndSettle(stops), placement)
            } else if let Some((conveyor, placement)) = Conveyor::new(&wanted, hardware.motion)? {
                (Method::Conveyor(conveyor), placement)
            } else {
                let (still, placement) = Still::new(&wanted);
                (Method::Still(still), placement)
            };
            (method, readout, placement)
        };
        let mut format = readout.format;
        for (plane, delay) in format.planes.iter_mut().zip(placement.delays) {
            plane.delay_lines = delay;
        }
        let plan = Plan {
            settings: settings.clone(),
            window,
            format,
            across,
            along: placement.along,
            matrix: hardware.colour.matrix,
        };
        let steps_per_mm = device.carriage().and_then(|carriage| carriage.steps_per_mm());
        let is_triggered = device.camera.is_triggered_by_encoder();
        let warnings = coarseness(hardware.motion, steps_per_mm, is_triggered, window.dpi)
            .into_iter()
            .collect();
        Ok(Self { plan, warnings, request, method })
    }

    /// Gives the picture's lines to `sink`. The lamp is left on, and the carriage may be moving.
    pub fn run(
        &self,
        device: &mut Device,
        setup: &Setup<'_>,
        purpose: Purpose,
        sink: &mut dyn LineSink,
        stop: &Stop,
    ) -> Result<()> {
        let end = self.plan.travel().filter(|_| device.camera.keeps_real_time());
        let outlet = &mut Outlet::new(sink, end, device.camera.runs_unattended(), stop);
        match &self.method {
            Method::Locked => {
                let locked = device.camera.locked_carriage().expect("it planned the course");
                locked.run_course(purpose, outlet, stop)
            }
            Method::StepAndSettle(stops) => {
                stops.run(device, (setup, &self.request, purpose), outlet, stop)
            }
            Method::Conveyor(conveyor) => {
                device.camera.start(setup, &self.request, purpose, stop)?;
                conveyor.run(device.camera.as_mut(), outlet, stop)
            }
            Method::Still(still) => {
                device.camera.start(setup, &self.request, purpose, stop)?;
                still.run(device.camera.as_mut(), outlet, stop)
            }
        }?;
        device.camera.end()?;
        if let Some(cause) = &outlet.loss {
            log::warn!("{cause}; the lost lines were taken again, and the picture is whole");
        } else if let Some(mishap) = device.camera.take_mishap() {
            log::warn!("{mishap}");
        }
        Ok(())
    }
}

/// A warning if a row of the picture spans too few steps or counts to be placed evenly.
fn coarseness(
    motion: Motion,
    steps_per_mm: Option<f64>,
    is_triggered: bool,
    dpi: Dpi,
) -> Option<String> {
    let (per_mm, least, unit, remedy) = match motion {
        Motion::Stepper(stepper) => (stepper.steps_per_mm.0, 4.0, "motor steps", "more microsteps"),
        Motion::Gcode(_) => (steps_per_mm?, 4.0, "motor steps", "more microsteps"),
        Motion::Encoder(encoder) => {
            let least = if is_triggered { 1.0 } else { 2.0 };
            (encoder.counts_per_mm.0, least, "encoder counts", "a finer encoder")
        }
        Motion::FreeRunning(_) | Motion::None => return None,
    };
    let per_row = per_mm * dpi.length(1.0).0;
    (per_row < 0.99 * least).then(|| {
        format!(
            "the motion is too coarse for {:.0} dpi: a row has {per_row:.1} {unit} and needs \
             {least}, so edges will look ragged; use {remedy} or a lower resolution",
            dpi.0
        )
    })
}
