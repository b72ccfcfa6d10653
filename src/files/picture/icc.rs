//! An ICC profile's tags, and whether they describe linear samples. ICC.1:2010, sections 7.3,
//! 10.5 and 10.16.

use std::io::Read;

use byteorder::{BE, ByteOrder};

/// A profile's table of tags and its curves lie well within this.
const MOST_BYTES: u64 = 4 << 20;
pub const HEADER_BYTES: usize = 128;
pub const TAG_ENTRY_BYTES: usize = 12;
const CURVE_TAGS: [&[u8; 4]; 4] = [b"kTRC", b"rTRC", b"gTRC", b"bTRC"];

pub struct IccTags<'a> {
    profile: &'a [u8],
    table: &'a [[u8; TAG_ENTRY_BYTES]],
}

impl<'a> IccTags<'a> {
    /// `None` if the profile ends before its table of tags does.
    pub fn new(profile: &'a [u8]) -> Option<Self> {
        let (count, entries) = profile.get(HEADER_BYTES..)?.split_at_checked(4)?;
        let table = entries.as_chunks().0.get(..BE::read_u32(count) as usize)?;
        Some(Self { profile, table })
    }

    pub fn has(&self, name: &[u8; 4]) -> bool {
        self.table.iter().any(|entry| entry.starts_with(name))
    }

    /// `None` if the tag is missing or cut short.
    pub fn get(&self, name: &[u8; 4]) -> Option<&'a [u8]> {
        let entry = self.table.iter().find(|entry| entry.starts_with(name))?;
        let [offset, size] = [4, 8].map(|at| BE::read_u32(&entry[at..]) as usize);
        self.profile.get(offset..)?.get(..size)
    }

    /// Whether a tag holds the tone curve of linear values. `None` if it holds no curve.
    pub fn is_straight(&self, name: &[u8; 4]) -> Option<bool> {
        is_straight(self.get(name)?)
    }

    fn has_linear_curves(&self) -> bool {
        let mut curves = CURVE_TAGS.into_iter().filter(|name| self.has(name)).peekable();
        curves.peek().is_some() && curves.all(|name| self.is_straight(name) == Some(true))
    }
}

/// The words for [`Metadata::encoding`](super::metadata::Metadata), unless the profile is linear.
pub fn encoding(profile: impl Read) -> Option<String> {
    let mut bytes = Vec::new();
    let is_read = profile.take(MOST_BYTES).read_to_end(&mut bytes).is_ok();
    let is_linear = is_read && IccTags::new(&bytes).is_some_and(|it| it.has_linear_curves());
    (!is_linear).then(|| "with an ICC profile that does not describe linear values".into())
}

fn is_straight(curve: &[u8]) -> Option<bool> {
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
        [&[0; 128][..], b"\0\0\0\x01kTRC\0\0\0\x90\0\0\0", &[curve.len() as u8], curve].concat()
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
