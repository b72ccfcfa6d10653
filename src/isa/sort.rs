//! Sorting a few counts, as is done to each line's shielded pixels.

use super::{Floats, Isa, Kernel, LANES};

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
        self.run_kernel(Rank { counts, sorted });
    }
}

struct Rank<'a> {
    counts: &'a [u16],
    sorted: &'a mut [u16],
}

impl Kernel for Rank<'_> {
    #[inline(always)]
    fn run<F: Floats>(self) {
        let (Self { counts, sorted }, mut keys) = (self, [0.0; MOST_RANKED]);
        // Its place is part of each key, so that any two differ by at least 1.
        for (place, (key, &count)) in (0..).zip(keys.iter_mut().zip(counts)) {
            *key = (i32::from(count) * MOST_RANKED as i32 + place) as f32;
        }
        for (own, group) in keys.as_chunks().0.iter().zip(counts.chunks(LANES)) {
            let (own, mut ranks) = (F::load(own), F::splat(0.0));
            for &other in &keys[..counts.len()] {
                let excess = own.sub(F::splat(other));
                ranks = ranks.add(excess.at_least(F::splat(0.0)).at_most(F::splat(1.0)));
            }
            for (rank, &count) in ranks.rounded().into_iter().zip(group) {
                sorted[usize::from(rank)] = count;
            }
        }
    }
}
