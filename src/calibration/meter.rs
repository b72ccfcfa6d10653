//! Measuring what the whole line sees.

use std::time::Duration;

use super::flicker::Flicker;
use crate::camera::{
    Abilities, Camera, Cycle, Device, Extras, Levels, LineRequest, Motion, Purpose, Readout, Setup,
};
use crate::error::Result;
use crate::line::Profile;
use crate::measure::Averager;
use crate::stop::Stop;

/// A frame holds each pixel once, as a line does, but takes far longer.
const LINES_A_FRAME: usize = 8;

/// Levels, and what the whole line reads at them.
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    pub levels: Levels,
    pub dark: Option<Profile>,
    pub white: Option<Profile>,
}

/// Levels to start from when nothing is known.
pub fn first_guess(camera: &dyn Camera, setup: &Setup<'_>) -> Result<Levels> {
    let (shortest, longest) = camera.abilities().exposure.clone().into_inner();
    Ok(Levels::plain(
        camera.exposure_at_most(camera.shortest_period(setup)?.clamp(shortest, longest)),
    ))
}

/// A device during one job, in one setup.
pub struct Meter<'a> {
    pub device: &'a mut Device,
    pub setup: Setup<'a>,
    pub stop: &'a Stop,
    /// The whole line's planes and their inputs, which are the same at any levels.
    pub whole_line: Readout,
    extras: Extras,
    pub shortest_exposure: Duration,
    /// A warning, which is given once however often the lamp is waited for.
    pub unsteady_lamp: Option<String>,
    /// During the latest look at the lamp.
    pub flicker: Flicker,
}

impl<'a> Meter<'a> {
    /// Nothing is sent to the device.
    pub fn new(device: &'a mut Device, setup: Setup<'a>, stop: &'a Stop) -> Result<Self> {
        let camera = device.camera.as_ref();
        let request = LineRequest::whole(&setup, &first_guess(camera, &setup)?);
        let whole_line = camera.describe(&setup, &request)?;
        let shortest_exposure = camera.shortest_exposure(&setup)?;
        Ok(Self {
            device,
            setup,
            stop,
            whole_line,
            extras: Extras::NONE,
            shortest_exposure,
            unsteady_lamp: None,
            flicker: Flicker::default(),
        })
    }

    /// A meter of the same device, whose cycles hold these `extras` at these `levels`.
    pub fn with_extras(&mut self, levels: &Levels, extras: Extras) -> Result<Meter<'_>> {
        let mut meter = Meter { extras, ..Meter::new(self.device, self.setup, self.stop)? };
        meter.whole_line = meter.describe(levels)?;
        Ok(meter)
    }

    /// The whole line's planes, with the exposures that they get at some levels.
    pub fn describe(&self, levels: &Levels) -> Result<Readout> {
        self.device.camera.describe(&self.setup, &self.request(levels))
    }

    pub fn abilities(&self) -> &Abilities {
        self.device.camera.abilities()
    }

    /// The longest exposure that calibration may choose, were the camera able to go that short.
    pub fn longest_exposure(&self) -> Duration {
        let Setup { hardware, mode, strobed, .. } = self.setup;
        let mut seconds = hardware.calibration.max_exposure_ms.0 / 1e3;
        if let Motion::FreeRunning(belt) = hardware.motion {
            let pixel = hardware.optical_dpi.length(mode.binning as f64);
            let periods = if strobed { 3.0 } else { 1.0 };
            seconds = seconds.min(pixel.0 / belt.speed_mm_s.0 / periods);
        }
        Duration::from_secs_f64(seconds).min(*self.abilities().exposure.end())
    }

    /// The exposure that the camera gives in place of `wanted`, if it is to be no more than `longest`.
    pub fn possible_exposure(&self, wanted: Duration, longest: Duration) -> Duration {
        let longest = longest.min(*self.abilities().exposure.end());
        self.device.camera.exposure_at_most(wanted.min(longest).max(self.shortest_exposure))
    }

    /// The request for the whole line, with the lamp on.
    pub fn request(&self, levels: &Levels) -> LineRequest {
        LineRequest { extras: self.extras, ..LineRequest::whole(&self.setup, levels) }
    }

    /// Cycles in a measurement that should be as good as that of `lines` lines.
    pub fn cycles(&self, lines: usize) -> usize {
        if self.setup.hardware.sensor.frame.is_some() {
            lines.div_ceil(LINES_A_FRAME)
        } else {
            lines
        }
    }

    /// Cycles in a reference.
    pub fn reference_cycles(&self) -> usize {
        self.cycles(self.setup.hardware.calibration.lines.get().into())
    }

    /// Adds some cycles to a mean. Any cycle serves, so a lost one costs only its time.
    pub fn gather(
        &mut self,
        averager: &mut Averager,
        request: &LineRequest,
        purpose: Purpose,
        cycles: usize,
    ) -> Result<()> {
        let (camera, mut cycle) = (self.device.camera.as_mut(), Cycle::default());
        camera.start(&self.setup, request, purpose, self.stop)?;
        if purpose == Purpose::Lamp {
            self.flicker = Flicker::default();
        }
        for _ in 0..cycles {
            camera.next_cycle(&mut cycle, self.stop)?;
            if purpose == Purpose::Lamp {
                self.flicker.push(&self.whole_line.format, &cycle.lines);
            }
            cycle.lines.iter().for_each(|line| averager.push(&line.samples));
        }
        camera.end()
    }

    /// The mean of some cycles.
    pub fn measure(
        &mut self,
        request: &LineRequest,
        purpose: Purpose,
        cycles: usize,
    ) -> Result<Profile> {
        let mut averager = Averager::new(&self.whole_line.format);
        self.gather(&mut averager, request, purpose, cycles)?;
        match purpose {
            Purpose::Dark => averager.finish_dark(),
            Purpose::White => averager.finish_white(),
            _ => averager.finish(),
        }
    }

    /// A dark reference, with the lamp off.
    pub fn dark(&mut self, levels: &Levels) -> Result<Profile> {
        self.measure(&self.request(levels).unlit(), Purpose::Dark, self.reference_cycles())
    }

    /// A white reference, of whatever is in view.
    pub fn white(&mut self, levels: &Levels) -> Result<Profile> {
        self.measure(&self.request(levels), Purpose::White, self.reference_cycles())
    }
}
