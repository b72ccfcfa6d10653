//! The options of one scan.

use super::dice::Dice;
use super::extras::Extras;
use super::light::Light;
use super::original::BASE_FROM;
use super::rig::Rig;
use super::sensor::Mode;

const RESOLUTIONS: [f64; 9] = [75.0, 100.0, 150.0, 200.0, 300.0, 400.0, 600.0, 800.0, 1200.0];
/// The fewest pixels and the most, each way. Fewer would not show their place.
const SIDES: [usize; 2] = [14, 48];
const INFRARED: &str = "--source 'Transparency Adapter Infrared'";

pub struct Scan {
    pub station: usize,
    pub in_colour: bool,
    pub dpi: f64,
    /// The window's corner and size, in pixels of the picture.
    pub corner: [usize; 2],
    pub size: [usize; 2],
    /// The modes that the driver may choose from. If `names_mode`, there is one.
    pub modes: Vec<Mode>,
    names_mode: bool,
    pub exposure: Option<Exposure>,
    pub gains: [f64; 3],
    samples: usize,
    is_preview: bool,
    pub negative: bool,
    pub extras: Extras,
}

#[derive(Clone, Copy)]
pub struct Exposure {
    pub ms: f64,
    /// About how many times the calibrated one that is.
    pub factor: f64,
}

impl Scan {
    /// `calibrated` is the rig as it was when its references were taken.
    pub fn draw(rig: &Rig, calibrated: &Rig, station: usize, dice: &mut Dice) -> Self {
        let in_colour = rig.has_colour_at(station) && dice.chance(0.75);
        let negative =
            rig.is_film(station) && dice.chance(if rig.is_conveyor() { 0.1 } else { 0.5 });
        let [width, length] = rig.stations[station].size;
        let usable = [width * if negative { BASE_FROM - 0.15 } else { 1.0 }, length];
        let pixels = |dpi: f64| usable.map(|pitches| (pitches * dpi / rig.optical_dpi) as usize);
        let resolutions: Vec<f64> = (RESOLUTIONS.into_iter())
            .filter(|&dpi| dpi < rig.optical_dpi.round())
            .chain([rig.optical_dpi])
            .filter(|&dpi| pixels(dpi).iter().all(|&count| count >= SIDES[0]))
            .collect();
        let dpi = dice.pick(&resolutions);
        let whole = pixels(dpi);
        let size = whole.map(|whole| dice.whole(SIDES[0]..=SIDES[1]).min(whole));
        let corner = [0, 1].map(|axis| {
            let room = whole[axis] - size[axis];
            let anywhere = dice.whole(0..=room);
            dice.pick(&[0, room, anywhere])
        });

        let mut modes = rig.sensor.modes();
        modes.retain(|mode| dpi * mode.binning as f64 <= rig.optical_dpi);
        modes.retain(|mode| mode.has_filters || !in_colour || !rig.sensor.has_filters());
        let names_mode = dice.chance(0.35);
        if names_mode {
            modes = vec![dice.pick(&modes)];
        }
        let light = Light::new(calibrated, station, &modes[0], in_colour);
        let is_predictable = names_mode && !negative && !light.may_be_too_strong();
        let exposure = dice.maybe(0.6, |dice| {
            let factor = dice.maybe(0.08, |_| 4.0).unwrap_or(dice.real(0.4..1.25));
            Exposure { ms: (factor * light.exposure_ms[1]).max(0.05), factor }
        });
        let exposure = exposure.filter(|it| is_predictable && it.ms > 0.05);
        let most_gain = if exposure.is_some() || negative { 1.0 } else { 1.35 };
        let gains = dice.maybe(0.25, |dice| [(); 3].map(|()| dice.real(0.6..most_gain)));
        let gains = gains.map_or([1.0; 3], |own| if in_colour { own } else { [own[1]; 3] });
        let (samples, is_preview) = (dice.pick(&[1, 1, 1, 2, 3]), dice.chance(0.08));
        Self {
            station,
            in_colour,
            dpi,
            corner,
            size,
            modes,
            names_mode,
            exposure,
            gains,
            samples,
            is_preview,
            negative,
            extras: Extras::NONE,
        }
    }

