//! A small picture of one value a pixel, held in memory.

use std::ops::{Index, IndexMut};

/// Its pixels are numbered row after row.
#[derive(Clone)]
pub struct Grid<T> {
    pub width: usize,
    pub height: usize,
    pub values: Vec<T>,
}

impl<T: Copy> Grid<T> {
    pub fn from_fn(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let mut values = Vec::with_capacity(width * height);
        (0..height).for_each(|y| values.extend((0..width).map(|x| value(x, y))));
        Self { width, height, values }
    }

    /// A grid of the same size, from each pixel's number.
    pub fn like<U>(&self, value: impl FnMut(usize) -> U) -> Grid<U> {
        Grid { width: self.width, height: self.height, values: self.pixels().map(value).collect() }
    }

    pub fn pixels(&self) -> std::ops::Range<usize> {
        0..self.values.len()
    }

    pub fn at(&self, x: usize, y: usize) -> T {
        self.values[y * self.width + x]
    }

    pub fn row(&self, y: usize) -> &[T] {
        &self.values[y * self.width..][..self.width]
    }

    pub fn place(&self, pixel: usize) -> [usize; 2] {
        [pixel % self.width, pixel / self.width]
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.height, self.width, |x, y| self.at(y, x))
    }
}

impl<T> Index<usize> for Grid<T> {
    type Output = T;

    fn index(&self, pixel: usize) -> &T {
        &self.values[pixel]
    }
}

impl<T> IndexMut<usize> for Grid<T> {
    fn index_mut(&mut self, pixel: usize) -> &mut T {
        &mut self.values[pixel]
    }
}

impl Grid<bool> {
    /// Also set wherever a set pixel lies within `reach` pixels each way.
    pub fn grown(&self, reach: usize) -> Self {
        let spread = |to: &mut [bool], from: &[bool], step: usize| {
            for shift in (1..=reach).map(|count| (count * step).min(from.len())) {
                to[shift..].iter_mut().zip(from).for_each(|(to, from)| *to |= from);
                to.iter_mut().zip(&from[shift..]).for_each(|(to, from)| *to |= from);
            }
        };
        let mut across = self.clone();
        for (y, row) in across.values.chunks_mut(self.width).enumerate() {
            spread(row, self.row(y), 1);
        }
        let mut both = across.clone();
        spread(&mut both.values, &across.values, self.width);
        both
    }

    /// The pixels of each connected patch of set ones.
    pub fn patches(mut self) -> impl Iterator<Item = Vec<usize>> {
        let mut seed = 0;
        std::iter::from_fn(move || {
            seed += self.values[seed..].iter().position(|&is_set| is_set)?;
            self[seed] = false;
            let (mut patch, mut next) = (vec![seed], 0);
            while let Some(&pixel) = patch.get(next) {
                next += 1;
                for neighbour in self.neighbours(pixel, 1) {
                    if std::mem::take(&mut self[neighbour]) {
                        patch.push(neighbour);
                    }
                }
            }
            Some(patch)
        })
    }

    /// The pixels that lie `distance` to the left, right, top and bottom, as far as there are any.
    pub fn neighbours(&self, pixel: usize, distance: usize) -> impl Iterator<Item = usize> + use<> {
        let ([x, y], rows) = (self.place(pixel), distance * self.width);
        let before = [(x >= distance, distance), (y >= distance, rows)];
        let after = [(x + distance < self.width, distance), (y + distance < self.height, rows)];
        let before = before.map(|(exists, step)| exists.then(|| pixel - step));
        let after = after.map(|(exists, step)| exists.then(|| pixel + step));
        before.into_iter().chain(after).flatten()
    }
}
