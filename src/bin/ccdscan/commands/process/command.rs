//! The flags of `process`, and its run from the raw capture to the picture.

use std::path::{Path, PathBuf};

use clap::Args;
use sane_ccdscan::internals::files::{Resolution, read_profile_matrix};
use sane_ccdscan::internals::line::{
    Dpi, LayoutOverride, OrAuto, PixelSpan, Reflectance, RowDelay,
};
use sane_ccdscan::internals::options::Options;
use sane_ccdscan::internals::plan::ColourCorrection;
use sane_ccdscan::internals::replay::{MeasuredDelay, Origin, Player, Replay};
use sane_ccdscan::internals::rig::find_sensor;
use sane_ccdscan::internals::{Scanner, TrueDpi};
use sane_ccdscan::{Error, Result};
use serde_json::json;

use super::corrections::{CorrectionFlags, with_findings};
use super::output_flags::OutputFlags;
use super::pictures::Pictures;
use super::reading::ReadingFlags;
use super::speed::{SpeedFlags, speed_json};
use crate::commands::overwrite::refuse_overwriting;
use crate::flags::{Common, checked, numbers};
use crate::interrupt;
use crate::scan_flags::ScanFlags;
use crate::standard_input::SpooledInput;
use crate::terminal::{Progress, remark, say_json};

/// Corrects a recording, or any line CCD's raw picture, with no configuration
///
/// A raw picture has one row for each line of the sensor. It may be TIFF, DNG, PNG, PNM, a NumPy
/// array, text or bare samples. It comes out as sRGB at its own depth, and a recording as it would
/// have been scanned, unless the scan options say otherwise. The output appears whole or not at all.
#[derive(Args)]
#[command(after_help = "\
Examples:
  ccdscan process strip.ccdrec -o strip.png
  ccdscan process raw.tif --dark dark.tif --white white.tif --row-delay auto -o out.tif
  ccdscan process dump.bin --width 2048 --sample-type u16be --colours by-line -o out.png
  ccdscan process raw.pgm --active 12,267 --shielded 268,283 --encoding Linear -o out.png
  ccdscan process raw.tif --optical-dpi 1200 --resolution 300 --row-delay=-16 -o small.tif
  ccdscan process negatives.tif --make-positive --find-frames -o frame-%d.tif")]
pub struct Process {
    /// The capture or the recording; several files or a folder are joined, and - is standard input
    #[arg(required = true)]
    raw: Vec<PathBuf>,
    /// The picture to write; .tif, .png, .jpg, .pnm, .npy or .csv chooses its format
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Lines taken in the dark
    #[arg(long, value_name = "FILE")]
    dark: Option<PathBuf>,
    /// Lines of an even white
    #[arg(long, value_name = "FILE")]
    white: Option<PathBuf>,
    /// The converter's bits, where 16-bit pictures hold its counts unscaled [default: 16]
    #[arg(long, value_name = "N")]
    bits: Option<u8>,
    /// The fraction of full scale at which that white comes out [default: 0.9]
    #[arg(long, value_name = "FRACTION", value_parser = checked::<Reflectance>)]
    white_reflectance: Option<Reflectance>,
    /// Lines by which green follows red, and blue green; or each colour's own delay; or auto
    #[arg(long, value_name = "N|R,G,B|auto", allow_hyphen_values = true)]
    row_delay: Option<RowDelay>,
    /// Take the resolution, row delay and layout from this sensor or sensor file
    #[arg(long)]
    sensor: Option<String>,
    /// Raw pixels in an inch of the original; needed only to resample or crop
    #[arg(long, value_name = "DPI", value_parser = checked::<Dpi>)]
    optical_dpi: Option<Dpi>,
    /// Raw lines in an inch of the original [default: the optical dpi]
    #[arg(long, value_name = "LPI", value_parser = checked::<Dpi>)]
    lines_per_inch: Option<Dpi>,
    /// Swap left and right
    #[arg(long)]
    mirror: bool,
    /// Show the lines as the sensor gave them: no black, shading, row delay or matrix
    #[arg(long, conflicts_with_all = ["dark", "white", "row_delay", "matrix"])]
    uncorrected: bool,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    corrections: CorrectionFlags,
    #[command(flatten)]
    layout: LayoutFlags,
    #[command(flatten)]
    colour: ColourFlags,
    #[command(flatten)]
    output_flags: OutputFlags,
    #[command(flatten)]
    speed: SpeedFlags,
    #[command(flatten)]
    scan: ScanFlags<false>,
}

#[derive(Args)]
#[command(next_help_heading = "Layout, in raw pixels from 0")]
struct LayoutFlags {
    /// The picture's pixels [default: the whole line]
    #[arg(long, value_name = "FIRST,LAST", value_parser = span)]
    active: Option<PixelSpan>,
    /// Light-shielded pixels, which black follows from line to line
    #[arg(long, value_name = "FIRST,LAST", value_parser = span)]
    shielded: Option<PixelSpan>,
    /// Pixels that see a white patch, which cancels the lamp's flicker
    #[arg(long, value_name = "FIRST,LAST", value_parser = span)]
    white_patch: Option<PixelSpan>,
    /// The sensor's outputs, which take the pixels in turn and each have a black level
    #[arg(long, value_name = "N")]
    taps: Option<usize>,
    /// More light gives a lower number
    #[arg(long)]
    inverted: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Colour")]
struct ColourFlags {
    /// Nine numbers, row by row: each output colour from red, green and blue, in linear light
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true, value_parser = numbers::<f32, 9>)]
    matrix: Option<[f32; 9]>,
    /// A matrix ICC profile of the scanner, as `colprof -am` makes, in place of those numbers
    #[arg(long, value_name = "FILE", conflicts_with_all = ["matrix", "uncorrected"])]
    profile: Option<PathBuf>,
    /// How many pixels further along the line each colour sees a spot; or auto
    #[arg(long, value_name = "R,G,B|auto", allow_hyphen_values = true)]
    shift_px: Option<OrAuto<[f64; 3]>>,
    /// How much larger each colour's image is
    #[arg(long, value_name = "R,G,B", value_parser = numbers::<f64, 3>)]
    scale: Option<[f64; 3]>,
}

