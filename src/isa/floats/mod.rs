//! Vectors of floats, for the kernels that the compiler cannot be trusted to vectorise well.
//!
//! It does badly at pixels whose colours lie side by side, and at factors that alternate. The types
//! for x86-64's extensions are private to `isa`. A kernel can name one only as its type parameter,
//! which [`Isa`](super::Isa) gives it after it has found the extension, so using one is safe.

#![allow(unsafe_code)]

/// Implements operations of [`Floats`] on a type that wraps an array of registers, from what each
/// does to one register.
macro_rules! on_each_register {
    ($(fn $name:ident($($other:ident),*) = $operation:expr;)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe)]
        fn $name(mut self, $($other: Self),*) -> Self {
            for n in 0..self.0.len() {
                // SAFETY: the type is used only where the processor has its instructions.
                self.0[n] = unsafe { $operation(self.0[n], $($other.0[n]),*) };
            }
            self
        }
    )*};
}

#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(not(target_arch = "aarch64"))]
mod plain;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(target_arch = "aarch64")]
pub(super) use neon::Neon as Baseline;
#[cfg(not(target_arch = "aarch64"))]
pub(super) use plain::Plain as Baseline;
#[cfg(target_arch = "x86_64")]
pub(super) use x86::{Avx2, Avx512};

pub const LANES: usize = 16;
/// So many counts fill as many registers as [`LANES`] floats do.
pub const SPLIT_PIXELS: usize = 2 * LANES;

/// A loop that is written with [`Floats`]. It and all that it calls must be `#[inline(always)]`.
pub trait Kernel {
    fn run<F: Floats>(self);
}

/// [`LANES`] floats, in as many registers as they need.
pub trait Floats: Copy {
    fn load(values: &[f32; LANES]) -> Self;
    fn from_counts(counts: &[u16; LANES]) -> Self;
    fn values(self) -> [f32; LANES];

    /// One value in the even lanes, and another in the odd.
    fn alternating(pair: [f32; 2]) -> Self;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self::load(&[value; LANES])
    }

    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// `self * factor + term`, rounded as [`Math::mul_add`](super::Math::mul_add) rounds it.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `self * factor - term`, likewise.
    fn mul_sub(self, factor: Self, term: Self) -> Self;
    fn sqrt(self) -> Self;
    /// NaN becomes `low`.
    fn at_least(self, low: Self) -> Self;
    /// NaN stays.
    fn at_most(self, high: Self) -> Self;

    /// The nearest whole numbers, of floats up to 65535. Those below 0, and NaN, give 0.
    fn rounded(self) -> [u16; LANES];

    /// Writes red, green and blue, [rounded](Self::rounded), as pixels of 1 or 2 `BYTES` a sample
    /// in the host's order. Each level must fit those.
    fn store_pixels<const BYTES: usize>(levels: [Self; 3], pixels: &mut [[[u8; BYTES]; 3]; LANES]);

    /// Takes pixels of three samples apart, and turns over the bits of each that are set in `flip`.
    fn split_pixels(pixels: &[[u16; 3]; SPLIT_PIXELS], flip: u16) -> [[u16; SPLIT_PIXELS]; 3];
}

/// Fewer values than a vector has, filled up with zeros.
#[inline(never)]
pub fn padded<T: Copy + Default>(rest: &[T]) -> [T; LANES] {
    let mut lanes = [T::default(); LANES];
    lanes[..rest.len()].copy_from_slice(rest);
    lanes
}
