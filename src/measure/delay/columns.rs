//! A line, reduced to a few columns of each colour.

/// The most columns that are looked at, and the most neighbouring pixels averaged into each.
const MOST_COLUMNS: usize = 512;
const MOST_PIXELS_A_COLUMN: usize = 8;

/// Columns this wide still overlap where the colours lie some pixels apart.
const PIXELS_A_WIDE_COLUMN: usize = 24;

/// The columns of one colour's pixels, which are at least one.
pub fn columns(pixels: &[f32]) -> Vec<f32> {
    let count = pixels.len().min(MOST_COLUMNS);
    let width = (pixels.len() / count).min(MOST_PIXELS_A_COLUMN);
    let sum = |column| pixels[column * pixels.len() / count..][..width].iter().sum::<f32>();
    (0..count).map(|column| sum(column) / width as f32).collect()
}

/// The same for colours that may be shifted against each other. These columns overlap.
pub fn wide_columns(pixels: &[f32]) -> Vec<f32> {
    let width = PIXELS_A_WIDE_COLUMN.min(pixels.len().div_ceil(4));
    let windows = pixels.windows(width).step_by((pixels.len() / MOST_COLUMNS).max(4));
    windows.map(|window| window.iter().sum::<f32>() / width as f32).collect()
}
