//! Reads one frame from the store row by row, and turns it straight.

use std::ops::Range;

use super::area::FrameArea;
use crate::error::Result;
use crate::film::store::{PlaneStore, StoredRun};
use crate::isa::{greater, lesser, vectorised};

/// The pixels that a cubic filter reads each way. The second is the one at or before the place.
const TAPS: usize = 4;

pub struct Cutter<'a> {
    store: &'a PlaneStore,
    area: FrameArea,
    next_row: usize,
    /// `None` for a frame that lies on whole pixels.
    turning: Option<Turning>,
}

/// An output row is a slanted line through the scan. It is first sampled at each column of the
/// scan that it crosses, and then resampled along itself.
struct Turning {
    /// The columns of the scan that the frame touches. Those beyond its edge repeat that.
    columns: Range<isize>,
    /// For each plane, the latest rows of those columns. Row n is kept at n modulo their number.
    rings: Vec<Vec<Vec<f32>>>,
    next_unread: Option<isize>,
    down: Filter,
    along: Filter,
    line: Vec<f32>,
}

/// Catmull-Rom weights for evenly spaced places.
#[derive(Default)]
struct Filter {
    /// The places that share one whole part, with that part.
    runs: Vec<(Range<usize>, isize)>,
    weights: [Vec<f32>; TAPS],
}

impl<'a> Cutter<'a> {
    /// Gives the store's first `planes`.
    pub fn new(store: &'a PlaneStore, planes: usize, area: FrameArea) -> Self {
        let turning = (area.angle != 0.0).then(|| Turning::new(&area, planes));
        Self { store, area, next_row: 0, turning }
    }

    /// Makes each of `planes` the frame's next row.
    pub fn read_row(&mut self, planes: &mut [Vec<f32>]) -> Result<()> {
        let [width, _] = self.area.pixels();
        planes.iter_mut().for_each(|plane| plane.resize(width, 0.0));
        // From here on, a pixel's middle lies at its own number.
        let first = self.area.place([0.5, self.next_row as f64 + 0.5]).map(|at| at - 0.5);
        self.next_row += 1;
        match &mut self.turning {
            Some(turning) => turning.read_row(self.store, first, self.area.angle, planes),
            None => planes.iter_mut().enumerate().try_for_each(|(plane, row)| {
                read_clamped(self.store, plane, first.map(|at| at.round() as isize), row)
            }),
        }
    }
}

impl Turning {
    fn new(area: &FrameArea, planes: usize) -> Self {
        let (sine, cosine) = area.angle.sin_cos();
        let reach = (area.size[0] * cosine + area.size[1] * sine.abs()) / 2.0 + 2.0 * TAPS as f64;
        let columns = (area.centre[0] - reach) as isize..(area.centre[0] + reach) as isize + 1;
        let rows = (area.size[0] * sine.abs()) as usize + 2 * TAPS;
        Self {
            rings: vec![vec![vec![0.0; columns.len()]; rows]; planes],
            columns,
            next_unread: None,
            down: Filter::default(),
            along: Filter::default(),
            line: Vec::new(),
        }
    }

    fn read_row(
        &mut self,
        store: &PlaneStore,
        [x, y]: [f64; 2],
        angle: f64,
        planes: &mut [Vec<f32>],
    ) -> Result<()> {
        let (width, left) = (planes[0].len(), x.floor() - 1.0);
        let crossed = (width as f64 * angle.cos()) as usize + TAPS + 1;
        self.down.set(y + (left - x) * angle.tan(), angle.tan(), crossed);
        self.along.set(x - left, angle.cos() - 1.0, width);
        self.line.resize(crossed, 0.0);

        let rows = self.down.runs.iter().map(|&(_, row)| row);
        let (top, bottom) = (rows.clone().min().unwrap_or(0) - 1, rows.max().unwrap_or(0) + 3);
        let slots = self.rings[0].len() as isize;
        let slot = |row: isize| row.rem_euclid(slots) as usize;
        for row in self.next_unread.replace(bottom).unwrap_or(top)..bottom {
            for (plane, ring) in self.rings.iter_mut().enumerate() {
                read_clamped(store, plane, [self.columns.start, row], &mut ring[slot(row)])?;
            }
        }

        let skipped = (left as isize - self.columns.start) as usize;
        for (ring, out) in self.rings.iter().zip(planes) {
            self.down.run(&mut self.line, |first, row| &ring[slot(row)][skipped + first..]);
            self.along.run(out, |first, shift| &self.line[first.wrapping_add_signed(shift)..]);
        }
        Ok(())
    }
}

