//! Settings for the C library's allocator.
//!
//! Page faults are a quarter of a run of 20 ms, and huge pages remove nearly all of them. But clearing one huge page
//! costs a tenth of the shortest run, which also rules out the allocators that begin by touching several. So the heap
//! starts on small pages and goes on in huge ones.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
mod glibc {
    const ON_SMALL_PAGES: usize = 512 << 10;
    /// A smaller block comes from the heap, not from a mapping of its own. The library allows no more.
    const LARGEST_BLOCK: u64 = 32 << 20;
    /// A block on the heap is copied when it grows, faster than a limit is noticed. So it gets this part of the limit.
    const BLOCKS_IN_LIMIT: u64 = 64;
    const HUGE_PAGE: usize = 2 << 20;

    /// Must be called before any thread starts.
    pub(in crate::cli) fn tune(limit: Option<u64>) {
        let share: u64 = limit.map_or(LARGEST_BLOCK, |limit| limit / BLOCKS_IN_LIMIT);
        let largest_block = share.clamp(2 * ON_SMALL_PAGES as u64, LARGEST_BLOCK) as libc::c_int;
        // SAFETY: no other thread is in the allocator. `sbrk(0)` only reads the end of the heap, and neither the
        // settings nor the advice changes what any memory holds. If one of them fails, the defaults stay.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, largest_block);
            libc::mallopt(libc::M_TOP_PAD, 2 * largest_block);
            let start: usize =
                (libc::sbrk(0) as usize).saturating_add(ON_SMALL_PAGES + HUGE_PAGE) / HUGE_PAGE * HUGE_PAGE;
            // A block that does not fit makes the heap grow.
            let mut probe: Vec<u8> = vec![];
            if probe.try_reserve(ON_SMALL_PAGES).is_ok() {
                drop(std::hint::black_box(probe));
                libc::madvise(start as *mut _, (libc::sbrk(0) as usize).saturating_sub(start), libc::MADV_HUGEPAGE);
            }
        }
    }

    /// Returns free memory to the system, so that it does not count against the next limit.
    pub(in crate::cli) fn release() {
        // SAFETY: the call has no precondition, and touches only memory that is free.
        unsafe { libc::malloc_trim(0) };
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) use glibc::{release, tune};

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn tune(_limit: Option<u64>) {}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn release() {}
