//! Whether a capture's speed changed at all, beyond the errors of measuring it.
//!
//! Those errors would bend a picture that was straight, so a steady capture gets one speed.

use super::search::Search;

/// A speed is steady if its root mean square change moves the lag by no more than this many lines,
/// which chance gives on any picture.
const CHANCE_LINES: f64 = 0.04;
/// Coloured edges and the lens's fringes may give this much, though never more than this share of the
/// speed. Such a change is put down to them only while it bends the picture by less than these lines.
const FRINGE_LINES: f64 = 0.2;
const FRINGE_SHARE: f64 = 0.025;
const FRINGE_BEND_LINES: f64 = 0.9;
/// A steady speed is the nominal one if it is within its own spread of it, kept between these.
const NOMINAL_SHARES: [f64; 2] = [0.002, 0.0045];
/// Lines whose lag has this weight count in full towards the bend.
const FULL_WEIGHT: f64 = 0.3;

/// The weighted means and co-moments of points, updated so that long captures lose no precision.
#[derive(Clone, Debug, Default)]
struct Moments {
    weight: f64,
    mean: [f64; 2],
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Moments {
    fn add(&mut self, [x, y]: [f64; 2], weight: f64) {
        self.weight += weight;
        let (dx, dy, share) = (x - self.mean[0], y - self.mean[1], weight / self.weight);
        self.mean = [self.mean[0] + share * dx, self.mean[1] + share * dy];
        let weight = weight * (1.0 - share);
        self.xx += weight * dx * dx;
        self.xy += weight * dx * dy;
        self.yy += weight * dy * dy;
    }
}

#[derive(Clone, Debug, Default)]
pub struct SpeedSpread {
    /// Of the speeds, as y.
    speeds: Moments,
    /// The measured lines so far, and how much further they went than the nominal speed would.
    point: [f64; 2],
    course: Moments,
}

impl SpeedSpread {
    /// Takes the speed of some lines, and the weight of the lag that it rests on.
    pub fn add(&mut self, lines: usize, speed: f64, weight: f64) {
        self.speeds.add([0.0, speed], weight);
        let lines = lines as f64 * (weight / FULL_WEIGHT).min(1.0);
        self.point = [self.point[0] + lines, self.point[1] + lines * (speed - 1.0)];
        self.course.add(self.point, weight);
    }

    /// It is 1 while there is none.
    pub fn mean(&self) -> f64 {
        if self.speeds.weight > 0.0 { self.speeds.mean[1] } else { 1.0 }
    }

    /// The one speed of the whole capture, if it has one. It is exactly 1 if it cannot be told from 1.
    pub fn steady_speed(&self, search: Search) -> Option<f64> {
        let (mean, Moments { weight, xx, xy, yy, .. }) = (self.mean(), &self.course);
        let spread = (self.speeds.yy / self.speeds.weight).sqrt() / mean;
        let bend = ((yy - xy * xy / xx) / weight).max(0.0).sqrt();
        let lag = search.spacing / mean;
        let lines = spread * lag / search.blur_lines(lag);
        let is_fringe =
            lines <= FRINGE_LINES && spread <= FRINGE_SHARE && bend <= FRINGE_BEND_LINES;
        let is_nominal = (mean - 1.0).abs() < spread.clamp(NOMINAL_SHARES[0], NOMINAL_SHARES[1]);
        (lines <= CHANCE_LINES || is_fringe).then_some(if is_nominal { 1.0 } else { mean })
    }
}
