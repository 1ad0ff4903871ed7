//! Puts off the signals that would end the process, while it has a temporary file.
//!
//! A signal that the program ignores or handles is left alone, so this serves the library and Python too.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI32, AtomicU64};
use std::{io, mem, ptr};

use libc::{SIG_DFL, c_int, sighandler_t};

const SIGNALS: [c_int; 3] = [libc::SIGHUP, libc::SIGINT, libc::SIGTERM];

/// A process's id in the upper half, and its number of delays in the lower. So a fork inherits none.
static DELAYS: AtomicU64 = AtomicU64::new(0);

/// The signal that is waiting, or 0.
static PENDING: AtomicI32 = AtomicI32::new(0);

/// A signal that comes while any of these exists takes effect when the last is dropped.
pub struct SignalDelay(());

impl SignalDelay {
    /// Fails if the process is only waiting for other delays to end.
    pub fn new() -> io::Result<Self> {
        let process = u64::from(std::process::id()) << 32;
        DELAYS.update(SeqCst, SeqCst, |delays| (process | u64::from(own_count(delays))) + 1);
        let delay = Self(());
        replace_handlers(SIG_DFL, delaying_handler());
        if PENDING.load(SeqCst) == 0 { Ok(delay) } else { Err(io::ErrorKind::Interrupted.into()) }
    }
}

impl Drop for SignalDelay {
    fn drop(&mut self) {
        if own_count(DELAYS.fetch_sub(1, SeqCst)) == 1 {
            take_effect();
        }
    }
}

fn own_count(delays: u64) -> u32 {
    if delays >> 32 == u64::from(std::process::id()) { delays as u32 } else { 0 }
}

fn delaying_handler() -> sighandler_t {
    extern "C" fn handle(signal: c_int) {
        PENDING.store(signal, SeqCst);
        if own_count(DELAYS.load(SeqCst)) == 0 {
            take_effect();
        }
    }
    handle as extern "C" fn(c_int) as sighandler_t
}

/// It makes only calls that a signal's handler may make.
fn take_effect() {
    replace_handlers(delaying_handler(), SIG_DFL);
    if let signal @ 1.. = PENDING.swap(0, SeqCst) {
        // SAFETY: these calls take no pointers.
        unsafe { libc::kill(libc::getpid(), signal) };
    }
}

fn replace_handlers(old: sighandler_t, new: sighandler_t) {
    for signal in SIGNALS {
        // SAFETY: zeros are a valid `sigaction`, and `new` is the default or a handler that takes the signal alone.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            if libc::sigaction(signal, ptr::null(), &raw mut action) == 0 && action.sa_sigaction == old {
                (action.sa_sigaction, action.sa_flags) = (new, libc::SA_RESTART);
                libc::sigaction(signal, &raw const action, ptr::null_mut());
            }
        }
    }
}
