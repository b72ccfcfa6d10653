//! Memory for a few megabytes that are used only briefly.

use std::ops::Range;

use memmap2::{Advice, MmapMut};

/// The size of a huge page on x86-64 and on most aarch64.
const HUGE_PAGE_BYTES: usize = 2 << 20;

/// Floats that start as zeros and take memory only as far as they are used, in huge pages where
/// Linux has them. Ordinary pages are faulted in one by one, which takes longer than a pass over
/// them does.
#[derive(Default)]
pub struct LargeFloats {
    huge: Option<MmapMut>,
    ordinary: Vec<f32>,
}

impl LargeFloats {
    /// For no more than so many.
    pub fn reserved(most: usize) -> Self {
        Self { huge: huge_pages(most), ordinary: Vec::new() }
    }

    pub fn part(&mut self, range: Range<usize>) -> &mut [f32] {
        let Some(pages) = &mut self.huge else {
            self.ordinary.resize(self.ordinary.len().max(range.end), 0.0);
            return &mut self.ordinary[range];
        };
        let first_byte = pages.as_ptr().addr().wrapping_neg() % HUGE_PAGE_BYTES;
        &mut bytemuck::cast_slice_mut(&mut pages[first_byte..])[range]
    }
}

/// With one page to spare, since the mapping may start anywhere within its first.
fn huge_pages(floats: usize) -> Option<MmapMut> {
    let bytes = floats.checked_mul(size_of::<f32>()).filter(|&bytes| bytes > HUGE_PAGE_BYTES)?;
    let pages = MmapMut::map_anon((bytes.div_ceil(HUGE_PAGE_BYTES) + 1) * HUGE_PAGE_BYTES).ok()?;
    pages.advise(Advice::HugePage).ok().map(|()| pages)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_start_as_zeros_and_keep_their_values_even_where_no_machine_could_reserve_them() {
        for most in [9, HUGE_PAGE_BYTES, usize::MAX / 64] {
            let (mut floats, end) = (LargeFloats::reserved(most), most.min(HUGE_PAGE_BYTES));
            floats.part(2..4).fill(1.5);
            assert_eq!(floats.part(end - 2..end), [0.0; 2]);
            assert_eq!(floats.part(1..5), [0.0, 1.5, 1.5, 0.0]);
        }
    }
}
