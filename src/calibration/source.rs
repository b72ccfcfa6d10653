//! A camera as a source of lines: its jobs, and the state that it is left in between them.

use std::path::Path;

use super::by_hand::{self, ByHand, Taken};
use super::modes;
use super::preparation::Preparation;
use super::store::Store;
use crate::camera::{Capture, Device, Driver, Hardware, Purpose, Setup};
use crate::error::{Error, Result};
use crate::plan::{Capabilities, LineSink, LineSource, Prepared, Settings, Source, Window};
use crate::stop::Stop;

/// A scan that has been prepared, and the setup that it was planned in.
struct Pending {
    capture: Capture,
    mode: String,
    strobed: bool,
}

pub struct CameraSource {
    hardware: Hardware,
    capabilities: Capabilities,
    driver: Box<dyn Driver>,
    /// `None` while the rig cannot be reached.
    device: Option<Device>,
    store: Store,
    /// While it waits, the lamp is on.
    pending: Option<Pending>,
    pictures: u64,
}

impl CameraSource {
    /// Connects to a rig. Nothing moves or lights until a job.
    pub fn open(hardware: Hardware, mut driver: Box<dyn Driver>) -> Result<Self> {
        let mut device = driver.connect()?;
        Ok(Self {
            capabilities: modes::capabilities(&hardware, &mut device),
            store: Store::of_rig(&hardware.name),
            hardware,
            driver,
            device: Some(device),
            pending: None,
            pictures: 0,
        })
    }

    /// See [`Driver::claim`].
    pub fn claimed(mut self) -> Result<Self> {
        self.driver.claim().map(|()| self)
    }

    /// Keeps calibration in `folder`, instead of the user's state folder.
    #[must_use]
    pub fn with_store(mut self, folder: &Path) -> Self {
        self.store = Store::in_folder(folder);
        self
    }

    /// Takes and stores references of what the owner has put in view, in every mode.
    pub fn take_by_hand(
        &mut self,
        source: Source,
        view: ByHand,
        stop: &Stop,
    ) -> Result<Vec<Taken>> {
        if self.hardware.platen(source).white_strip.is_some() {
            return Err(Error::invalid(
                "this source has a white strip, and takes its own references there; to take them \
                 by hand, set its white-strip-mm to \"none\"",
            ));
        }
        self.wake(stop)?;
        let taken = by_hand::take(
            present(&mut self.device)?,
            &self.hardware,
            &self.store,
            (source, view),
            stop,
        );
        self.finish(taken)
    }

    /// Begins a job, on a new link if the board was unplugged since the last.
    fn wake(&mut self, stop: &Stop) -> Result<()> {
        self.pending = None;
        if self.device.as_mut().is_some_and(|device| device.camera.wake(stop).is_ok()) {
            return Ok(());
        }
        stop.check()?;
        // The old link may hold the very device that the new one needs.
        self.device = None;
        self.device.insert(self.driver.connect()?).camera.wake(stop)
    }

    /// Ends a job, however it went.
    fn finish<T>(&mut self, outcome: Result<T>) -> Result<T> {
        // A picture that is whole stays so if the board then fails to park. Its watchdog stops it.
        if let Some(Err(cause)) = self.device.as_mut().map(Device::rest) {
            log::log!(
                if outcome.is_ok() { log::Level::Warn } else { log::Level::Debug },
                "{cause}"
            );
        }
        if let Err(cause) = self.store.flush() {
            log::info!("{cause}");
        }
        outcome
    }

    fn preparation<'a>(
        &'a mut self,
        settings: &'a Settings,
        window: Window,
        stop: &'a Stop,
    ) -> Result<Preparation<'a>> {
        let device = present(&mut self.device)?;
        let setup =
            modes::choose(&self.hardware, settings, window, device.camera.as_ref(), &self.store)?;
        Preparation::new(device, setup, &mut self.store, (&self.capabilities, settings), stop)
    }
}

fn present(device: &mut Option<Device>) -> Result<&mut Device> {
    device.as_mut().ok_or_else(|| Error::io("the board is unplugged"))
}

impl LineSource for CameraSource {
    fn capabilities(&self) -> &Capabilities {
        &self.capabilities
    }

    fn prepare(&mut self, settings: &Settings, window: Window, stop: &Stop) -> Result<Prepared> {
        self.wake(stop)?;
        let planned = self.preparation(settings, window, stop).and_then(|preparation| {
            let Setup { mode, strobed, .. } = preparation.setup();
            let (capture, references) = preparation.plan(window)?;
            Ok((Pending { capture, mode: mode.name.clone(), strobed }, references))
        });
        match planned {
            Ok((pending, references)) => {
                let plan = self.pending.insert(pending).capture.plan.clone();
                Ok(Prepared { plan, references })
            }
            Err(cause) => self.finish(Err(cause)),
        }
    }

    fn capture(&mut self, sink: &mut dyn LineSink, stop: &Stop) -> Result<()> {
        let Pending { capture, mode, strobed } =
            self.pending.take().ok_or_else(|| Error::invalid("no scan was prepared"))?;
        capture.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        let hardware = &self.hardware;
        let platen = hardware.platen(capture.plan.settings.source);
        let mode = &hardware.sensor.modes[hardware.sensor.find_mode(&mode)?];
        let (setup, purpose) =
            (Setup { hardware, platen, mode, strobed }, Purpose::Picture(self.pictures));
        self.pictures += 1;
        let outcome = capture.run(present(&mut self.device)?, &setup, purpose, sink, stop);
        self.finish(outcome)
    }

    fn calibrate(&mut self, settings: &Settings, stop: &Stop) -> Result<()> {
        let window = Window::new(&self.capabilities, settings)?;
        self.wake(stop)?;
        let outcome = self.preparation(settings, window, stop).and_then(Preparation::calibrate);
        self.finish(outcome)?;
        // A scan can do without the store, but storing is all that this job is for.
        self.store.flush()
    }

    fn clear_calibration(&mut self) -> Result<()> {
        self.store.clear()
    }

    fn needs_calibration(&mut self, settings: &Settings) -> bool {
        let Ok(window) = Window::new(&self.capabilities, settings) else { return false };
        !self.preparation(settings, window, &Stop::default()).is_ok_and(|mut it| it.is_stored())
    }

    fn poll_idle(&mut self) -> Result<u8> {
        if self.pending.take().is_some() {
            self.finish(Ok(()))?;
        }
        present(&mut self.device)?.camera.take_buttons()
    }
}

impl Drop for CameraSource {
    fn drop(&mut self) {
        if self.pending.is_some() {
            let _ = self.finish(Ok(()));
        }
    }
}
