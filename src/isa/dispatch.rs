//! Chooses, at run time, the instruction set for which an inner loop was compiled.

use super::floats::{self, Kernel};

/// An instruction set that this machine has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Extensions);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Extensions {
    /// What the target always has: SSE2 on x86-64, NEON on aarch64.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// The arithmetic of the instruction set that a kernel is compiled for.
#[derive(Clone, Copy)]
pub struct Math {
    is_fused: bool,
}

impl Math {
    const BASELINE: Self = Self { is_fused: cfg!(target_arch = "aarch64") };

    /// `a * b + c`, in one instruction where there is one. Elsewhere `f32::mul_add` is a slow call.
    #[inline(always)]
    pub fn mul_add(self, a: f32, b: f32, c: f32) -> f32 {
        if self.is_fused { a.mul_add(b, c) } else { a * b + c }
    }
}

impl Isa {
    /// Every instruction set that this machine can run, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let levels = [
            (Extensions::Baseline, true),
            #[cfg(target_arch = "x86_64")]
            (Extensions::Avx2, is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")),
            #[cfg(target_arch = "x86_64")]
            (
                Extensions::Avx512,
                is_x86_feature_detected!("avx512bw")
                    && is_x86_feature_detected!("avx512vl")
                    && is_x86_feature_detected!("avx512vbmi"),
            ),
        ];
        levels.into_iter().filter_map(|(level, present)| present.then_some(Self(level)))
    }

    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self(Extensions::Baseline))
    }

    /// Runs `kernel`, compiled for this instruction set. The closure, and all that it calls, must be
    /// `#[inline(always)]`: whatever is not inlined is compiled for the baseline.
    #[inline(always)]
    pub fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.run_with_math(
            #[inline(always)]
            move |_| kernel(),
        )
    }

    #[inline(always)]
    #[cfg_attr(target_arch = "x86_64", expect(unsafe_code))]
    pub fn run_with_math<R>(self, kernel: impl FnOnce(Math) -> R) -> R {
        match self.0 {
            Extensions::Baseline => baseline(kernel),
            // SAFETY: only `available` makes this level, and only where the processor has both.
            #[cfg(target_arch = "x86_64")]
            Extensions::Avx2 => unsafe { avx2(kernel) },
            // SAFETY: only `available` makes this level, and only where the processor has all three.
            #[cfg(target_arch = "x86_64")]
            Extensions::Avx512 => unsafe { avx512(kernel) },
        }
    }

    /// Runs a loop over single samples, which cannot use vectors but must round as the kernels do.
    #[inline(always)]
    pub fn run_scalar<R>(self, work: impl FnOnce(Math) -> R) -> R {
        match self.0 {
            Extensions::Baseline => work(Math::BASELINE),
            #[cfg(target_arch = "x86_64")]
            _ => self.run_with_math(work),
        }
    }

    /// Runs `kernel` with this instruction set's [`Floats`](super::Floats).
    #[inline(always)]
    #[cfg_attr(target_arch = "x86_64", expect(unsafe_code))]
    pub fn run_kernel(self, kernel: impl Kernel) {
        match self.0 {
            Extensions::Baseline => baseline(with::<floats::Baseline>(kernel)),
            // SAFETY: as in `run_with_math`.
            #[cfg(target_arch = "x86_64")]
            Extensions::Avx2 => unsafe { avx2(with::<floats::Avx2>(kernel)) },
            // SAFETY: as in `run_with_math`.
            #[cfg(target_arch = "x86_64")]
            Extensions::Avx512 => unsafe { avx512(with::<floats::Avx512>(kernel)) },
        }
    }
}

#[inline(always)]
fn with<F: floats::Floats>(kernel: impl Kernel) -> impl FnOnce(Math) {
    #[inline(always)]
    move |_| kernel.run::<F>()
}

/// Runs a loop with the best instruction set, for callers that keep no [`Isa`]. It must be inlined
/// as for [`Isa::run`].
#[inline(always)]
pub fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    match Isa::best() {
        Isa(Extensions::Baseline) => kernel(),
        #[cfg(target_arch = "x86_64")]
        isa => isa.run(kernel),
    }
}

// Kept out of line so that the kernels can be found by this name in a profile or a disassembly.
#[inline(never)]
fn baseline<R>(kernel: impl FnOnce(Math) -> R) -> R {
    kernel(Math::BASELINE)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn avx2<R>(kernel: impl FnOnce(Math) -> R) -> R {
    align_the_stack();
    kernel(Math { is_fused: true })
}

// VBMI also leaves out the first AVX-512 processors, which slow their clock for wide vectors.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512bw,avx512vl,avx512vbmi")]
fn avx512<R>(kernel: impl FnOnce(Math) -> R) -> R {
    align_the_stack();
    kernel(Math { is_fused: true })
}

/// Makes the calling function's stack start on a cache line. The compiler otherwise keeps the
/// vectors that find no register across two lines, and reading each then costs two loads.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn align_the_stack() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code)] u8);
    std::hint::black_box(&mut Line(0));
}
