use std::time::Duration;

use proptest::prelude::*;

use super::value::curve_through;
use super::*;
use crate::line::{Dpi, Millimetres};
use crate::plan::{Bed, Capabilities, ColourMode, Controls, Depth, Source, Window};

fn bed(source: Source, width: f64, length: f64) -> Bed {
    Bed { source, width: Millimetres(width), length: Millimetres(length), has_infrared: false }
}

fn flatbed_with_film() -> Options {
    Options::new(Capabilities {
        optical_dpi: Dpi(1200.0),
        has_colour: true,
        beds: vec![bed(Source::Flatbed, 216.0, 297.0), bed(Source::Transparency, 24.0, 36.0)],
        controls: Some(Controls {
            exposure: Duration::from_nanos(99_500)..=Duration::from_secs(1),
            exposure_per_colour: true,
            sensor_modes: vec!["colour".to_owned(), "colour-600".to_owned()],
            has_gain: true,
            has_buttons: true,
            can_bin: true,
            can_merge_exposures: true,
            can_run_endlessly: true,
        }),
    })
}

fn grey_replay() -> Options {
    let beds = vec![bed(Source::Flatbed, 10.0, 10.0)];
    Options::new(Capabilities { optical_dpi: Dpi(600.0), has_colour: false, beds, controls: None })
}

fn with(changes: &[(&str, &str)]) -> Options {
    let mut options = flatbed_with_film();
    for (name, text) in changes {
        options.set_text(name, text).unwrap();
    }
    options
}

fn refusal(mut options: Options, name: &str, text: &str) -> String {
    options.set_text(name, text).unwrap_err().to_string()
}

#[test]
fn names_ignore_case_and_may_be_cut_short() {
    let settings =
        with(&[("Mode", "gray"), ("source", "transp"), ("sensor-mode", "COLOUR")]).settings();
    assert_eq!((settings.mode, settings.source), (ColourMode::Gray, Source::Transparency));
    assert_eq!(settings.sensor_mode.as_deref(), Some("colour"));
    assert!(refusal(flatbed_with_film(), "sensor-mode", "col").contains("not on offer"));
}

#[test]
fn a_refusal_says_what_is_allowed() {
    for (name, text, expected) in [
        ("depth", "12", "depth: 12 is not allowed; give one of 8, 16"),
        ("brightness", "nan", "brightness: NaN is not allowed; give a number from -100 to 100"),
        ("resolutoin", "300", "did you mean"),
        ("mode", "Color", "Gray"),
        ("analog-gain-g", "2", "analog-gain-g: this rig has no such setting"),
    ] {
        let message = refusal(grey_replay(), name, text);
        assert!(message.contains(expected), "{message}");
    }
    assert!(refusal(flatbed_with_film(), "samples", "1.5").ends_with("whole number from 1 to 64"));
}

#[test]
fn a_colours_own_exposure_is_kept_apart_from_the_common_one_and_within_the_sensors_range() {
    let options = with(&[("scan-exposure-time", "2000"), ("scan-exposure-time-b", "1")]);
    assert_eq!(options.settings().common_exposure, Some(Duration::from_micros(2000)));
    assert_eq!(options.settings().exposure, [None, None, Some(Duration::from_micros(100))]);
}

#[test]
fn the_whole_bed_stays_whole_when_the_source_changes() {
    let film = with(&[("tl-x", "5"), ("source", "Transparency Adapter")]).settings().area;
    assert_eq!([film.left.0, film.right.0, film.bottom.0], [5.0, 24.0, 36.0]);
    let back = with(&[("source", "Transparency Adapter"), ("source", "Flatbed")]).settings().area;
    assert_eq!([back.right.0, back.bottom.0], [216.0, 297.0]);
}

#[test]
fn inactive_options_have_no_effect() {
    let inactive = [("film-type", "Negative"), ("gamma-table", "65535,0")];
    assert_eq!(with(&inactive).settings(), flatbed_with_film().settings());
}

