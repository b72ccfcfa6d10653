//! Files that hold more than one plain picture: all of it is read, or the rest is named.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use tiff::encoder::{Rational, TiffEncoder, colortype};
use tiff::tags::Tag;

use super::sample::{HEIGHT, Sample, WIDTH, read};
use crate::files::{PictureReader, Resolution};
use crate::line::Dpi;
use crate::stop::Stop;

const TIFF: &str = "pamtotiff -truecolor";

fn open(path: &Path) -> PictureReader {
    PictureReader::open(path).unwrap()
}

#[track_caller]
fn assert_names(path: &Path, words: &str) {
    let reader = open(path);
    assert!(matches!(reader.omissions(), [one] if one.contains(words)), "{:?}", reader.omissions());
}

/// The sample in blocks of 20, 1, 13 and 7 rows, each stored by `store` and then joined by `join`.
fn in_blocks(sample: &Sample, store: &str, join: &str) -> PathBuf {
    sample.make(&format!(
        "block() {{ pamcut -top $2 -height $3 clean.pnm | {store} > $1; }}
         block a 0 20; block b 20 1; block c 21 13; block d 34 7; {join}"
    ))
}

#[test]
fn pages_with_the_same_kind_of_lines_are_joined() {
    const CAT: &str = "cat a b c d > out";
    for sample in Sample::each_kind() {
        for (store, join) in [
            (TIFF, "tiffcp a b c d out"),
            (TIFF, "tiffcp -8 -B -c lzw -r 3 a b c d out"),
            ("cat", CAT),
            ("cat", "for n in a b c d; do cat $n; echo; done > out"),
            ("pamtopam", CAT),
            ("pnmtoplainpnm", CAT),
            ("pamtopng", CAT),
        ] {
            let path = in_blocks(&sample, store, join);
            sample.assert_reads_alike(&path, &format!("{store}, {join}"));
            assert_eq!(open(&path).omissions(), [""; 0], "{store}, {join}");
            for y in [19, 20, 21, 40] {
                let (mut reader, length) = (open(&path), sample.expected.len() / HEIGHT);
                let mut row = vec![0; length];
                reader.skip_to(y, &Stop::default()).unwrap();
                reader.read_row(&mut row).unwrap();
                assert_eq!(row, sample.expected[y * length..][..length], "{store}: row {y}");
            }
        }
    }
}

#[test]
fn a_page_of_another_kind_is_named_and_the_others_are_joined() {
    let sample = Sample::new(3, 255);
    for (store, join, words) in [
        (
            TIFF,
            "pamtotiff alpha.pgm > x; tiffcp a b x c d out",
            "page 3 is 37 x 41 pixels of 8-bit grey",
        ),
        (
            TIFF,
            "tiffcp a b c d out; tiffcp -a -c jpeg -r 16 a out",
            "page 5 cannot be read (TIFF with JPEG",
        ),
        ("cat", "cat a b c d alpha.pgm alpha.pgm > out", "2 of its 6 pages are left out"),
    ] {
        let path = in_blocks(&sample, store, join);
        sample.assert_reads_alike(&path, join);
        assert_names(&path, words);
    }
}

#[test]
fn a_thumbnail_is_never_taken_for_the_picture() {
    let sample = Sample::new(3, 65535);
    let both = format!("{TIFF} clean.pnm > full; pamscale 0.2 clean.pnm | {TIFF} > small");
    let unmarked = sample.make(&format!("{both}; tiffcp small full out"));
    sample.assert_reads_alike(&unmarked, "not marked");
    assert_names(&unmarked, "page 1 is 7 x 8 pixels");
    for order in ["small full", "full small", "small full small"] {
        let marked = sample.make(&format!("tiffset -s 254 1 small; tiffcp {order} out"));
        sample.assert_reads_alike(&marked, order);
        assert_eq!(open(&marked).omissions(), [""; 0], "{order}");
    }
    assert_names(&sample.make("cp small out"), "only a thumbnail");
}

/// A little-endian directory whose entries each hold one LONG.
fn directory(entries: &[(u16, u32)], next: u32) -> Vec<u8> {
    let mut bytes = (entries.len() as u16).to_le_bytes().to_vec();
    for (tag, value) in entries {
        bytes.extend([&tag.to_le_bytes()[..], b"\x04\0\x01\0\0\0", &value.to_le_bytes()].concat());
    }
    [bytes, next.to_le_bytes().to_vec()].concat()
}

/// The directory of one grey row, of `width` of the 4 samples at offset 8.
fn grey_row(width: u32, more: &[(u16, u32)], next: u32) -> Vec<u8> {
    directory(&[&[(256, width), (257, 1), (258, 8), (273, 8), (279, width)], more].concat(), next)
}

fn file(sample: &Sample, parts: &[&[u8]]) -> PathBuf {
    let path = sample.folder.path().join("made");
    fs::write(&path, parts.concat()).unwrap();
    path
}

