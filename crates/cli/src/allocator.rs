//! Ends the command with a message and exit code 1 when the system refuses it memory.
//!
//! The libraries refuse work that they can tell will not fit. Where their estimate falls short, Rust
//! would abort the process, and stable Rust has no hook for that but the allocator itself.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::Once;

#[global_allocator]
static ALLOCATOR: ExitWhenRefused = ExitWhenRefused;

struct ExitWhenRefused;

// SAFETY: each method passes its arguments to the system's allocator and returns that one's result.
// None of them unwinds.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for ExitWhenRefused {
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

/// Nothing here may allocate.
fn granted(block: *mut u8) -> *mut u8 {
    static SAID: Once = Once::new();
    if block.is_null() {
        SAID.call_once(|| {
            let _ = std::io::stderr().write_all(
                b"error: there is not enough memory for this work. The files that were finished \
                  are whole. Raise the job's memory limit, or use fewer --threads, shorter epochs \
                  or a lower rate_hz.\n",
            );
        });
        std::process::exit(1);
    }
    block
}
