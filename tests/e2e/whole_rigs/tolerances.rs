//! How far a right picture may be from the arithmetic, by the rig's noise, optics and mechanics.

use std::f64::consts::PI;

use super::light::Light;
use super::original::{AMPLITUDE, Expected};
use super::references::References;
use super::rig::{Motion, Rig, White};
use super::scan::Scan;

/// Noise passes this many standard deviations once in 500 million samples.
const SIGMAS: f64 = 6.0;
/// What the lens and the weakest photosites leave at the ends of the line.
const FALL_OFF: f64 = 0.7;
/// The original is no brighter than this, and its tint no darker.
const BRIGHTEST: f64 = 0.62;
const DARKEST_TINT: f64 = 0.28;
/// The waves' steepest slope, for each pixel of the picture.
const STEEPEST: f64 = 0.035;
/// Interpolation and the blur of motion may change a wave of 16 pixels by this much.
const SHAPE: f64 = 0.04 * AMPLITUDE;
/// A hot pixel fills in this time. With no dark, one that adds less than this to white may remain.
const HOT_FILLING_MS: f64 = 40.0;
const UNSEEN_HOT: f64 = 0.16;
/// The part of saturation by which the blacks of unequal taps differ.
const TAP_BLACK: f64 = 0.004;
/// An exposure ends anywhere in a dimmed lamp's period of 50 us, which is worth up to this much light.
const UNEVEN_PULSE_MS: f64 = 0.05 / 4.0;
/// The parts by which the simulator's lamp drifts and flickers, either way.
const LAMP_DRIFT: f64 = 0.02;
const FLICKER: f64 = 0.1;
/// Flicker that is stronger than this, either way, gets a warning if the driver can see it.
const UNNAMED_FLICKER: f64 = 0.012;

/// Differences of samples are in parts of white, and places in pixels of the picture.
#[derive(Debug)]
pub struct Tolerances {
    /// The part by which all colours together may be too bright or too dark.
    pub level: f64,
    /// The same for one colour against the others.
    pub balance: f64,
    /// Across the line and along the travel: of the picture, and of one colour against another.
    pub place: [f64; 2],
    pub registration: [f64; 2],
    /// Of the mean of any column and of any row.
    pub evenness: [f64; 2],
    pub sample: f64,
    /// What more the outermost columns and rows may be out, where they lack neighbours.
    pub border: f64,
}

/// Standard deviations, in parts of white.
struct Noise {
    sample: f64,
    /// What a column's references and a row's black and patch give to all their samples.
    shared: [f64; 2],
    /// No noise, but the most that dark signal adds where no dark reference takes it away.
    dark: f64,
    /// Likewise for a hot pixel that is too mild to be found in the white.
    hot: f64,
    /// Some pixels may be so poor that their neighbours stand in for them.
    needs_repairs: bool,
}