impl Filter {
    /// For `count` places, from `first` on and `step` apart.
    fn set(&mut self, first: f64, step: f64, count: usize) {
        self.runs.clear();
        self.weights.iter_mut().for_each(|weights| weights.resize(count, 0.0));
        let mut start = 0;
        while start < count {
            let place = first + start as f64 * step;
            let part = place - place.floor();
            let room = if step > 0.0 { 1.0 - part } else { part };
            let end = start + ((room / step.abs()) as usize).clamp(1, count - start);
            let [a, b, c, d] = self.weights.each_mut().map(|weights| &mut weights[start..end]);
            vectorised(
                #[inline(always)]
                || {
                    for (index, (((a, b), c), d)) in (0..).zip(a.iter_mut().zip(b).zip(c).zip(d)) {
                        let t = part as f32 + index as f32 * step as f32;
                        *a = ((-0.5 * t + 1.0) * t - 0.5) * t;
                        *b = (1.5 * t - 2.5) * t * t + 1.0;
                        *c = ((-1.5 * t + 2.0) * t + 0.5) * t;
                        *d = (0.5 * t - 0.5) * t * t;
                    }
                },
            );
            self.runs.push((start..end, place.floor() as isize));
            start = end;
        }
    }

    /// `samples` gives those that lie at a whole place, from one output on.
    fn run<'a>(&self, out: &mut [f32], samples: impl Fn(usize, isize) -> &'a [f32]) {
        for (run, whole) in &self.runs {
            let [a, b, c, d] = [-1, 0, 1, 2].map(|tap| samples(run.start, whole + tap));
            let [wa, wb, wc, wd] = self.weights.each_ref().map(|weights| &weights[run.start..]);
            let out = &mut out[run.clone()];
            vectorised(
                #[inline(always)]
                move || {
                    let count = out.len();
                    let (a, b, c, d) = (&a[..count], &b[..count], &c[..count], &d[..count]);
                    let (wa, wb, wc, wd) = (&wa[..count], &wb[..count], &wc[..count], &wd[..count]);
                    for x in 0..count {
                        let cubic = wa[x] * a[x] + wb[x] * b[x] + wc[x] * c[x] + wd[x] * d[x];
                        // A dense pixel that undershot towards 0 would print as a white spark.
                        out[x] = greater(cubic, 0.75 * lesser(b[x], c[x]));
                    }
                },
            );
        }
    }
}

/// Fills `samples` from a place on, repeating the scan's edge beyond it.
fn read_clamped(
    store: &PlaneStore,
    plane: usize,
    [column, row]: [isize; 2],
    samples: &mut [f32],
) -> Result<()> {
    let row = row.clamp(0, store.height() as isize - 1) as usize;
    let first = column.clamp(0, store.width() as isize - 1) as usize;
    let before = ((-column).max(0) as usize).min(samples.len() - 1);
    let end = samples.len().min(before + store.width() - first);
    store.read_runs(
        plane,
        &mut [StoredRun { row, column: first, samples: &mut samples[before..end] }],
    )?;
    let (left, right) = (samples[before], samples[end - 1]);
    samples[..before].fill(left);
    samples[end..].fill(right);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::line::Channel;

    #[test]
    fn a_crooked_frame_comes_out_straight() {
        let light = |[x, y]: [f64; 2]| (2.0 + (0.3 * x).sin() * (0.2 * y).cos()) as f32;
        let mut store = PlaneStore::create(400, 120, &[Channel::Grey]).unwrap();
        let middles = (0..400 * 120).map(|it| [it % 400, it / 400].map(|at| f64::from(at) + 0.5));
        store.write(0, 0, &middles.map(light).collect::<Vec<_>>()).unwrap();
        for degrees in [-5.0_f64, -0.3, 0.0, 0.02, 5.0] {
            let (sine, cosine) = degrees.to_radians().sin_cos();
            let area = FrameArea {
                centre: [200.0, 60.0],
                size: [360.0, 70.0],
                angle: degrees.to_radians(),
            };
            let (mut cutter, mut planes) = (Cutter::new(&store, 1, area), [Vec::new()]);
            for y in (0..70).map(|row| f64::from(row) - 34.5) {
                cutter.read_row(&mut planes).unwrap();
                for (x, cut) in (0..).map(|column| f64::from(column) - 179.5).zip(&planes[0]) {
                    let place = [200.0 + x * cosine - y * sine, 60.0 + x * sine + y * cosine];
                    assert!((cut - light(place)).abs() < 0.002, "{degrees} degrees, at {x}, {y}");
                }
            }
        }
    }
}