#[test]
fn a_colours_curve_follows_the_common_one() {
    let changes =
        [("custom-gamma", "yes"), ("gamma-table", "0,32768"), ("red-gamma-table", "65535,0")];
    let [red, green, _] = with(&changes).settings().curves.unwrap();
    assert_eq!([red[0], red[4095], green[0], green[4095]], [65535, 32767, 0, 32768]);
}

#[test]
fn defaults_set_the_source_before_the_area() {
    let table = |text: &str| text.parse::<toml::Table>().unwrap().into_iter().collect::<Vec<_>>();
    let mut options = flatbed_with_film();
    options.set_defaults(&table("depth = 16.0\npreview = true\ngamma-table = [0, 9]")).unwrap();
    assert_eq!((options.settings().depth, options.settings().preview), (Depth::Sixteen, true));
    let refused = options.set_defaults(&table("br-x = 100\nsource = 'Transparency Adapter'"));
    assert!(refused.unwrap_err().to_string().ends_with("from 0 to 24"));
}

#[test]
fn a_recordings_look_is_adopted_but_not_its_window_or_its_capture() {
    let capture = [("resolution", "75"), ("br-x", "9"), ("samples", "4"), ("preview", "yes")];
    let tones = [("depth", "16"), ("encoding", "Linear"), ("contrast", "5"), ("digital-gain", "2")];
    let curves = [("custom-gamma", "yes"), ("gamma-table", "9,0"), ("red-gamma-table", "0,99")];
    for mode in ["Color", "Gray"] {
        let look = [&tones[..], &curves, &[("mode", mode), ("threshold", "7")]].concat();
        let mut options = flatbed_with_film();
        options.adopt_look(&with(&[&look[..], &capture].concat()).settings());
        assert!(options.settings() == with(&look).settings(), "{mode}");
    }
}

#[test]
fn every_row_has_a_name_of_its_own_and_its_wording() {
    let rows: Vec<&Spec> = GROUPS.iter().flat_map(|group| group.options).collect();
    for row in &rows {
        assert_eq!(rows.iter().filter(|other| other.name == row.name).count(), 1, "{}", row.name);
        assert!(!row.name.is_empty() && !row.title.is_empty() && row.description.ends_with('.'));
        assert!(row.enabled_by.is_none_or(|switch| rows.iter().any(|other| other.name == switch)));
    }
}

fn pick(domain: &Domain, fraction: f64) -> Value {
    match domain {
        Domain::Switch | Domain::Command => Value::Switch(fraction < 0.5),
        Domain::Names(names) => {
            Value::Name(names[(fraction * names.len() as f64) as usize].clone())
        }
        Domain::PerColour(range) => Value::PerColour([fraction * range.end(); 3]),
        Domain::Curve => Value::Curve(curve_through(&[0, (fraction * 65535.0) as u16])),
        _ => Value::Number(domain.nearest((fraction * 9.0).exp() - 2.0)),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_sequence_leaves_every_value_allowed_and_the_window_on_the_bed(
        steps in prop::collection::vec((any::<prop::sample::Index>(), 0.0..1.0), 1..40),
    ) {
        let keys: Vec<&Spec> = Options::specs().collect();
        let mut options = flatbed_with_film();
        for (which, fraction) in steps {
            let key = *which.get(&keys);
            let value = pick(&options.domain(key), fraction);
            options.set(key, value.clone()).unwrap();
            if key.unit != Unit::Microseconds {
                prop_assert_eq!(options.get(key), Some(value));
            }
            for &other in &keys {
                prop_assert!(options.domain(other).check(options.get(other).unwrap()).is_ok());
            }
            let settings = options.settings();
            if let Ok(window) = Window::new(options.capabilities(), &settings) {
                let bed = options.capabilities().bed(settings.source);
                let pixels = |length| window.dpi.pixels(length).round() as usize;
                prop_assert!(window.left + window.width <= pixels(bed.width));
                prop_assert!(window.top + window.height.unwrap_or(0) <= pixels(bed.length));
            }
        }
    }
}
