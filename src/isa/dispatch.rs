//! Chooses, at run time, the instruction set for which an inner loop was compiled.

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
    pub fn run_with_math<R>(self, kernel: impl FnOnce(Math) -> R) -> R {
        self.run_into(
            &mut (),
            #[inline(always)]
            move |math, ()| kernel(math),
        )
    }

    /// The same for a kernel that writes to `out`. Handed over so, `out` is known to overlap nothing
    /// that the kernel reads, which spares a short loop the checks for that.
    #[inline(always)]
    #[cfg_attr(target_arch = "x86_64", expect(unsafe_code))]
    pub fn run_into<T: ?Sized, R>(self, out: &mut T, kernel: impl FnOnce(Math, &mut T) -> R) -> R {
        match self.0 {
            Extensions::Baseline => baseline(out, kernel),
            // SAFETY: only `available` makes this level, and only where the processor has both.
            #[cfg(target_arch = "x86_64")]
            Extensions::Avx2 => unsafe { avx2(out, kernel) },
            // SAFETY: only `available` makes this level, and only where the processor has all three.
            #[cfg(target_arch = "x86_64")]
            Extensions::Avx512 => unsafe { avx512(out, kernel) },
        }
    }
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
fn baseline<T: ?Sized, R>(out: &mut T, kernel: impl FnOnce(Math, &mut T) -> R) -> R {
    kernel(Math::BASELINE, out)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn avx2<T: ?Sized, R>(out: &mut T, kernel: impl FnOnce(Math, &mut T) -> R) -> R {
    kernel(Math { is_fused: true }, out)
}

// VBMI also leaves out the first AVX-512 processors, which slow their clock for wide vectors.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512bw,avx512vl,avx512vbmi")]
fn avx512<T: ?Sized, R>(out: &mut T, kernel: impl FnOnce(Math, &mut T) -> R) -> R {
    kernel(Math { is_fused: true }, out)
}
