//! Sorting a few counts, as is done to each line's shielded pixels.

use super::{Isa, LANES};
/// Beyond this many, comparing each with all the others is the slower way.
const MOST_RANKED: usize = 64;

impl Isa {
    /// Fills `sorted` with the `counts`, rising. With no branch to guess wrongly, it is several
    /// times as fast as a general sort on a few noisy ones.
    pub fn sort_into(self, counts: &[u16], sorted: &mut [u16]) {
        if counts.len() > MOST_RANKED {
            sorted.copy_from_slice(counts);
            return sorted.sort_unstable();
        }
        self.run(
            #[inline(always)]
            move || {
                // Its place is part of each key, so that equal counts get different ranks.
                let key = |place: usize, count: u16| i32::from(count) << 8 | place as i32;
                for (first, group) in (0..).step_by(LANES).zip(counts.chunks(LANES)) {
                    let (mut keys, mut ranks) = ([0; LANES], [0_i32; LANES]);
                    for (lane, &count) in group.iter().enumerate() {
                        keys[lane] = key(first + lane, count);
                    }
                    for (place, &count) in counts.iter().enumerate() {
                        std::hint::black_box(());
                        for lane in 0..LANES {
                            ranks[lane] += i32::from(key(place, count) < keys[lane]);
                        }
                    }
                    for (&rank, &count) in ranks.iter().zip(group) {
                        sorted[rank as usize] = count;
                    }
                }
            },
        );
    }
}
