//! How well the colours match at each lag, and the lag at which they match best.

use crate::line::MAX_DELAY_SPAN_LINES;
use crate::measure::statistics::median;

/// How many lags each way the kernels that filter the correlation read.
pub const KERNEL_REACH: i64 = 9;

pub const MOST_LAG: usize = MAX_DELAY_SPAN_LINES as usize / 2 + KERNEL_REACH as usize + 1;

/// The sizes of detail that a peak is placed by, in lines. The finest that rises above the noise is
/// best: broad features are mostly colour, which differs between the rows and would shift the peak.
const KERNEL_WIDTHS: [f64; 3] = [1.0, 1.4, 2.0];

/// An uncertainty that is good enough, and one that halves the confidence.
const PRECISE_LINES: f64 = 0.03;
const VAGUE_LINES: f64 = 0.15;

/// A peak must stand this many standard deviations above what chance gives.
const SIGNIFICANCE: f64 = 6.0;

/// The delay between one pair of colours.
#[derive(Clone, Copy)]
pub struct Peak {
    pub lines: f64,
    pub confidence: f64,
    /// About how many lines the clutter at the other lags could have pushed it.
    pub uncertainty: f64,
}

/// Sums over some lines. Its two pairs of colours are red with green, and green with blue.
pub struct Correlation {
    /// For each pair, the sum of products at each lag from `-MOST_LAG` on.
    pub products: [Vec<f64>; 2],
    /// Each colour's sum of squares.
    pub energies: [f64; 3],
    /// The number of values in each of those sums.
    pub samples: usize,
}

impl Correlation {
    pub fn new() -> Self {
        let products = [(); 2].map(|()| vec![0.0; 2 * MOST_LAG + 1]);
        Self { products, energies: [0.0; 3], samples: 0 }
    }

    pub fn add(&mut self, other: &Self) {
        let sums = self.products.iter_mut().flatten().chain(&mut self.energies);
        let more = other.products.iter().flatten().chain(&other.energies);
        sums.zip(more).for_each(|(sum, more)| *sum += more);
        self.samples += other.samples;
    }

    /// The delay of each pair, if both stand out from chance among the lags up to `most_lag`.
    pub fn peaks(&self, most_lag: usize) -> Option<[Peak; 2]> {
        let most = most_lag.min(MOST_LAG) as i64 - KERNEL_REACH;
        Some([self.peak(0, most)?, self.peak(1, most)?])
    }

    fn peak(&self, pair: usize, most: i64) -> Option<Peak> {
        let smoothing = taps(0.0, gaussian);
        let smoothed: Vec<f64> =
            (-most..=most).map(|lag| self.filtered(pair, lag, &smoothing)).collect();
        let at = |lag: i64| smoothed[(lag + most) as usize];
        let best = (-most..=most).max_by(|&a, &b| at(a).total_cmp(&at(b)))?;
        let height = at(best);
        let chance = (self.energies[pair] * self.energies[pair + 1] / self.samples as f64).sqrt();
        let deepest = smoothed.iter().copied().fold(0.0, f64::min);
        if best.abs() == most || height <= (SIGNIFICANCE * chance).max(-deepest) {
            return None;
        }
        let is_rival = |&lag: &i64| lag != best && at(lag) > at(lag - 1) && at(lag) >= at(lag + 1);
        let rival = (1 - most..most).filter(is_rival).map(at).fold(0.0, f64::max);

        let fits = KERNEL_WIDTHS.map(|width| self.refine(pair, best, most, width));
        let least_uncertain = fits.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
        let precise = fits.into_iter().find(|&(_, uncertainty)| uncertainty < PRECISE_LINES);
        let (lines, uncertainty) = precise.or(least_uncertain)?;
        let precision = 1.0 / (1.0 + (uncertainty / VAGUE_LINES).powi(2));
        Some(Peak { lines, confidence: (1.0 - rival / height) * precision, uncertainty })
    }

    /// Where the peak near `best` lies in the detail of one `width`, and about how many lines the
    /// clutter at the other lags could have pushed it.
    fn refine(&self, pair: usize, best: i64, most: i64, width: f64) -> (f64, f64) {
        let hat = |x: f64| (1.0 - (x / width).powi(2)) * gaussian(x / width);
        let at = |lag: f64| self.filtered(pair, lag.round() as i64, &taps(lag - lag.round(), hat));
        let highest_near = |middle: f64, step: f64, steps: i32| {
            let lags = (-steps..=steps).map(|count| middle + f64::from(count) * step);
            let highest = lags.map(|lag| (lag, at(lag))).max_by(|a, b| a.1.total_cmp(&b.1));
            highest.map_or(middle, |(lag, _)| lag)
        };
        let lines = highest_near(highest_near(best as f64, 1.0 / 16.0, 16), 1.0 / 256.0, 8);

        let curvature = 4.0 * (2.0 * at(lines) - at(lines - 0.5) - at(lines + 0.5));
        let slope = taps(0.0, |x| hat(x - 0.5) - hat(x + 0.5));
        let slopes = (-most..=most).map(|lag| self.filtered(pair, lag, &slope).abs() as f32);
        let clutter = median(&mut slopes.collect::<Vec<_>>());
        (lines, f64::from(clutter) / curvature.max(f64::MIN_POSITIVE))
    }

    /// The correlation round a lag, through a smooth kernel. Unlike a parabola through three lags,
    /// that does not pull a peak towards a whole one.
    fn filtered(&self, pair: usize, lag: i64, taps: &Taps) -> f64 {
        let indices = MOST_LAG as i64 + lag - KERNEL_REACH..;
        let product = |index: i64| self.products[pair].get(usize::try_from(index).ok()?);
        taps.iter().zip(indices).filter_map(|(tap, index)| Some(tap * product(index)?)).sum()
    }
}

type Taps = [f64; 2 * KERNEL_REACH as usize + 1];

/// A kernel's values at whole lags, with its middle `offset` from the middle one.
fn taps(offset: f64, kernel: impl Fn(f64) -> f64) -> Taps {
    std::array::from_fn(|index| kernel(index as f64 - KERNEL_REACH as f64 - offset))
}

fn gaussian(lines: f64) -> f64 {
    (-0.5 * lines * lines).exp()
}