/// The first directory follows it, at offset 12.
const OPENING: &[u8] = b"II*\0\x0c\0\0\0\x01\x02\x03\x04";

#[test]
fn the_picture_is_found_in_a_subifd_behind_its_thumbnail() {
    let sample = Sample::new(1, 255);
    let thumbnail = grey_row(1, &[(254, 1), (282, 1200), (330, 12 + 6 + 8 * 12)], 0);
    let path = file(&sample, &[OPENING, &thumbnail, &grey_row(4, &[], 0)]);
    assert_eq!(read(&path).unwrap(), [257, 514, 771, 1028]);
    assert_eq!(open(&path).resolution(), Some(Resolution::square(Dpi(1200.0))));

    let dng = file(&sample, &[OPENING, &thumbnail, &grey_row(4, &[(262, 34892)], 0)]);
    assert_eq!(read(&dng).unwrap(), [257, 514, 771, 1028]);
}

#[test]
fn pages_that_lead_round_in_a_circle_are_refused() {
    let sample = Sample::new(1, 255);
    let pages = [78, 144, 78].map(|next| grey_row(4, &[], next)).concat();
    assert!(read(&file(&sample, &[OPENING, &pages])).unwrap_err().to_string().contains("circle"));
}

#[test]
fn a_later_page_that_is_cut_short_is_refused() {
    let sample = Sample::new(3, 65535);
    for (store, join) in [
        (TIFF, "tiffcp a b c d all"),
        ("cat", "cat a b c d > all"),
        ("pamtopng", "cat a b c d > all"),
    ] {
        let path = in_blocks(&sample, store, &format!("{join}; head -c -300 all > out"));
        let message = read(&path).unwrap_err().to_string();
        assert!(
            message.contains("cut short") && message.contains("--salvage"),
            "{store}: {message}"
        );
    }
}

#[test]
fn data_after_the_picture_is_named_but_padding_is_not() {
    let sample = Sample::new(3, 255);
    for store in [TIFF, "cat", "pnmtoplainpnm", "pamtopng"] {
        let with = |tail: &str| sample.make(&format!("({store} clean.pnm; printf '{tail}') > out"));
        assert_names(&with("1 2 3 4"), "its last 7 bytes");
        sample.assert_reads_alike(&with("1 2 3 4"), store);
        assert_eq!(open(&with("\\r\\n\\0\\0")).omissions(), [""; 0], "{store}");
    }
}

#[test]
fn a_fourth_sample_is_named_unless_it_is_opaque_alpha() {
    let sample = Sample::new(3, 255);
    let has_transparency = |path: &Path| {
        sample.assert_reads_alike(path, "four samples");
        let mut reader = open(path);
        (0..HEIGHT).for_each(|_| reader.read_row(&mut [0; 3 * WIDTH]).unwrap());
        assert_eq!(reader.omissions(), [""; 0]);
        reader.has_met_transparency()
    };
    assert_names(&sample.make("pamstack clean.pnm alpha.pgm > out"), "4 samples");
    for (last, is_transparent) in [(255, false), (254, true)] {
        let mut alpha = [255; WIDTH * HEIGHT];
        alpha[WIDTH * HEIGHT - 1] = last;
        let pixels = sample.expected.chunks(3).zip(alpha);
        let rgba: Vec<u8> =
            pixels.flat_map(|(rgb, a)| [rgb[0] as u8, rgb[1] as u8, rgb[2] as u8, a]).collect();
        let header = format!("P7\nWIDTH {WIDTH}\nHEIGHT {HEIGHT}\nDEPTH 4\nMAXVAL 255\n");
        let pam = file(&sample, &[header.as_bytes(), b"TUPLTYPE RGB_ALPHA\nENDHDR\n", &rgba]);
        assert_eq!(has_transparency(&pam), is_transparent);
        assert_eq!(has_transparency(&sample.make("pamtopng made > out")), is_transparent);

        for kind in [0u16, 2] {
            let mut tiff = TiffEncoder::new(fs::File::create(&pam).unwrap()).unwrap();
            let mut page = tiff.new_image::<colortype::RGBA8>(WIDTH as u32, HEIGHT as u32).unwrap();
            page.encoder().write_tag(Tag::ExtraSamples, kind).unwrap();
            page.write_data(&rgba).unwrap();
            for options in ["", "-p separate", "-t -w 16 -l 16"] {
                let path = sample.make(&format!("tiffcp {options} made out"));
                match kind {
                    0 => assert_names(&path, "may be infrared"),
                    _ => assert_eq!(has_transparency(&path), is_transparent, "{options}"),
                }
            }
        }
    }
}

