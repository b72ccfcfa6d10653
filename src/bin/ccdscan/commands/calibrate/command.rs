//! The flags of `ccdscan calibrate`, and what it does.

use clap::Args;
use sane_ccdscan::internals::options::Options;
use sane_ccdscan::internals::plan::{LineSource, Prepared, Settings, Source, Window};
use sane_ccdscan::internals::{ByHand, CameraSource, Stop, Taken, driver};
use sane_ccdscan::{Error, Result};
use serde_json::json;

use super::summary::Summary;
use crate::flags::{Common, RigName};
use crate::interrupt;
use crate::scan_flags::ScanFlags;
use crate::terminal::{Progress, prompt, remark, say_json};

const SHOW_WHITE: &str =
    "Fill the view with an even white, lit as the originals will be and a little out of focus.";
const SHOW_LIGHT: &str = "Take out the film, so that the sensor sees the bare light.";
const COVER: &str = "Cover the lens.";

/// Takes dark and white references, stores them and plots them
///
/// A rig with a white strip takes its own, for the scan options that are given. On any other it
/// says what to put in view, and takes references for every mode. Those never expire.
#[derive(Args)]
#[command(after_help = "\
Examples:
  ccdscan calibrate flatbed --resolution 1200
  ccdscan calibrate back            guided, on a rig with no strip
  ccdscan calibrate back --white    in a script: a white is in view now
  ccdscan calibrate back --dark     and now the lens is covered")]
pub struct Calibrate {
    #[command(flatten)]
    rig: RigName,
    /// Take the white by hand, of what is in view now; with a lamp, the dark too
    #[arg(long, group = "step")]
    white: bool,
    /// Take the dark by hand, with the lens covered now; it follows the white
    #[arg(long, group = "step")]
    dark: bool,
    #[command(flatten)]
    scan: ScanFlags<true>,
}

impl Calibrate {
    pub fn run(self, common: &Common) -> Result<()> {
        let rig = self.rig.find(common)?;
        let (hardware, driver) = driver(&rig)?;
        let platens = hardware.all_platens().cloned().collect::<Vec<_>>();
        let mut camera = CameraSource::open(hardware, driver)?;
        let mut options = Options::new(camera.capabilities().clone());
        rig.apply_defaults(&mut options)?;
        self.scan.apply(&mut options)?;
        let settings = options.settings();
        let platen = platens.iter().find(|platen| platen.bed.source == settings.source);
        let platen = platen.expect("only the rig's own sources are on offer");

        let stop = interrupt::stop()?;
        let mut take = |view| {
            let _progress = Progress::spinner(common, "Measuring");
            camera.take_by_hand(settings.source, view, &stop)
        };
        let taken = if self.white {
            take(ByHand::White)?
        } else if self.dark {
            take(ByHand::Dark)?
        } else if platen.white_strip.is_none() {
            wait_for(
                if settings.source == Source::Flatbed { SHOW_WHITE } else { SHOW_LIGHT },
                &stop,
            )?;
            let with_white = take(ByHand::White)?;
            if platen.lamp.is_some() {
                with_white
            } else {
                wait_for(COVER, &stop).and_then(|()| take(ByHand::Dark))?
            }
        } else {
            let summary = on_the_strip(&mut camera, &settings, &stop, common)?;
            return show(&rig.name, &[summary], common);
        };
        show(&rig.name, &taken.iter().map(Summary::by_hand).collect::<Vec<_>>(), common)?;
        report_by_hand(&taken, common);
        Ok(())
    }
}

fn wait_for(instruction: &str, stop: &Stop) -> Result<()> {
    match prompt::ask(&format!("{instruction} Then press Enter."), stop)? {
        Some(_) => Ok(()),
        None => Err(Error::invalid("nobody answered; in a script, give --white and then --dark")),
    }
}

fn on_the_strip(
    camera: &mut CameraSource,
    settings: &Settings,
    stop: &Stop,
    common: &Common,
) -> Result<Summary> {
    let _progress = Progress::spinner(common, "Calibrating");
    camera.calibrate(settings, stop)?;
    let window = Window::new(camera.capabilities(), settings)?;
    let Prepared { plan, references } = camera.prepare(settings, window, stop)?;
    Ok(Summary::new(None, &plan.format, references.dark.as_ref(), references.white.as_ref()))
}

/// Plots the first, which has the finest pixels.
fn show(rig: &str, summaries: &[Summary], common: &Common) -> Result<()> {
    if common.json {
        return say_json(&json!({ "rig": rig, "references": summaries }));
    }
    summaries.first().filter(|_| !common.quiet).map_or(Ok(()), Summary::print)
}

fn report_by_hand(taken: &[Taken], common: &Common) {
    let mut modes: Vec<&str> = taken.iter().map(|taken| taken.mode.as_str()).collect();
    modes.dedup();
    if let Some(folder) = taken.first().and_then(|taken| taken.file.parent()) {
        remark(common, format_args!("Stored {} in {}", modes.join(", "), folder.display()));
    }
    if taken.iter().any(|taken| taken.calibration.dark.is_none()) {
        remark(common, "There is no dark yet: cover the lens, and run this again with --dark");
    }
}
