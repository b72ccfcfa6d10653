use std::fs::{self, File};
use std::io::Write;

use super::{assert_refused, interrupt, json};
use crate::support::{Folder, Picture, Run, linear_from_srgb, photograph, tool};

const WIDTH: usize = 400;

fn response(x: usize, channel: usize) -> f32 {
    0.7 + 0.07 * ((x * 7 + channel * 3) % 11) as f32 / 11.0 - 0.2 * (x as f32 / WIDTH as f32)
}

fn black(x: usize) -> f32 {
    0.03 + 0.01 * (x % 2) as f32
}

/// Writes raw.tif, dark.tif and white.tif: noisy lines of a photograph, from an uneven sensor.
fn capture(folder: &Folder, delay: f32) {
    let mut state = 1u32;
    let mut noise = move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        0.02 * ((state >> 8) as f32 / (1 << 24) as f32 - 0.5)
    };
    // Each raw pixel covers two by two of the photograph's, so that any shift is a true one.
    let raw = Picture::from_fn(WIDTH, 500, 3, |x, line, channel| {
        let top = 250.0 + 2.0 * (line as f32 - channel as f32 * delay);
        let weights = [1.0 - top.fract(), 1.0, top.fract()];
        let seen = |row: usize| {
            linear_from_srgb(photograph().at(700 + 2 * x, top as usize + row, channel))
        };
        let light: f32 = (0..3).map(|row| weights[row] * seen(row) / 2.0).sum();
        black(x) + response(x, channel) * light + noise()
    });
    raw.save(folder.path("raw.tif"));
    Picture::from_fn(WIDTH, 4, 3, |x, _, _| black(x)).save(folder.path("dark.tif"));
    Picture::from_fn(WIDTH, 4, 3, |x, _, c| black(x) + 0.9 * response(x, c))
        .save(folder.path("white.tif"));
}

