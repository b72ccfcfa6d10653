//! Helping the processor's caches: buffers that start on a cache line, and asking for memory early.

use std::ops::{Deref, DerefMut, Range};

pub(super) const CACHE_LINE_BYTES: usize = 64;

/// A buffer of which one chosen element starts a cache line. A wide vector that straddles two
/// lines costs two loads.
#[derive(Debug, Default)]
pub struct Aligned<T> {
    storage: Vec<T>,
    used: Range<usize>,
}

impl<T: Copy + Default> Aligned<T> {
    pub fn zeroed(length: usize, aligned_at: usize) -> Self {
        let lanes = CACHE_LINE_BYTES / size_of::<T>();
        let storage = vec![T::default(); length + lanes];
        let start =
            storage.as_ptr().wrapping_add(aligned_at).align_offset(CACHE_LINE_BYTES) % lanes;
        Self { storage, used: start..start + length }
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.storage[self.used.clone()]
    }
}

impl<T> DerefMut for Aligned<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.used.clone()]
    }
}

impl<T> AsMut<[T]> for Aligned<T> {
    fn as_mut(&mut self) -> &mut [T] {
        self
    }
}

/// Asks for the cache line of a sample, and does not wait for it.
#[inline(always)]
#[allow(unsafe_code, unused_variables)]
pub(super) fn prefetch(sample: *const u16) {
    // SAFETY: every x86-64 has SSE, and a prefetch changes nothing that a program can see.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(sample.cast());
    }
    // SAFETY: a prefetch changes nothing that a program can see.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!(
            "prfm pldl2keep, [{}]",
            in(reg) sample,
            options(nostack, readonly, preserves_flags)
        );
    }
}
