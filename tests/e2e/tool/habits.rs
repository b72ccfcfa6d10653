//! What holds for every command.

use std::collections::BTreeSet;

use crate::support::{Folder, Run, library, tool};

const COMMON: &str = "config json quiet verbose help";
const PICTURE: &str = "mode depth resolution tl-x tl-y br-x br-y encoding brightness contrast \
    threshold custom-gamma gamma-table red-gamma-table green-gamma-table blue-gamma-table digital-gain \
    make-positive film-base film-highlights remove-dust find-frames";
const CAPTURE: &str = "source film-type preview endless scan-exposure-time scan-exposure-time-r \
    scan-exposure-time-g scan-exposure-time-b analog-gain-r analog-gain-g analog-gain-b samples \
    binning sensor-mode exposures exposure-stops";

/// Scripts rely on these. Add to them, but never take one away.
const FLAGS: [(&str, &[&str]); 10] = [
    ("list", &[]),
    ("sensors", &["print"]),
    (
        "init",
        &[
            "print board serial profile port address gcode-port axis sensor optical-dpi length-mm width-mm origin-mm white-strip-mm \
           steps-per-mm home-switch counts-per-mm speed-mm-s lamp film infrared-output raw dark white",
        ],
    ),
    ("inspect", &[]),
    ("timing", &["mode svg"]),
    ("doctor", &["yes no-move"]),
    ("live", &["film sensor-mode exposure-us average"]),
    ("calibrate", &["white dark", PICTURE, CAPTURE]),
    ("record", &["output force", PICTURE, CAPTURE]),
    (
        "process",
        &[
            "output dark white bits white-reflectance row-delay sensor optical-dpi lines-per-inch mirror \
             active shielded white-patch taps inverted matrix shift-px scale uncorrected",
            "width sample-type skip-bytes line-header-bytes line-trailer-bytes array colours order \
             mosaic infrared input-encoding input-range salvage",
            "destripe auto-levels tap-delay response recover-speed row-spacing profile",
            "rotate compression quality",
            PICTURE,
        ],
    ),
];

#[test]
fn each_command_has_its_flags_in_its_help_the_manual_and_the_completions() {
    let folder = Folder::new("");
    let manual = folder.tool("generate man").text().replace("\\-", "-");
    let completions =
        ["bash", "zsh", "fish"].map(|shell| folder.tool(&format!("generate {shell}")).text());
    for (command, flags) in FLAGS {
        let help = folder.tool(&format!("{command} --help")).text();
        let entries = help.lines().filter(|line| {
            line.starts_with("      --") || line.starts_with("  -") && line.contains(", --")
        });
        let shown =
            entries.filter_map(|line| line.split_once("--")?.1.split([' ', '[', '.']).next());
        let promised: BTreeSet<&str> =
            flags.iter().chain([&COMMON]).flat_map(|it| it.split_whitespace()).collect();
        assert_eq!(shown.collect::<BTreeSet<_>>(), promised, "{command}");
        assert!(
            help.contains("Examples:")
                && manual.contains(&format!("CCDSCAN {}", command.to_uppercase()))
        );
        for text in completions.iter().chain([&manual]) {
            assert!(promised.iter().all(|flag| text.contains(flag)), "{command}");
        }
    }
}

#[test]
fn a_wrong_command_line_gives_status_2_and_the_nearest_name() {
    let run = Folder::new("").tool("proces");
    assert!(run.status == Some(2) && run.stderr.contains("'process'"), "{}", run.stderr);
}

#[test]
fn a_pipe_gets_no_colour_and_no_progress() {
    let run = Folder::new("").tool("calibrate demo");
    assert!(!run.text().contains('\x1b') && run.stderr.is_empty(), "{}", run.stderr);
}

#[test]
fn a_reader_that_leaves_early_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run = Run::of(Folder::new("").command(tool()).arg("sensors").stdout(writer));
    assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""));
}

#[test]
fn the_backend_holds_none_of_the_tools_terminal_libraries() {
    let holds = |path: std::path::PathBuf| {
        let symbols = Run::of(std::process::Command::new("nm").arg(path)).text();
        ["clap_builder", "crossterm", "indicatif", "signal_hook"].map(|name| symbols.contains(name))
    };
    assert_eq!((holds(tool()), holds(library())), ([true; 4], [false; 4]));
}
