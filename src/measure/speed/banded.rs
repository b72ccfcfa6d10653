//! Linear least squares in which each equation has only a few neighbouring unknowns.

/// The normal equations, of which only the band on and above the diagonal is stored.
pub struct BandedFit {
    band: usize,
    matrix: Vec<f64>,
    right: Vec<f64>,
}

impl BandedFit {
    /// No equation may have more than `band` factors.
    pub fn new(unknowns: usize, band: usize) -> Self {
        Self { band, matrix: vec![0.0; unknowns * band], right: vec![0.0; unknowns] }
    }

    /// Asks that the unknowns from `first` on, each times its factor, add up to `sum`.
    pub fn add(&mut self, first: usize, factors: &[f64], sum: f64, weight: f64) {
        for (offset, factor) in factors.iter().enumerate() {
            let (row, weighted) = (first + offset, weight * factor);
            self.right[row] += weighted * sum;
            let entries = self.matrix[row * self.band..][..self.band].iter_mut();
            entries.zip(&factors[offset..]).for_each(|(entry, other)| *entry += weighted * other);
        }
    }

    /// Solves by elimination, which needs no pivoting if the equations settle every unknown.
    pub fn solve(self) -> Vec<f64> {
        let Self { band, mut matrix, mut right } = self;
        for row in 0..right.len() {
            let (pivots, below) = matrix[row * band..].split_at_mut(band);
            for (offset, entries) in (1..band).zip(below.chunks_exact_mut(band)) {
                let factor = pivots[offset] / pivots[0];
                entries.iter_mut().zip(&pivots[offset..]).for_each(|(it, by)| *it -= factor * by);
                right[row + offset] -= factor * right[row];
            }
        }
        for (row, entries) in matrix.chunks_exact(band).enumerate().rev() {
            let known: f64 = entries[1..].iter().zip(&right[row + 1..]).map(|(a, b)| a * b).sum();
            right[row] = (right[row] - known) / entries[0];
        }
        right
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equations_that_disagree_meet_at_their_weighted_mean() {
        let mut fit = BandedFit::new(3, 2);
        fit.add(0, &[1.0], 1.0, 3.0);
        fit.add(0, &[1.0], 5.0, 1.0);
        fit.add(0, &[1.0, 1.0], 5.0, 1.0);
        fit.add(1, &[2.0, -1.0], -1.0, 1.0);
        for (found, expected) in fit.solve().into_iter().zip([2.0, 3.0, 7.0]) {
            assert!((found - expected).abs() < 1e-12, "{found} for {expected}");
        }
    }
}
