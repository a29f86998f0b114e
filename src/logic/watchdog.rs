//! The one thread that looks at the clock and at memory, so that no search has to.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::Duration;

/// How long a duty waits for its first turn, unless the thread is asleep for another.
const FIRST_PAUSE: Duration = Duration::from_millis(5);

/// Returns how soon it wants its next turn, or None when it is done. It must not add a duty.
type Duty = Box<dyn FnMut() -> Option<Duration> + Send>;

static DUTIES: Mutex<Vec<Duty>> = Mutex::new(vec![]);
static THREAD: LazyLock<Option<Thread>> =
    LazyLock::new(|| thread::Builder::new().spawn(take_turns).ok().map(|handle| handle.thread().clone()));

fn duties() -> MutexGuard<'static, Vec<Duty>> {
    DUTIES.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take_turns() {
    let mut pause: Option<Duration> = None;
    loop {
        if pause.is_none() {
            thread::park();
        }
        thread::sleep(pause.take().unwrap_or(FIRST_PAUSE));
        duties().retain_mut(|duty| {
            let Some(wanted) = duty() else { return false };
            pause = Some(pause.map_or(wanted, |shortest| shortest.min(wanted)));
            true
        });
    }
}

/// False if no thread could be started.
pub(crate) fn watch(duty: impl FnMut() -> Option<Duration> + Send + 'static) -> bool {
    let Some(thread) = &*THREAD else { return false };
    duties().push(Box::new(duty));
    thread.unpark();
    true
}

/// Of the whole process.
pub(crate) fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}
