//! The mean step between neighbouring pixels, weighted by how smooth the scene is round them.

use super::fit::{Step, log_gains};

/// A step of more than this share of the light is an edge in the scene, and no pixel's gain.
const EDGE: f32 = 0.35;
/// The scene's roughness is taken over this many steps on each side.
const NEIGHBOURS: usize = 6;
/// How much a step's own distance from the mean adds to that roughness.
const OWN_ROUGHNESS: f32 = 0.3;
/// The part of a colour's roughness that is the mean of all colours'. Weights that are nearly the
/// same leave nearly the same error in each colour, which the fit can then take out.
const SHARED_ROUGHNESS: f32 = 0.8;
/// Black is uncertain by this share of the level that clips, so a step in the shadows counts little.
const BLACK_DOUBT: f32 = 0.001;
/// No scene counts as smoother than this, so that a few flat rows cannot outweigh all others.
const LEAST_ROUGHNESS: f32 = 1e-6;

/// Brightness and two differences of colour, at right angles and of length 1. The scene is mostly
/// in the first, so the others show much broader stripes.
const OPPONENTS: [[f64; 3]; 3] = {
    let (third, half, sixth) = (0.577_350_269, std::f64::consts::FRAC_1_SQRT_2, 0.408_248_29);
    [[third, third, third], [half, 0.0, -half], [sixth, -2.0 * sixth, sixth]]
};

/// What a [`StripeFinder`] found.
pub struct Stripes {
    /// For each channel, the factor that evens out each pixel.
    pub gains: Vec<Vec<f32>>,
    /// The share of the pixels that no row said anything about.
    pub unseen: f32,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    weights: f64,
    steps: f64,
    /// Of each weight's square times its roughness.
    variances: f64,
}

struct ChannelSteps {
    /// The level from which each pixel may be clipped.
    clip: Vec<f32>,
    /// The last pass's result, from which this pass measures roughness.
    means: Vec<f32>,
    sums: Vec<Sums>,
    /// In the present row.
    steps: Vec<f32>,
    roughness: Vec<f32>,
}

/// Takes the rows of a picture [`Self::PASSES`] times, in memory that follows only their width.
pub struct StripeFinder {
    channels: Vec<ChannelSteps>,
    squares: Vec<f32>,
    mean_roughness: Vec<f32>,
    is_edge: Vec<bool>,
}

impl StripeFinder {
    /// The stripes themselves look like roughness until a pass has found them.
    pub const PASSES: usize = 3;
    /// Each row should be the mean of this many lines, which takes out much of the noise.
    pub const LINES_A_ROW: usize = 4;
    pub const LEAST_PIXELS: usize = 16;

    /// For channels whose pixels may be clipped from these levels on. Red, green and blue are best
    /// given together.
    pub fn new(clip: &[Vec<f32>]) -> Self {
        let count = clip[0].len() - 1;
        let zeros = || vec![0.0; count];
        let channel = |clip: &Vec<f32>| ChannelSteps {
            clip: clip.clone(),
            means: zeros(),
            sums: vec![Sums::default(); count],
            steps: zeros(),
            roughness: zeros(),
        };
        Self {
            channels: clip.iter().map(channel).collect(),
            squares: vec![0.0; count + 2 * NEIGHBOURS],
            mean_roughness: zeros(),
            is_edge: vec![false; count],
        }
    }

    pub fn start_pass(&mut self) {
        for channel in &mut self.channels {
            for (mean, sums) in channel.means.iter_mut().zip(&mut channel.sums) {
                *mean = std::mem::take(sums).step().map_or(0.0, |step| step.size as f32);
            }
        }
    }

    /// Takes one row of each channel's light.
    pub fn push(&mut self, row: &[Vec<f32>]) {
        self.is_edge.fill(false);
        self.mean_roughness.fill(0.0);
        let share = 1.0 / self.channels.len() as f32;
        for (channel, light) in self.channels.iter_mut().zip(row) {
            channel.measure(light, &mut self.squares);
            for (x, is_edge) in self.is_edge.iter_mut().enumerate() {
                *is_edge |= channel.steps[x].abs() > EDGE;
                self.mean_roughness[x] += share * channel.roughness[x];
            }
        }
        for (channel, light) in self.channels.iter_mut().zip(row) {
            channel.add(light, &self.mean_roughness, &self.is_edge);
        }
    }

