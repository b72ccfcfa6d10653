//! Where a frame lies in the scan.

/// A rectangle in pixels, where pixel n covers `n..n + 1`. Pairs are across and along.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FrameArea {
    pub centre: [f64; 2],
    pub size: [f64; 2],
    /// In radians, clockwise.
    pub angle: f64,
}

impl FrameArea {
    pub(in crate::film) fn whole(width: usize, height: usize) -> Self {
        let size = [width as f64, height as f64];
        Self { centre: size.map(|side| side / 2.0), size, angle: 0.0 }
    }

    /// The width and height of its picture.
    pub fn pixels(&self) -> [usize; 2] {
        self.size.map(|side| (side.round() as usize).max(1))
    }

    /// The place in the scan that lies so far from the frame's top left corner, along its sides.
    pub fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let (sine, cosine) = self.angle.sin_cos();
        let (x, y) = (x - self.size[0] / 2.0, y - self.size[1] / 2.0);
        [self.centre[0] + x * cosine - y * sine, self.centre[1] + x * sine + y * cosine]
    }

    /// Whether a place in the scan lies within this `part` of the frame, about its centre.
    pub(in crate::film) fn contains(&self, part: f64) -> impl Fn([usize; 2]) -> bool + use<> {
        let (Self { centre, size, .. }, (sine, cosine)) = (*self, self.angle.sin_cos());
        move |[x, y]| {
            let (x, y) = (x as f64 + 0.5 - centre[0], y as f64 + 0.5 - centre[1]);
            (x * cosine + y * sine).abs() < part * size[0] / 2.0
                && (y * cosine - x * sine).abs() < part * size[1] / 2.0
        }
    }

    pub(super) fn transposed(self) -> Self {
        let Self { centre: [x, y], size: [width, height], angle } = self;
        Self { centre: [y, x], size: [height, width], angle: -angle }
    }

    /// The same area in a picture that is `factor` times larger, with a size of whole pixels.
    /// One that is all but straight comes to lie on whole pixels, which are then copied untouched.
    pub(in crate::film) fn enlarged(self, factor: usize) -> Self {
        let size = self.size.map(|side| (side * factor as f64).round().max(1.0));
        let centre = self.centre.map(|at| at * factor as f64);
        // An overview cannot show a lean of less than half of one of its own pixels.
        if self.angle.abs() * self.size[0].max(self.size[1]) > 0.5 {
            return Self { centre, size, angle: self.angle };
        }
        let centre = [0, 1].map(|it| (centre[it] - size[it] / 2.0).round() + size[it] / 2.0);
        Self { centre, size, angle: 0.0 }
    }
}
