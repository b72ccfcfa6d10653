//! Dense slides: several exposures, and exposure in stops.

use crate::support::*;

/// The densities of the wedge's steps, which lie side by side across the line.
const DENSITIES: [f64; 13] = [0.0, 0.3, 0.6, 0.9, 1.2, 1.5, 1.8, 2.1, 2.4, 2.7, 3.0, 3.3, 3.6];
const STEP_PX: usize = 40;
const FILM: &str = "source = 'Transparency Adapter'\nlength-mm = 8\n";
const QUICK: &str = "calibration.lines = 16\nwidth-mm = 10";

fn wedge(sensor: &str, keys: &str, dpi: usize) -> Trial {
    let step = |x: usize, _, _| 10_f64.powf(-DENSITIES[x / STEP_PX]) as f32;
    let original = Picture::from_fn(DENSITIES.len() * STEP_PX, 40, 1, step);
    Trial::new(sensor, &format!("{FILM}{keys}"), &original, dpi as f64)
}

/// One colour of the middle of a step.
fn step(scan: &Picture, index: usize, channel: usize) -> Picture {
    scan.crop(index * STEP_PX + 12, 4, STEP_PX - 16, scan.height - 8).channel(channel)
}

#[track_caller]
fn assert_true_densities(scan: &Picture, case: &str) {
    for channel in 0..scan.channels {
        let error = |index: usize| -step(scan, index, channel).mean().log10() - DENSITIES[index];
        let errors: Vec<f64> = (0..DENSITIES.len()).map(error).collect();
        println!("{case}, channel {channel}: {errors:.3?}");
        assert!(errors.iter().all(|error| error.abs() <= 0.05), "{case}: {errors:.3?}");
    }
}

#[test]
fn two_exposures_read_a_wedge_to_density_3_6_with_a_third_of_the_noise() {
    let trial = wedge("tcd2915bfg", "simulation.blooming = 0.5", 1200);
    let [one, two] = [1, 2].map(|count| trial.scan(1200, &format!("--exposures {count}")));
    assert_true_densities(&two, "two exposures");
    for channel in 0..3 {
        let [one, two] = [&one, &two].map(|scan| step(scan, 10, channel).deviation());
        println!("noise at density 3.0: {one:.6} and {two:.6}, a ratio of {:.2}", one / two);
        assert!(two <= one / 3.0, "{two} against {one}");
    }
}

#[test]
fn the_exposures_agree_under_a_dimmed_lamp_a_shutter_and_strobes() {
    for (sensor, dpi, keys, options) in [
        ("tcd2569bfg", 600, "simulation.light = 30", "--exposures 3"),
        (
            "tcd1304",
            400,
            "lamp.output = 0\nlamp.dimmable = false\nsimulation.light = 8",
            "--exposures 3 --mode Gray",
        ),
        ("tcd1705d", 600, "simulation.light = 4", "--exposures 2"),
    ] {
        let keys = format!("{keys}\nsimulation.noise = false\ncalibration.lines = 16");
        let scan = wedge(sensor, &keys, dpi).scan(dpi, options);
        assert_true_densities(&scan, sensor);
        // The first steps come from the shortest exposure, and these from the longest.
        let seam = step(&scan, 7, 0).mean() / step(&scan, 1, 0).mean() / 10_f64.powf(-1.8);
        assert!((seam - 1.0).abs() < 0.01, "{sensor}: {seam}");
    }
}

#[test]
fn blooming_from_a_clear_slit_stays_out_of_the_shadow_beside_it() {
    let slit = |x: usize, _, _| if (30..40).contains(&x) { 0.9 } else { 0.002 };
    let keys = format!("{FILM}{QUICK}\nsimulation.noise = false");
    let trial = Trial::new("tcd2569bfg", &keys, &Picture::from_fn(70, 8, 1, slit), 600.0);
    let truth = trial.scan(600, "");
    trial.configure("simulation.blooming = 0.5");
    let error = |scan: Picture| scan.crop(0, 0, 28, 8).max_difference(&truth.crop(0, 0, 28, 8));
    // One long exposure shows what there is to keep out.
    assert!(error(trial.run(600, "--exposure-stops 4 --digital-gain 0.0625").picture()) > 0.02);
    let merged = error(trial.scan(600, "--exposures 2"));
    assert!(merged < 0.0005, "{merged}");
}

