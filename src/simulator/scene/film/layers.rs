//! One frame's developed picture, as the densities of its layers.

use super::emulsion::Emulsion;
use crate::simulator::scene::colour::Rgb;
use crate::simulator::scene::drawing::Point;

pub struct Layers {
    size: [usize; 2],
    /// How many pixels span the frame. The last of `size` may reach beyond it.
    span: Point,
    densities: Vec<Rgb>,
}

impl Layers {
    /// Develops a scene of `size` pixels. One much finer than `raster` is first averaged down,
    /// so that it does not alias.
    pub fn develop(
        emulsion: &Emulsion,
        size: [usize; 2],
        raster: Point,
        stops: f64,
        light: impl Fn(usize, usize) -> Rgb,
    ) -> Self {
        let steps = [0, 1].map(|axis| ((size[axis] as f64 / raster[axis]) as usize).max(1));
        let reduced = [0, 1].map(|axis| size[axis].div_ceil(steps[axis]));
        let block =
            |axis: usize, at: usize| at * steps[axis]..((at + 1) * steps[axis]).min(size[axis]);
        let gain = stops.exp2() as f32;
        let pixel = |index: usize| {
            let (columns, rows) = (block(0, index % reduced[0]), block(1, index / reduced[0]));
            let weight = gain / (columns.len() * rows.len()) as f32;
            let lights = rows.flat_map(|y| columns.clone().map(move |x| (x, y)));
            emulsion.develop(lights.fold([0.0; 3], |sum, (x, y)| {
                let light = light(x, y);
                [0, 1, 2].map(|layer| sum[layer] + weight * light[layer])
            }))
        };
        Self {
            size: reduced,
            span: [0, 1].map(|axis| size[axis] as f64 / steps[axis] as f64),
            densities: (0..reduced[0] * reduced[1]).map(pixel).collect(),
        }
    }

    /// The densities at these fractions of the frame's width and length.
    pub fn at(&self, fractions: Point) -> Rgb {
        let [(left, right, across), (top, bottom, along)] = [0, 1].map(|axis| {
            let last = self.size[axis] - 1;
            let place = (fractions[axis] * self.span[axis] - 0.5).clamp(0.0, last as f64);
            let first = place as usize;
            (first, (first + 1).min(last), (place - first as f64) as f32)
        });
        let row = |y: usize| {
            let row = &self.densities[y * self.size[0]..];
            mix(row[left], row[right], across)
        };
        mix(row(top), row(bottom), along)
    }
}

/// The colour that lies a `part` of the way between two.
pub fn mix(from: Rgb, to: Rgb, part: f32) -> Rgb {
    [0, 1, 2].map(|layer| from[layer] + (to[layer] - from[layer]) * part)
}
