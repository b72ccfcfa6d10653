use super::{DustReport, remove_dust};
use crate::error::ErrorKind;
use crate::film::store::PlaneStore;
use crate::line::{Channel, Dpi};
use crate::stop::Stop;

const SIZE: [usize; 2] = [400, 300];
const GRAIN: f32 = 0.1;

/// Evenly spread from -0.5 to 0.5.
fn noise(x: usize, y: usize, salt: u64) -> f32 {
    let bits = (x as u64 + ((y as u64) << 20) + (salt << 40)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((bits ^ bits >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 40) as f32 / 16_777_216.0 - 0.5
}

fn film(x: usize, y: usize) -> f32 {
    0.3 * (1.0 + GRAIN * noise(x, y, 0))
}

/// The light that passes discs, which lie 50 pixels apart.
fn discs([x, y]: [f32; 2], radius: f32, loss: f32) -> f32 {
    let distance = (x.rem_euclid(50.0) - 25.0).hypot(y.rem_euclid(50.0) - 25.0);
    1.0 - loss * (0.5 + (radius - distance) / 2.0).clamp(0.0, 1.0)
}

fn store([width, height]: [usize; 2], planes: [&dyn Fn(usize, usize) -> f32; 2]) -> PlaneStore {
    let mut store = PlaneStore::create(width, height, &[Channel::Grey, Channel::Infrared]).unwrap();
    for (number, plane) in planes.into_iter().enumerate() {
        let samples: Vec<f32> =
            (0..width * height).map(|it| plane(it % width, it / width)).collect();
        store.write(number, 0, &samples).unwrap();
    }
    store
}

fn clean(mut store: PlaneStore) -> (Vec<f32>, DustReport) {
    let report = remove_dust(&mut store, Some(Dpi(2400.0)), &Stop::default()).unwrap();
    let mut grey = Vec::new();
    store.read(0, 0..store.height(), &mut grey).unwrap();
    (grey, report)
}

/// The cleaned and the true light of the pixels that discs cover wholly. The infrared is unevenly
/// lit, lies several pixels off and is 0.5 % larger.
fn under_discs(radius: f32, loss: f32) -> Vec<(f32, f32)> {
    let dust = |x: usize, y: usize| discs([x as f32, y as f32], radius, loss);
    let infrared = |x: usize, y: usize| {
        let place = [(x as f32 - 5.3) / 1.005, (y as f32 + 2.6) / 1.005];
        (0.5 + x as f32 / 1500.0) * discs(place, radius, loss) * (1.0 + 0.005 * noise(x, y, 1))
    };
    let (grey, _) = clean(store(SIZE, [&|x, y| film(x, y) * dust(x, y), &infrared]));
    let places = (0..grey.len()).map(|it| (it % SIZE[0], it / SIZE[0]));
    let covered = places.zip(grey).filter(|&((x, y), _)| dust(x, y) == 1.0 - loss);
    covered.map(|((x, y), light)| (light, film(x, y))).collect()
}

/// The root mean square of some differences in light, as a part of the grain's.
fn in_grains(differences: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = differences.len() as f32;
    (differences.map(|it| it * it).sum::<f32>() / count).sqrt() / (0.3 * GRAIN / 12f32.sqrt())
}

#[test]
fn the_grain_under_a_clear_speck_comes_back() {
    let error = in_grains(under_discs(6.0, 0.4).into_iter().map(|(found, truth)| found - truth));
    assert!(error < 0.5, "{error}");
}

#[test]
fn an_opaque_speck_is_filled_with_as_much_grain_as_lies_around_it() {
    let filled = under_discs(7.0, 1.0);
    let level = filled.iter().map(|(found, _)| found).sum::<f32>() / filled.len() as f32;
    assert!((level / 0.3).log10().abs() < 0.015, "{level}");
    let grain = in_grains(filled.into_iter().map(|(found, _)| found - level));
    assert!((0.8..1.3).contains(&grain), "{grain}");
}

#[test]
fn clean_film_keeps_every_bit() {
    let (grey, report) = clean(store(SIZE, [&film, &|x, y| 0.8 + 0.02 * noise(x, y, 1)]));
    assert!((0..).zip(grey).all(|(it, light)| light == film(it % SIZE[0], it / SIZE[0])));
    assert_eq!((report.repaired_pixels, report.warnings.len()), (0, 0));
}

#[test]
fn an_infrared_plane_with_no_light_or_too_much_is_named() {
    let dark = |x, y| 0.002 * noise(x, y, 1);
    for (infrared, cause) in [(&dark as &dyn Fn(_, _) -> _, "too dark"), (&|_, _| 1.0, "is blank")]
    {
        let (_, report) = clean(store(SIZE, [&film, infrared]));
        assert!(report.warnings.iter().any(|it| it.contains(cause)), "{report:?}");
        assert_eq!(report.repaired_pixels, 0);
    }
}

#[test]
fn pictures_of_any_size_with_dust_anywhere_give_numbers() {
    for size in [[1, 1], [1, 90], [90, 1], [7, 9], [33, 65], [130, 70]] {
        let dust = |x, y| if noise(x / 3, y / 3, 2) > 0.42 { -0.01 } else { 1.0 };
        let infrared = |x, y| dust(x, y) * (0.8 + 0.01 * noise(x, y, 1));
        let (grey, _) = clean(store(size, [&|x, y| film(x, y) * dust(x, y), &infrared]));
        assert!(grey.iter().all(|light| (-0.01..1.0).contains(light)), "{size:?}");
    }
}

#[test]
fn a_stop_is_heeded_and_a_picture_with_no_infrared_is_refused() {
    let stop = Stop::default();
    let mut colours = PlaneStore::create(4, 4, &Channel::COLOURS).unwrap();
    assert!(remove_dust(&mut colours, None, &stop).unwrap_err().to_string().contains("infrared"));
    stop.request();
    let cause = remove_dust(&mut store(SIZE, [&film, &film]), None, &stop).unwrap_err();
    assert_eq!(cause.kind(), ErrorKind::Cancelled);
}
