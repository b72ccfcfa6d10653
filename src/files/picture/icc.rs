//! Whether an ICC profile describes linear samples. ICC.1:2010, sections 7.3, 10.5 and 10.16.

use std::io::Read;

use byteorder::{BE, ByteOrder};

/// A profile's table of tags and its curves lie well within this.
const MOST_BYTES: u64 = 4 << 20;
const TABLE_OFFSET: usize = 128;
const CURVE_TAGS: [&[u8]; 4] = [b"kTRC", b"rTRC", b"gTRC", b"bTRC"];

/// The words for [`Metadata::encoding`](super::metadata::Metadata), unless the profile is linear.
pub fn encoding(profile: impl Read) -> Option<String> {
    let mut bytes = Vec::new();
    let is_read = profile.take(MOST_BYTES).read_to_end(&mut bytes).is_ok();
    let is_linear = is_read && has_linear_curves(&bytes) == Some(true);
    (!is_linear).then(|| "with an ICC profile that does not describe linear values".into())
}

/// `None` if the profile is damaged or has no tone curves.
fn has_linear_curves(profile: &[u8]) -> Option<bool> {
    let (count, table) = profile.get(TABLE_OFFSET..)?.split_at_checked(4)?;
    let entries = table.chunks_exact(12).take(BE::read_u32(count) as usize);
    let mut curves = entries.filter(|entry| CURVE_TAGS.contains(&&entry[..4])).peekable();
    curves.peek()?;
    Some(curves.take(CURVE_TAGS.len()).all(|entry| {
        profile.get(BE::read_u32(&entry[4..]) as usize..).and_then(is_straight) == Some(true)
    }))
}

/// Whether a tag holds the tone curve of linear values. `None` if it holds no curve.
pub fn is_straight(curve: &[u8]) -> Option<bool> {
    let (head, values) = curve.split_at_checked(12)?;
    let is_near = |value: f64, expected: f64| (value - expected).abs() < 0.005;
    match (&head[..4], BE::read_u32(&head[8..]) as usize) {
        (b"curv", 0) => Some(true),
        (b"curv", 1) => Some(is_near(f64::from(BE::read_u16(values.get(..2)?)) / 256.0, 1.0)),
        (b"curv", count) => {
            let mut points = values.get(..count.checked_mul(2)?)?.chunks(2).enumerate();
            Some(points.all(|(index, point)| {
                is_near(f64::from(BE::read_u16(point)) / 65535.0, index as f64 / (count - 1) as f64)
            }))
        }
        // The first parameter of every kind of function is its exponent.
        (b"para", _) => Some(is_near(f64::from(BE::read_i32(values.get(..4)?)) / 65536.0, 1.0)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn profile(curve: &[u8]) -> Vec<u8> {
        [&[0; 128][..], b"\0\0\0\x01kTRC\0\0\0\x90\0\0\0\0", curve].concat()
    }

    #[test]
    fn only_a_straight_curve_is_linear() {
        for (curve, is_linear) in [
            (&b"curv\0\0\0\0\0\0\0\0"[..], true),
            (b"curv\0\0\0\0\0\0\0\x01\x01\x00", true),
            (b"curv\0\0\0\0\0\0\0\x01\x02\x33", false),
            (b"curv\0\0\0\0\0\0\0\x03\0\0\x80\0\xff\xff", true),
            (b"curv\0\0\0\0\0\0\0\x03\0\0\x37\0\xff\xff", false),
            (b"para\0\0\0\0\0\0\0\0\0\x01\0\0", true),
            (b"para\0\0\0\0\0\x03\0\0\0\x02\x66\x66", false),
            (b"curv\0\0\0\0\xff\xff\xff\xff", false),
            (b"", false),
        ] {
            assert_eq!(encoding(&profile(curve)[..]).is_none(), is_linear, "{curve:?}");
        }
    }
}