impl Noise {
    fn new(rig: &Rig, calibrated: &Rig, scan: &Scan) -> Self {
        let signal = |key: &str| rig.sensor.number(&format!("signal.{key}"));
        let lights =
            (scan.modes.iter()).map(|mode| scan.light(calibrated, mode)).collect::<Vec<_>>();
        let fill = lights.iter().map(Light::least_fill).fold(1.0, f64::min)
            * scan.exposure_factor().min(1.0)
            * (rig.world.light / calibrated.world.light)
            // Blue passes the base a quarter as well as red, which may set the exposure.
            * if scan.negative { 0.25 } else { 1.0 };
        let white_volts = FALL_OFF * fill * signal("min-saturation-v");
        let matrix = if rig.has("channel-mixing") { 1.35 } else { 1.0 };
        let loudness = f64::from(u8::from(rig.world.noise)) * matrix / white_volts;
        let read = (signal("read-noise-mv") / 1e3).hypot(2e-4) * loudness;
        let electron = signal("saturation-v") / signal("full-well-electrons");
        let of = |level: f64| read.hypot((level * white_volts * electron).sqrt() * loudness);

        let station = &rig.stations[scan.station];
        let binning = scan.modes.iter().map(|mode| mode.binning).max().unwrap();
        let each_plane = |[first, last]: [usize; 2]| {
            ((last - first) as f64 / (2 * binning * rig.taps()) as f64).max(1.0).sqrt()
        };
        let patch = station.patch.map_or(0.0, |it| BRIGHTEST * of(1.0) / each_plane(it));
        let lines =
            calibrated.calibration_lines as f64 / if rig.sensor.is_area() { 8.0 } else { 1.0 };
        let has_dark = station.lamp.is_some() || station.white == White::ByHand;
        let exposure_ms = lights.iter().map(Light::longest_exposure_ms).fold(0.0, f64::max);
        let dark_volts =
            (signal("dark-mv") + signal("dark-spread-mv")) / 1e3 * binning as f64 * exposure_ms
                / signal("dark-exposure-ms");
        let has_odd_black = rig.has("unequal-taps") && rig.taps() == 1;
        let tap_volts = if has_odd_black { TAP_BLACK * signal("saturation-v") } else { 0.0 };
        // A dark that was taken by hand is scaled to another exposure, its fixed pattern too.
        let change = if scan.negative { 0.5 } else { (scan.exposure_factor() - 1.0).abs() };
        let rescaled = if station.white == White::ByHand { change } else { 0.0 };
        let hot = signal("saturation-v") * exposure_ms / HOT_FILLING_MS / white_volts;
        Self {
            sample: of(BRIGHTEST),
            shared: [
                (BRIGHTEST * of(1.0)).hypot(read) / lines.sqrt(),
                patch.hypot(read / each_plane(rig.shielded())),
            ],
            hot: if has_dark || !rig.has("hot-pixels") { 0.0 } else { hot.min(UNSEEN_HOT) },
            dark: if has_dark { rescaled * tap_volts } else { dark_volts + tap_volts }
                / white_volts,
            needs_repairs: dark_volts > 0.1 * white_volts
                || rig.has("dead-pixels")
                || rig.has("hot-pixels"),
        }
    }
}

impl Tolerances {
    pub fn new(
        rig: &Rig,
        scan: &Scan,
        references: Option<&References>,
        expected: &Expected,
    ) -> Self {
        let calibrated = references.map_or(rig, |it| &it.rig);
        let noise = Noise::new(rig, calibrated, scan);
        let [width, height] = scan.size.map(|count| count as f64);
        let of_lines = [(0, height), (1, width)]
            .map(|(axis, count)| (noise.sample / count.sqrt()).hypot(noise.shared[axis]));
        let of_waves = [of_lines[0] / width.sqrt(), of_lines[1] / height.sqrt()];
        let of_mean = of_waves[0].hypot(of_waves[1]) / DARKEST_TINT;

        let (drift, flicker) = light_errors(rig, calibrated, scan);
        let bands = BRIGHTEST * (drift + flicker);
        // The simulator centres the lens's fall-off on the sensor file's active pixels.
        let [then, now] = [calibrated, rig].map(|rig| rig.sensor.span("line.active"));
        let moved = then[0].abs_diff(now[0]).max(then[1].abs_diff(now[1])) as f64 / rig.view()[0];
        // The base is the median of the brightest noisy samples.
        let base = if scan.negative { 0.005 + 2.0 * noise.sample } else { 0.0 };
        let lights = scan.modes.iter().map(|mode| scan.light(calibrated, mode));
        let calibrated_ms = lights.flat_map(|it| it.exposure_ms).fold(f64::INFINITY, f64::min);
        let exposure_ms =
            scan.exposure.map_or(calibrated_ms, |it| it.ms) * scan.extras.stops.exp2();
        let dimming = if scan.changes_exposure() { UNEVEN_PULSE_MS / exposure_ms } else { 0.0 };
        let balance = dimming
            + 0.006
            + SIGMAS * of_mean
            + noise.dark
            + noise.hot / width / DARKEST_TINT
            + base
            + 2.0 * moved;
        // The exposure that calibration finds follows the sensor's best photosites.
        let exposure = if scan.exposure.is_some() { 0.15 } else { 0.0 };

        // Strobed colours each meet the flicker anew, in the white and in the picture.
        let is_strobed = !rig.sensor.has_filters();

        let pitches = scan.pitches(rig);
        // A shift shows only in that part of a wave's slope which no change of level could mimic.
        let registration = [(0, noise.hot / width), (1, bands / 2.0)].map(|(axis, bands)| {
            let error = SIGMAS * of_waves[axis] + bands + noise.dark / 4.0 + SHAPE / 20.0;
            let least = if rig.sensor.is_area() { 0.12 } else { 0.08 };
            least + error / expected.change_of_slope(axis)
        });
        // No `colour.shift-px` speaks of a row without a filter.
        let has_grey_row = scan.modes.iter().any(|mode| !mode.has_filters);
        let skew = rig.row_span() * rig.rotation_degrees.to_radians().tan().abs() / pitches;
        let (jitter, start) = motion_errors(rig, pitches);
        // A mosaic samples red and blue at half the resolution.
        let shape =
            if rig.sensor.is_area() { 2.0 * SHAPE } else { SHAPE } + noise.dark + BRIGHTEST * moved;
        let repair = if noise.needs_repairs { STEEPEST / 2.0 } else { 0.0 };
        let evenness = [
            shape + repair + noise.hot + SIGMAS * of_lines[0],
            shape + noise.hot / width + STEEPEST * jitter + bands + SIGMAS * of_lines[1],
        ];
        Self {
            // No noise excuses a picture that is black.
            level: (balance + 2.0 * (drift + flicker) + exposure).min(0.3),
            balance: balance + drift / 2.0 + flicker * if is_strobed { 4.0 } else { 1.0 },
            place: [
                registration[0] + if has_grey_row { skew } else { 0.0 },
                registration[1] + jitter + start,
            ],
            registration,
            evenness,
            sample: evenness[0] + evenness[1] + SIGMAS * noise.sample,
            border: STEEPEST,
        }
    }
}

