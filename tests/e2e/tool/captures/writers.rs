//! Files written from their formats' specifications, with none of the product's code.

use std::io::Write;

use flate2::Compression;
use flate2::write::{DeflateEncoder, ZlibEncoder};

use super::capture::Counts;

pub fn npy(description: &str, is_fortran: bool, shape: &[usize], samples: &[u8]) -> Vec<u8> {
    let sizes: String = shape.iter().map(|size| format!("{size}, ")).collect();
    let order = if is_fortran { "True" } else { "False" };
    let header =
        format!("{{'descr': '{description}', 'fortran_order': {order}, 'shape': ({sizes}), }}");
    [b"\x93NUMPY\x01\0\x76\0", format!("{header:117}\n").as_bytes(), samples].concat()
}

pub fn npy_of(counts: &Counts) -> Vec<u8> {
    npy("<u2", false, &counts.shape, &counts.bytes(u16::to_le_bytes))
}

/// A ZIP archive, which understates each member's size by `understated` bytes.
pub fn zip(members: &[(&str, Vec<u8>)], deflate: bool, understated: usize) -> Vec<u8> {
    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    let long = |number: usize| (number as u32).to_le_bytes();
    for (name, contents) in members {
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(contents).unwrap();
        let stored = if deflate { encoder.finish().unwrap() } else { contents.clone() };
        let fields = [
            &[20, 0, 0, 0, if deflate { 8 } else { 0 }, 0, 0, 0, 0, 0][..],
            &crc32fast::hash(contents).to_le_bytes(),
            &long(stored.len()),
            &long(contents.len() - understated),
            &long(name.len()),
        ]
        .concat();
        let listed =
            [&b"PK\x01\x02\x14\0"[..], &fields, &[0; 10], &long(archive.len()), name.as_bytes()];
        directory.extend(listed.concat());
        archive.extend([b"PK\x03\x04", &fields[..], name.as_bytes(), &stored].concat());
    }
    let count = (members.len() as u16).to_le_bytes();
    let end = [
        &b"PK\x05\x06\0\0\0\0"[..],
        &count,
        &count,
        &long(directory.len()),
        &long(archive.len()),
        &[0; 2],
    ]
    .concat();
    [archive, directory, end].concat()
}

/// A line of text for each line of grey counts.
pub fn table(counts: &Counts, separator: &str, end: &str, cell: impl Fn(u16) -> String) -> String {
    let line =
        |line: &[u16]| line.iter().map(|&it| cell(it)).collect::<Vec<_>>().join(separator) + end;
    counts.samples.chunks(counts.shape[1] * counts.shape[2]).map(line).collect()
}

/// One page of a little-endian TIFF file, in one strip. All its tags hold LONGs.
pub struct TiffPage {
    tags: Vec<(u16, Vec<u32>)>,
    strip: Vec<u8>,
}

impl TiffPage {
    /// `format` is 1 for unsigned samples, 2 for signed ones and 3 for floats.
    pub fn new(shape: [usize; 3], format: u32, strip: Vec<u8>) -> Self {
        let [lines, width, colours] = shape.map(|size| size as u32);
        let bits = 8 * strip.len() as u32 / (lines * width * colours);
        let tags = vec![
            (256, vec![width]),
            (257, vec![lines]),
            (258, vec![bits; shape[2]]),
            (262, vec![if colours < 3 { 1 } else { 2 }]),
            (277, vec![colours]),
            (339, vec![format; shape[2]]),
        ];
        Self { tags, strip }
    }

    pub fn of(counts: &Counts) -> Self {
        Self::new(counts.shape, 1, counts.bytes(u16::to_le_bytes))
    }

    pub fn thumbnail() -> Self {
        Self::new([2, 3, 3], 1, vec![99; 18]).with(254, &[1])
    }

    pub fn with(mut self, tag: u16, values: &[u32]) -> Self {
        self.tags.retain(|&(other, _)| other != tag);
        self.tags.push((tag, values.to_vec()));
        self
    }

    pub fn deflated(self) -> Self {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&self.strip).unwrap();
        Self { strip: encoder.finish().unwrap(), ..self }.with(259, &[8])
    }
}

/// Each page has its directory before its strip. With `nested`, the second is a SubIFD of the first.
pub fn tiff(pages: Vec<TiffPage>, nested: bool) -> Vec<u8> {
    const DIRECTORY_BYTES: usize = 512;
    let mut starts = vec![8];
    for page in &pages {
        starts.push(
            starts[starts.len() - 1] + DIRECTORY_BYTES + page.strip.len().next_multiple_of(2),
        );
    }
    starts[pages.len()] = 0;
    let mut file = b"II*\0\x08\0\0\0".to_vec();
    for (index, page) in pages.into_iter().enumerate() {
        let (start, length) = (starts[index], page.strip.len() as u32);
        let mut page = page.with(273, &[(start + DIRECTORY_BYTES) as u32]).with(279, &[length]);
        let mut next = starts[index + 1];
        if nested && index == 0 {
            (page, next) = (page.with(330, &[next as u32]), starts[2]);
        } else if nested && index == 1 {
            next = 0;
        }
        page.tags.sort();
        file.resize(start, 0);
        file.extend((page.tags.len() as u16).to_le_bytes());
        let (lists_start, mut lists) = (start + 6 + 12 * page.tags.len(), Vec::new());
        for (tag, values) in &page.tags {
            let field =
                if let [only] = values[..] { only } else { (lists_start + lists.len()) as u32 };
            file.extend(
                [u32::from(*tag) | 4 << 16, values.len() as u32, field]
                    .map(u32::to_le_bytes)
                    .concat(),
            );
            lists.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        }
        file.extend([&(next as u32).to_le_bytes()[..], &lists].concat());
        file.resize(start + DIRECTORY_BYTES, 0);
        file.extend(page.strip);
    }
    file
}

/// A DNG file whose raw page lies behind a thumbnail.
pub fn dng(raw: TiffPage) -> Vec<u8> {
    tiff(vec![TiffPage::thumbnail().with(50706, &[1, 4, 0, 0]), raw], true)
}
