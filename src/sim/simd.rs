//! The choice of vector instructions, made at run time because machines differ.

use fearless_simd::{Fallback, Level, Simd};

/// A set of vector instructions. Every path gives the same results.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum SimdPath {
    /// AVX-512, as in Ice Lake, Zen 4 and later processors
    Avx512,
    /// AVX2
    Avx2,
    /// NEON on 64-bit Arm
    Neon,
    /// Code for any processor
    Portable,
}

/// Work that can be compiled for any path.
pub(super) trait Vectorized {
    /// Must be `#[inline(always)]`, like all that it calls: only inlined code gets the path's
    /// instructions.
    fn run<S: Simd>(self, simd: S);
}

impl SimdPath {
    /// The paths that this machine has, fastest first.
    pub fn available() -> Vec<Self> {
        let level = Level::new();
        let mut paths = Vec::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        {
            paths.extend(level.as_avx512().map(|_| Self::Avx512));
            paths.extend(level.as_avx2().map(|_| Self::Avx2));
        }
        #[cfg(target_arch = "aarch64")]
        paths.extend(level.as_neon().map(|_| Self::Neon));
        paths.push(Self::Portable);
        paths
    }

    /// Lets the compiler use this path in as much of `work` as is inlined.
    pub(crate) fn vectorize(self, work: impl FnOnce()) {
        struct Plain<F>(F);
        impl<F: FnOnce()> Vectorized for Plain<F> {
            #[inline(always)]
            fn run<S: Simd>(self, _: S) {
                self.0();
            }
        }
        self.dispatch(Plain(work));
    }

    /// Runs `work` on this path, which must be available.
    pub(super) fn dispatch(self, work: impl Vectorized) {
        fn on(simd: Option<impl Simd>, work: impl Vectorized) {
            let simd = simd.expect("the path was checked to be available");
            simd.vectorize(
                #[inline(always)]
                move || work.run(simd),
            );
        }
        match self {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => on(Level::new().as_avx512(), work),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => on(Level::new().as_avx2(), work),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => on(Level::new().as_neon(), work),
            _ => on(Some(Fallback::new()), work),
        }
    }
}

impl std::fmt::Display for SimdPath {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.into())
    }
}
