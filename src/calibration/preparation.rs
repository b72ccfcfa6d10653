//! The steps before a scan: references from the store or the strip, then the user's adjustments.

use super::adjust::{Adjustment, spares_patch};
use super::extras::{self, InfraredCalibration};
use super::key::Key;
use super::lamp::{self, Drift};
use super::levels;
use super::meter::{Calibration, Meter, first_guess};
use super::offsets::find_offsets;
use super::reading::Subject;
use super::store::Store;
use super::{fit, modes, negative, strip};
use crate::camera::{Capture, Device, Extras, Levels, Setup};
use crate::error::{Error, Result};
use crate::line::References;
use crate::plan::{Capabilities, Settings, Window};
use crate::stop::Stop;

pub struct Preparation<'a> {
    meter: Meter<'a>,
    store: &'a mut Store,
    capabilities: &'a Capabilities,
    settings: &'a Settings,
    key: Key,
    stored: Option<Calibration>,
    /// See [`fit::Fitted::has_new_patch`].
    has_new_patch: bool,
}

impl<'a> Preparation<'a> {
    /// Looks into the store, and leaves the device alone.
    pub fn new(
        device: &'a mut Device,
        setup: Setup<'a>,
        store: &'a mut Store,
        (capabilities, settings): (&'a Capabilities, &'a Settings),
        stop: &'a Stop,
    ) -> Result<Self> {
        if setup.hardware.layout.shielded.is_none() && device.camera.abilities().offset.is_some() {
            return Err(Error::invalid(
                "the black level is set from shielded pixels, and this sensor names none; add layout.shielded",
            ));
        }
        modes::check_extras(&setup, settings, device.camera.as_ref())?;
        Self::with_stored(Meter::new(device, setup, stop)?, store, (capabilities, settings))
    }

    fn with_stored(
        meter: Meter<'a>,
        store: &'a mut Store,
        (capabilities, settings): (&'a Capabilities, &'a Settings),
    ) -> Result<Self> {
        let setup = meter.setup;
        let key = match setup.platen.white_strip {
            Some(_) => Key::automatic(&meter),
            None => Key::by_hand(&setup),
        };
        let (stored, has_new_patch) = match store.get(&key)? {
            Some(stored) if setup.platen.white_strip.is_none() => {
                let is_recorded = stored.taken_with.is_some();
                let fitted = fit::fit(&meter, stored.calibration, stored.taken_with)?;
                // References of release 0.1 do not say what rig they were taken with. The present
                // one is recorded once, so that later edits can be noticed.
                if !is_recorded && let Err(cause) = store.record_rig(&key, fitted.taken_with) {
                    log::info!("the references' rig was not recorded: {cause}");
                }
                (Some(fitted.calibration), fitted.has_new_patch)
            }
            stored => (stored.map(|stored| stored.calibration), false),
        };
        Ok(Self { meter, store, capabilities, settings, key, stored, has_new_patch })
    }