fn files(folder: &Folder) -> Vec<String> {
    let names = fs::read_dir(folder.root()).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<String> = names.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn it_gives_a_replay_rigs_picture_in_each_format() {
    let rig = "[rig.a]\nboard = 'replay'\nraw = 'raw.tif'\ndark = 'dark.tif'\nwhite = 'white.tif'\n\
               optical-dpi = 600\nrow-delay = -2.5\nlayout = { active = [3, 390], taps = 2 }";
    let folder = Folder::new(rig);
    capture(&folder, -2.5);
    let flags =
        "raw.tif --dark dark.tif --white white.tif --row-delay -2.5 --active 3,390 --taps 2";
    let scanned = folder.scan("a", "--depth 16");
    assert_eq!(scanned.size(), (388, 495));
    for name in ["out.tif", "out.PNG", "out.pnm"] {
        let run = folder.tool(&format!("process {flags} -o {name}"));
        assert_eq!((run.text(), run.stderr.as_str()), (String::new(), ""));
        assert_eq!(Picture::load(folder.path(name)), scanned, "{name}");
    }
    let options = "--resolution 200 --mode Gray --depth 8 --encoding Linear --brightness -10";
    folder.tool(&format!("process {flags} --optical-dpi 600 {options} -o small.png")).succeeded();
    assert_eq!(Picture::load(folder.path("small.png")), folder.scan("a", options));
}

#[test]
fn twelve_bits_in_a_16_bit_file_are_scaled_and_judged_as_such() {
    let folder = Folder::new("");
    let write = |name, counts: [u16; 3]| {
        folder
            .write(name, [b"P5 3 1 65535 ", counts.map(u16::to_be_bytes).as_flattened()].concat());
    };
    write("raw.pgm", [0, 819, 1638]);
    write("white.pgm", [4095; 3]);
    let process =
        |flags| folder.tool(&format!("process raw.pgm --encoding Linear -o out.pgm {flags}"));
    process("--bits 12").succeeded();
    assert_eq!(fs::read(folder.path("out.pgm")).unwrap(), b"P5\n3 1\n65535\n\0\0\x33\x33\x66\x66");
    assert!(process("--white white.pgm").stderr.contains("state its bits"));
    assert!(process("--white white.pgm --bits 12").stderr.contains("saturated"));
    assert!(process("--bits 10").stderr.contains("exceeds 1023"));
}

#[test]
fn it_keeps_the_inputs_depth_and_encodes_as_srgb() {
    let folder = Folder::new("");
    folder.write("raw.pgm", b"P5 3 1 255 \x00\x37\xff");
    let report = json(&folder.tool("process raw.pgm -o out.pgm --json"));
    assert_eq!((&report["depth"], &report["width"]), (&8.into(), &3.into()));
    // Linear 55 of 255 is sRGB's mid grey.
    assert_eq!(fs::read(folder.path("out.pgm")).unwrap(), b"P5\n3 1\n255\n\x00\x80\xff");
}

#[test]
fn an_automatic_delay_is_within_a_tenth_of_a_line() {
    let folder = Folder::new("");
    for (delay, references) in
        [(-40.0, true), (-7.3, false), (0.0, false), (0.6, true), (16.25, true), (40.0, false)]
    {
        capture(&folder, delay);
        let references = if references { "--dark dark.tif --white white.tif" } else { "" };
        let run = folder
            .tool(&format!("process raw.tif {references} --row-delay auto -o out.tif --json"));
        let found = &json(&run)["row-delay"];
        assert!(
            (found["lines"].as_f64().unwrap() - f64::from(delay)).abs() < 0.1,
            "{delay}: {found}"
        );
        assert!(run.stderr.contains("row-delay = ") && run.stderr.contains("confidence"));
    }
}

#[test]
fn an_automatic_delay_says_when_the_picture_is_blank() {
    let folder = Folder::new("");
    Picture::from_fn(WIDTH, 300, 3, |x, _, channel| response(x, channel))
        .save(folder.path("blank.tif"));
    assert_refused(&folder.tool("process blank.tif --row-delay auto -o out.tif"), 3, "too blank");
}

#[test]
fn it_never_overwrites_an_input_under_any_name() {
    let folder = Folder::new("");
    capture(&folder, 0.0);
    let before = fs::read(folder.path("dark.tif")).unwrap();
    std::os::unix::fs::symlink("dark.tif", folder.path("link.tif")).unwrap();
    for output in ["./raw.tif", "dark.tif", "link.tif"] {
        let run = folder.tool(&format!("process raw.tif --dark dark.tif -o {output}"));
        assert_refused(&run, 3, "would overwrite the input");
    }
    assert!(fs::read(folder.path("dark.tif")).unwrap() == before);
}

#[test]
fn what_is_wrong_is_named_and_leaves_no_file() {
    let folder = Folder::new("");
    capture(&folder, 0.0);
    folder.write("late.pgm", format!("P2 1 5000 255 {} x", "7 ".repeat(4999)));
    let before = files(&folder);
    for (arguments, status, cause) in [
        ("absent.tif -o out.tif", 3, "absent.tif: no such file"),
        ("late.pgm -o out.tif", 3, "late.pgm: it has \"x\" where a number belongs"),
        ("raw.tif -o out.gif", 3, "end it in .tif, .png, .jpg"),
        ("raw.tif -o out.png --quality 80", 3, "only for JPEG"),
        ("raw.tif -o out.png --rotate 45", 2, "90, 180 or 270"),
        ("raw.tif -o no/out.tif", 3, "no/out.tif: no such file or folder"),
        ("raw.tif -o out.tif --resolution 150", 3, "--resolution needs --optical-dpi"),
        ("raw.tif -o out.tif --row-delay 250", 3, "leaves nothing"),
        ("raw.tif -o out.tif --row-delay nan", 2, "finite"),
        ("raw.tif -o out.tif --active 0,400", 3, "lies outside the line"),
        ("raw.tif -o out.tif --dark white.tif --white dark.tif", 3, "swapped"),
        ("raw.tif -o out.tif --mode sepia", 3, "mode: \"sepia\" is not on offer"),
    ] {
        assert_refused(&folder.tool(&format!("process {arguments}")), status, cause);
    }
    for output in ["out.tif", "out.png"] {
        let script = format!("ulimit -f 100; exec \"$0\" process raw.tif -o {output}");
        assert_refused(
            &Run::of(folder.command("sh").args(["-c", &script]).arg(tool())),
            1,
            &format!("{output}: File too large"),
        );
    }
    assert_eq!(files(&folder), before);
}

#[test]
fn ctrl_c_leaves_no_file() {
    let folder = Folder::new("");
    // A sparse file, far too long to be finished.
    let mut raw = File::create(folder.path("long.pgm")).unwrap();
    raw.write_all(b"P5 10000 10000000 255\n").unwrap();
    raw.set_len(100_000_000_100).unwrap();
    let before = files(&folder);
    let mut command = folder.command(tool());
    let child = command
        .args(["process", "long.pgm", "--mode", "Lineart", "-o", "out.png"])
        .spawn()
        .unwrap();
    assert_eq!(interrupt(child, || files(&folder) != before), Some(130));
    assert_eq!(files(&folder), before);
}