/// The parts by which drift and flicker may change a line's light, where no patch cancels them.
fn light_errors(rig: &Rig, calibrated: &Rig, scan: &Scan) -> (f64, f64) {
    let shows = |defect| f64::from(u8::from(rig.has(defect) && !scan.uses_patch(rig)));
    // The driver watches the lines of a strip, at the calibrated exposure, before each scan.
    let is_watched = rig.stations[scan.station].white != White::ByHand
        && !rig.sensor.is_area()
        && !scan.changes_exposure()
        && !scan.negative;
    let lights = scan.modes.iter().map(|mode| scan.light(calibrated, mode));
    let exposure_ms = lights.map(|it| it.longest_exposure_ms()).fold(f64::INFINITY, f64::min);
    // An exposure averages a wave of 10 ms down to the envelope of a sinc.
    let passed = (10.0 / (PI * 0.85 * exposure_ms * scan.exposure_factor().min(1.0))).min(1.0);
    let flicker = (FLICKER * passed).min(if is_watched { UNNAMED_FLICKER } else { 1.0 });
    // In a slow scan, each colour's row may meet another end of the drift.
    let drift = LAMP_DRIFT * if scan.extras.exposures > 1 { 3.0 } else { 1.0 };
    (drift * shows("lamp-drift"), flicker * shows("flicker"))
}

/// By how many rows any one line may be misplaced, and by how many all of them.
fn motion_errors(rig: &Rig, pitches: f64) -> (f64, f64) {
    // A trigger is known to within one exposure, which may cover a row and a half.
    let of_trigger = |trigger| if trigger == "none" { 0.0 } else { 0.75 };
    match rig.motion {
        Motion::Stepper(stepper) => (1.0 / stepper.steps_per_pitch / pitches, 0.0),
        Motion::Encoder { counts_per_pitch, trigger, .. } => {
            (1.0 / counts_per_pitch / pitches, of_trigger(trigger))
        }
        Motion::FreeRunning { trigger, .. } => (0.0, of_trigger(trigger)),
        Motion::None => (0.0, 0.0),
    }
}
