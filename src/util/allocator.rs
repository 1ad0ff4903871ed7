//! Ends the program with a message when memory runs out, where Rust would abort it.
//!
//! Only the program uses it, since a library must leave that choice to its caller.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Allocator;

/// The command line, which names the input. It is kept from the start, while there is still room.
static COMMAND: OnceLock<String> = OnceLock::new();

pub fn remember_command() {
    let words: Vec<String> = std::env::args_os()
        .skip(1)
        .map(|word| word.to_string_lossy().replace(char::is_control, " "))
        .collect();
    COMMAND.get_or_init(|| words.join(" ").chars().take(200).collect());
}

fn checked(memory: *mut u8, bytes: usize) -> *mut u8 {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    if memory.is_null() {
        if IS_ENDING.swap(true, Ordering::Relaxed) {
            std::thread::sleep(std::time::Duration::from_secs(2));
            std::process::abort();
        }
        let (command, mebibytes) = (COMMAND.get().map_or("", String::as_str), bytes.div_ceil(1 << 20));
        let _ = writeln!(
            std::io::stderr(),
            "error: {command}: there is not enough memory for this; {mebibytes} MiB more were needed"
        );
        std::process::exit(2);
    }
    #[cfg(target_os = "linux")]
    if bytes >= LEAST_HUGE_BYTES {
        ask_for_huge_pages(memory, bytes);
    }
    memory
}

/// A smaller block would fill too few pages of 2 MiB.
#[cfg(target_os = "linux")]
const LEAST_HUGE_BYTES: usize = 8 << 20;

/// Rays read a large mesh at random, and with small pages most reads must first look up their page. A refusal does no harm.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages(memory: *mut u8, bytes: usize) {
    // SAFETY: the advice changes no contents, and covers only the pages that the block lies in.
    unsafe {
        let before = memory.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise(memory.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE);
    }
}

// SAFETY: every call goes to the system's allocator unchanged, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        checked(unsafe { System.realloc(memory, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}
