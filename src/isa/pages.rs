//! Memory for a few megabytes that are used only briefly.

use std::ops::{Deref, Range};

use bytemuck::Pod;
use memmap2::{Advice, MmapMut};

/// The size of a huge page on x86-64 and on most aarch64.
const HUGE_PAGE_BYTES: usize = 2 << 20;

/// Values that start as zeros and take memory only as far as they are used, in huge pages where
/// Linux has them. Ordinary pages are faulted in one by one, which takes longer than a pass over
/// them does.
#[derive(Default)]
pub struct LargeBuffer<T> {
    huge: Option<MmapMut>,
    ordinary: Vec<T>,
}

impl<T: Pod> LargeBuffer<T> {
    /// For no more than so many values. The default has no limit, and no huge pages.
    pub fn reserved(most: usize) -> Self {
        Self { huge: most.checked_mul(size_of::<T>()).and_then(huge_pages), ordinary: Vec::new() }
    }

    pub fn part(&mut self, range: Range<usize>) -> &mut [T] {
        let Some(pages) = &mut self.huge else {
            self.ordinary.resize(self.ordinary.len().max(range.end), T::zeroed());
            return &mut self.ordinary[range];
        };
        let first_byte = first_whole_page(pages);
        &mut bytemuck::cast_slice_mut(&mut pages[first_byte..])[range]
    }
}

/// It reaches at least as far as any part that was asked for.
impl<T: Pod> Deref for LargeBuffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match &self.huge {
            Some(pages) => bytemuck::cast_slice(&pages[first_whole_page(pages)..]),
            None => &self.ordinary,
        }
    }
}

/// Unless less than half of one would be used. One is to spare, since a mapping may start anywhere.
fn huge_pages(bytes: usize) -> Option<MmapMut> {
    let count = Some(bytes.div_ceil(HUGE_PAGE_BYTES)).filter(|_| bytes >= HUGE_PAGE_BYTES / 2)?;
    let pages = MmapMut::map_anon((count + 1).checked_mul(HUGE_PAGE_BYTES)?).ok()?;
    pages.advise(Advice::HugePage).ok().map(|()| pages)
}

fn first_whole_page(pages: &[u8]) -> usize {
    pages.as_ptr().addr().wrapping_neg() % HUGE_PAGE_BYTES
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_start_as_zeros_and_are_kept_even_where_no_machine_could_reserve_them() {
        for most in [9, HUGE_PAGE_BYTES, usize::MAX / 64] {
            let (mut floats, end) = (LargeBuffer::<f32>::reserved(most), most.min(HUGE_PAGE_BYTES));
            floats.part(2..4).fill(1.5);
            assert_eq!(floats.part(end - 2..end), [0.0; 2]);
            assert_eq!(floats[1..5], [0.0, 1.5, 1.5, 0.0]);
        }
    }
}
