//! Asks Linux for large pages under large arrays, as NumPy does. Scattered rays then wait less for their addresses.

use std::alloc::{GlobalAlloc, Layout, System};

const LARGE_PAGE: usize = 2 << 20;

struct LargePages;

#[global_allocator]
static ALLOCATOR: LargePages = LargePages;

fn advised(memory: *mut u8, bytes: usize) -> *mut u8 {
    if bytes >= 2 * LARGE_PAGE && !memory.is_null() {
        let skipped = memory.addr().next_multiple_of(LARGE_PAGE) - memory.addr();
        let whole_pages = (bytes - skipped) / LARGE_PAGE * LARGE_PAGE;
        // SAFETY: the range is within the allocation, and this advice changes none of its contents. It may be refused.
        unsafe { libc::madvise(memory.add(skipped).cast(), whole_pages, libc::MADV_HUGEPAGE) };
    }
    memory
}

// SAFETY: each call goes to the system's allocator, whose answer is returned unchanged.
unsafe impl GlobalAlloc for LargePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        advised(unsafe { System.realloc(memory, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}
