//! Taking planes out of a line, and putting taps back together.

use super::Isa;

impl Isa {
    /// Fills `out` with every `step`th sample, turned over if `inverted` so that it rises with light.
    pub fn gather(self, samples: &[u16], step: usize, inverted: bool, out: &mut [u16]) {
        let flip = if inverted { u16::MAX } else { 0 };
        match step {
            1 => self.gather_every::<1>(samples, flip, out),
            2 => self.gather_every::<2>(samples, flip, out),
            3 => self.gather_every::<3>(samples, flip, out),
            4 => self.gather_every::<4>(samples, flip, out),
            6 => self.gather_every::<6>(samples, flip, out),
            _ => {
                for (out, sample) in out.iter_mut().zip(samples.iter().step_by(step)) {
                    *out = sample ^ flip;
                }
            }
        }
    }

    fn gather_every<const STEP: usize>(self, samples: &[u16], flip: u16, out: &mut [u16]) {
        // The line may end before the last sample's group does.
        let Some((last, out)) = out.split_last_mut() else { return };
        *last = samples[out.len() * STEP] ^ flip;
        self.run(
            #[inline(always)]
            move || {
                for (out, group) in out.iter_mut().zip(samples.as_chunks::<STEP>().0) {
                    *out = group[0] ^ flip;
                }
            },
        );
    }

    /// Fills `out` from `even` and `odd` in turn.
    pub fn alternate(self, even: &[f32], odd: &[f32], out: &mut [f32]) {
        let (pairs, rest) = out.as_chunks_mut::<2>();
        if let [last] = rest {
            *last = even[pairs.len()];
        }
        self.run(
            #[inline(always)]
            move || {
                for ((pair, &even), &odd) in pairs.iter_mut().zip(even).zip(odd) {
                    *pair = [even, odd];
                }
            },
        );
    }

    /// How many samples are zero, and how many reach `ceiling`.
    pub fn count_clipped(self, samples: &[u16], ceiling: u16) -> (u32, u32) {
        self.run(
            #[inline(always)]
            move || {
                let (mut low, mut high) = (0, 0);
                // Counting in 16 bits takes half as many vectors.
                for part in samples.chunks(u16::MAX.into()) {
                    let (mut own_low, mut own_high) = (0_u16, 0_u16);
                    for &sample in part {
                        own_low = own_low.wrapping_add(u16::from(sample == 0));
                        own_high = own_high.wrapping_add(u16::from(sample >= ceiling));
                    }
                    (low, high) = (low + u32::from(own_low), high + u32::from(own_high));
                }
                (low, high)
            },
        )
    }
}
