//! How well a signal matches itself at every lag, by way of its spectrum.

use std::f64::consts::PI;

/// The correlation at each lag below `lags`, which is less than the signal's length. It is 1 at
/// lag 0, unless the signal is all zeros.
pub fn autocorrelation(signal: &[f32], lags: usize) -> Vec<f32> {
    let size = (signal.len() + lags).next_power_of_two();
    let mut values: Vec<[f32; 2]> = signal.iter().map(|&value| [value, 0.0]).collect();
    values.resize(size, [0.0; 2]);
    let turn = |step: usize| (-2.0 * PI * step as f64 / size as f64).sin_cos();
    let turns: Vec<[f32; 2]> =
        (0..size / 2).map(turn).map(|(sine, cosine)| [cosine as f32, sine as f32]).collect();
    to_power_and_back(&mut values, &turns, 1);
    let mean_product = |lag: usize| values[lag][0] / (signal.len() - lag) as f32;
    (0..lags).map(|lag| mean_product(lag) / mean_product(0).max(f32::MIN_POSITIVE)).collect()
}

/// A radix-2 Fourier transform on the way down, and its inverse on the way up. The spectrum is
/// squared at the bottom, where its scrambled order does not matter, so it is never sorted.
fn to_power_and_back(values: &mut [[f32; 2]], turns: &[[f32; 2]], stride: usize) {
    if let [[real, imaginary]] = *values {
        values[0] = [real * real + imaginary * imaginary, 0.0];
        return;
    }
    let times = |[a, b]: [f32; 2], [c, d]: [f32; 2]| [a * c - b * d, a * d + b * c];
    let both = |[a, b]: [f32; 2], [c, d]: [f32; 2]| ([a + c, b + d], [a - c, b - d]);
    let (low, high) = values.split_at_mut(values.len() / 2);
    for at in 0..low.len() {
        let (sum, difference) = both(low[at], high[at]);
        (low[at], high[at]) = (sum, times(difference, turns[at * stride]));
    }
    to_power_and_back(low, turns, 2 * stride);
    to_power_and_back(high, turns, 2 * stride);
    for at in 0..low.len() {
        let [cosine, sine] = turns[at * stride];
        (low[at], high[at]) = both(low[at], times(high[at], [cosine, -sine]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_plain_sum_of_products() {
        let signal: Vec<f32> = (0..300).map(|at| (at * at % 17) as f32 - 8.0).collect();
        let plain = |lag: usize| {
            let products = signal.iter().zip(&signal[lag..]).map(|(one, other)| one * other);
            products.sum::<f32>() / (300 - lag) as f32
        };
        for (lag, found) in autocorrelation(&signal, 200).into_iter().enumerate() {
            assert!((found - plain(lag) / plain(0)).abs() < 1e-4, "lag {lag}");
        }
    }
}
