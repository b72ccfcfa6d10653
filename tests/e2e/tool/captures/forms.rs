//! One capture, with its references, gives one picture whatever its form.

use std::fs::{self, File};
use std::process::Stdio;

use super::super::{eventually, interrupt};
use super::capture::{COUNT, Counts, WIDTH, capture, fraction, original, processed};
use super::writers::{TiffPage, dng, npy, npy_of, table, tiff, zip};
use crate::support::{Folder, Picture, Run, linear_from_srgb, srgb_from_linear, tool};

const INPUTS: &str = "raw --dark dark --white white";

/// The picture from plain PNM files. It is held to the photograph, and every other form to it.
fn expected() -> Picture {
    let folder = Folder::new("");
    capture().iter().for_each(|(name, counts)| counts.picture().save(folder.path(name)));
    let (picture, _) = processed(&folder, INPUTS);
    assert!(picture.psnr(&original()) > 55.0, "{} dB", picture.psnr(&original()));
    picture
}

/// The flags of a form, and the file or the numbered files that it makes of some counts.
type Form = (&'static str, fn(&Counts) -> Vec<Vec<u8>>);

fn saved(write: impl Fn(&Counts) -> Vec<Vec<u8>>) -> Folder {
    let folder = Folder::new("");
    for (name, counts) in capture() {
        match &write(&counts)[..] {
            [only] => folder.write(name, only),
            many => (8..)
                .zip(many)
                .for_each(|(n, file)| folder.write(&format!("{name}/part-{n}.bin"), file)),
        }
    }
    folder
}

#[track_caller]
fn assert_alike(forms: &[Form]) {
    let expected = expected();
    for (index, (flags, write)) in forms.iter().enumerate() {
        let (picture, said) = processed(&saved(write), &format!("{INPUTS} {flags}"));
        assert_eq!(said, "", "form {index}, {flags}");
        let difference = picture.max_difference(&expected);
        assert!(difference <= COUNT, "form {index}, {flags}: {} counts", difference * 65535.0);
    }
}

fn bare(counts: &Counts) -> Vec<u8> {
    counts.bytes(u16::to_le_bytes)
}

fn floats(counts: &Counts) -> Vec<u8> {
    counts.bytes(|count| fraction(count).to_le_bytes())
}

fn signed(counts: &Counts) -> Vec<u8> {
    counts.bytes(|count| (count ^ 0x8000).to_le_bytes())
}

fn blocks(counts: &Counts) -> Vec<Counts> {
    let lines = counts.shape[0];
    (0..lines).step_by(7).map(|top| counts.lines(top, 7.min(lines - top))).collect()
}

#[test]
fn bare_samples_of_every_type_and_arrangement_give_the_same_picture() {
    assert_alike(&[
        ("--width 96 --colours interleaved", |it| vec![bare(it)]),
        ("--width 96 --sample-type u16be --colours by-line", |it| {
            vec![it.by_line().bytes(u16::to_be_bytes)]
        }),
        ("--width 96 --sample-type i16le --colours side-by-side", |it| {
            vec![signed(&it.side_by_side())]
        }),
        ("--width 96 --sample-type f32le --colours planar --skip-bytes 16", |it| {
            vec![[vec![7; 16], floats(&it.planar())].concat()]
        }),
        ("--width 96 --sample-type u32be --order rgb", |it| {
            vec![it.bytes(|count| (u32::from(count) * 65537).to_be_bytes())]
        }),
        ("--width 96 --sample-type i32le --order rgb", |it| {
            vec![it.bytes(|count| i32::from(count).to_le_bytes())]
        }),
        ("--width 96 --order xbgr --line-header-bytes 3 --line-trailer-bytes 2", |it| {
            let stored =
                Counts::from_fn([it.shape[0], WIDTH, 4], |y, x, c| it.at(y, x, (3 - c) % 3));
            vec![
                bare(&stored)
                    .chunks(8 * WIDTH)
                    .flat_map(|line| [b"abc", line, b"de"].concat())
                    .collect(),
            ]
        }),
        ("--width 96 --colours interleaved", |it| blocks(it).iter().map(bare).collect()),
        ("--width 96 --colours by-line", |it| blocks(&it.by_line()).iter().map(bare).collect()),
        ("--width 96 --colours files --order gbr", |it| {
            [1, 2, 0].map(|c| bare(&it.colour(c))).into()
        }),
    ]);
}

fn in_fortran_order(counts: &Counts) -> Vec<u8> {
    let [lines, width, colours] = counts.shape;
    let transposed = Counts::from_fn([colours, width, lines], |c, x, y| counts.at(y, x, c));
    npy("<u2", true, &counts.shape, &bare(&transposed))
}

fn archive(lines: Vec<u8>, deflate: bool) -> Vec<Vec<u8>> {
    vec![zip(&[("times.npy", npy("<f8", false, &[5], &[0; 40])), ("lines.npy", lines)], deflate, 0)]
}

#[test]
fn numpy_arrays_give_the_same_picture() {
    assert_alike(&[
        ("", |it| vec![npy_of(it)]),
        ("", |it| vec![in_fortran_order(it)]),
        ("", |it| {
            vec![npy(">i8", false, &it.shape, &it.bytes(|count| i64::from(count).to_be_bytes()))]
        }),
        ("", |it| {
            vec![npy("<f8", false, &it.shape, &it.bytes(|count| f64::from(count).to_le_bytes()))]
        }),
        ("", |it| vec![npy("<f4", false, &[3, it.shape[0], WIDTH], &floats(&it.planar()))]),
        ("", |it| vec![npy("<u2", false, &[it.shape[0], 3, WIDTH], &bare(&it.by_line()))]),
        ("", |it| vec![npy("<u2", false, &[2, it.shape[0] / 2, WIDTH, 3], &bare(it))]),
        ("--width 96 --colours interleaved", |it| {
            vec![npy("<u2", false, &[it.samples.len()], &bare(it))]
        }),
        ("", |it| archive(npy_of(it), false)),
        ("", |it| archive(npy_of(it), true)),
        ("", |it| archive(in_fortran_order(it), true)),
        ("--colours planar", |it| archive(npy_of(&it.planar()), true)),
        ("--array b", |it| {
            vec![zip(&[("a.npy", npy_of(&it.colour(0))), ("b.npy", npy_of(it))], true, 0)]
        }),
    ]);
}

#[test]
fn text_as_people_save_it_gives_the_same_picture() {
    fn whole(count: u16) -> String {
        count.to_string()
    }
    assert_alike(&[
        ("--colours interleaved", |it| vec![table(it, ",", "\n", whole).into()]),
        ("--colours by-line", |it| {
            let text =
                table(&it.by_line(), ";", ";\r\n", |it| fraction(it).to_string().replace('.', ","));
            vec![format!("\u{feff}Scan 7 of 9\r\nExposure;10;ms\r\n\r\n{text}").into()]
        }),
        ("--colours side-by-side", |it| {
            let text = format!("\u{feff}{}", table(&it.side_by_side(), "\t", "\r", whole));
            vec![text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
        }),
        ("--colours planar", |it| {
            let text = table(&it.planar(), " ", "\n", |count| format!("{:.18e}", f64::from(count)));
            vec![format!("# 1 2 3\n{text}").into()]
        }),
        ("--colours by-line", |it| {
            let column = |line: &[u16]| {
                let rows = line.iter().enumerate().map(|(x, count)| format!("{x}, {count}\n"));
                format!("pixel, value\n{}", rows.collect::<String>()).into()
            };
            it.by_line().samples.chunks(WIDTH).map(column).collect()
        }),
        ("--colours by-line", |it| {
            vec![table(&it.by_line(), "\n", "\n# END DATA\n\n", whole).into()]
        }),
        ("--width 96 --colours interleaved", |it| vec![table(it, "\n", "\n", whole).into()]),
    ]);
}

#[test]
fn tiff_and_dng_of_every_kind_give_the_same_picture() {
    fn one(page: TiffPage) -> Vec<Vec<u8>> {
        vec![tiff(vec![page], false)]
    }
    assert_alike(&[
        ("", |it| one(TiffPage::new(it.shape, 3, floats(it)))),
        ("", |it| one(TiffPage::new(it.shape, 2, signed(it)).deflated())),
        ("", |it| vec![tiff(blocks(it).iter().map(TiffPage::of).collect(), false)]),
        ("--colours by-line", |it| one(TiffPage::of(&it.by_line()))),
        ("--colours pages", |it| {
            let colours = |block: Counts| [0, 1, 2].map(|c| TiffPage::of(&block.colour(c)));
            vec![tiff(blocks(it).into_iter().flat_map(colours).collect(), false)]
        }),
        ("", |it| vec![dng(TiffPage::of(it).with(262, &[34892]))]),
        ("", |it| vec![dng(TiffPage::of(it).with(262, &[34892]).deflated())]),
        ("--colours files", |it| {
            [0, 1, 2].map(|c| dng(TiffPage::of(&it.colour(c)).with(262, &[34892]))).into()
        }),
    ]);
}

#[test]
fn wide_samples_as_libtiff_packs_them_give_the_same_picture() {
    let expected = expected();
    for (format, options) in
        [(3, "-c zip:3"), (3, "-c lzw:3 -t -w 32 -l 16"), (2, "-B -c zip:2 -r 5")]
    {
        let strip = if format == 3 { floats } else { signed };
        let folder =
            saved(|it| vec![tiff(vec![TiffPage::new(it.shape, format, strip(it))], false)]);
        folder.run("tiffcp", &format!("{options} raw packed")).succeeded();
        let (picture, _) = processed(&folder, &INPUTS.replace("raw", "packed"));
        assert!(picture.max_difference(&expected) <= COUNT, "{options}");
    }
}

#[test]
fn a_dng_is_scaled_from_its_black_levels_to_its_white_level() {
    let (folder, original) = (Folder::new(""), original());
    let black = |y: usize, x: usize, c: usize| 100 + 10 * (y % 2 * 6 + x % 2 * 3 + c) as u32;
    let blacks: Vec<u32> = (0..12).map(|index| black(index / 6, index / 3, index % 3)).collect();
    let counts = Counts::from_fn([80, WIDTH, 3], |y, x, c| {
        let span = 16_000 - black(1, 1, c);
        (black(y, x, c) as f32 + original.at(x, y, c) * span as f32).round() as u16
    });
    let page = TiffPage::of(&counts).with(262, &[34892]).with(50713, &[2, 2]);
    folder.write("raw", dng(page.with(50714, &blacks).with(50717, &[16_000])));
    let (picture, said) = processed(&folder, "raw");
    assert!(picture.max_difference(&original) < 1.0 / 16_000.0 && said.is_empty(), "{said}");
}

#[test]
fn references_may_have_other_forms_than_the_capture() {
    let (folder, [(_, raw), (_, dark), (_, white)]) = (Folder::new(""), capture());
    let pieces = blocks(&raw.by_line());
    pieces.iter().enumerate().for_each(|(n, piece)| folder.write(&format!("{n}"), bare(piece)));
    dark.picture().save(folder.path("dark.tif"));
    folder.write("white.csv", table(&white.by_line(), ",", "\n", |count| count.to_string()));
    let names: String = (0..pieces.len()).map(|n| format!("{n} ")).collect();
    let flags =
        "--width 96 --sample-type u16le --colours by-line --dark dark.tif --white white.csv";
    assert!(processed(&folder, &(names + flags)).0.max_difference(&expected()) <= COUNT);
}

#[test]
fn a_replay_rig_takes_the_same_keys_and_gives_any_window() {
    let folder = saved(|it| blocks(it).iter().map(|block| floats(&block.planar())).collect());
    let rest = fs::read(folder.path("raw/part-19.bin")).unwrap();
    fs::remove_file(folder.path("raw/part-19.bin")).unwrap();
    folder.write("rest", rest);
    folder.configure(
        "[rig.r]\nboard = 'replay'\nraw = ['raw', 'rest']\ndark = 'dark'\nwhite = 'white'\n\
         optical-dpi = 254\nwidth = 96\nsample-type = 'F32LE'\ncolours = 'planar'",
    );
    let scan = folder.scan("r", "--resolution 254 --depth 16 --encoding Linear -t 3");
    assert!(scan.max_difference(&expected().crop(0, 30, WIDTH, 50)) <= COUNT);
}

#[test]
fn standard_input_gives_the_same_picture_and_leaves_no_file() {
    let folder = saved(|it| vec![npy_of(it)]);
    let spool = folder.path("spool");
    fs::create_dir(&spool).unwrap();
    let files = || fs::read_dir(&spool).unwrap().count();
    let process = |input: Stdio| {
        let mut command = folder.command(tool());
        let arguments = "process - --dark dark --white white --encoding Linear -o out.pnm";
        command.args(arguments.split(' ')).env("TMPDIR", &spool).stdin(input);
        command
    };
    Run::of(&mut process(File::open(folder.path("raw")).unwrap().into())).succeeded();
    assert!(Picture::load(folder.path("out.pnm")).max_difference(&expected()) <= COUNT);

    let waiting = process(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    assert_eq!(interrupt(waiting, || eventually(|| files() > 0)), Some(130));
    assert_eq!(files(), 0);
}

#[test]
fn an_encoded_capture_is_made_linear() {
    let (folder, encoded) = (Folder::new(""), original().map(srgb_from_linear));
    let codes: Vec<u8> = encoded.samples.iter().map(|code| (code * 255.0).round() as u8).collect();
    folder.write("raw", codes);
    let (picture, _) =
        processed(&folder, "raw --width 96 --sample-type u8 --order rgb --input-encoding srgb");
    let expected = encoded.map(|code| linear_from_srgb((code * 255.0).round() / 255.0));
    assert!(picture.max_difference(&expected) <= COUNT);
}

#[test]
fn a_folder_gives_neither_its_notes_nor_its_references() {
    let folder = saved(|it| blocks(it).iter().map(npy_of).collect());
    folder.write("raw/notes.txt", "1 2 3");
    folder.write("raw/.hidden.bin", "x");
    folder.write("raw/dark.bin", npy_of(&capture()[1].1));
    let (picture, said) = processed(&folder, "raw --dark raw/dark.bin --white white");
    assert!(picture.max_difference(&expected()) <= COUNT);
    assert!(said.lines().count() == 1 && said.contains("raw/notes.txt"), "{said}");
}

#[test]
fn standard_input_serves_any_input_and_is_called_by_its_name() {
    let (folder, [(_, raw), ..]) = (Folder::new(""), capture());
    let (colours, grey) = (npy_of(&raw), npy_of(&raw.colour(0)));
    folder.write("raw", &colours);
    for (piped, flags, status, words) in [
        (&colours[..9000], "- --salvage", 0, "warning: standard input: "),
        (&colours[..9000], "-", 3, "error: standard input: "),
        (&grey[..], "raw --infrared -", 0, ""),
        (&grey[..9000], "raw --infrared -", 3, "error: standard input: "),
    ] {
        folder.write("piped", piped);
        let mut command = folder.watched(tool());
        command.args(format!("process {flags} -o out.png").split(' '));
        let run = Run::of(command.stdin(File::open(folder.path("piped")).unwrap()));
        assert!(run.status == Some(status) && run.stderr.contains(words), "{}", run.stderr);
    }
}
