//! Files that libtiff and Netpbm wrote, read back; and ours, read back by them.

use std::fs;
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use tempfile::TempDir;

use super::sample::{HEIGHT, Sample, WIDTH, read, read_in_batches};
use crate::error::Result;
use crate::files::picture::{PictureReader, PictureShape, PictureWriter, Resolution};
use crate::stop::Stop;

fn refusal(bytes: &[u8]) -> String {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("raw.tif");
    fs::write(&path, bytes).unwrap();
    let message = PictureReader::open(&path).err().expect("it is refused at once").to_string();
    assert!(message.starts_with(path.to_str().unwrap()), "{message}");
    message
}

#[test]
fn every_ordinary_tiff_gives_the_same_samples() {
    for sample in Sample::each_kind() {
        for compression in ["none", "lzw", "lzw:2", "zip", "zip:2", "packbits"] {
            for structure in ["-L -r 7", "-B -r 1000", "-8 -B -r 1", "-L -t -w 16 -l 16"] {
                let options = format!("-c {compression} {structure}");
                sample.assert_reads_alike(&sample.tiff(&options), &options);
            }
        }
    }
}

#[test]
fn rows_are_read_together_only_where_they_lie_end_to_end() {
    let sample = Sample::new(3, 65535);
    let path = sample.tiff("-c none -L -r 1");
    assert_eq!(read_in_batches(&path), (sample.expected.clone(), 7));

    // libtiff puts the first strip just after the header. Its offset now changes place with the next.
    let (mut bytes, row) = (fs::read(&path).unwrap(), 3 * WIDTH);
    let offsets = [8, 8 + 2 * row as u32].map(u32::to_le_bytes).concat();
    let list = bytes.windows(8).rposition(|part| part == offsets).unwrap();
    bytes[list..list + 8].rotate_left(4);
    fs::write(&path, bytes).unwrap();
    let mut swapped = sample.expected;
    swapped[..2 * row].rotate_left(row);
    assert!(read_in_batches(&path).0 == swapped);
}

#[test]
fn planar_tiff_gives_the_same_samples() {
    let sample = Sample::new(3, 255);
    for options in ["-p separate -r 5", "-p separate -c lzw:2 -t -w 16 -l 32"] {
        sample.assert_reads_alike(&sample.tiff(options), options);
    }
    let deep = Sample::new(3, 65535);
    let planar =
        "pamtotiff -truecolor clean.pnm > plain.tif; tiffcrop -p separate -B plain.tif out";
    deep.assert_reads_alike(&deep.make(planar), planar);
}

#[test]
fn white_is_zero_and_palette_tiff_give_the_same_samples() {
    for largest in [255, 65535] {
        let grey = Sample::new(1, largest);
        grey.assert_reads_alike(&grey.make("pamtotiff -miniswhite clean.pnm > out"), "white is 0");
    }
    let few_colours = Sample::new(3, 3);
    few_colours.assert_reads_alike(&few_colours.make("pamtotiff clean.pnm > out"), "palette");
}

#[test]
fn alpha_in_a_tiff_is_ignored() {
    let sample = Sample::new(3, 65535);
    let with_alpha = sample.expected.chunks(3).flat_map(|rgb| [rgb[0], rgb[1], rgb[2], 9]);
    let path = sample.folder.path().join("rgba.tif");
    let mut encoder = ::tiff::encoder::TiffEncoder::new(fs::File::create(&path).unwrap()).unwrap();
    let samples: Vec<u16> = with_alpha.collect();
    encoder
        .write_image::<::tiff::encoder::colortype::RGBA16>(WIDTH as u32, HEIGHT as u32, &samples)
        .unwrap();
    sample.assert_reads_alike(&path, "RGBA");
}

#[test]
fn every_ordinary_png_gives_the_same_samples() {
    for sample in Sample::each_kind().chain([Sample::new(1, 3), Sample::new(3, 3)]) {
        for options in ["", "-interlace", "-alpha alpha.pgm", "-interlace -alpha alpha.pgm"] {
            let path = sample.make(&format!("pnmtopng {options} clean.pnm > out"));
            sample.assert_reads_alike(&path, options);
        }
    }
}

#[test]
fn every_ordinary_pnm_gives_the_same_samples() {
    for sample in Sample::each_kind().chain([Sample::new(1, 4095), Sample::new(3, 100)]) {
        for command in [
            "cp clean.pnm out",
            "pnmtoplainpnm clean.pnm > out",
            "pamstack clean.pnm alpha.pgm > out",
            "(head -n 1 clean.pnm; echo '# 12 34 a comment'; tail -n +2 clean.pnm) > out",
        ] {
            sample.assert_reads_alike(&sample.make(command), command);
        }
    }
}

#[test]
fn a_picture_is_known_by_its_contents_whatever_its_name() {
    let sample = Sample::new(3, 255);
    let renamed = sample.folder.path().join("Größe 日本.PNG");
    fs::rename(sample.tiff(""), &renamed).unwrap();
    sample.assert_reads_alike(&renamed, "a TIFF called PNG");
}

#[test]
fn skipping_reaches_the_same_row_in_every_format() {
    let sample = Sample::new(3, 65535);
    let commands = ["cp clean.pnm out", "pnmtopng -interlace clean.pnm > out"];
    let check = |path: PathBuf| {
        let (mut reader, mut row) = (PictureReader::open(&path).unwrap(), [0; WIDTH * 3]);
        reader.skip_to(23, &Stop::default()).unwrap();
        reader.read_row(&mut row).unwrap();
        assert_eq!(row, sample.expected[23 * WIDTH * 3..][..WIDTH * 3]);
    };
    commands.into_iter().for_each(|command| check(sample.make(command)));
    ["-r 1000", "-c lzw -r 7", "-t -w 16 -l 16"]
        .into_iter()
        .for_each(|how| check(sample.tiff(how)));
}

