//! The matrix of a scanner's ICC profile. ICC.1:2010, sections 7.2, 7.3, 10.31 and F.3.

use std::io::Read;
use std::path::Path;

use byteorder::{BE, ByteOrder};

use super::picture::icc::{HEADER_BYTES, IccTags};
use super::{file_error, open_file};
use crate::error::{Error, Result};

/// A matrix profile takes a few kilobytes, and a table of the finest kind a few megabytes.
const MOST_BYTES: u64 = 16 << 20;
const REMEDY: &str = "make one with `colprof -am`, from a scan with --encoding Linear";

/// From the XYZ of the profile connection space, whose white is D50, to linear sRGB, by Bradford's
/// adaptation.
const SRGB_FROM_XYZ: [[f64; 3]; 3] = [
    [3.133_856, -1.616_867, -0.490_615],
    [-0.978_768, 1.916_142, 0.033_454],
    [0.071_945, -0.228_991, 1.405_243],
];

/// Reads a profile's file. See [`profile_matrix`].
pub fn read_profile_matrix(path: &Path) -> Result<[[f32; 3]; 3]> {
    let mut bytes = Vec::new();
    let mut file = open_file(path)?.take(MOST_BYTES);
    file.read_to_end(&mut bytes).map_err(|cause| file_error(path, &cause))?;
    profile_matrix(&bytes).map_err(|cause| cause.within(path.display()))
}

/// The matrix from a scanner's linear red, green and blue to linear sRGB, row by row.
///
/// A profile makes the target's lightest patch white. Here each row adds up to 1 instead, so that the
/// calibration's white stays white and no highlight is clipped.
pub fn profile_matrix(bytes: &[u8]) -> Result<[[f32; 3]; 3]> {
    let profile = tags_of_rgb_device(bytes)?;
    // Where a profile has both, its table is the one that counts, and its matrix may be a dummy.
    if [b"A2B0", b"A2B1"].into_iter().any(|name| profile.has(name)) {
        return Err(Error::unsupported(format!(
            "the profile is a look-up table, and only a matrix can be used; {REMEDY}"
        )));
    }
    for name in [b"rTRC", b"gTRC", b"bTRC"] {
        if !profile.is_straight(name).ok_or_else(|| damaged(name))? {
            return Err(Error::unsupported(format!(
                "the profile's tone curves are not linear, and only a matrix can be used; {REMEDY}"
            )));
        }
    }
    let primaries = [xyz(&profile, b"rXYZ")?, xyz(&profile, b"gXYZ")?, xyz(&profile, b"bXYZ")?];
    let rows = SRGB_FROM_XYZ.map(|weights| {
        primaries.map(|xyz| weights.into_iter().zip(xyz).map(|(a, b)| a * b).sum::<f64>())
    });
    let white = rows.map(|row| row.into_iter().sum::<f64>());
    if white.into_iter().any(|level| level < 0.01) {
        return Err(Error::invalid(format!("the profile makes no white of white; {REMEDY}")));
    }
    Ok([0, 1, 2].map(|colour| rows[colour].map(|entry| (entry / white[colour]) as f32)))
}

fn damaged(name: &[u8; 4]) -> Error {
    let name = String::from_utf8_lossy(name);
    Error::invalid(format!("the profile's tag {name} is missing or damaged; {REMEDY}"))
}

fn tags_of_rgb_device(bytes: &[u8]) -> Result<IccTags<'_>> {
    if bytes.len() < HEADER_BYTES + 4 || &bytes[36..40] != b"acsp" {
        return Err(Error::invalid(format!("this is not an ICC profile; {REMEDY}")));
    }
    if &bytes[16..20] != b"RGB " {
        return Err(Error::invalid(format!("the profile is not of an RGB device; {REMEDY}")));
    }
    IccTags::new(bytes).ok_or_else(|| Error::invalid("the profile is cut short; copy it again"))
}

