//! Memory for a few megabytes that are used only briefly.

use memmap2::{Advice, MmapMut};

/// The size of a huge page on x86-64 and on most aarch64.
const HUGE_PAGE_BYTES: usize = 2 << 20;

/// Zeroed floats, in huge pages where Linux has them. Ordinary pages are faulted in one by one,
/// which takes longer than a pass over them does.
pub enum LargeFloats {
    Mapped { pages: MmapMut, first_byte: usize, length: usize },
    Allocated(Vec<f32>),
}

impl LargeFloats {
    pub fn zeroed(length: usize) -> Self {
        Self::mapped(length).unwrap_or_else(|| Self::Allocated(vec![0.0; length]))
    }

    fn mapped(length: usize) -> Option<Self> {
        let bytes = length.checked_mul(size_of::<f32>()).filter(|&it| it > HUGE_PAGE_BYTES)?;
        let pages =
            MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE_BYTES) + HUGE_PAGE_BYTES).ok()?;
        pages.advise(Advice::HugePage).ok()?;
        let first_byte = pages.as_ptr().addr().wrapping_neg() % HUGE_PAGE_BYTES;
        Some(Self::Mapped { pages, first_byte, length })
    }
}

impl AsMut<[f32]> for LargeFloats {
    fn as_mut(&mut self) -> &mut [f32] {
        match self {
            Self::Mapped { pages, first_byte, length } => {
                &mut bytemuck::cast_slice_mut(&mut pages[*first_byte..])[..*length]
            }
            Self::Allocated(floats) => floats,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_and_large_buffers_are_zero_and_as_long_as_asked() {
        for length in [0, 7, HUGE_PAGE_BYTES / 4 + 1, HUGE_PAGE_BYTES] {
            assert!(LargeFloats::zeroed(length).as_mut() == vec![0.0; length]);
        }
    }
}
