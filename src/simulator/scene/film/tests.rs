use super::FilmPrint;
use super::emulsion::Emulsion;
use crate::simulator::film_settings::Stock;
use crate::simulator::scene::colour::INFRARED;
use crate::simulator::scene::sheet::{Print, RowWeights};

const PITCH_MM: f64 = 0.05;
const GREEN: usize = 1;

fn film(keys: &str) -> FilmPrint {
    FilmPrint::new(&toml::from_str(keys).unwrap(), [70.0, 130.0], PITCH_MM, 1).unwrap()
}

fn row(film: &FilmPrint, band: usize, along_mm: f64) -> Vec<f32> {
    let rows = RowWeights { first: (along_mm / PITCH_MM) as usize, weights: vec![1.0] };
    let mut row = vec![0.0; film.size()[0]];
    film.blend(&rows, std::array::from_fn(|it| f32::from(it == band)), 0..row.len(), &mut row);
    row
}

fn density(film: &FilmPrint, [across_mm, along_mm]: [f64; 2]) -> f32 {
    -row(film, GREEN, along_mm)[(across_mm / PITCH_MM) as usize].log10()
}

#[test]
fn the_colour_negative_follows_the_published_curves() {
    let emulsion = Emulsion::of(Stock::ColourNegative);
    // Kodak Gold 200: the logarithm of lux seconds, and the densities in red, green and blue.
    for (exposure, published) in [
        (-2.8, [0.26, 0.67, 0.97]),
        (-2.4, [0.31, 0.73, 1.01]),
        (-2.0, [0.46, 0.90, 1.18]),
        (-1.2, [0.89, 1.35, 1.70]),
        (-0.4, [1.33, 1.80, 2.17]),
        (0.8, [1.81, 2.29, 2.72]),
    ] {
        let layers = emulsion.develop([0.18 * 10f32.powf(exposure + 1.14); 3]);
        for (passed, published) in emulsion.transmittance(layers, [0.0; 3]).iter().zip(published) {
            assert!((-passed.log10() - published).abs() < 0.04, "{exposure}: {passed}");
        }
    }
}

#[test]
fn frames_holes_and_the_holder_lie_where_the_keys_put_them() {
    let film = film(
        "grain = 0\ncorner-mm = [3, 5]\nholder-slot-mm = 33\n\
         frames = [{ gap-mm = 1 }, { blank = true }, { gap-mm = 3.5 }]",
    );
    let is_base = |place| (density(&film, place) - 0.655).abs() < 0.001;
    for top in [6.0, 6.0 + 36.0 + 2.0 + 36.0 + 3.5] {
        for (outside, inside) in [
            ([20.0, top - 0.1], [20.0, top + 0.1]),
            ([20.0, top + 36.1], [20.0, top + 35.9]),
            ([8.4, top + 9.0], [8.6, top + 9.0]),
            ([32.6, top + 9.0], [32.4, top + 9.0]),
        ] {
            assert!(is_base(outside) && !is_base(inside), "{inside:?}");
        }
    }
    assert!(is_base([20.0, 60.0]), "the blank frame");
    assert_eq!(density(&film, [6.4, 5.0 + 2.5 * 4.75]), 0.0, "a hole");
    assert!(is_base([6.4, 5.0 + 3.0 * 4.75]), "between two holes");
    assert_eq!(density(&film, [20.0, 4.9]), 0.0, "before the strip");
    assert_eq!(density(&film, [3.9, 20.0]), f32::INFINITY, "the holder");
}

#[test]
fn a_crooked_strip_turns_clockwise_about_its_centre() {
    let film = film("format = '6x9'\nframes = [{}]\ncorner-mm = [4, 4]\ncrooked-degrees = 2");
    let edge = |along| row(&film, GREEN, along).iter().position(|&it| it < 0.6).unwrap() as f64;
    assert!((edge(50.0) * PITCH_MM - 4.0).abs() < 0.1);
    assert!((edge(10.0) * PITCH_MM - 4.0 - 40.0 * 2f64.to_radians().tan()).abs() < 0.1);
}

#[test]
fn dust_only_takes_light_from_the_same_film() {
    let (clean, dusty) = (film(""), film("specks-per-cm2 = 40\nscratches = 2"));
    let rows = |film| (400..800).flat_map(move |it| row(film, GREEN, f64::from(it) * PITCH_MM));
    let parts: Vec<f32> = rows(&dusty).zip(rows(&clean)).map(|(a, b)| a / b).collect();
    let share = |test: fn(f32) -> bool| {
        parts.iter().filter(|&&part| test(part)).count() as f64 / parts.len() as f64
    };
    assert_eq!(share(|part| part > 1.0), 0.0);
    assert!(share(|part| part == 1.0) > 0.98);
    assert!(share(|part| part < 0.1) > 0.0 && share(|part| (0.5..0.9).contains(&part)) > 0.0);
}

#[test]
fn infrared_lies_off_by_its_offset() {
    let film = film("grain = 0\ncorner-mm = [1, 0]\ninfrared-offset-mm = [0.12, 0]");
    let (row, base) = (row(&film, INFRARED, 9.6), 10f32.powf(-0.05));
    let bare: f32 = row[..40].iter().map(|passed| (passed - base) / (1.0 - base)).sum();
    assert!((f64::from(bare) * PITCH_MM - 1.12).abs() < 0.002, "{bare}");
}
