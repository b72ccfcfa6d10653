//! Deflate (RFC 1951) and zlib (RFC 1950) for the differences between a picture's samples.
//!
//! Noise leaves no repeated strings for a general compressor to find, however long it looks. So
//! this one only gives each piece a Huffman code of its own, and shortens runs of zeros, which
//! clipped and blank areas make. That is several times faster than zlib's quickest settings. The
//! fast compressor of the `png` crate has one fixed code, which does not fit noisy 16-bit samples.

use super::huffman::{self, Code, LONGEST_CODE};

/// Deflate with a window of 32 KiB, by the fastest method.
pub const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// An empty block with the fixed code, marked as the last.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];

/// The bytes, the end of a block, and the lengths of a match.
const SYMBOLS: usize = 286;
const END_OF_BLOCK: usize = 256;
const SHORTEST_MATCH: usize = 3;
const LONGEST_MATCH: usize = 258;
/// More than a block's header and its end take together.
const OVERHEAD_BYTES: usize = 256;

/// Appends `data` as a whole zlib stream.
pub fn append_zlib(data: &[u8], into: &mut Vec<u8>) {
    into.extend(ZLIB_HEADER);
    append_piece(data, into);
    append_end(adler(data), into);
}

/// Appends blocks that refer to nothing before them and end on a whole byte. Pieces that were made
/// apart can therefore be joined into one stream.
pub fn append_piece(data: &[u8], into: &mut Vec<u8>) {
    if data.is_empty() {
        return;
    }
    let (counts, extra_bits) = count_symbols(data);
    let codes = huffman::codes(counts);
    let code_bits =
        counts.iter().zip(&codes).map(|(&count, code)| count as usize * usize::from(code.length));
    let start = into.len();
    into.resize(start + (code_bits.sum::<usize>() + extra_bits) / 8 + OVERHEAD_BYTES, 0);

    let mut writer = BitWriter { bytes: &mut into[start..], at: 0, held: 0, held_bits: 0 };
    writer.block_header(&codes);
    for (literals, repeats) in stretches(data) {
        writer.literals(literals, &codes);
        for Match { symbol, extra, extra_bits } in matches(repeats) {
            writer.code(codes[symbol]);
            // The one bit after the length's own is the code of a distance of 1.
            writer.put(extra, extra_bits + 1);
        }
    }
    writer.code(codes[END_OF_BLOCK]);
    // An empty stored block is the only way to reach a whole byte.
    writer.put(0, 3);
    let end = start + writer.at + usize::from(writer.held_bits > 0);
    into.truncate(end);
    into.extend([0x00, 0x00, 0xff, 0xff]);
}

/// Ends a zlib stream whose data have this checksum.
pub fn append_end(adler: u32, into: &mut Vec<u8>) {
    into.extend(LAST_BLOCK);
    into.extend(adler.to_be_bytes());
}

pub fn adler(data: &[u8]) -> u32 {
    simd_adler32::adler32(&data)
}

/// The checksum of two pieces of data together, from the checksum of each.
pub fn join_adlers(first: u32, second: u32, second_bytes: usize) -> u32 {
    const MODULUS: u64 = 65_521;
    let halves = |adler: u32| (u64::from(adler & 0xffff), u64::from(adler >> 16));
    let ((first_sum, first_total), (second_sum, second_total)) = (halves(first), halves(second));
    // Each piece's sum starts from 1, which must count only once.
    let carried = first_sum + MODULUS - 1;
    let total = first_total + second_total + carried * (second_bytes as u64 % MODULUS);
    (((total % MODULUS) << 16) | ((carried + second_sum) % MODULUS)) as u32
}

/// How often each symbol occurs, and how many bits the matches take beside their symbols.
fn count_symbols(data: &[u8]) -> ([u32; SYMBOLS], usize) {
    // With one table, each count of a common byte would wait for the count before it.
    let (mut tables, mut extra_bits) = ([[0u32; SYMBOLS]; 4], 0);
    for (literals, repeats) in stretches(data) {
        let (groups, rest) = literals.as_chunks::<4>();
        for &[a, b, c, d] in groups {
            tables[0][usize::from(a)] += 1;
            tables[1][usize::from(b)] += 1;
            tables[2][usize::from(c)] += 1;
            tables[3][usize::from(d)] += 1;
        }
        rest.iter().for_each(|&byte| tables[0][usize::from(byte)] += 1);
        for found in matches(repeats) {
            tables[0][found.symbol] += 1;
            extra_bits += found.extra_bits as usize + 1;
        }
    }
    tables[0][END_OF_BLOCK] = 1;
    (std::array::from_fn(|symbol| tables.iter().map(|table| table[symbol]).sum()), extra_bits)
}

/// Splits data into bytes that are coded one by one, each with how often its last byte, a zero, is
/// then repeated. Zeros are looked for a word at a time, so a run below 15 may be passed over.
fn stretches(mut data: &[u8]) -> impl Iterator<Item = (&[u8], usize)> {
    std::iter::from_fn(move || {
        let words = data.as_chunks::<8>().0;
        let Some(word) = words.iter().position(|word| *word == [0; 8]) else {
            return (!data.is_empty()).then(|| (std::mem::take(&mut data), 0));
        };
        let first_zero =
            data[..8 * word].iter().rposition(|&byte| byte != 0).map_or(0, |at| at + 1);
        let mut end = 8 * (word + words[word..].iter().take_while(|word| **word == [0; 8]).count());
        end += data[end..].iter().take_while(|&&byte| byte == 0).count();
        let stretch = (&data[..=first_zero], end - first_zero - 1);
        data = &data[end..];
        Some(stretch)
    })
}

