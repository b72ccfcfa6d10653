//! Huffman codes as Deflate stores them. RFC 1951, section 3.2.2.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Deflate allows 15. With 14, four codes fit into a 64-bit word beside the bits that wait there.
pub const LONGEST_CODE: u8 = 14;

/// A symbol's code, with the first bit lowest. An unused symbol has a length of 0.
#[derive(Clone, Copy, Default)]
pub struct Code {
    pub bits: u16,
    pub length: u8,
}

/// The codes of symbols that occur so often. At least two of them must occur.
pub fn codes<const N: usize>(mut counts: [u32; N]) -> [Code; N] {
    let mut lengths = depths(&counts);
    // Raising the rarest symbols' counts flattens the tree, and costs the common ones nothing.
    let mut least = 1;
    while lengths.iter().any(|&length| length > LONGEST_CODE) {
        least = (2 * least).max(counts.iter().sum::<u32>() >> LONGEST_CODE);
        counts = counts.map(|count| if count == 0 { 0 } else { count.max(least) });
        lengths = depths(&counts);
    }

    let (mut codes, mut next) = ([Code::default(); N], 0u16);
    for length in 1..=LONGEST_CODE {
        for (code, _) in codes.iter_mut().zip(lengths).filter(|&(_, its)| its == length) {
            *code = Code { bits: next.reverse_bits() >> (16 - length), length };
            next += 1;
        }
        next <<= 1;
    }
    codes
}

/// Each symbol's depth in Huffman's tree.
fn depths<const N: usize>(counts: &[u32; N]) -> [u8; N] {
    let used = counts.iter().enumerate().filter(|&(_, &count)| count > 0);
    let mut roots: BinaryHeap<_> = used.map(|(node, &count)| Reverse((count, node))).collect();
    // The symbols are the first nodes, and each parent comes after its children.
    let mut parents = vec![None; N];
    while let (Some(Reverse(one)), Some(Reverse(other))) = (roots.pop(), roots.pop()) {
        let parent = parents.len();
        (parents[one.1], parents[other.1]) = (Some(parent), Some(parent));
        parents.push(None);
        roots.push(Reverse((one.0 + other.0, parent)));
    }
    let mut depths = vec![0; parents.len()];
    for (node, parent) in parents.into_iter().enumerate().rev() {
        depths[node] = parent.map_or(0, |parent| depths[parent] + 1);
    }
    std::array::from_fn(|symbol| depths[symbol])
}
