//! One capture of a real photograph, through a sensor with noise and an uneven response.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::support::{Folder, Picture, small_photograph};

pub const WIDTH: usize = 96;
pub const LINES: usize = 80;
/// A count of a 16-bit picture, with room for the rounding of single precision.
pub const COUNT: f64 = 1.01 / 65535.0;

/// Samples in C's order: lines, pixels and colours.
#[derive(Clone)]
pub struct Counts {
    pub shape: [usize; 3],
    pub samples: Vec<u16>,
}

impl Counts {
    pub fn from_fn(shape: [usize; 3], sample: impl Fn(usize, usize, usize) -> u16) -> Self {
        let [lines, width, colours] = shape;
        let at = |index: usize| {
            sample(index / colours / width, index / colours % width, index % colours)
        };
        Self { shape, samples: (0..lines * width * colours).map(at).collect() }
    }

    pub fn at(&self, y: usize, x: usize, colour: usize) -> u16 {
        self.samples[(y * self.shape[1] + x) * self.shape[2] + colour]
    }

    pub fn colour(&self, colour: usize) -> Self {
        Self::from_fn([self.shape[0], self.shape[1], 1], |y, x, _| self.at(y, x, colour))
    }

    pub fn lines(&self, top: usize, count: usize) -> Self {
        Self::from_fn([count, self.shape[1], self.shape[2]], |y, x, c| self.at(top + y, x, c))
    }

    /// The colours as grey lines: in turn, side by side, or plane after plane.
    pub fn by_line(&self) -> Self {
        Self::from_fn([3 * self.shape[0], self.shape[1], 1], |y, x, _| self.at(y / 3, x, y % 3))
    }

    pub fn side_by_side(&self) -> Self {
        let [lines, width, _] = self.shape;
        Self::from_fn([lines, 3 * width, 1], |y, x, _| self.at(y, x % width, x / width))
    }

    pub fn planar(&self) -> Self {
        let [lines, width, _] = self.shape;
        Self::from_fn([3 * lines, width, 1], |y, x, _| self.at(y % lines, x, y / lines))
    }

    pub fn bytes<const N: usize>(&self, store: impl Fn(u16) -> [u8; N]) -> Vec<u8> {
        self.samples.iter().copied().flat_map(store).collect()
    }

    pub fn picture(&self) -> Picture {
        let [lines, width, colours] = self.shape;
        Picture::from_fn(width, lines, colours, |x, y, c| fraction(self.at(y, x, c)))
    }
}

pub fn fraction(count: u16) -> f32 {
    f32::from(count) / 65535.0
}

/// From -1 to 1, and always the same for the same key.
fn scatter(key: impl Hash) -> f32 {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    f32::from(hasher.finish() as u16) / 32768.0 - 1.0
}

pub fn original() -> Picture {
    small_photograph().shrunk(4)
}

/// The counts for `light`, from pixels whose gains differ by 8 % and whose blacks by 300 counts.
pub fn sensed(shape: [usize; 3], light: impl Fn(usize, usize, usize) -> f32) -> Counts {
    Counts::from_fn(shape, |y, x, c| {
        let (black, gain) = (2000.0 + 300.0 * scatter((x, c, 0)), 1.0 + 0.08 * scatter((x, c, 1)));
        let noise = 60.0 * scatter((x, y, c, shape[0]));
        (black + gain * (52_000.0 - 6000.0 * c as f32) * light(y, x, c) + noise) as u16
    })
}

/// The raw lines and their references, with the names that their files have.
pub fn capture() -> [(&'static str, Counts); 3] {
    let original = original();
    [
        ("raw", sensed([LINES, WIDTH, 3], |y, x, c| original.at(x, y, c))),
        ("dark", sensed([12, WIDTH, 3], |_, _, _| 0.0)),
        ("white", sensed([18, WIDTH, 3], |_, _, _| 0.9)),
    ]
}

/// The linear picture that `process` makes, and all that it said.
#[track_caller]
pub fn processed(folder: &Folder, arguments: &str) -> (Picture, String) {
    let run = folder.tool(&format!("process {arguments} --encoding Linear --depth 16 -o out.pnm"));
    assert_eq!(run.status, Some(0), "{arguments}: {}", run.stderr);
    (Picture::load(folder.path("out.pnm")), run.stderr)
}