/// The length of a match, as a symbol and the bits that follow it.
struct Match {
    symbol: usize,
    extra: u64,
    extra_bits: u32,
}

/// The matches that repeat a byte so often, which is never once or twice.
fn matches(mut repeats: usize) -> impl Iterator<Item = Match> {
    std::iter::from_fn(move || {
        let length = match repeats {
            0 => return None,
            1..=LONGEST_MATCH => repeats,
            _ => LONGEST_MATCH.min(repeats - SHORTEST_MATCH),
        };
        repeats -= length;
        if length == LONGEST_MATCH {
            return Some(Match { symbol: SYMBOLS - 1, extra: 0, extra_bits: 0 });
        }
        // From the ninth symbol on, each four have one extra bit more. RFC 1951, section 3.2.5.
        let above = length - SHORTEST_MATCH;
        let extra_bits = (above | 4).ilog2() - 2;
        let symbol = END_OF_BLOCK + 1 + 4 * extra_bits as usize + (above >> extra_bits);
        Some(Match { symbol, extra: above as u64 & ((1 << extra_bits) - 1), extra_bits })
    })
}

/// Writes bits from the lowest up, into bytes that have a word to spare at their end.
struct BitWriter<'a> {
    bytes: &'a mut [u8],
    at: usize,
    /// The bits of the byte at `at`, which is not yet full.
    held: u64,
    held_bits: u32,
}

impl BitWriter<'_> {
    /// Writes up to 56 bits.
    #[inline(always)]
    fn put(&mut self, bits: u64, count: u32) {
        let (word, word_bits) = (self.held | bits << self.held_bits, self.held_bits + count);
        self.bytes[self.at..self.at + 8].copy_from_slice(&word.to_le_bytes());
        self.at += word_bits as usize / 8;
        (self.held, self.held_bits) = (word >> (word_bits & 56), word_bits % 8);
    }

    fn code(&mut self, code: Code) {
        self.put(code.bits.into(), code.length.into());
    }

    fn literals(&mut self, literals: &[u8], codes: &[Code; SYMBOLS]) {
        const { assert!(4 * LONGEST_CODE <= 56) };
        let code = |byte: u8| {
            let Code { bits, length } = codes[usize::from(byte)];
            (u64::from(bits), u32::from(length))
        };
        let join = |low: (u64, u32), high: (u64, u32)| (low.0 | high.0 << low.1, low.1 + high.1);
        let (groups, rest) = literals.as_chunks();
        for &[a, b, c, d] in groups {
            let (bits, count) = join(join(code(a), code(b)), join(code(c), code(d)));
            self.put(bits, count);
        }
        rest.iter().for_each(|&byte| self.code(codes[usize::from(byte)]));
    }

    /// RFC 1951, section 3.2.7. The lengths of the codes are stored plainly, in four bits each.
    fn block_header(&mut self, codes: &[Code; SYMBOLS]) {
        const DISTANCE_LENGTHS: [u8; 2] = [1, 1];
        // It is not the last block, and it brings its own codes.
        self.put(0b100, 3);
        self.put(SYMBOLS as u64 - 257, 5);
        self.put(DISTANCE_LENGTHS.len() as u64 - 1, 5);
        self.put(19 - 4, 4);
        // The three symbols that repeat a length come first, and are not used.
        (0..19).for_each(|place| self.put(if place < 3 { 0 } else { 4 }, 3));
        for length in codes.iter().map(|code| code.length).chain(DISTANCE_LENGTHS) {
            self.put((length.reverse_bits() >> 4).into(), 4);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use proptest::prelude::*;

    use super::*;

    fn inflate(stream: &[u8]) -> Vec<u8> {
        let mut data = Vec::new();
        flate2::read::ZlibDecoder::new(stream).read_to_end(&mut data).unwrap();
        data
    }

    fn assert_inflates(data: &[u8]) {
        let mut stream = Vec::new();
        append_zlib(data, &mut stream);
        assert!(inflate(&stream) == data, "{} bytes", data.len());
    }

    #[test]
    fn a_run_of_any_length_inflates_to_itself() {
        for zeros in 0..800 {
            assert_inflates(&[vec![7; zeros % 9], vec![0; zeros], vec![9; zeros % 2]].concat());
        }
    }

    #[test]
    fn counts_that_would_give_too_long_a_code_still_inflate() {
        let doubling = (1..=18).flat_map(|byte| vec![byte; 1 << byte]);
        assert_inflates(&doubling.chain(19..=255).collect::<Vec<u8>>());
    }

    proptest! {
        #[test]
        fn pieces_that_were_made_apart_inflate_as_one_stream(
            pieces in prop::collection::vec(
                prop::collection::vec((prop_oneof![Just(0), any::<u8>()], 1..40usize), 0..60),
                0..5,
            )
        ) {
            let (mut whole, mut stream, mut checksum) = (Vec::new(), ZLIB_HEADER.to_vec(), 1);
            for runs in pieces {
                let piece: Vec<u8> = runs.iter().flat_map(|&(byte, n)| vec![byte; n]).collect();
                append_piece(&piece, &mut stream);
                checksum = join_adlers(checksum, adler(&piece), piece.len());
                whole.extend(piece);
            }
            append_end(checksum, &mut stream);
            prop_assert_eq!(inflate(&stream), whole);
        }
    }
}
