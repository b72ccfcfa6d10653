//! Sorting a few counts, as is done to each line's shielded pixels.

use super::{Floats, Isa, Kernel, LANES, padded};

/// Beyond this many, comparing each with all the others is the slower way.
const MOST_RANKED: usize = 64;
static PLACES: [f32; MOST_RANKED] = {
    let (mut places, mut place) = ([0.0; MOST_RANKED], 0);
    while place < MOST_RANKED {
        (places[place], place) = (place as f32, place + 1);
    }
    places
};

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
        let (Self { counts, sorted }, mut keys) = (self, [[0.0; LANES]; MOST_RANKED / LANES]);
        // Its place is part of each key, so that any two differ by at least 1.
        for ((keys, group), places) in
            keys.iter_mut().zip(counts.chunks(LANES)).zip(PLACES.as_chunks().0)
        {
            let group = F::from_counts(&group.try_into().unwrap_or_else(|_| padded(group)));
            *keys = group.mul_add(F::splat(MOST_RANKED as f32), F::load(places)).values();
        }
        for (own, group) in keys.iter().zip(counts.chunks(LANES)) {
            let (own, mut ranks) = (F::load(own), F::splat(0.0));
            for &other in &keys.as_flattened()[..counts.len()] {
                let excess = own.sub(F::splat(other));
                ranks = ranks.add(excess.at_least(F::splat(0.0)).at_most(F::splat(1.0)));
            }
            for (rank, &count) in ranks.rounded().into_iter().zip(group) {
                sorted[usize::from(rank)] = count;
            }
        }
    }
}
