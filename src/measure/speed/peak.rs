//! One step's lag, to a small fraction of a line.

use super::detail::Grain;
use super::search::Search;

/// The sigma of the Gaussian that is drawn through the matches, in units of a pixel's blur. A
/// parabola through three of them would pull each lag towards a whole number.
const SMOOTHING: f64 = 0.8;
/// Taking off a Gaussian this much wider leaves only the finest detail to place the peak.
const SURROUND: f64 = 1.6;
/// The trust in coarse detail, in which an edge between two colours may lie elsewhere for each row.
const COARSE_TRUST: f64 = 0.08;
const NEWTON_ROUNDS: usize = 4;
/// How much a peak bends for its height, in each unit of blur: the least at which it can be placed,
/// and that of a sharp picture.
const LEAST_SHARPNESS: f64 = 0.04;
const FULL_SHARPNESS: f64 = 0.3;
/// A lower peak may be noise.
const LEAST_HEIGHT: f64 = 0.08;
/// Another lag is a rival if it matches this well, beside the peak.
const RIVAL_SHARE: f64 = 0.6;

/// A lag of less weight is better than none, but its lines still count as bridged.
pub const SURE_WEIGHT: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub struct Peak {
    /// In lines. It is negative if the rows saw the subject in the other order.
    pub lag: f64,
    /// In proportion to the inverse of the lag's variance. A good match has about 1.
    pub weight: f64,
    /// How well the rows match, up to 1.
    pub height: f64,
}

impl Peak {
    /// The top of the peak whose flank is at `index` of the `matches`, if it can be believed.
    pub fn near(index: usize, matches: &[f32], grain: Grain, search: Search) -> Option<Self> {
        let blur = search.blur_lines(index as f64 - search.reach as f64);
        let (sigma, mut top) = (SMOOTHING * blur, index as f64);
        let mut curve = Curve::default();
        for _ in 0..NEWTON_ROUNDS {
            curve = Curve::at(top, matches, sigma);
            let surround = match grain {
                Grain::Fine => Curve::at(top, matches, SURROUND * sigma),
                Grain::Coarse => Curve::default(),
            };
            if curve.bend <= surround.bend {
                return None;
            }
            top +=
                ((curve.slope - surround.slope) / (curve.bend - surround.bend)).clamp(-blur, blur);
        }
        let (lag, height) = (top - search.reach as f64, curve.height);
        let sharpness = curve.bend * blur * blur / height;
        let rival = |lag: f64| {
            Curve::at(search.reach as f64 + lag, matches, sigma).height > RIVAL_SHARE * height
        };
        // Flicker and a shaking camera strike all the rows at once, and so match both ways alike.
        let is_believed = search.lags().contains(&lag.abs())
            && height >= LEAST_HEIGHT
            && sharpness >= LEAST_SHARPNESS
            && !(rival(0.0) && rival(-lag));
        // This form was fitted to the errors on made captures of photographs.
        let odds = height / (1.0 - height).max(0.15);
        let weight = (odds / 2.0).powf(1.5) * (sharpness / FULL_SHARPNESS).min(1.0).powf(2.5);
        let trust = if matches!(grain, Grain::Coarse) { COARSE_TRUST } else { 1.0 };
        is_believed.then_some(Self { lag, weight: trust * weight, height })
    }
}

/// The smoothed matches at one lag.
#[derive(Default)]
struct Curve {
    height: f64,
    slope: f64,
    /// The second derivative, positive on a peak.
    bend: f64,
}

impl Curve {
    fn at(place: f64, matches: &[f32], sigma: f64) -> Self {
        let (first, last) = ((place - 4.0 * sigma).ceil() as usize, (place + 4.0 * sigma) as usize);
        let mut curve = Self::default();
        for (index, &value) in matches.iter().enumerate().take(last + 1).skip(first) {
            let distance = (index as f64 - place) / sigma;
            let density =
                (-0.5 * distance * distance).exp() / (sigma * std::f64::consts::TAU.sqrt());
            let share = f64::from(value) * density;
            curve.height += share;
            curve.slope += share * distance / sigma;
            curve.bend += share * (1.0 - distance * distance) / (sigma * sigma);
        }
        curve
    }
}