    pub fn finish(self) -> Stripes {
        let of = |channel: &ChannelSteps| channel.sums.iter().map(|sums| sums.step()).collect();
        let steps: Vec<Vec<Option<Step>>> = self.channels.iter().map(of).collect();
        let unseen = steps.iter().flatten().filter(|step| step.is_none()).count() as f32
            / (steps.len() * steps[0].len()) as f32;
        // A colour that is dark or clipped for much of the line would blind the other two there.
        let logs = match <&[_; 3]>::try_from(&steps[..]) {
            Ok(colours) if unseen < 0.02 => log_gains_together(colours),
            _ => steps.iter().map(|steps| log_gains(steps)).collect(),
        };
        let inverse = |logs: Vec<f64>| logs.iter().map(|log| (-log).exp() as f32).collect();
        Stripes { gains: logs.into_iter().map(inverse).collect(), unseen }
    }
}

impl ChannelSteps {
    fn measure(&mut self, light: &[f32], squares: &mut [f32]) {
        let count = self.steps.len();
        for (x, pair) in light.windows(2).enumerate() {
            let level = (pair[0] + pair[1]) / 2.0;
            let is_lit = level > BLACK_DOUBT * self.clip[x];
            self.steps[x] = if is_lit { (pair[1] - pair[0]) / level } else { self.means[x] };
            squares[NEIGHBOURS + x] = (self.steps[x] - self.means[x]).powi(2).min(EDGE * EDGE);
        }
        for beyond in 0..NEIGHBOURS {
            squares[NEIGHBOURS - 1 - beyond] = squares[NEIGHBOURS + beyond];
            squares[NEIGHBOURS + count + beyond] = squares[NEIGHBOURS + count - 1 - beyond];
        }
        for (roughness, near) in self.roughness.iter_mut().zip(squares.windows(2 * NEIGHBOURS + 1))
        {
            let mean = near.iter().sum::<f32>() / near.len() as f32;
            *roughness = mean + OWN_ROUGHNESS * near[NEIGHBOURS];
        }
    }

    fn add(&mut self, light: &[f32], mean_roughness: &[f32], is_edge: &[bool]) {
        for (x, (pair, clip)) in light.windows(2).zip(self.clip.windows(2)).enumerate() {
            let (level, doubt) = ((pair[0] + pair[1]) / 2.0, BLACK_DOUBT * clip[0]);
            if is_edge[x] || level <= doubt || pair[0] >= clip[0] || pair[1] >= clip[1] {
                continue;
            }
            let roughness = SHARED_ROUGHNESS * mean_roughness[x]
                + (1.0 - SHARED_ROUGHNESS) * self.roughness[x]
                + (doubt / level).powi(2)
                + LEAST_ROUGHNESS;
            // A rough scene errs alike in row after row, so it gets less than its inverse variance.
            let weight = f64::from(1.0 / (roughness * roughness.sqrt()));
            let sums = &mut self.sums[x];
            sums.weights += weight;
            sums.steps += weight * f64::from(self.steps[x]);
            sums.variances += weight * weight * f64::from(roughness);
        }
    }
}

impl Sums {
    fn step(self) -> Option<Step> {
        let Self { weights, steps, variances } = self;
        (weights > 0.0)
            .then(|| Step { size: steps / weights, variance: variances / (weights * weights) })
    }
}

fn log_gains_together(colours: &[Vec<Option<Step>>; 3]) -> Vec<Vec<f64>> {
    let opponents = OPPONENTS.map(|parts| {
        let mixed = |x: usize| {
            colours.iter().zip(parts).try_fold(Step::default(), |sum, (steps, part)| {
                let Step { size, variance } = steps[x]?;
                let variance = sum.variance + part * part * variance;
                Some(Step { size: sum.size + part * size, variance })
            })
        };
        log_gains(&(0..colours[0].len()).map(mixed).collect::<Vec<_>>())
    });
    let colour = |colour: usize| {
        let at = |x: usize| (0..3).map(|n| OPPONENTS[n][colour] * opponents[n][x]).sum();
        (0..opponents[0].len()).map(at).collect()
    };
    (0..3).map(colour).collect()
}