fn span(text: &str) -> std::result::Result<PixelSpan, String> {
    numbers::<usize, 2>(text)?.try_into()
}

impl Process {
    pub fn run(self, common: &Common) -> Result<()> {
        let mut replay = self.replay()?;
        refuse_overwriting(&self.output, &replay)?;
        self.output_flags.check(&self.output)?;
        let stop = interrupt::stop()?;
        let _spooled = SpooledInput::replace_dash(replay.paths_mut(), &stop)?;
        let progress = Progress::spinner(common, "Measuring");
        let open = if self.uncorrected { Player::open_uncorrected } else { Player::open };
        let player = open(&replay, &stop)?;
        drop(progress);
        let (origin, delay) = (player.origin().clone(), player.measured_delay());
        if let Some(delay) = delay {
            remark(common, delay);
        }
        let speed = player.measured_speed();
        if let Some(speed) = speed {
            remark(common, speed);
        }
        let findings = player.findings().clone();
        findings.remarks().into_iter().for_each(|finding| remark(common, finding));

        let mut scanner = Scanner::new(Box::new(player))?;
        let resolution = self.choose(&origin, scanner.options_mut())?;
        let canceller = scanner.canceller();
        interrupt::watch(move || canceller.cancel())?;
        if let Origin::Picture { has_dpi: false, tagged, .. } = origin {
            scanner.set_true_dpi(TrueDpi::Tagged(tagged.map(|tagged| tagged.across)));
        }
        let pictures =
            Pictures { scanner, flags: &self.output_flags, resolution, stop: &stop, common };
        let mut report = pictures.write(&self.output, &replay)?;
        report["row-delay"] = json!(delay.map(delay_json));
        report["speed"] = json!(speed.map(speed_json));
        if common.json { say_json(&with_findings(report, &findings)) } else { Ok(()) }
    }

    fn replay(&self) -> Result<Replay> {
        let LayoutFlags { active, shielded, white_patch, taps, inverted } = self.layout;
        let ColourFlags { matrix, ref profile, shift_px, scale } = self.colour;
        let matrix = matrix.map(|entries| std::array::from_fn(|row| entries.as_chunks().0[row]));
        let plain = ColourCorrection::default();
        let colour = ColourCorrection {
            matrix: profile.as_deref().map(read_profile_matrix).transpose()?.or(matrix),
            shift_px: shift_px.unwrap_or(plain.shift_px),
            scale: scale.unwrap_or(plain.scale),
        };
        colour.check()?;
        Ok(Replay {
            raw: self.raw[0].clone(),
            more_raw: self.raw[1..].to_vec(),
            reading: self.reading.keys(),
            dark: self.dark.clone(),
            white: self.white.clone(),
            bits: self.bits,
            sensor: self
                .sensor
                .as_ref()
                .map(|name| find_sensor(name, Path::new("")))
                .transpose()?,
            optical_dpi: self.optical_dpi,
            lines_per_inch: self.lines_per_inch,
            row_delay: self.row_delay,
            recover_speed: self.speed.recover_speed,
            row_spacing: self.speed.row_spacing,
            layout: LayoutOverride { active, shielded, taps, inverted: inverted.then_some(true) },
            white_patch,
            white_reflectance: self.white_reflectance,
            mirror: self.mirror,
            colour,
            corrections: self.corrections.keys(),
            place: None,
        })
    }

    /// Sets the options, and gives the picture's resolution if that is known.
    fn choose(&self, origin: &Origin, options: &mut Options) -> Result<Option<Resolution>> {
        options.allow_any_resolution();
        match origin {
            Origin::Recording(settings) => options.adopt_look(settings),
            Origin::Picture { bits, .. } => options.set_text("depth", &bits.to_string())?,
        }
        if self.uncorrected {
            // A recording may bring these, and they would hide what the sensor gave.
            for name in ["make-positive", "remove-dust", "find-frames"] {
                options.set_text(name, "no")?;
            }
        }
        let Origin::Picture { has_dpi: false, tagged, .. } = *origin else {
            self.scan.apply(options)?;
            let dpi = options.capabilities().true_dpi(options.settings().resolution);
            return Ok(Some(Resolution::square(dpi)));
        };
        let scaled = self.lines_per_inch.map(|_| "lines-per-inch").or(self.scan.first_with_scale());
        if let Some(flag) = scaled {
            let hint = tagged.map(|tagged| format!("; its tags say {}", tagged.across.0));
            return Err(Error::invalid(format!(
                "--{flag} needs --optical-dpi, the raw picture's own{}",
                hint.unwrap_or_default()
            )));
        }
        self.scan.apply(options)?;
        // Nothing is resampled, so the input's tags hold for the output too.
        Ok(tagged)
    }
}

fn delay_json(MeasuredDelay { estimate, colours, recorded }: MeasuredDelay) -> serde_json::Value {
    json!({
        "lines": estimate.lines,
        "colours": colours,
        "confidence": estimate.confidence,
        "range": estimate.range,
        "recorded": recorded.map(|recorded| recorded.lines),
        "lines-per-inch": recorded.and_then(|recorded| recorded.lines_per_inch).map(|dpi| dpi.0),
    })
}
