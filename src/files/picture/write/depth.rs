//! From the rows that a writer is given to the samples that formats store.

use crate::files::picture::shape::PictureShape;

/// Puts 16-bit samples into big-endian order, in place.
pub fn to_big_endian(rows: &mut [u8]) {
    for pair in rows.as_chunks_mut().0 {
        *pair = u16::from_ne_bytes(*pair).to_be_bytes();
    }
}

/// The rows at 8 bits a sample: rounded from 16 bits, or as 0 for black and 255 for white from one.
pub fn to_eight_bits<'a>(rows: &'a [u8], shape: PictureShape, into: &'a mut Vec<u8>) -> &'a [u8] {
    into.clear();
    match shape.bits {
        8 => return rows,
        16 => into.extend(
            (rows.as_chunks().0.iter())
                .map(|&pair| ((u32::from(u16::from_ne_bytes(pair)) + 128) / 257) as u8),
        ),
        _ => {
            for row in rows.chunks_exact(shape.row_bytes()) {
                let is_black = |x: usize| row[x / 8] << (x % 8) & 0x80 != 0;
                into.extend((0..shape.width).map(|x| if is_black(x) { 0 } else { 255 }));
            }
        }
    }
    into
}

/// Packs a row of black and white bytes into one bit a pixel, with 1 for black.
pub fn to_one_bit<'a>(row: &[u8], into: &'a mut Vec<u8>) -> &'a [u8] {
    into.clear();
    into.extend(row.chunks(8).map(|pixels| {
        pixels
            .iter()
            .enumerate()
            .fold(0, |byte, (x, &pixel)| byte | u8::from(pixel == 0) << (7 - x))
    }));
    into
}
