//! Hints to the processor.

/// Starts to bring the first bytes of a value into the cache.
#[inline(always)]
pub fn prefetch<T>(_value: &T) {
    // SAFETY: the pointer comes from a reference, and every x86-64 processor has the instruction.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(_value).cast())
    }
}