    /// All of the first station, at the optical resolution and the calibrated levels.
    pub fn of_whole_bed(rig: &Rig, dice: &mut Dice) -> Self {
        let mut scans = std::iter::repeat_with(|| Self::draw(rig, rig, 0, dice));
        let scan = scans.find(|scan| scan.dpi == rig.optical_dpi).unwrap();
        let size = rig.stations[0].size.map(|pitches| pitches as usize);
        Self { corner: [0; 2], size, exposure: None, gains: [1.0; 3], is_preview: false, ..scan }
    }

    /// What calibration finds for this scan's source, in one mode.
    pub fn light(&self, rig: &Rig, mode: &Mode) -> Light {
        match self.extras.is_infrared {
            true => Light::infrared(rig, mode),
            false => Light::new(rig, self.station, mode, self.in_colour),
        }
    }

    /// Whether its exposure is other than the calibrated one.
    pub fn changes_exposure(&self) -> bool {
        self.exposure.is_some() || self.extras.stops != 0.0
    }

    /// The pitches of the sensor that one pixel of the picture spans.
    pub fn pitches(&self, rig: &Rig) -> f64 {
        rig.optical_dpi / self.dpi
    }

    pub fn exposure_factor(&self) -> f64 {
        self.exposure.map_or(1.0, |exposure| exposure.factor) * self.extras.stops.exp2()
    }

    /// Whether a white patch corrects each line. Brighter than it was calibrated, it would saturate.
    pub fn uses_patch(&self, rig: &Rig) -> bool {
        let is_brighter = self.gains.iter().any(|gain| gain * self.exposure_factor() > 1.0)
            || self.exposure_factor() > 0.9 && self.exposure.is_some();
        // A hot pixel in it may be clipped, and then it serves at the calibrated levels alone.
        let may_be_clipped =
            rig.has("hot-pixels") && (self.changes_exposure() || self.gains != [1.0; 3]);
        rig.stations[self.station].patch.is_some()
            && !may_be_clipped
            && !self.negative
            && !is_brighter
            && self.extras.exposures == 1
    }

    /// What scanimage is given.
    pub fn options(&self, rig: &Rig) -> String {
        let mode = if self.in_colour { "Color" } else { "Gray" };
        let source = if self.extras.is_infrared { INFRARED } else { source(rig, self.station) };
        let mut words = vec![format!(
            "{source} --mode {mode} --depth 16 --encoding Linear --resolution {}",
            self.dpi.round()
        )];
        words.extend(self.negative.then(|| "--film-type Negative".into()));
        words.extend(self.names_mode.then(|| format!("--sensor-mode {}", self.modes[0].name)));
        words.extend(self.exposure.map(|it| format!("--scan-exposure-time {:.0}", 1e3 * it.ms)));
        for (letter, gain) in "rgb".chars().zip(self.gains) {
            let is_set = gain != 1.0 && (self.in_colour || letter == 'g');
            words.extend(is_set.then(|| format!("--analog-gain-{letter} {gain:.4}")));
        }
        words.extend((self.samples > 1).then(|| format!("--samples {}", self.samples)));
        words.extend(self.is_preview.then(|| "--preview=yes".into()));
        words.extend(self.extras.options());
        // Just short of the true place, so that scanimage never has to round the far edge down.
        let mm = |pixels: usize| (pixels as f64 * 25.4 / self.dpi - 1e-4).max(0.0);
        let ([left, top], [width, height]) = (self.corner.map(mm), self.size.map(mm));
        words.push(format!("-l {left:.5} -t {top:.5} -x {width:.5} -y {height:.5}"));
        words.join(" ")
    }
}

/// The option that chooses a station, for scanimage and the tool alike.
pub fn source(rig: &Rig, station: usize) -> &'static str {
    if rig.is_film(station) { "--source 'Transparency Adapter'" } else { "--source Flatbed" }
}
