//! Outlines each blemish, and measures the clean film around it.

use super::map::DustMap;
use super::surroundings::Surroundings;
use crate::measure::median;

/// A blemish goes on for as long as it stands this many deviations, and this density, above clean film.
const SKIRT_DEVIATIONS: f32 = 2.5;
const FAINTEST_SKIRT: f32 = 0.005;
/// Clean film is measured out to this many pixels from it.
const RING: usize = 3;
/// No film is taken to be smoother than this, from one pixel to the next.
const LEAST_ROUGHNESS: f32 = 0.003;

/// What is known of a pixel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cover {
    Unusable,
    Clean,
    Blemish,
}

/// One blemish, or the part of a long one that lies in some surroundings.
pub struct Speck {
    /// The pixels that it may have dimmed, in order.
    pub pixels: Vec<usize>,
    /// The clean pixels around it.
    pub ring: Vec<usize>,
    /// The ring's usual shade, which is 0 but for errors.
    pub clean_shade: f32,
}

pub struct Specks {
    pub covers: Vec<Cover>,
    /// Those that the group has a part of.
    pub own: Vec<Speck>,
}

/// The steps to the next pixel across, along and on each diagonal.
pub fn directions(width: usize) -> [usize; 4] {
    [1, width, width + 1, width - 1]
}

fn neighbours(at: usize, width: usize) -> impl Iterator<Item = usize> {
    directions(width).into_iter().flat_map(move |step| [at - step, at + step])
}

impl Specks {
    pub fn find(around: &Surroundings, map: &DustMap) -> Self {
        let (width, count) = (around.region.width, around.is_own.len());
        let skirt = FAINTEST_SKIRT.max(SKIRT_DEVIATIONS * map.noise);
        let cover = |at| if around.is_usable(at) { Cover::Clean } else { Cover::Unusable };
        let mut covers: Vec<Cover> = (0..count).map(cover).collect();
        let mut open: Vec<usize> =
            (0..count).filter(|&at| around.height[at] > map.threshold).collect();
        open.iter().for_each(|&at| covers[at] = Cover::Blemish);
        while let Some(at) = open.pop() {
            for next in neighbours(at, width) {
                if covers[next] == Cover::Clean {
                    covers[next] = Cover::Blemish;
                    open.extend((around.likely_height[next] > skirt).then_some(next));
                }
            }
        }

        // The number of the last speck that took each pixel, into itself or into its ring.
        let (mut takers, mut own) = (vec![0u32; count], Vec::new());
        for first in (0..count).filter(|&at| covers[at] == Cover::Blemish && around.is_own[at]) {
            if takers[first] != 0 {
                continue;
            }
            let number = own.len() as u32 + 1;
            takers[first] = number;
            let mut spread = |from: &[usize], cover: Cover| -> Vec<usize> {
                let next = from.iter().flat_map(|&at| neighbours(at, width));
                next.filter(|&at| {
                    covers[at] == cover && std::mem::replace(&mut takers[at], number) != number
                })
                .collect()
            };
            let (mut pixels, mut done) = (vec![first], 0);
            while done < pixels.len() {
                let next =
                    spread(&pixels[std::mem::replace(&mut done, pixels.len())..], Cover::Blemish);
                pixels.extend(next);
            }
            pixels.sort_unstable();
            let (mut ring, mut done) = (spread(&pixels, Cover::Clean), 0);
            for _ in 1..RING {
                let next = spread(&ring[std::mem::replace(&mut done, ring.len())..], Cover::Clean);
                ring.extend(next);
            }
            let mut shades: Vec<f32> = ring.iter().map(|&at| around.shade[at]).collect();
            own.push(Speck { pixels, ring, clean_shade: median(&mut shades) });
        }
        Self { covers, own }
    }

    /// The mean square of the change in `value` over each of the [`directions`], around a speck.
    pub fn roughness(&self, speck: &Speck, width: usize, value: impl Fn(usize) -> f32) -> [f32; 4] {
        directions(width).map(|step| {
            let pairs = speck.ring.iter().filter(|&&at| self.covers[at + step] == Cover::Clean);
            let (sum, count) = pairs.fold((0.0, 0.0), |(sum, count): (f32, f32), &at| {
                (sum + (value(at + step) - value(at)).powi(2), count + 1.0)
            });
            (sum / count.max(1.0)).max(LEAST_ROUGHNESS.powi(2))
        })
    }
}
