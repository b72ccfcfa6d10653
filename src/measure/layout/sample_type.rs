//! Which bytes of a line make one sample, and in which order.
//!
//! Read rightly, a sample is close to the one above it and to its neighbours. So the reading wins
//! whose differences would take the fewest bits to store.

use super::certainty::{Certainty, Guess};
use super::grid::{SampleGrid, mean};
use super::period::NEARBY_BYTES;
use crate::files::{NumberKind, SampleType};

/// In bits a byte: what a reading is charged for not fitting the file's length, to settle ties.
const MISALIGNMENT_COST: f32 = 0.02;
const MOST_BYTES: usize = 1 << 18;
/// Bytes are doubled if pairing them removes this share of the differences that the other pairing
/// has. It is not all of them, since markers are not doubled.
const DOUBLED_SHARE: f32 = 0.9;

/// Samples that begin `offset` bytes into each row.
#[derive(Clone, Copy)]
pub struct SampleReading {
    pub sample_type: SampleType,
    pub offset: usize,
}

impl SampleReading {
    fn all(kind: NumberKind, bytes: usize) -> impl Iterator<Item = Self> {
        let orders = [false, true].into_iter().take(bytes);
        let types = orders.filter_map(move |big| SampleType::new(kind, bytes, big));
        types
            .flat_map(move |sample_type| (0..bytes).map(move |offset| Self { sample_type, offset }))
    }

    fn decode(self, rows: &[&[u8]]) -> SampleGrid {
        let size = self.sample_type.bytes();
        let width = (rows[0].len() - size) / size;
        let mut samples = vec![0.0; width * rows.len()];
        for (row, numbers) in rows.iter().zip(samples.chunks_exact_mut(width)) {
            self.sample_type.decode(&row[self.offset..], numbers);
        }
        SampleGrid { width, samples }
    }

    /// The bits a byte that the differences take: for their magnitude's class, and within it.
    fn cost(self, rows: &[&[u8]]) -> f32 {
        let (grid, size) = (self.decode(rows), self.sample_type.bytes());
        let cost_at = |distance: usize| {
            let mut classes = [0.0f32; 65];
            for (one, other) in grid.samples.iter().zip(&grid.samples[distance..]) {
                classes[64 - ((one - other).abs() as u64).leading_zeros() as usize] += 1.0;
            }
            let count = classes.iter().sum::<f32>();
            let used = classes.iter().zip(0u8..).filter(|(members, _)| **members > 0.0);
            used.map(|(n, bits)| n / count * (f32::from(bits) + (count / n).log2())).sum::<f32>()
        };
        cost_at(grid.width).midpoint(cost_at(NEARBY_BYTES / size)) / size as f32
    }

    /// The shares of floats that have an everyday size, and that are zero.
    fn float_shares(self, rows: &[&[u8]]) -> [f32; 2] {
        let samples = self.decode(rows).samples;
        let share =
            |holds: fn(f32) -> bool| mean(samples.iter().map(|&it| u8::from(holds(it)).into()));
        [share(|it| (1e-9..1e9).contains(&it.abs())), share(|it| it == 0.0)]
    }

    /// Whole numbers can pass for floats, but they then do so half a sample further on too.
    fn is_float(self, rows: &[&[u8]]) -> bool {
        let size = self.sample_type.bytes();
        let shifted = Self { offset: (self.offset + size / 2) % size, ..self };
        let [everyday, zero] = self.float_shares(rows);
        everyday + zero > 0.98 && everyday > 0.3 && shifted.float_shares(rows)[0] < 0.6 * everyday
    }

    /// Whether 8 bits were widened to 16 by repeating each byte, so that their order is no matter.
    fn is_doubled(self, rows: &[&[u8]]) -> bool {
        let share = |offset: usize| {
            let pairs = rows.iter().flat_map(|row| row[offset..].as_chunks().0);
            mean(pairs.map(|[one, other]| u8::from(one == other).into()))
        };
        1.0 - share(self.offset) < (1.0 - DOUBLED_SHARE) * (1.0 - share(1 - self.offset))
    }
}

/// From at least two rows that follow each other. The file ends `file_end` bytes into a row.
/// Whole numbers come out as unsigned; see [`with_sign`].
pub fn guess(rows: &[&[u8]], file_end: usize) -> Guess<SampleReading> {
    let rows = &rows[..rows.len().min(2.max(MOST_BYTES / rows[0].len()))];
    let is_misaligned = |it: &SampleReading| it.offset != file_end % it.sample_type.bytes();
    let floats = [8, 4].into_iter().flat_map(|bytes| SampleReading::all(NumberKind::Float, bytes));
    // The top byte of a float is also that of one in the other order, a little further on.
    let float = floats.filter(|it| it.is_float(rows)).min_by_key(is_misaligned);
    let doubled = || SampleReading::all(NumberKind::Unsigned, 2).find(|it| it.is_doubled(rows));
    if let Some(reading) = float.or_else(doubled) {
        return Certainty::Sure.about(reading);
    }
    let readings =
        [1, 2, 4].into_iter().flat_map(|it| SampleReading::all(NumberKind::Unsigned, it));
    let mut costs: Vec<(SampleReading, f32)> = readings
        .map(|it| (it, it.cost(rows) + if is_misaligned(&it) { MISALIGNMENT_COST } else { 0.0 }))
        .collect();
    costs.sort_by(|one, other| one.1.total_cmp(&other.1));
    Certainty::of(costs[1].1 - costs[0].1, [0.01, 0.1]).about(costs[0].0)
}

/// The signed type, if the samples leap between the two ends of the unsigned one's range.
pub fn with_sign(unsigned: SampleType, rows: &[&[u8]]) -> SampleType {
    let roughness = |sample_type| {
        let samples = SampleReading { sample_type, offset: 0 }.decode(rows).samples;
        mean(samples.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)))
    };
    let signed = SampleType::new(NumberKind::Signed, unsigned.bytes(), unsigned.is_big_endian());
    let may_be_signed = unsigned.kind() == NumberKind::Unsigned && unsigned.bytes() > 1;
    signed
        .filter(|&it| may_be_signed && roughness(it) < 0.3 * roughness(unsigned))
        .unwrap_or(unsigned)
}
