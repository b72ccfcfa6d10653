//! A scan's options for exposure, infrared and positives.

use super::dice::Dice;
use super::rig::Rig;
use super::scan::Scan;
use crate::support::Picture;

/// The film's contrast and the level of its highlights in a Linear positive, from `docs/film.md`.
const CONTRAST: f64 = 0.6;
const WHITE: f64 = 0.9;
/// The density that is given for the highlights. No original is that dense, so none is clipped.
const HIGHLIGHTS: f64 = 1.2;

#[derive(Clone, Copy)]
pub struct Extras {
    pub exposures: usize,
    pub stops: f64,
    /// The source is the infrared lamp alone.
    pub is_infrared: bool,
    pub removes_dust: bool,
    pub makes_positive: bool,
}

impl Extras {
    pub const NONE: Self = Self {
        exposures: 1,
        stops: 0.0,
        is_infrared: false,
        removes_dust: false,
        makes_positive: false,
    };

    pub fn draw(rig: &Rig, scan: &Scan, dice: &mut Dice) -> Self {
        let has_infrared = rig.infrared_output(scan.station).is_some();
        let is_plain = !scan.negative && scan.exposure.is_none();
        let is_infrared = has_infrared && is_plain && !scan.in_colour && dice.chance(0.6);
        let exposures = if rig.sensor.is_area() { 1 } else { dice.pick(&[1, 1, 2, 2, 3]) };
        let has_room = is_plain && scan.gains == [1.0; 3];
        let stops = dice.maybe(0.5, |dice| match has_room && dice.chance(0.1) {
            true => 2.0,
            false => (100.0 * dice.real(-2.0..if has_room { 0.4 } else { 0.0 })).round() / 100.0,
        });
        Self {
            exposures,
            stops: stops.unwrap_or(0.0),
            is_infrared,
            removes_dust: !is_infrared && dice.chance(if has_infrared { 0.5 } else { 0.03 }),
            makes_positive: scan.negative && dice.chance(0.5),
        }
    }

    /// How many times longer a line takes, at most, from `docs/slides.md`.
    pub fn slowness(&self) -> f64 {
        [1.0, 17.0, 41.0][self.exposures - 1] * if self.removes_dust { 2.0 } else { 1.0 }
    }

    pub fn options(&self) -> impl Iterator<Item = String> {
        let options = [
            (self.exposures > 1).then(|| format!("--exposures {}", self.exposures)),
            (self.stops != 0.0).then(|| format!("--exposure-stops={}", self.stops)),
            self.removes_dust.then(|| "--remove-dust=yes".into()),
            self.makes_positive.then(|| "--make-positive=yes".into()),
        ];
        options.into_iter().flatten()
    }
}

/// The options for a film whose base comes out at `base` in each channel.
pub fn film_values(base: &[f64]) -> String {
    let [red, green, blue] = [0, 1, 2].map(|colour| base[colour % base.len()]);
    format!(
        " --film-base {red:.5},{green:.5},{blue:.5} \
         --film-highlights {HIGHLIGHTS},{HIGHLIGHTS},{HIGHLIGHTS}"
    )
}

/// The negative that gives this Linear positive under [`film_values`].
///
/// A positive is proportional to the film's exposure, less a toe that puts the base at 0. The toe's
/// form, the inverse square of the exposure, is the product's own choice.
pub fn negative_of(positive: &Picture, base: &[f64]) -> Picture {
    let highlight = 10_f64.powf(HIGHLIGHTS / CONTRAST);
    Picture::from_fn(positive.width, positive.height, positive.channels, |x, y, channel| {
        let light = f64::from(positive.at(x, y, channel)) / WHITE * highlight;
        let newton = |it: f64, _| it - (it - it.powi(-2) - light) / (1.0 + 2.0 * it.powi(-3));
        let exposure = (0..6).fold(light.max(1.0), newton);
        (base[channel % base.len()] * exposure.powf(-CONTRAST)) as f32
    })
}