#[test]
fn a_file_that_is_cut_short_is_refused_before_any_row() {
    let sample = Sample::new(3, 65535);
    for command in ["cp clean.pnm out", "pnmtopng clean.pnm > out", "pamtotiff clean.pnm > out"] {
        let bytes = fs::read(sample.make(command)).unwrap();
        let message = refusal(&bytes[..bytes.len() / 2]);
        assert!(message.contains("cut short"), "{command}: {message}");
    }
}

#[test]
fn what_is_no_picture_is_refused_with_the_reason() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("tall.tif");
    write(&path, PictureShape { width: 100, height: 50, channels: 3, bits: 16 }, &[0; 30_000])
        .unwrap();
    let mut indexed = Vec::new();
    let mut encoder = png::Encoder::new(&mut indexed, 1, 1);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(&[1, 2, 3, 4][..]);
    encoder.write_header().unwrap().write_image_data(&[0]).unwrap();
    for (bytes, reason) in [
        (Vec::new(), "empty"),
        (indexed, "palette ends within a colour"),
        (b"GIF89a".to_vec(), "not a TIFF, PNG or PNM"),
        (b"P5 0 10 255 ".to_vec(), "empty"),
        (b"P5 4 1 0 1234".to_vec(), "go up to 0"),
        (b"P5 131073 1 255 ".to_vec(), "limit of 131072"),
        ([&b"P5 3 40 255 "[..], &[7; 160]].concat(), "40 bytes more than the 3 x 40"),
        (b"P6\n100000 2000000000\n65535\n".to_vec(), "cut short"),
        (fs::read(path).unwrap()[..1000].to_vec(), "cut short"),
    ] {
        let message = refusal(&bytes);
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn a_missing_file_a_folder_and_a_pipe_are_refused_without_waiting() {
    let sample = Sample::new(1, 255);
    let pipe = sample.make("mkfifo out");
    let folder = sample.folder.path();
    for (path, reason) in [(&*pipe, "a pipe"), (folder, "a folder"), (&folder.join("x"), "no such")]
    {
        let message = PictureReader::open(path).err().unwrap().to_string();
        assert!(message.contains(reason), "{message}");
    }
}

fn write(path: &Path, shape: PictureShape, bytes: &[u8]) -> Result<()> {
    let mut writer =
        PictureWriter::create(path, shape, Some(Resolution::square(crate::line::Dpi(300.0))))?;
    bytes.chunks(shape.row_bytes()).try_for_each(|row| writer.write_row(row))?;
    writer.finish()
}

const WRITTEN: [(&str, &str); 3] =
    [("a.TIF", "tifftopnm -byrow"), ("a.png", "pngtopnm"), ("a.pnm", "pamtopnm")];

#[test]
fn netpbm_reads_what_was_written() {
    for (channels, bits) in [(1, 8), (3, 8), (1, 16), (3, 16)] {
        let sample = Sample::new(channels, (1 << bits) - 1);
        let shape = PictureShape { width: WIDTH, height: HEIGHT, channels, bits };
        let bytes: Vec<u8> = match bits {
            8 => sample.expected.iter().map(|&value| value as u8).collect(),
            _ => bytemuck::cast_slice(&sample.expected).to_vec(),
        };
        for (name, reader) in WRITTEN {
            write(&sample.folder.path().join(name), shape, &bytes).unwrap();
            sample.make(&format!("{reader} {name} | cmp - clean.pnm"));
        }
    }
}

#[test]
fn one_is_black_in_every_format_of_one_bit() {
    let sample = Sample::new(1, 255);
    let shape = PictureShape { width: 10, height: 1, channels: 1, bits: 1 };
    for (name, reader) in WRITTEN {
        write(&sample.folder.path().join(name), shape, &[0b1100_0000, 0b0100_0000]).unwrap();
        let plain = sample.make(&format!("{reader} {name} | pnmtoplainpnm > out"));
        assert_eq!(fs::read_to_string(plain).unwrap(), "P1\n10 1\n1100000001\n", "{name}");
    }
}

#[test]
fn a_picture_that_is_not_finished_leaves_the_old_file_and_nothing_else() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("a.tif");
    fs::write(&path, "old").unwrap();
    let shape = PictureShape { width: 2, height: 2, channels: 1, bits: 8 };
    assert!(write(&path, shape, &[1, 2]).is_err());
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn damage_anywhere_gives_rows_or_an_error_and_never_a_panic() {
    let sample = Sample::new(3, 65535);
    let files = [
        fs::read(sample.tiff("-c lzw:2 -t -w 16 -l 16")).unwrap(),
        fs::read(sample.tiff("-8 -c packbits -r 9")).unwrap(),
        fs::read(sample.tiff("-r 9")).unwrap(),
        fs::read(sample.tiff("-r 9 plain.tif")).unwrap(),
        fs::read(sample.make("pnmtopng -interlace clean.pnm > out")).unwrap(),
        fs::read(sample.make("cp clean.pnm out")).unwrap(),
    ];
    let path = sample.folder.path().join("damaged");
    let config = ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(2000)
    };
    // Headers and directories lie at the files' two ends.
    let damage = prop::collection::vec((-300..40isize, any::<u8>()), 1..4);
    proptest!(config, |(file in 0..files.len(), damage in damage)| {
        let mut bytes = files[file].clone();
        for (at, byte) in damage {
            let at = at.rem_euclid(bytes.len() as isize) as usize;
            bytes[at] = byte;
        }
        fs::write(&path, bytes).unwrap();
        if let Err(error) = read(&path) {
            prop_assert!(error.to_string().starts_with(path.to_str().unwrap()));
        }
    });
}
