//! A small picture, and other people's programs to store it with.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::error::Result;
use crate::files::PictureReader;

pub const WIDTH: usize = 37;
pub const HEIGHT: usize = 41;

/// A folder with `clean.pnm`, whose samples go up to `largest`, and `alpha.pgm`.
pub struct Sample {
    pub folder: TempDir,
    /// Scaled to 16 bits.
    pub expected: Vec<u16>,
}

impl Sample {
    pub fn new(channels: usize, largest: u32) -> Self {
        // Runs for PackBits, among values that use every bit.
        let value =
            |n: usize| if n % 97 < 20 { 1 } else { (n * n * 31 + n) as u32 % (largest + 1) };
        let values: Vec<u32> = (0..WIDTH * HEIGHT * channels).map(value).collect();
        let pnm = |magic: &str, values: &[u32]| {
            let mut bytes = format!("{magic}\n{WIDTH} {HEIGHT}\n{largest}\n").into_bytes();
            let skipped = if largest > 255 { 2 } else { 3 };
            values.iter().for_each(|value| bytes.extend(&value.to_be_bytes()[skipped..]));
            bytes
        };
        let folder = TempDir::new().unwrap();
        let magic = if channels == 3 { "P6" } else { "P5" };
        fs::write(folder.path().join("clean.pnm"), pnm(magic, &values)).unwrap();
        let alpha: Vec<u32> = values.iter().rev().take(WIDTH * HEIGHT).copied().collect();
        fs::write(folder.path().join("alpha.pgm"), pnm("P5", &alpha)).unwrap();
        let scaled =
            |&value: &u32| (f64::from(value) * 65535.0 / f64::from(largest)).round() as u16;
        Self { folder, expected: values.iter().map(scaled).collect() }
    }

    pub fn each_kind() -> impl Iterator<Item = Self> {
        [(1, 255), (3, 255), (1, 65535), (3, 65535)].into_iter().map(|(n, max)| Self::new(n, max))
    }

    /// Runs a shell command that writes the file `out`.
    pub fn make(&self, command: &str) -> PathBuf {
        let output =
            Command::new("sh").args(["-ec", command]).current_dir(&self.folder).output().unwrap();
        assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
        self.folder.path().join("out")
    }

    pub fn tiff(&self, options: &str) -> PathBuf {
        self.make(&format!(
            "pamtotiff -truecolor clean.pnm > plain.tif; tiffcp {options} plain.tif out"
        ))
    }

    pub fn assert_reads_alike(&self, path: &Path, how: &str) {
        assert!(
            read(path).unwrap_or_else(|cause| panic!("{how}: {cause}")) == self.expected,
            "{how}"
        );
        assert!(read_in_batches(path).0 == self.expected, "{how}, in batches");
    }
}

pub fn read(path: &Path) -> Result<Vec<u16>> {
    let mut reader = PictureReader::open(path)?;
    let shape = reader.shape();
    let (mut samples, mut row) = (Vec::new(), vec![0; shape.samples()]);
    for _ in 0..shape.height {
        reader.read_row(&mut row)?;
        samples.extend(&row);
    }
    Ok(samples)
}

/// Reads as many rows at once as it can. Gives the samples, and the most rows that came together.
pub fn read_in_batches(path: &Path) -> (Vec<u16>, usize) {
    let mut reader = PictureReader::open(path).unwrap();
    let shape = reader.shape();
    let (mut samples, mut y, mut most) = (vec![0; shape.height * shape.samples()], 0, 0);
    while y < shape.height {
        let rest = &mut samples[y * shape.samples()..];
        let count = reader.read_stored_rows(rest.chunks_mut(shape.samples()).take(7));
        if count == 0 {
            reader.read_row(rest).unwrap();
        }
        (y, most) = (y + count.max(1), most.max(count));
    }
    (samples, most)
}
