//! The command's allocator. It belongs to the binary alone, so that programs which use the library keep their own.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

/// The system's allocator, but a failure ends the process with an error and not with an abort.
pub struct ExitOnFailure;

/// Has glibc reuse freed blocks of up to 32 MB, the most that it allows. By default it hands them back to the kernel,
/// and faulting their pages in again takes a tenth of a solve.
pub fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (parameter, bytes) in [(libc::M_MMAP_THRESHOLD, 32 << 20), (libc::M_TRIM_THRESHOLD, 256 << 20)] {
        // SAFETY: no other thread has started, and a value that is refused changes nothing.
        unsafe { libc::mallopt(parameter, bytes) };
    }
}

fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        let message = "error: there is not enough memory to go on\n \
                       = hint: make the model smaller, or give the process more memory\n";
        let _ = std::io::stderr().write_all(message.as_bytes());
        std::process::exit(1);
    }
    block
}

// SAFETY: each call goes to the system's allocator as it came, and nothing here allocates or unwinds.
unsafe impl GlobalAlloc for ExitOnFailure {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
