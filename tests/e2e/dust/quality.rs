//! How near the truth the cleaning comes, and what it leaves alone.

use super::strip::{BLOSSOM, DustyFilm, FLOWER, TULIPS, Truth};
use crate::support::{Picture, Run};

const INPAINT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/e2e/dust/inpaint.py");
const MOST_CHANGED_PERCENT: f64 = 0.2;
const WHOLE_PICTURE: &str = "-l 7.2 -t 2.2 -x 23.6 -y 17.6";

#[test]
fn spoilt_pixels_come_near_the_truth_and_clean_ones_keep_their_bits() {
    let offset = "infrared-offset-mm = [0.07, -0.03]";
    for (stock, picture, most_error) in
        [("colour-negative", FLOWER, 0.025), ("slide", TULIPS, 0.03)]
    {
        let film = DustyFilm::new(stock, picture, 1200, "-l 9 -t 3 -x 16 -y 14", offset);
        let (dusty, cleaned, report) = film.cleaned("dusty");
        let truth = Truth::new(film.scan("clean"), &dusty);
        let (before, after) = (truth.error(&dusty), truth.error(&cleaned));
        let changed = truth.clean_changed(&dusty, &cleaned);
        println!("{stock}: {before:.3} to {after:.4}, {changed:.3} % changed, {report:?}");
        assert!(after < most_error && after < before / 6.0, "{stock}: {before} to {after}");
        assert!(changed <= MOST_CHANGED_PERCENT, "{stock}: {changed} %");
        assert_eq!(report.warnings, Vec::<String>::new());
        for (found, mm) in report.offset.into_iter().zip([0.07, -0.03]) {
            assert!((found - mm * 1200.0 / 25.4).abs() < 0.2, "{stock}: {:?}", report.offset);
        }
    }
}

#[test]
fn holes_edges_and_the_holder_are_not_taken_for_dust() {
    for (stock, holder) in [("colour-negative", "holder-slot-mm = 32"), ("slide", "")] {
        let film =
            DustyFilm::new(stock, BLOSSOM, 600, "", &format!("crooked-degrees = 1.5\n{holder}"));
        let (scan, _, report) = film.cleaned("clean");
        let percent = 100.0 * report.repaired_pixels as f64 / (scan.width * scan.height) as f64;
        assert!(percent < MOST_CHANGED_PERCENT / 10.0, "{stock}: {percent} %");
        assert_eq!(report.warnings, Vec::<String>::new());
    }
}

#[test]
fn silver_film_and_kodachrome_are_named_and_left_as_they_are() {
    for (stock, name) in [("black-and-white", "silver"), ("kodachrome", "Kodachrome")] {
        let (dusty, cleaned, report) = DustyFilm::new(stock, BLOSSOM, 300, "", "").cleaned("dusty");
        assert_eq!(cleaned, dusty);
        assert!(report.warnings.len() == 1 && report.warnings[0].contains(name), "{report:?}");
    }
}

#[test]
#[ignore = "needs Debian's python3-opencv"]
fn spoilt_pixels_are_5_db_better_than_opencvs_inpainting_with_the_true_mask() {
    let mut results = Vec::new();
    for (stock, picture, dpi, area) in [
        ("colour-negative", BLOSSOM, 1200, WHOLE_PICTURE),
        ("colour-negative", TULIPS, 1200, WHOLE_PICTURE),
        ("colour-negative", FLOWER, 2400, "-l 10 -t 3 -x 16 -y 14"),
        ("colour-negative", FLOWER, 4800, "-l 12 -t 6 -x 9 -y 9"),
        ("slide", BLOSSOM, 1200, WHOLE_PICTURE),
        ("slide", FLOWER, 2400, "-l 10 -t 3 -x 16 -y 14"),
    ] {
        let film = DustyFilm::new(stock, picture, dpi, area, "");
        let (dusty, cleaned, _) = film.cleaned("dusty");
        let truth = Truth::new(film.scan("clean"), &dusty);
        let mask = |x: usize, y: usize, _| f32::from(truth.is_spoilt[y * dusty.width + x]);
        Picture::from_fn(dusty.width, dusty.height, 1, mask).save(film.folder.path("mask.pgm"));
        dusty.save(film.folder.path("dusty.ppm"));
        Run::of(film.folder.watched("/usr/bin/python3").arg(INPAINT)).succeeded();
        let [telea, ns] =
            ["telea.ppm", "ns.ppm"].map(|it| truth.error(&Picture::load(film.folder.path(it))));
        let (own, changed) = (truth.error(&cleaned), truth.clean_changed(&dusty, &cleaned));
        let decibels = 20.0 * (telea.min(ns) / own).log10();
        println!(
            "{stock}, {picture}, {dpi} dpi: dusty {:.3}, Telea {telea:.3}, NS {ns:.3}, cleaned {own:.3}, {decibels:.1} dB better, {changed:.2} % changed",
            truth.error(&dusty)
        );
        results.push((decibels, changed));
    }
    assert!(results.iter().all(|it| it.0 >= 5.0 && it.1 <= MOST_CHANGED_PERCENT), "{results:?}");
}
