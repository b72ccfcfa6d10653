//! The header and the one directory of a TIFF file, or of Exif data, in the host's byte order.

use tiff::tags::Tag;

use super::tags::{PictureTags, SOFTWARE};

const RATIONAL_DENOMINATOR: u32 = 1000;

#[derive(Clone, Copy)]
pub enum Kind {
    Ascii = 2,
    Short = 3,
    Long = 4,
    Rational = 5,
    Undefined = 7,
    Long8 = 16,
}

impl Kind {
    /// The kind of an offset or a length in the file.
    pub fn offset(is_big: bool) -> Self {
        if is_big { Self::Long8 } else { Self::Long }
    }

    fn append(self, bytes: &mut Vec<u8>, value: u64) {
        match self {
            Self::Ascii | Self::Undefined => bytes.push(value as u8),
            Self::Short => bytes.extend((value as u16).to_ne_bytes()),
            Self::Long => bytes.extend((value as u32).to_ne_bytes()),
            Self::Long8 => bytes.extend(value.to_ne_bytes()),
            Self::Rational => {
                Self::Long.append(bytes, value);
                Self::Long.append(bytes, RATIONAL_DENOMINATOR.into());
            }
        }
    }
}

pub struct Field {
    tag: Tag,
    kind: Kind,
    count: u64,
    bytes: Vec<u8>,
}

impl Field {
    pub fn list(tag: Tag, kind: Kind, values: impl IntoIterator<Item = u64>) -> Self {
        let mut field = Self { tag, kind, count: 0, bytes: Vec::new() };
        for value in values {
            kind.append(&mut field.bytes, value);
            field.count += 1;
        }
        field
    }

    pub fn one(tag: Tag, kind: Kind, value: u64) -> Self {
        Self::list(tag, kind, [value])
    }

    fn text(tag: Tag, text: &str) -> Self {
        Self::list(tag, Kind::Ascii, text.bytes().chain([0]).map(u64::from))
    }

    fn fraction(tag: Tag, value: f64) -> Self {
        Self::one(tag, Kind::Rational, (value * f64::from(RATIONAL_DENOMINATOR)).round() as u64)
    }
}

/// The fields for resolution, software and date, which TIFF and Exif share.
pub fn descriptive_fields(tags: &PictureTags) -> Vec<Field> {
    // With no unit, a resolution says only that the pixels are square.
    let ([across, along], unit) =
        tags.resolution.map_or(([1.0; 2], 1), |it| ([it.across.0, it.along.0], 2));
    let mut fields = vec![
        Field::fraction(Tag::XResolution, across),
        Field::fraction(Tag::YResolution, along),
        Field::one(Tag::ResolutionUnit, Kind::Short, unit),
        Field::text(Tag::Software, SOFTWARE),
    ];
    fields.extend(tags.date.map(|date| Field::text(Tag::DateTime, &date.tiff_text())));
    fields
}

/// The start of a file: its header, its directory and the values that are too long for that.
pub fn directory(mut fields: Vec<Field>, is_big: bool) -> Vec<u8> {
    fields.sort_by_key(|field| field.tag.to_u16());
    let offset = Kind::offset(is_big);
    let (offset_bytes, count, version): (_, _, &[u64]) = match is_big {
        true => (8, Kind::Long8, &[43, 8, 0]),
        false => (4, Kind::Short, &[42]),
    };
    let mut bytes = if cfg!(target_endian = "big") { b"MM" } else { b"II" }.to_vec();
    version.iter().for_each(|&word| Kind::Short.append(&mut bytes, word));
    offset.append(&mut bytes, 2 * offset_bytes as u64);
    count.append(&mut bytes, fields.len() as u64);

    let end = bytes.len() + fields.len() * (4 + 2 * offset_bytes) + offset_bytes;
    let mut long_values = Vec::new();
    for mut field in fields {
        Kind::Short.append(&mut bytes, field.tag.to_u16().into());
        Kind::Short.append(&mut bytes, field.kind as u64);
        offset.append(&mut bytes, field.count);
        if field.bytes.len() <= offset_bytes {
            field.bytes.resize(offset_bytes, 0);
            bytes.extend(field.bytes);
        } else {
            offset.append(&mut bytes, (end + long_values.len()) as u64);
            long_values.extend(field.bytes);
            // Every value must start at an even offset.
            long_values.resize(long_values.len().next_multiple_of(2), 0);
        }
    }
    offset.append(&mut bytes, 0);
    bytes.extend(long_values);
    bytes
}