/// The sample as a PNG with more chunks after its header.
fn png_with(sample: &Sample, chunks: &[&[u8]]) -> PathBuf {
    let plain = fs::read(sample.make("pamtopng clean.pnm > out")).unwrap();
    let framed = |chunk: &&[u8]| {
        let (length, checksum) = (chunk.len() as u32 - 4, crc32fast::hash(chunk));
        [&length.to_be_bytes()[..], chunk, &checksum.to_be_bytes()].concat()
    };
    let chunks: Vec<u8> = chunks.iter().flat_map(framed).collect();
    file(sample, &[&plain[..33], &chunks, &plain[33..]])
}

#[test]
fn an_orientation_and_an_animation_are_named_and_change_no_sample() {
    let sample = Sample::new(3, 255);
    let turned = sample.make(&format!("{TIFF} clean.pnm > out; tiffset -s 274 6 out"));
    sample.assert_reads_alike(&turned, "TIFF");
    assert_names(&turned, "clockwise by 90 degrees");
    let exif = [b"eXIfII*\0\x08\0\0\0", &directory(&[(274, 3)], 0)[..]].concat();
    for (chunk, words) in
        [(&exif[..], "180 degrees"), (b"acTL\0\0\0\x03\0\0\0\0", "animated PNG of 3 frames")]
    {
        let path = png_with(&sample, &[chunk]);
        sample.assert_reads_alike(&path, words);
        assert_names(&path, words);
    }
}

#[test]
fn a_resolution_is_read_on_both_axes_in_any_unit() {
    let sample = Sample::new(1, 255);
    let resolution = |command: &str| open(&sample.make(command)).resolution();
    let expected = Some(Resolution { across: Dpi(2540.0), along: Dpi(1270.0) });
    for options in [
        "-xresolution 2540 -yresolution 1270",
        "-xresolution 1000 -yresolution 500 -resolutionunit centimeter",
    ] {
        assert_eq!(resolution(&format!("pamtotiff {options} clean.pnm > out")), expected);
    }
    assert_eq!(resolution("pnmtopng -size '100000 50000 1' clean.pnm > out"), expected);
    let whole = Some(Resolution::square(Dpi(2400.0)));
    assert_eq!(resolution("pnmtopng -size '94488 94488 1' clean.pnm > out"), whole);
    assert_names(&sample.make("pnmtopng -size '2 1 0' clean.pnm > out"), "no unit");

    let path = file(&sample, &[]);
    let mut tiff = TiffEncoder::new(fs::File::create(&path).unwrap()).unwrap();
    let mut page = tiff.new_image::<colortype::Gray8>(1, 1).unwrap();
    page.resolution(tiff::tags::ResolutionUnit::Inch, Rational { n: 300, d: 0 });
    page.write_data(&[7]).unwrap();
    assert_eq!(open(&path).resolution(), None);
}

#[test]
fn a_tag_that_denies_linear_samples_is_found_and_changes_no_sample() {
    let sample = Sample::new(1, 255);
    let profile = |gamma: &[u8]| {
        [&[0; 128][..], b"\0\0\0\x01kTRC\0\0\0\x90\0\0\0\x0ecurv\0\0\0\0\0\0\0\x01", gamma].concat()
    };
    let iccp = |gamma| {
        let mut chunk = flate2::write::ZlibEncoder::new(b"iCCPa\0\0".to_vec(), Default::default());
        chunk.write_all(&profile(gamma)).unwrap();
        chunk.finish().unwrap()
    };
    let (linear, curved) = (b"gAMA\0\x01\x86\xa0", b"gAMA\0\0\xb1\x8f");
    let cases: [(&[&[u8]], _); 8] = [
        (&[], None),
        (&[linear], None),
        (&[curved], Some("with a gamma of 2.2")),
        (&[b"sRGB\0", linear], Some("as sRGB")),
        (&[&iccp(b"\x01\0"), curved], None),
        (&[&iccp(b"\x02\x33")], Some("with an ICC profile that does not describe linear values")),
        (&[b"cICP\x01\x08\0\x01"], None),
        (&[b"cICP\x01\x0d\0\x01"], Some("with a transfer function")),
    ];
    for (chunks, encoding) in cases {
        let path = png_with(&sample, chunks);
        assert_eq!(open(&path).encoding(), encoding);
        sample.assert_reads_alike(&path, "tagged");
    }

    for (gamma, is_curved) in [(b"\x01\0", false), (b"\x02\x33", true)] {
        let path = file(&sample, &[]);
        let mut tiff = TiffEncoder::new(fs::File::create(&path).unwrap()).unwrap();
        let mut page = tiff.new_image::<colortype::Gray8>(1, 1).unwrap();
        page.encoder().write_tag(Tag::IccProfile, &profile(gamma)[..]).unwrap();
        page.write_data(&[7]).unwrap();
        assert_eq!(open(&path).encoding().is_some(), is_curved);
    }
    let exif = directory(&[(0xa001, 1)], 0);
    let path = file(&sample, &[OPENING, &grey_row(4, &[(34665, 12 + 6 + 6 * 12)], 0), &exif]);
    assert_eq!((open(&path).encoding(), open(&path).omissions()), (Some("as sRGB"), &[][..]));
}
