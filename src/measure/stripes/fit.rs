//! The pixels' gains that best explain the steps between them.
//!
//! Each step is the difference of two unrelated log gains, plus a part of the scene that mostly
//! carries on into the next step. How large the gains are beside the scene's part is chosen by
//! greatest likelihood. So a picture with no stripes gets no gains, and where the scene hides a
//! pixel's gain, it is left near 1.

use crate::measure::statistics::median;

/// How much of the scene's part of one step is still in the next, in photographs.
const CARRY: f64 = 0.92;
/// What three neighbouring log gains add to a step less the carried part of the one before.
const TAPS: [f64; 3] = [CARRY, -1.0 - CARRY, 1.0];
/// The scene's part has the long tails of Student's distribution with these degrees of freedom.
const TAIL_DEGREES: f64 = 2.0;
const ROUNDS: usize = 3;
/// The variance, beside the gains', that leaves out a step which no row showed.
const UNSEEN_VARIANCE: f64 = 1e9;
/// Shading broader than a Gaussian of this many pixels cannot be told from the scene's, and stays.
const BROADEST_PIXELS: f64 = 24.0;

/// The mean difference from one pixel to the next, as a share of their mean.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub size: f64,
    /// Right only in proportion to the other steps'.
    pub variance: f64,
}

/// The logarithm of each pixel's gain, given the steps between the pixels.
pub fn log_gains(steps: &[Option<Step>]) -> Vec<f64> {
    let mut logs = vec![0.0; steps.len() + 1];
    let Some(mut model) = StepModel::new(steps) else { return logs };
    let stated = model.variances.clone();
    let mut solution = model.likeliest();
    for _ in 1..ROUNDS {
        let seen = model.variances.iter_mut().zip(&stated).zip(&solution.weights);
        for ((variance, stated), weight) in seen {
            let Some((variance, stated)) = variance.as_mut().zip(*stated) else { continue };
            let scene = solution.ratio * *variance * weight;
            let excess = scene * scene / (solution.ratio * solution.gain_variance);
            *variance = stated + excess / TAIL_DEGREES;
        }
        solution = model.likeliest();
    }
    for (x, weight) in solution.weights.iter().enumerate() {
        logs[x..].iter_mut().zip(TAPS).for_each(|(log, tap)| *log += tap * weight);
    }
    without_broad_shading(&logs)
}

/// Each step less the carried part of the one before, so that the scene's parts are unrelated.
struct StepModel {
    values: Vec<f64>,
    /// Those of the scene's parts, with a median of 1.
    variances: Vec<Option<f64>>,
}

struct Solution {
    /// The variance of the scene's usual part over that of the log gains.
    ratio: f64,
    gain_variance: f64,
    /// Twice the negative log likelihood.
    cost: f64,
    /// The values, divided by their covariance matrix in units of the gains' variance.
    weights: Vec<f64>,
}

impl StepModel {
    /// `None` if the steps show nothing.
    fn new(steps: &[Option<Step>]) -> Option<Self> {
        let log_ratio = |step: Step| 2.0 * (step.size / 2.0).atanh();
        let pairs = steps.windows(2).map(|pair| pair[0].zip(pair[1]));
        let value = |(before, own)| log_ratio(own) - CARRY * log_ratio(before);
        let values: Vec<f64> = pairs.clone().map(|pair| pair.map_or(0.0, value)).collect();
        let variances = pairs
            .map(|pair| pair.map(|(before, own)| own.variance + CARRY * CARRY * before.variance));
        let mut seen: Vec<f32> = variances.clone().flatten().map(|it| it as f32).collect();
        let usual = f64::from(median(&mut seen));
        let variances = variances.map(|variance| Some(variance? / usual)).collect();
        (usual > 0.0 && values.iter().any(|&value| value != 0.0))
            .then_some(Self { values, variances })
    }

    fn likeliest(&self) -> Solution {
        let best_of = |middle: f64, factor: f64, steps: i32| {
            let solutions = (-steps..=steps).map(|step| self.solve(middle * factor.powi(step)));
            solutions.min_by(|a, b| a.cost.total_cmp(&b.cost)).expect("there is a step")
        };
        best_of(best_of(0.1, 4.0, 9).ratio, 1.25, 4)
    }

    /// Solves by the LDL' factors of the covariance, which has two bands on each side.
    fn solve(&self, ratio: f64) -> Solution {
        let [a, b, c] = TAPS;
        let bands = [a * a + b * b + c * c, a * b + b * c, a * c];
        let count = self.values.len();
        // Two rows of padding at each end spare the loops their special cases.
        let (mut pivots, mut weights) = (vec![f64::INFINITY; count + 4], vec![0.0; count + 4]);
        let (mut near, mut far) = (vec![0.0; count + 4], vec![0.0; count + 4]);
        let (mut seen, mut squares, mut log_determinant) = (0.0, 0.0, 0.0);
        for (x, (value, variance)) in (2..).zip(self.values.iter().zip(&self.variances)) {
            far[x] = bands[2] / pivots[x - 2];
            let coupling = bands[1] - bands[2] * near[x - 1];
            near[x] = coupling / pivots[x - 1];
            let scene = variance.map_or(UNSEEN_VARIANCE, |variance| ratio * variance);
            pivots[x] = bands[0] + scene - near[x] * coupling - far[x] * bands[2];
            weights[x] = value - near[x] * weights[x - 1] - far[x] * weights[x - 2];
            if variance.is_some() {
                seen += 1.0;
                squares += weights[x] * weights[x] / pivots[x];
                log_determinant += pivots[x].ln();
            }
        }
        for x in (2..count + 2).rev() {
            weights[x] =
                weights[x] / pivots[x] - near[x + 1] * weights[x + 1] - far[x + 2] * weights[x + 2];
        }
        let gain_variance = squares / seen;
        let cost = seen * gain_variance.ln() + log_determinant;
        Solution { ratio, gain_variance, cost, weights: weights[2..count + 2].to_vec() }
    }
}

fn without_broad_shading(logs: &[f64]) -> Vec<f64> {
    let reach = 3 * BROADEST_PIXELS as usize;
    let kernel: Vec<f64> =
        (0..=reach).map(|x| (-0.5 * (x as f64 / BROADEST_PIXELS).powi(2)).exp()).collect();
    let fine = |x: usize| {
        let near = x.saturating_sub(reach)..logs.len().min(x + reach + 1);
        let weight = |other: usize| kernel[x.abs_diff(other)];
        let sum: f64 = near.clone().map(|other| weight(other) * logs[other]).sum();
        logs[x] - sum / near.map(weight).sum::<f64>()
    };
    (0..logs.len()).map(fine).collect()
}
