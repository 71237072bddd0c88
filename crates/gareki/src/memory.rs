//! The program's allocator.

/// Cutting makes many small allocations on one thread and frees them on another, which the system's allocator does slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The number of mimalloc's option `purge_delay`, which its bindings do not name.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

/// How long freed memory is kept, ms. Every step of the water frees its arrays and needs as many again, and getting
/// them back from the system each second takes up to a seventh of the time.
const KEPT_FOR: std::ffi::c_long = 30_000;

/// Must be called before any thread is started. `MIMALLOC_PURGE_DELAY` in the environment still has the last word.
#[allow(unsafe_code)]
pub fn keep_what_is_freed() {
    // SAFETY: this writes one number, and there is no other thread yet to read it.
    unsafe { libmimalloc_sys::mi_option_set_default(PURGE_DELAY, KEPT_FOR) }
}
