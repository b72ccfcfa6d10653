//! Whether a picture is an expected one that has detail all over, band of rows by band.

use std::ops::Range;

use crate::support::Picture;

const BAND_ROWS: usize = 32;
/// The slopes of the expected picture need this many neighbours.
const REACH: usize = 2;

/// Differences of samples are in parts of white, and places in pixels.
#[derive(Clone, Copy, Debug)]
pub struct Allowed {
    /// The part by which a colour may be too bright or too dark, and the same against the others.
    pub level: f64,
    pub balance: f64,
    /// Across the line and along the travel: of the picture, and of one colour or tap against
    /// another.
    pub place: [f64; 2],
    pub registration: [f64; 2],
    /// Of what then remains: a column's mean, a row's root mean square, and any sample.
    pub column: f64,
    pub row: f64,
    pub sample: f64,
    /// Columns at each side that are not judged, beyond [`REACH`], since they lack neighbours.
    pub margin: usize,
}

/// One band of one channel, as the expected one made brighter and moved.
struct Fit {
    gain: f64,
    shift: [f64; 2],
    /// How far the odd columns lie along from the even ones.
    stagger: f64,
    rest: Vec<f64>,
}

impl Fit {
    fn new(
        picture: &Picture,
        expected: &Picture,
        area: [&Range<usize>; 2],
        channel: usize,
    ) -> Self {
        let (mut terms, mut samples) = (Vec::new(), Vec::new());
        for y in area[1].clone() {
            for x in area[0].clone() {
                let at = |x, y| f64::from(expected.at(x, y, channel));
                let across = 8.0 * (at(x + 1, y) - at(x - 1, y)) - at(x + 2, y) + at(x - 2, y);
                let along = 8.0 * (at(x, y + 1) - at(x, y - 1)) - at(x, y + 2) + at(x, y - 2);
                let side = (x % 2) as f64 - 0.5;
                terms.push([at(x, y), across / 12.0, along / 12.0, side * along / 12.0]);
                samples.push(f64::from(picture.at(x, y, channel)));
            }
        }
        let dot = |a: [f64; 4], b: [f64; 4]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
        let products = [0, 1, 2, 3].map(|one| {
            [0, 1, 2, 3].map(|two| terms.iter().map(|it| it[one] * it[two]).sum::<f64>())
        });
        let wanted = [0, 1, 2, 3]
            .map(|n| terms.iter().zip(&samples).map(|(it, sample)| it[n] * sample).sum::<f64>());
        // Least squares, one term at a time until all have settled.
        let mut weights = [0.0; 4];
        for n in (0..4).cycle().take(120) {
            weights[n] += (wanted[n] - dot(products[n], weights)) / products[n][n].max(1e-6);
        }
        let rest = terms.iter().zip(samples).map(|(&it, sample)| sample - dot(it, weights));
        let [gain, across, along, stagger] = weights;
        Self {
            gain,
            shift: [-across / gain, -along / gain],
            stagger: -stagger / gain,
            rest: rest.collect(),
        }
    }
}

