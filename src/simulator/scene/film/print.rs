//! The strip as the lens sees it, with its infrared a little off and out of focus.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::strip::Strip;
use crate::error::Result;
use crate::simulator::film_settings::FilmSettings;
use crate::simulator::scene::colour::{Bands, INFRARED};
use crate::simulator::scene::drawing::Point;
use crate::simulator::scene::sheet::{Print, RowWeights};

/// Each of the sensor's rows comes to the same row of film in turn, so this many are kept.
const KEPT_ROWS: usize = 256;

/// Weights for the pixels from some distance away on.
struct Kernel {
    first: isize,
    weights: Vec<f32>,
}

impl Kernel {
    /// Moves a picture on by `offset` pixels, and blurs it by a Gaussian of this `deviation`.
    fn new(offset: f64, deviation: f64) -> Self {
        const REACH: f64 = 3.0;
        let points = 16 + (REACH * deviation) as i32;
        let first = (-offset - REACH * deviation).floor();
        let mut weights = vec![0.0; (2.0 * REACH * deviation) as usize + 3];
        for point in -points..=points {
            let deviations = REACH * f64::from(point) / f64::from(points);
            let weight = (-deviations * deviations / 2.0).exp();
            let place = (deviations * deviation - offset - first).max(0.0);
            weights[place as usize] += (weight * (1.0 - place.fract())) as f32;
            weights[place as usize + 1] += (weight * place.fract()) as f32;
        }
        let total: f32 = weights.iter().sum();
        Self { first: first as isize, weights: weights.iter().map(|it| it / total).collect() }
    }

    /// The pixels, of `count`, that show at one, each with its weight.
    fn taps(&self, pixel: usize, count: usize) -> impl Iterator<Item = (usize, f32)> {
        let sources = (self.first..).map(move |it| pixel.saturating_add_signed(it).min(count - 1));
        sources.zip(self.weights.iter().copied())
    }
}

pub struct FilmPrint {
    size: [usize; 2],
    strip: Strip,
    /// Across and along.
    infrared: [Kernel; 2],
    rows: Mutex<BTreeMap<usize, Vec<Bands>>>,
}

impl FilmPrint {
    /// The strip on a bed of `size_mm`, in pixels of `pitch_mm`.
    pub fn new(settings: &FilmSettings, size_mm: Point, pitch_mm: f64, seed: u64) -> Result<Self> {
        let blur = settings.infrared_blur_mm.0 / pitch_mm;
        Ok(Self {
            size: size_mm.map(|mm| (mm / pitch_mm).round().max(1.0) as usize),
            strip: Strip::new(settings, pitch_mm, seed)?,
            infrared: settings.infrared_offset_mm.map(|mm| Kernel::new(mm.0 / pitch_mm, blur)),
            rows: Mutex::default(),
        })
    }

    /// Adds a row's bands, each with its weight, to `sums`, which begin at the column `first`.
    fn add_row(&self, row: usize, weights: Bands, first: usize, sums: &mut [f32]) {
        let mut rows = self.rows.lock().unwrap_or_else(PoisonError::into_inner);
        if rows.len() >= KEPT_ROWS && !rows.contains_key(&row) {
            let furthest = rows.keys().copied().max_by_key(|kept| kept.abs_diff(row));
            rows.remove(&furthest.unwrap_or_default());
        }
        let pixels = rows.entry(row).or_insert_with(|| self.strip.row(row, self.size[0]));
        for (sum, pixel) in sums.iter_mut().zip(&pixels[first..]) {
            *sum += (0..4).map(|band| pixel[band] * weights[band]).sum::<f32>();
        }
    }
}

impl Print for FilmPrint {
    fn size(&self) -> [usize; 2] {
        self.size
    }

    fn blend(&self, rows: &RowWeights, spectrum: Bands, columns: Range<usize>, blend: &mut [f32]) {
        let rows = (rows.first..).zip(&rows.weights);
        let [red, green, blue, infrared] = spectrum;
        blend.fill(0.0);
        if red + green + blue > 0.0 {
            for (row, weight) in rows.clone() {
                let weights = [red, green, blue, 0.0].map(|part| part * weight);
                self.add_row(row, weights, columns.start, blend);
            }
        }
        if infrared == 0.0 {
            return;
        }
        let [across, along] = &self.infrared;
        let mut sources = BTreeMap::<usize, Bands>::new();
        for (row, weight) in rows {
            for (source, tap) in along.taps(row, self.size[1]) {
                sources.entry(source).or_default()[INFRARED] += infrared * weight * tap;
            }
        }
        let mut whole = vec![0.0; self.size[0]];
        sources.into_iter().for_each(|(row, weights)| self.add_row(row, weights, 0, &mut whole));
        for (sum, column) in blend.iter_mut().zip(columns) {
            *sum += across.taps(column, whole.len()).map(|(x, tap)| tap * whole[x]).sum::<f32>();
        }
    }
}
