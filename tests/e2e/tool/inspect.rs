//! `inspect`, on dumps made from a real photograph, with noise and uneven response.

use serde_json::{Value, json};

use super::captures::writers::npy;
use super::{assert_refused, json};
use crate::support::{Folder, Picture, Run, photograph, tool};

const LINES: usize = 120;
const SHIELDED: usize = 24;
const ROW_DELAY: usize = 4;

#[derive(Clone, Copy, Debug)]
struct Dump {
    width: usize,
    sample_type: &'static str,
    bits: i32,
    colours: &'static str,
    skip_bytes: usize,
    line_header_bytes: usize,
    is_inverted: bool,
}

const PLAIN: Dump = Dump {
    width: 701,
    sample_type: "u16le",
    bits: 16,
    colours: "grey",
    skip_bytes: 0,
    line_header_bytes: 0,
    is_inverted: false,
};

/// Evenly spread from -1 to 1, by SplitMix64.
fn random(seed: usize) -> f32 {
    let mut word = (seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (word >> 40) as f32 / (1 << 23) as f32 - 1.0
}

impl Dump {
    fn level(self, x: usize, y: usize, colour: usize) -> f32 {
        let (photograph, place) = (photograph(), 3 * x + colour);
        let column = x * photograph.size().0.min(self.width) / self.width;
        let scene = photograph.at(column, 300 + y - ROW_DELAY * colour, colour);
        let light =
            if x < SHIELDED { 0.0 } else { (0.05 + 0.75 * scene) * (1.0 + 0.03 * random(place)) };
        let black = 0.04 + 0.015 * (x % 2) as f32;
        let level = black + light + (0.004 + 0.006 * light) * random((y + 1) << 20 | place);
        if self.is_inverted { 1.0 - level } else { level }
    }

    fn bytes(self) -> Vec<u8> {
        let mut bytes: Vec<u8> =
            b"SCAN v2 ".iter().copied().cycle().take(self.skip_bytes).collect();
        let (lines, samples) = match self.colours {
            "grey" => (LINES, self.width),
            "by-line" | "planar" => (3 * LINES, self.width),
            _ => (LINES, 3 * self.width),
        };
        for line in 0..lines {
            bytes.extend([0xa5, 0x5a, line as u8, 0, 0, 0].iter().take(self.line_header_bytes));
            for at in 0..samples {
                let level = match self.colours {
                    "grey" => self.level(at, line, 1),
                    "by-line" => self.level(at, line / 3, line % 3),
                    "planar" => self.level(at, line % LINES, line / LINES),
                    "interleaved" => self.level(at / 3, line, at % 3),
                    _ => self.level(at % self.width, line, at / self.width),
                };
                let count = (level * (2f32.powi(self.bits) - 1.0)).round() as u32;
                match self.sample_type {
                    "u8" => bytes.push(count as u8),
                    "u16le" => bytes.extend((count as u16).to_le_bytes()),
                    "u16be" => bytes.extend((count as u16).to_be_bytes()),
                    "u32le" => bytes.extend(count.to_le_bytes()),
                    _ => bytes.extend(level.to_le_bytes()),
                }
            }
        }
        bytes
    }

    /// Checks the findings, and that the command gives the picture which the true flags do.
    fn assert_found(self) {
        let folder = Folder::new("");
        folder.write("it's a dump.bin", self.bytes());
        let run = Run::of(folder.command(tool()).args(["inspect", "--json", "it's a dump.bin"]));
        let found = json(&run);
        let bits = if self.sample_type == "f32le" { Value::Null } else { self.bits.into() };
        for (key, expected) in [
            ("width", json!(self.width)),
            ("lines", json!(LINES)),
            ("sample-type", json!(self.sample_type)),
            ("skip-bytes", json!(self.skip_bytes)),
            ("line-header-bytes", json!(self.line_header_bytes)),
            ("line-trailer-bytes", json!(0)),
            ("bits", bits),
            ("inverted", json!(self.is_inverted)),
            ("active", json!([SHIELDED, self.width - 1])),
            ("taps", json!(2)),
        ] {
            assert_eq!(found[key], expected, "{key} of {self:?}");
        }
        assert!(found["shielded"][1].as_u64().unwrap() < SHIELDED as u64);
        let is_grey = self.colours == "grey";
        let delay = found["row-delay"].as_f64().unwrap_or(0.0);
        assert!((delay - if is_grey { 0.0 } else { ROW_DELAY as f64 }).abs() < 0.2, "{self:?}");

        let picture = pasted(&folder, &found, "it's a dump-processed.png");
        assert_eq!(picture.size().0, self.width - SHIELDED);
        assert!(picture.size().1 > LINES - 2 * ROW_DELAY - 2);
        // The last colour's first line is the first place that every colour saw.
        let scene = Picture::from_fn(picture.size().0, 100, 1, |x, y, _| {
            let column = (x + SHIELDED) * photograph().size().0.min(self.width) / self.width;
            0.05 + 0.75 * photograph().at(column, 300 + y - if is_grey { ROW_DELAY } else { 0 }, 1)
        });
        let green = picture.channel(usize::from(!is_grey)).crop(0, 0, scene.size().0, 100);
        assert!(green.psnr(&scene) > 30.0, "{} dB for {self:?}", green.psnr(&scene));
    }
}

/// The linear picture that the printed command makes in a shell.
fn pasted(folder: &Folder, found: &Value, name: &str) -> Picture {
    let command = found["command"].as_str().unwrap().replacen("ccdscan", "\"$0\"", 1);
    let script = format!("{command} --encoding Linear && pngtopnm \"$1\"");
    Run::of(folder.command("sh").args(["-c", &script]).arg(tool()).arg(name)).picture()
}

#[test]
fn each_sample_type_is_found_and_the_command_gives_the_picture() {
    for (width, sample_type, bits) in [
        (284, "u8", 8),
        (701, "u16le", 12),
        (512, "u16be", 16),
        (333, "f32le", 16),
        (400, "u32le", 16),
    ] {
        Dump { width, sample_type, bits, ..PLAIN }.assert_found();
    }
}

#[test]
fn colours_are_found_wherever_they_lie() {
    for colours in ["interleaved", "by-line", "side-by-side", "planar"] {
        Dump { colours, width: 400, ..PLAIN }.assert_found();
    }
}

#[test]
fn headers_markers_and_inverted_counts_are_found() {
    Dump { skip_bytes: 16, is_inverted: true, ..PLAIN }.assert_found();
    Dump { skip_bytes: 4000, line_header_bytes: 6, ..PLAIN }.assert_found();
    Dump { line_header_bytes: 3, sample_type: "u16be", bits: 10, ..PLAIN }.assert_found();
    Dump { line_header_bytes: 6, colours: "side-by-side", ..PLAIN }.assert_found();
}

#[test]
#[ignore = "slow"]
fn every_width_type_and_arrangement_is_found() {
    for (width, skip_bytes, line_header_bytes) in [(256, 0, 4), (1023, 512, 0), (3694, 0, 0)] {
        for (sample_type, bits) in [("u8", 8), ("u16le", 14), ("u16be", 12)] {
            for colours in ["grey", "interleaved", "by-line", "planar"] {
                Dump { width, sample_type, bits, colours, skip_bytes, line_header_bytes, ..PLAIN }
                    .assert_found();
            }
        }
    }
}

#[test]
fn a_dump_that_was_cut_short_is_salvaged_from_a_pipe() {
    let folder = Folder::new("");
    folder.write("dump", &PLAIN.bytes()[..100 * 1402 + 600]);
    let piped = ["-c", "cat dump | \"$0\" inspect -"];
    let text = Run::of(folder.command("sh").args(piped).arg(tool())).text();
    assert!(text.contains("The mean line") && text.contains("600 bytes follow"), "{text}");
    assert!(text.contains("process - --sample-type u16le --width 701 --salvage"), "{text}");
}

#[test]
fn a_grey_picture_file_is_searched_for_colours_too() {
    let folder = Folder::new("");
    let dump = Dump { sample_type: "u16be", bits: 12, colours: "by-line", ..PLAIN };
    folder.write("raw.pgm", [&b"P5 701 360 65535\n"[..], &dump.bytes()].concat());
    let found = json(&folder.tool("inspect raw.pgm --json"));
    assert_eq!((&found["colours"], &found["bits"]), (&json!("by-line"), &json!(12)));
    assert_eq!(pasted(&folder, &found, "raw-processed.png").size().0, 701 - SHIELDED);
}

#[test]
fn a_shield_is_found_though_its_edge_is_soft() {
    let folder = Folder::new("");
    let soft = |x: usize, y| {
        let lit = ((x as f32 - 39.0) / 7.0).clamp(0.0, 1.0);
        lit * PLAIN.level(x.max(SHIELDED + x % 2), y, 1) + (1.0 - lit) * PLAIN.level(x % 8, y, 1)
    };
    Picture::from_fn(PLAIN.width, LINES, 1, |x, y, _| soft(x, y)).save(folder.path("raw.pgm"));
    let found = json(&folder.tool("inspect raw.pgm --json"));
    assert!((30..40).contains(&found["shielded"][1].as_u64().unwrap()), "{found}");
    assert!((44..48).contains(&found["active"][0].as_u64().unwrap()), "{found}");
}

#[test]
fn the_bits_hold_the_infrared_of_a_dense_slide_too() {
    let folder = Folder::new("");
    let level = |at: usize| match at % 4 {
        3 => 0.8,
        colour => 0.2 * PLAIN.level(at / 4 % 100, at / 400, colour),
    };
    let counts = (0..LINES * 400).flat_map(|at| ((65535.0 * level(at)) as u16).to_le_bytes());
    folder.write("slide.npy", npy("<u2", false, &[LINES, 100, 4], &counts.collect::<Vec<_>>()));
    assert_eq!(json(&folder.tool("inspect slide.npy --json"))["bits"], 16);
}

#[test]
fn what_shows_no_lines_is_refused_with_the_reason() {
    let folder = Folder::new("");
    folder.write(
        "random",
        (0..200_000).map(|at| (random(at) * 1e6) as i32 as u8).collect::<Vec<u8>>(),
    );
    folder.write("zeros", [0; 5000]);
    folder.write("line", &Dump { width: 3694, ..PLAIN }.bytes()[..2 * 3694]);
    folder.write("dump", PLAIN.bytes());
    folder.write("ragged.csv", "1,2,3\n4,5,6\n7,8\n1,2,3\n");
    folder.write("camera.jpg", b"\xff\xd8\xff\xe0 and so on");
    folder.run("gzip", "dump").succeeded();
    for (name, reason) in [
        ("random", "look random"),
        ("zeros", "all the same"),
        ("line", "only one line"),
        ("dump.gz", "compressed with gzip"),
        ("camera.jpg", "save it as PNG or TIFF"),
        ("ragged.csv", "the table is ragged"),
    ] {
        assert_refused(&folder.tool(&format!("inspect {name}")), 3, reason);
    }
}
