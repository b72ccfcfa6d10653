//! A real photograph, for the measures whose cost depends on what a picture shows.

/// From Debian's libjxl-testdata.
const FILE: &str = "/usr/share/libjxl-testdata/jxl/flower/flower.pnm";
pub const SIZE: (usize, usize) = (2268, 1512);

pub struct Photograph(Vec<f32>);

impl Photograph {
    pub fn load() -> Self {
        let bytes = std::fs::read(FILE).unwrap_or_else(|cause| panic!("{FILE}: {cause}"));
        let codes = &bytes[bytes.len() - 3 * SIZE.0 * SIZE.1..];
        Self(codes.iter().map(|&code| (f32::from(code) / 255.0).powf(2.2)).collect())
    }

    /// The light between its pixels. It repeats beyond its edges.
    pub fn light(&self, x: f32, y: f32, colour: usize) -> f32 {
        let at = |x: usize, y: usize| self.0[3 * (y % SIZE.1 * SIZE.0 + x % SIZE.0) + colour];
        let (left, top) = (x as usize, y as usize);
        let (across, down) = (x - left as f32, y - top as f32);
        let row = |y| at(left, y) + across * (at(left + 1, y) - at(left, y));
        row(top) + down * (row(top + 1) - row(top))
    }
}