/// Each way in which the picture is wrong, at its worst.
pub fn faults(picture: &Picture, expected: &Picture, allowed: &Allowed) -> Vec<String> {
    if (picture.size(), picture.channels) != (expected.size(), expected.channels) {
        return vec![format!("it is {picture:?}, not {expected:?}")];
    }
    let mut worst: Vec<(&str, f64, String)> = Vec::new();
    let mut check = |what: &'static str, error: f64, most: f64, place: &dyn Fn() -> String| {
        let excess = if error.is_nan() { f64::INFINITY } else { error.abs() / most };
        if excess > 1.0 && worst.iter().all(|it| it.0 != what || it.1 < excess) {
            worst.retain(|it| it.0 != what);
            let text = format!("{what} is out by {error:.4} {}, of {most:.4} allowed", place());
            worst.push((what, excess, text));
        }
    };
    let columns = REACH + allowed.margin..picture.width - REACH - allowed.margin;
    let (width, height) = (columns.len(), picture.height - 2 * REACH);
    let bands = height.div_ceil(BAND_ROWS);
    let mut means = vec![vec![0.0; width]; picture.channels];
    for band in 0..bands {
        let rows = REACH + band * height / bands..REACH + (band + 1) * height / bands;
        let fit = |channel| Fit::new(picture, expected, [&columns, &rows], channel);
        let fits: Vec<Fit> = (0..picture.channels).map(fit).collect();
        let middle = &fits[fits.len() / 2];
        for (channel, fit) in fits.iter().enumerate() {
            let here = || format!("in rows {rows:?} of channel {channel}");
            check("the level", fit.gain - 1.0, allowed.level, &here);
            check("the balance", fit.gain / middle.gain - 1.0, allowed.balance, &here);
            for (axis, what) in ["the place across", "the place along"].into_iter().enumerate() {
                check(what, fit.shift[axis], allowed.place[axis], &here);
                let apart = fit.shift[axis] - middle.shift[axis];
                check("the registration", apart, allowed.registration[axis], &here);
            }
            check("the stagger", fit.stagger, allowed.registration[1], &here);
            for (y, row) in rows.clone().zip(fit.rest.chunks(width)) {
                let power = row.iter().map(|it| it * it).sum::<f64>() / width as f64;
                check("a row", power.sqrt(), allowed.row, &|| format!("at {y} in {channel}"));
                for (x, (rest, mean)) in columns.clone().zip(row.iter().zip(&mut means[channel])) {
                    *mean += rest / height as f64;
                    let here = || format!("at {x}, {y} in {channel}");
                    check("a sample", *rest, allowed.sample, &here);
                }
            }
        }
    }
    for (channel, means) in means.iter().enumerate() {
        for (x, &mean) in columns.clone().zip(means) {
            check("a column", mean, allowed.column, &|| format!("at {x} in {channel}"));
        }
    }
    worst.into_iter().map(|(.., text)| text).collect()
}

/// The ways of spoiling the expected picture that would pass.
pub fn unseen_faults(expected: &Picture, allowed: &Allowed) -> Vec<&'static str> {
    assert_eq!(faults(expected, expected, allowed), [""; 0]);
    let Picture { width, height, channels, .. } = *expected;
    let at = |x, y, c| expected.at(x, y, c);
    let passes = |sample: &dyn Fn(usize, usize, usize) -> f32| {
        faults(&Picture::from_fn(width, height, channels, sample), expected, allowed).is_empty()
    };
    let (is_colour, middle) = (channels == 3, [width / 2, height / 2]);
    let spoilt = [
        ("black", passes(&|_, _, _| 0.0)),
        ("NaN", passes(&|x, y, c| if [x, y] == middle { f32::NAN } else { at(x, y, c) })),
        ("dark", passes(&|x, y, c| 0.85 * at(x, y, c))),
        ("mirrored", passes(&|x, y, c| at(width - 1 - x, y, c))),
        ("upside down", passes(&|x, y, c| at(x, height - 1 - y, c))),
        ("swapped", is_colour && passes(&|x, y, c| at(x, y, 2 - c))),
        ("moved across", passes(&|x, y, c| at(x.saturating_sub(1), y, c))),
        ("moved along", passes(&|x, y, c| at(x, y.saturating_sub(2), c))),
        ("fringed", is_colour && passes(&|x, y, c| at(x, y.saturating_sub(c / 2), c))),
        ("staggered", passes(&|x, y, c| at(x, y.saturating_sub(x % 2 * 2), c))),
        ("striped", passes(&|x, y, c| if x == middle[0] { 0.5 } else { 1.0 } * at(x, y, c))),
        ("uneven", passes(&|x, y, c| (0.92 + 0.16 * (x % 2) as f32) * at(x, y, c))),
        ("banded", passes(&|x, y, c| if y == middle[1] { 0.5 } else { 1.0 } * at(x, y, c))),
    ];
    spoilt.into_iter().filter(|(_, passes)| *passes).map(|(name, _)| name).collect()
}

pub fn mirrored(picture: &Picture) -> Picture {
    let Picture { width, height, channels, .. } = *picture;
    Picture::from_fn(width, height, channels, |x, y, c| picture.at(width - 1 - x, y, c))
}