fn xyz(profile: &IccTags, name: &[u8; 4]) -> Result<[f64; 3]> {
    let tag = profile.get(name).filter(|tag| tag.starts_with(b"XYZ ") && tag.len() >= 20);
    let tag = tag.ok_or_else(|| damaged(name))?;
    Ok([8, 12, 16].map(|at| f64::from(BE::read_i32(&tag[at..])) / 65536.0))
}

#[cfg(test)]
mod tests {
    use super::super::picture::icc::TAG_ENTRY_BYTES;
    use super::*;

    const STRAIGHT: &[u8] = b"curv\0\0\0\0\0\0\0\0";
    /// The primaries of sRGB under D50, as the ICC publishes them.
    const SRGB: [[f64; 3]; 3] = [
        [0.436_07, 0.222_49, 0.013_92],
        [0.385_15, 0.716_87, 0.097_08],
        [0.143_07, 0.060_61, 0.714_10],
    ];

    fn profile(primaries: [[f64; 3]; 3], curve: &[u8], more: &[&[u8; 4]]) -> Vec<u8> {
        let xyz = |xyz: [f64; 3]| {
            let numbers = xyz.map(|it| ((it * 65536.0).round() as i32).to_be_bytes());
            [&b"XYZ \0\0\0\0"[..], numbers.as_flattened()].concat()
        };
        let mut tags: Vec<_> =
            [b"rXYZ", b"gXYZ", b"bXYZ"].into_iter().zip(primaries.map(xyz)).collect();
        tags.extend(
            [b"rTRC", b"gTRC", b"bTRC"].iter().chain(more).map(|&name| (name, curve.to_vec())),
        );
        let mut bytes = vec![0; HEADER_BYTES];
        bytes[16..20].copy_from_slice(b"RGB ");
        bytes[36..40].copy_from_slice(b"acsp");
        bytes.extend((tags.len() as u32).to_be_bytes());
        let mut offset = bytes.len() + TAG_ENTRY_BYTES * tags.len();
        for (name, contents) in &tags {
            bytes.extend(*name);
            bytes.extend(
                [offset, contents.len()].map(|it| (it as u32).to_be_bytes()).as_flattened(),
            );
            offset += contents.len();
        }
        bytes.extend(tags.into_iter().flat_map(|(_, contents)| contents));
        bytes
    }

    #[test]
    fn a_profile_gives_the_matrix_that_its_primaries_were_mixed_by_whatever_their_scale() {
        let expected = [[1.3, -0.25, -0.05], [-0.1, 1.2, -0.1], [0.0, -0.3, 1.3]];
        let primaries = [0, 1, 2].map(|column| {
            [0, 1, 2]
                .map(|axis| (0..3).map(|row| 1.1 * expected[row][column] * SRGB[row][axis]).sum())
        });
        let matrix = profile_matrix(&profile(primaries, STRAIGHT, &[])).unwrap();
        let mut pairs = matrix.as_flattened().iter().zip(expected.as_flattened());
        assert!(pairs.all(|(&found, due)| (f64::from(found) - due).abs() < 1e-3), "{matrix:?}");
    }

    #[test]
    fn what_is_more_or_less_than_a_matrix_is_refused_by_name() {
        let whole = profile(SRGB, STRAIGHT, &[]);
        for (bytes, cause) in [
            (profile(SRGB, b"curv\0\0\0\0\0\0\0\x01\x02\x33", &[]), "curves are not linear"),
            (profile(SRGB, STRAIGHT, &[b"A2B0"]), "look-up table"),
            (profile([[0.0; 3]; 3], STRAIGHT, &[]), "no white"),
            (whole[..150].to_vec(), "cut short"),
            (whole[..whole.len() - 1].to_vec(), "bTRC is missing or damaged"),
            (b"matrix = 1".to_vec(), "not an ICC profile"),
        ] {
            let refusal = profile_matrix(&bytes).unwrap_err().to_string();
            assert!(refusal.contains(cause), "{refusal}");
        }
    }
}
