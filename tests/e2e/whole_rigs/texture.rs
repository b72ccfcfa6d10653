//! A smooth random surface, which is known at any place and does not repeat within a picture.

use super::dice::Dice;

const KNOTS: [usize; 2] = [64, 256];

/// A cubic B-spline through random knots.
pub struct Texture(Vec<f64>);

impl Texture {
    pub fn draw(dice: &mut Dice) -> Self {
        Self((0..KNOTS[0] * KNOTS[1]).map(|_| dice.real(-1.0..1.0)).collect())
    }

    /// From -1 to 1, with a deviation of 0.28. Knots lie 1 apart.
    pub fn at(&self, x: f64, y: f64) -> f64 {
        let [(left, across), (top, along)] = [x, y].map(|place| {
            // This makes it positive, and is a whole number of periods.
            let place = place + 1024.0;
            let (knot, t) = (place as usize, place - (place as usize) as f64);
            let outer = |t: f64| t * t * t / 6.0;
            let inner = |t: f64| 2.0 / 3.0 - t * t + t * t * t / 2.0;
            (knot, [outer(1.0 - t), inner(t), inner(1.0 - t), outer(t)])
        });
        let mut sum = 0.0;
        for (row, weight) in along.into_iter().enumerate() {
            let row = &self.0[(top + row) % KNOTS[1] * KNOTS[0]..][..KNOTS[0]];
            let knot = |n: usize| across[n] * row[(left + n) % KNOTS[0]];
            sum += weight * (knot(0) + knot(1) + knot(2) + knot(3));
        }
        sum
    }

    /// The same for one of several layers, which are unrelated.
    pub fn layer(&self, layer: usize, x: f64, y: f64) -> f64 {
        self.at(x + 11.0 * layer as f64, y + 37.0 * layer as f64)
    }
}
