//! Compiles a stage of tracing twice: for any processor, and for one with AVX2.
//!
//! The stage's f64 arithmetic is the same in both, bit for bit, since Rust never fuses or reorders it. But AVX2 has
//! instructions of three operands, and so needs fewer. Only what is inlined into the stage is compiled twice.

/// Evaluates an expression with the better of the two sets of instructions that this processor has.
macro_rules! with_best_instructions {
    ($stage:expr) => {
        $crate::render::instructions::run(
            #[inline(always)]
            || $stage,
        )
    };
}

pub(super) use with_best_instructions;

#[inline(never)]
pub fn run<R>(stage: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = fearless_simd::Level::new().as_avx2() {
        return fearless_simd::Simd::vectorize(avx2, stage);
    }
    stage()
}
