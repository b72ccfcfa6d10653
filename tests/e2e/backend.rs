//! The backend as scanimage shows it: its options, its messages and its limits.

use std::io::Read;
use std::process::Stdio;

use crate::support::{Folder, Picture, Run};

/// Each release's options come after those before, which so keep their numbers.
const OPTIONS: [&str; 2] =
    [include_str!("fixtures/options.txt"), include_str!("fixtures/options-0.2.txt")];
const RAMP: &str = "[rig.ramp]\nboard = 'replay'\nraw = 'ramp.pgm'\noptical-dpi = 300\n";

/// A grey capture whose level is its column, of 256.
fn ramp(more: &str) -> Folder {
    let folder = Folder::new(&format!("{RAMP}{more}"));
    Picture::from_fn(256, 20, 1, |x, _, _| x as f32 / 255.0).save(folder.path("ramp.pgm"));
    folder
}

/// Names, ranges and defaults are a promise: a change here breaks scripts and saved settings.
#[test]
fn the_options_are_as_released() {
    let folder =
        Folder::new("[rig.both]\nboard = 'simulated'\nsensor = 'tcd2915bfg'\n[rig.both.film]");
    let listing = folder.scanimage("both", "--all-options").text();
    let is_description = |line: &&str| line.starts_with("        ") || line.trim().is_empty();
    let options: Vec<&str> = listing.lines().filter(|line| !is_description(line)).collect();
    assert_eq!(options, OPTIONS.into_iter().flat_map(str::lines).collect::<Vec<_>>());
}

#[test]
fn the_manual_and_the_man_page_name_every_option() {
    let pages = [include_str!("../../docs/options.md"), include_str!("../../docs/sane-ccdscan.5")];
    let lines = OPTIONS.into_iter().flat_map(str::lines);
    for option in lines.filter_map(|line| line.trim().strip_prefix("--")) {
        let name = option.split([' ', '[']).next().unwrap();
        assert!(pages.iter().all(|page| page.replace("\\-", "-").contains(name)), "{name}");
    }
}

#[test]
fn with_no_rig_nothing_is_listed_or_printed() {
    let folder = Folder::new(include_str!("../../sane-conf/ccdscan.conf"));
    let run = folder.run("scanimage", "--formatted-device-list %d");
    assert_eq!((run.text().as_str(), run.stderr.as_str()), ("", ""));
    assert!(folder.run("scanimage", "--device-name ccdscan").refusal().contains("there is no rig"));
}

#[test]
fn a_broken_configuration_leaves_other_backends_working() {
    let folder = Folder::new("[rig.broken");
    folder.write("dll.conf", "ccdscan\ntest\n");
    let run = folder.run("scanimage", "--formatted-device-list %d,");
    assert!(run.text().starts_with("test:0,"));
    assert!(matches!(run.messages()[..], [line] if line.contains("ccdscan.conf: line 1")));
}

#[test]
fn a_rigs_defaults_hold_until_the_frontend_changes_them() {
    let folder = ramp("[rig.ramp.defaults]\nencoding = 'linear'\nmode = 'Lineart'\nthreshold = 25");
    let black_pixels = |scan: Picture| {
        scan.crop(0, 0, 256, 1).samples.iter().filter(|&&level| level == 0.0).count()
    };
    assert_eq!(black_pixels(folder.scan("ramp", "")), 64);
    assert_eq!(black_pixels(folder.scan("ramp", "--threshold 75")), 192);
}

#[test]
fn a_wrong_default_is_refused_with_its_place_and_what_is_allowed() {
    let run = ramp("[rig.ramp.defaults]\ndepth = 12").scanimage("ramp", "");
    assert!(run.refusal().contains("ccdscan.conf: line 5"), "{}", run.stderr);
    assert!(run.refusal().ends_with("depth: 12 is not allowed; give one of 8, 16"));
}

#[test]
fn a_gamma_table_follows_the_encoding() {
    let options = "--encoding Linear --custom-gamma=yes --gamma-table [0]65535-[4095]0";
    let expected = Picture::from_fn(256, 20, 1, |x, _, _| (255 - x) as f32 / 255.0);
    assert_eq!(ramp("").scan("ramp", options), expected);
}

#[test]
fn an_impossible_window_is_refused_with_nothing_on_standard_output() {
    for window in ["-x 0", "-y 0.01", "-l 500"] {
        let run = ramp("").scanimage("ramp", window);
        assert!(run.refusal().contains("holds no pixel") && run.stdout.is_empty(), "{window}");
    }
}

#[test]
fn a_frame_of_2_gib_is_refused_at_once() {
    let folder =
        Folder::new("[rig.long]\nboard = 'simulated'\nsensor = 'tcd2915bfg'\nlength-mm = 900");
    let run = folder.scanimage("long", "--resolution 1200 --depth 16");
    assert!(run.refusal().contains("must stay under 2 GiB"));
}

#[test]
fn the_debug_level_sets_how_much_is_said() {
    let folder = ramp("");
    let said = |level: &str| {
        let mut command = folder.command("scanimage");
        Run::of(command.args(["-d", "ccdscan:rmp"]).env("SANE_DEBUG_CCDSCAN", level))
            .messages()
            .len()
    };
    assert_eq!(["0", "1", "nonsense"].map(said), [0, 1, 1]);
    assert!(said("255") > 1);
}

#[test]
fn ctrl_c_stops_scanimage_in_the_middle_of_a_scan() {
    let folder = Folder::new("");
    let mut command = folder.command("scanimage");
    command.args(["-d", "ccdscan:demo", "--format=pnm", "--resolution=1200"]);
    let mut scanimage = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    scanimage.stdout.as_mut().unwrap().read_exact(&mut [0; 100_000]).unwrap();
    Run::of(folder.command("sh").args(["-c", &format!("kill -INT {}", scanimage.id())]))
        .succeeded();
    let output = scanimage.wait_with_output().unwrap();
    let cancelled = 2;
    assert_eq!(
        output.status.code(),
        Some(cancelled),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
fn a_scan_needs_no_home_and_no_writable_folder() {
    let folder = Folder::new("");
    let options = ["-d", "ccdscan:demo", "--format=pnm", "-x5", "-y5"];
    let usual = Run::of(folder.command("scanimage").args(options)).picture();
    let mut homeless = folder.command("scanimage");
    homeless.args(options).env_remove("HOME").env_remove("XDG_STATE_HOME");
    assert_eq!(Run::of(&mut homeless).picture(), usual);
    // Not even root can make a folder inside a file.
    assert_eq!(Run::of(homeless.env("XDG_STATE_HOME", folder.path("dll.conf"))).picture(), usual);
}