/// A photograph whose darker half comes from the long exposures, so that edges of every kind cross
/// from one exposure to another.
fn assert_edges_stay_single(sensor: &str, dpi: usize, keys: &str, options: &str) {
    let dense = small_photograph().map(|light| 0.5 * light * light);
    let keys = format!("{FILM}{QUICK}\nsimulation.blooming = 0.3\n{keys}");
    let trial = Trial::new(sensor, &keys, &dense, (FINENESS * dpi) as f64);
    let scan = trial.scan(dpi, options);
    let case = format!("{sensor} {keys:?} {options}");
    Likeness::of(&scan, &dense).assert_faithful(&case);
    // The shadows weigh nothing in linear light, so they are judged on their own.
    let truth = dense.shrunk(FINENESS);
    let truth = if scan.channels == 1 { truth.grey() } else { truth };
    let [shadows, true_shadows] =
        [&scan, &truth].map(|it| it.map(|light| 20.0 * light.min(0.04)).blurred(2.0));
    let [_, along] = shadows.shift_from(&true_shadows);
    println!("{case}: shadows lie {along:.3} px off along the travel");
    assert!(along.abs() < 0.1, "{case}: {along}");
}

#[test]
fn edges_stay_single_while_the_carriage_moves() {
    assert_edges_stay_single("tcd2569bfg", 600, "", "--exposures 2");
    assert_edges_stay_single("tcd1705d", 600, "", "--exposures 2");
}

#[test]
#[ignore = "a matrix of whole scans"]
fn edges_stay_single_with_binning_passes_and_every_motion() {
    let encoder = "motion.kind = 'encoder'\nmotion.counts-per-mm = 400";
    let belt = "motion.kind = 'free-running'\nmotion.speed-mm-s = 0.08";
    for (sensor, dpi, keys, options) in [
        ("tcd2915bfg", 300, "", "--exposures 3"),
        ("tcd2916bfg", 1200, "", "--exposures 3 --mode Gray --sensor-mode bw-1200"),
        ("tcd2569bfg", 600, "", "--exposures 2 --samples 3"),
        ("tcd2569bfg", 600, "motion.settle-ms = 5", "--exposures 2"),
        ("tcd1705d", 600, "motion.settle-ms = 5", "--exposures 2"),
        ("tcd2569bfg", 600, encoder, "--exposures 2"),
        ("tcd1705d", 600, encoder, "--exposures 2"),
        ("tcd2569bfg", 600, belt, "--exposures 2"),
    ] {
        assert_edges_stay_single(sensor, dpi, keys, options);
    }
}

#[test]
fn each_stop_doubles_the_light_of_every_colour() {
    let grey = Picture::from_fn(16, 16, 1, |_, _, _| 0.04);
    // The second lamp is so bright, and so fixed, that the exposure cannot become shorter.
    for keys in ["", "lamp.output = 0\nlamp.dimmable = false\nsimulation.light = 6"] {
        let trial = Trial::new(
            "tcd2569bfg",
            &format!("{FILM}{QUICK}\nsimulation.noise = false\n{keys}"),
            &grey,
            300.0,
        );
        for stops in [-2.0_f64, 0.5, 4.0] {
            let scan = trial.scan(300, &format!("--exposure-stops={stops}"));
            for channel in 0..3 {
                let ratio = scan.channel(channel).mean() / 0.04 / stops.exp2();
                assert!((ratio - 1.0).abs() < 0.02, "{keys}, {stops} stops: {ratio}");
            }
        }
    }
}

#[test]
fn a_saturated_first_exposure_is_still_warned_of() {
    let grey = Picture::from_fn(16, 16, 1, |_, _, _| 0.6);
    let trial = Trial::new("tcd2569bfg", &format!("{FILM}{QUICK}"), &grey, 300.0);
    let run = trial.run(300, "--exposures 2 --exposure-stops 2");
    assert!(run.messages().iter().any(|it| it.contains("saturated")), "{}", run.stderr);
}

#[test]
fn an_area_sensor_refuses_exposures_by_name() {
    let run = Folder::new("").tool("record demo-icx414aq --exposures 2 -o frame.ccdrec");
    assert!(run.status != Some(0) && run.stderr.contains("exposures"), "{}", run.stderr);
}
