//! The ICC profiles that pictures are tagged with. They are of version 2, which every program that
//! manages colour reads. ICC.1:2001-04, sections 6.1, 6.3 and 6.5.

use super::tags::ToneCurve;
use crate::files::picture::icc::{HEADER_BYTES, TAG_ENTRY_BYTES};
use crate::line::linear_from_srgb;

/// With straight lines between this many points, sRGB's curve is right to a 16-bit count.
const CURVE_POINTS: u32 = 1024;
/// XYZ with 16 bits after the point: the white of every profile's connection space.
const D50: [u32; 3] = [0xf6d6, 0x1_0000, 0xd32d];
/// sRGB's primaries after Bradford's adaptation to D50, rounded so that they add up to it.
const PRIMARIES: [(&[u8; 4], [u32; 3]); 3] = [
    (b"rXYZ", [0x6fa0, 0x38f5, 0x0390]),
    (b"gXYZ", [0x6297, 0xb787, 0x18d9]),
    (b"bXYZ", [0x249f, 0x0f84, 0xb6c4]),
];
/// The year, month, day and time of the profile itself. It is fixed, so that all pictures share one.
const CREATED: [u16; 6] = [2026, 1, 1, 0, 0, 0];

/// What programs show as the profile's name.
pub fn name(tone: ToneCurve, channels: usize) -> &'static str {
    match (tone, channels) {
        (ToneCurve::Linear, 1) => "Linear grey",
        (ToneCurve::Linear, _) => "Linear RGB with sRGB primaries",
        (ToneCurve::Srgb, 1) => "Grey with the sRGB curve",
        (ToneCurve::Srgb, _) => "sRGB",
    }
}

pub fn profile(tone: ToneCurve, channels: usize) -> Vec<u8> {
    let curve_tags: &[&[u8; 4]] =
        if channels == 1 { &[b"kTRC"] } else { &[b"rTRC", b"gTRC", b"bTRC"] };
    // Tags that hold the same share their data.
    let mut elements = vec![
        (vec![b"desc"], description(name(tone, channels))),
        (vec![b"cprt"], element(b"text", b"No copyright; use freely\0")),
        (vec![b"wtpt"], element(b"XYZ ", &words(&D50))),
        (curve_tags.to_vec(), curve(tone)),
    ];
    if channels != 1 {
        elements.extend(PRIMARIES.map(|(tag, xyz)| (vec![tag], element(b"XYZ ", &words(&xyz)))));
    }

    let count: usize = elements.iter().map(|(tags, _)| tags.len()).sum();
    let data_start = HEADER_BYTES + 4 + TAG_ENTRY_BYTES * count;
    let (mut table, mut data) = (words(&[count as u32]), Vec::new());
    for (tags, element) in elements {
        for tag in tags {
            table.extend(tag);
            table.extend(words(&[(data_start + data.len()) as u32, element.len() as u32]));
        }
        data.extend(element);
        data.resize(data.len().next_multiple_of(4), 0);
    }
    [header(data_start + data.len(), channels), table, data].concat()
}

fn header(profile_bytes: usize, channels: usize) -> Vec<u8> {
    const VERSION: u32 = 0x0210_0000;
    const ILLUMINANT_OFFSET: usize = 68;
    let mut header = words(&[profile_bytes as u32, 0, VERSION]);
    header.extend(
        [b"mntr", if channels == 1 { b"GRAY" } else { b"RGB " }, b"XYZ "].into_iter().flatten(),
    );
    header.extend(CREATED.iter().flat_map(|part| part.to_be_bytes()));
    header.extend(b"acsp");
    header.resize(ILLUMINANT_OFFSET, 0);
    header.extend(words(&D50));
    header.resize(HEADER_BYTES, 0);
    header
}

fn curve(tone: ToneCurve) -> Vec<u8> {
    let points: Vec<u16> = match tone {
        // One point is an exponent, with 8 bits after the point.
        ToneCurve::Linear => vec![0x100],
        ToneCurve::Srgb => (0..CURVE_POINTS)
            .map(|point| linear_from_srgb(point as f32 / (CURVE_POINTS - 1) as f32))
            .map(|light| (light * 65535.0).round() as u16)
            .collect(),
    };
    let mut body = words(&[points.len() as u32]);
    body.extend(points.iter().flat_map(|point| point.to_be_bytes()));
    element(b"curv", &body)
}

fn description(text: &str) -> Vec<u8> {
    /// The text's closing zero, and the empty fields for Unicode and for Macintosh ScriptCode.
    const TAIL: [u8; 79] = [0; 79];
    element(b"desc", &[&words(&[text.len() as u32 + 1]), text.as_bytes(), &TAIL].concat())
}

fn element(kind: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [kind, &[0; 4], body].concat()
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}