    pub fn setup(&self) -> Setup<'a> {
        self.meter.setup
    }

    fn has_strip(&self) -> bool {
        self.meter.setup.platen.white_strip.is_some()
    }

    /// Whether the user's own exposure or gain gets a dark reference of its own.
    fn retakes_dark(&self) -> bool {
        self.has_strip() && self.meter.setup.platen.lamp.is_some()
    }

    fn adjustment(&self, base: &Calibration, balance: Adjustment) -> Adjustment {
        Adjustment::new(&self.meter, self.settings, &base.levels, balance)
    }

    fn adjusted_key(&self, base: &Calibration, adjustment: &Adjustment) -> Key {
        Key::adjusted(&self.meter, &base.levels, adjustment)
    }

    fn exposures(&self) -> usize {
        if self.settings.preview { 1 } else { self.settings.exposures as usize }
    }

    /// The same steps for the infrared lamp, if the scan takes that plane beside its others.
    fn for_infrared(&mut self) -> Result<Option<Preparation<'_>>> {
        let Meter { setup, stop, .. } = self.meter;
        let is_wanted = self.settings.remove_dust && setup.platen.bed.has_infrared;
        let Some(platen) = setup.hardware.infrared.as_ref().filter(|_| is_wanted) else {
            return Ok(None);
        };
        let (setup, scan) =
            (Setup { platen, strobed: false, ..setup }, (self.capabilities, self.settings));
        Preparation::with_stored(Meter::new(self.meter.device, setup, stop)?, self.store, scan)
            .map(Some)
    }

    /// Whether the store holds all the references that the scan needs.
    pub fn is_stored(&mut self) -> bool {
        let has_infrared =
            self.for_infrared().is_ok_and(|it| it.is_none_or(|it| it.stored.is_some()));
        has_infrared
            && self.stored.as_ref().is_some_and(|base| {
                let adjustment = self.adjustment(base, Adjustment::NONE);
                adjustment == Adjustment::NONE
                    || !self.retakes_dark()
                    || matches!(self.store.get(&self.adjusted_key(base, &adjustment)), Ok(Some(_)))
            })
    }

    /// Takes fresh references on the strip, and stores them.
    pub fn calibrate(mut self) -> Result<()> {
        if !self.has_strip() {
            return Err(Error::unsupported(
                "this source has no white strip; take its references with `ccdscan calibrate`",
            ));
        }
        self.begin()?;
        if let Some(mut infrared) = self.for_infrared()? {
            infrared.take_from_strip()?;
        }
        let base = self.take_from_strip()?;
        let adjustment = self.adjustment(&base, Adjustment::NONE);
        if adjustment != Adjustment::NONE {
            self.take_adjusted(&base, &adjustment)?;
        }
        Ok(())
    }

    /// Brings the rig to where the capture can start, with its lamp steady.
    pub fn plan(mut self, window: Window) -> Result<(Capture, References)> {
        self.require_references_for_infrared()?;
        self.begin()?;
        let infrared = self.for_infrared()?.map(Preparation::infrared).transpose()?;
        let (base, mut current) = self.base()?;
        if !self.has_strip() && base.white.is_some() && base.dark.is_none() {
            let harm = match self.meter.setup.hardware.layout.shielded {
                Some(_) => "hot pixels will show",
                None => "black is unknown and will come out grey",
            };
            log::warn!(
                "the references have no dark, so {harm}; cover the lens and run `ccdscan calibrate --dark`"
            );
        }
        let balance = if self.settings.negative {
            negative::balance(&mut self.meter, self.capabilities, &current)?
        } else {
            Adjustment::NONE
        };
        let adjustment = self.adjustment(&base, balance);
        let (mut levels, mut dark) = (base.levels, None);
        if adjustment != Adjustment::NONE {
            Calibration { levels, dark, .. } =
                match self.store.get(&self.adjusted_key(&base, &adjustment))? {
                    Some(stored) => stored.calibration,
                    None => {
                        let adjusted = self.take_adjusted(&base, &adjustment)?;
                        current = self.relight(&base)?.0;
                        adjusted
                    }
                };
        }
        let has_patch = self.meter.setup.platen.white_patch.is_some();
        let uses_patch =
            has_patch && self.exposures() == 1 && spares_patch(&self.meter, &base, &levels);
        if has_patch && !uses_patch && !self.has_strip() {
            let seen = lamp::warm_up(&mut self.meter, &base.levels)?;
            current = Drift::of_patch(&base, &seen).applied_to(&base);
        }
        let flicker = self.meter.flicker.warning().filter(|_| self.has_strip() && !uses_patch);
        let extras = Extras {
            exposures: self.exposures(),
            infrared: infrared.as_ref().map(|infrared| infrared.exposure_beside(&levels)),
        };
        let mut references = adjustment.references(&self.meter, current, &levels, dark);
        if extras != Extras::NONE {
            references = self.with_extras(&references, &levels, extras, infrared.as_ref())?;
        }
        let setup = &self.meter.setup;
        let mut capture =
            Capture::new(self.meter.device, setup, (&levels, extras), self.settings, window)?;
        capture.warnings.extend(flicker.or(self.meter.unsteady_lamp.clone()));
        log::info!("scanning in mode {} with {levels:?}", setup.mode.name);
        Ok((capture, references))
    }

    /// Refuses `remove-dust` with no references, since an uneven lamp would pass for dust.
    fn require_references_for_infrared(&mut self) -> Result<()> {
        let (has_strip, has_own) = (self.has_strip(), self.stored.is_some());
        match self.for_infrared()? {
            Some(infrared) if !(has_strip || has_own && infrared.stored.is_some()) => {
                Err(Error::invalid(format!(
                    "remove-dust needs references in visible light and in infrared, and mode {} \
                     lacks them; take them with `ccdscan calibrate --source 'Transparency Adapter'`",
                    infrared.meter.setup.mode.name
                )))
            }
            _ => Ok(()),
        }
    }

    /// The infrared source's calibration, as it holds for its lamp at this moment.
    fn infrared(mut self) -> Result<InfraredCalibration> {
        let (_, calibration) = self.base()?;
        Ok(InfraredCalibration { readout: self.meter.describe(&calibration.levels)?, calibration })
    }

    /// Extends the `ordinary` references to a cycle with `extras`, and leaves all its lamps steady.
    fn with_extras(
        &mut self,
        ordinary: &References,
        levels: &Levels,
        extras: Extras,
        infrared: Option<&InfraredCalibration>,
    ) -> Result<References> {
        let (plain, retakes_dark) = (self.meter.describe(levels)?, self.retakes_dark());
        let key = Key::with_extras(&self.meter, levels, extras);
        let mut meter = self.meter.with_extras(levels, extras)?;
        let stored = if retakes_dark { self.store.get(&key)? } else { None };
        let mut dark = stored.and_then(|stored| stored.calibration.dark);
        let takes_dark = retakes_dark && dark.is_none();
        if takes_dark {
            dark = Some(extras::take_dark(&mut meter, levels)?);
            self.store.put(&key, &Calibration { levels: *levels, dark: dark.clone(), white: None });
        }
        if takes_dark || infrared.is_some() {
            lamp::warm_up(&mut meter, levels)?;
        }
        Ok(extras::references(&meter, levels, (&plain, ordinary), infrared, dark))
    }

    fn begin(&mut self) -> Result<()> {
        // Reading the store may have taken longer than the watchdog allows.
        self.meter.device.camera.wake(self.meter.stop)?;
        self.meter.device.home(self.meter.stop)
    }

    /// The calibration as it is stored, and as it holds for the lamp at this moment.
    fn base(&mut self) -> Result<(Calibration, Calibration)> {
        if let Some(stored) = self.stored.take() {
            let (current, serves) = self.relight(&stored)?;
            if serves {
                return Ok((stored, current));
            }
            log::info!("the light has changed since the stored calibration");
        }
        let base = if self.has_strip() { self.take_from_strip()? } else { self.uncalibrated()? };
        let current = self.relight(&base)?.0;
        Ok((base, current))
    }

    /// Waits for a steady lamp. Gives `base` corrected for its drift, and whether that is small.
    fn relight(&mut self, base: &Calibration) -> Result<(Calibration, bool)> {
        if !self.has_strip() {
            if self.meter.setup.platen.lamp.is_some() || self.has_new_patch {
                let seen = lamp::warm_up(&mut self.meter, &base.levels)?;
                if std::mem::take(&mut self.has_new_patch) {
                    fit::check_new_patch(base, &seen)?;
                }
            }
            return Ok((base.clone(), true));
        }
        let seen = strip::look(&mut self.meter, &base.levels)?;
        let drift = Drift::new(&self.meter, base, &seen);
        Ok((drift.applied_to(base), drift.is_small()))
    }

    fn take_from_strip(&mut self) -> Result<Calibration> {
        log::info!("calibrating mode {}", self.meter.setup.mode.name);
        let calibration = strip::calibrate(&mut self.meter)?;
        self.store.put(&self.key, &calibration);
        Ok(calibration)
    }

    fn uncalibrated(&mut self) -> Result<Calibration> {
        log::warn!(
            "this rig has no references for mode {}, so the picture is not corrected for shading \
             or colour; take them with `ccdscan calibrate`, as the user who scans",
            self.meter.setup.mode.name
        );
        let guess = first_guess(self.meter.device.camera.as_ref(), &self.meter.setup)?;
        let levels = levels::find(&mut self.meter, guess, Subject::Scene)?;
        Ok(Calibration { levels, dark: None, white: None })
    }

    /// Finds the offsets, and where it can the dark, for the user's own exposure and gain.
    fn take_adjusted(
        &mut self,
        base: &Calibration,
        adjustment: &Adjustment,
    ) -> Result<Calibration> {
        let wanted = adjustment.levels(&self.meter, &base.levels);
        let levels = find_offsets(&mut self.meter, wanted)?;
        let dark = self.retakes_dark().then(|| self.meter.dark(&levels)).transpose()?;
        let adjusted = Calibration { levels, dark, white: None };
        if self.retakes_dark() {
            self.store.put(&self.adjusted_key(base, adjustment), &adjusted);
        }
        Ok(adjusted)
    }
}
