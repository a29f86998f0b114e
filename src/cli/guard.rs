//! Ctrl-C, and the last resort for a step that is slow to notice the end of its budget.
//!
//! The watchdog looks out for both. A signal cancels the budgets, so that work ends with `unknown` and cleans up after
//! itself.

use super::{Exit, Failure};
use crate::logic::watchdog::{resident_bytes, watch};
use crate::logic::{Budget, Cancel, Stop};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(10);

/// Memory can grow by a mebibyte each millisecond.
const MEMORY_PERIOD: Duration = Duration::from_millis(2);

/// How long work may go on after its budget has ended.
const GRACE: Duration = Duration::from_millis(120);

/// By what part of its limit memory may grow meanwhile.
const MEMORY_GRACE: f64 = 0.04;

/// Prints the answer that the stopped work would have given, and says how the process ends.
type LastWords = Box<dyn FnOnce(Stop) -> Exit + Send>;

struct Guard {
    /// The number of the last signal, or 0.
    signal: Arc<AtomicUsize>,
    /// While set, a signal ends the process as it would without a handler.
    idle: Arc<AtomicBool>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    cancel: Cancel,
    backstop: Option<(Budget, LastWords)>,
    stopped_at: Option<Instant>,
    /// Resident bytes.
    ceiling: Option<u64>,
    /// Set while the watchdog has been let go, since the process only waits.
    unwatched: bool,
}

static GUARD: LazyLock<Guard> = LazyLock::new(|| {
    let (signal, idle): (Arc<AtomicUsize>, Arc<AtomicBool>) = Default::default();
    let is_watched: bool = watch(look);
    for number in [SIGINT, SIGTERM].into_iter().filter(|_| is_watched) {
        // Without these handlers a signal still ends the run, only less politely.
        let _ = flag::register_conditional_default(number, idle.clone());
        let _ = flag::register_usize(number, signal.clone(), number as usize);
    }
    Guard { signal, idle, state: Mutex::default() }
});

fn state() -> MutexGuard<'static, State> {
    GUARD.state.lock().unwrap_or_else(PoisonError::into_inner)
}

fn look() -> Option<Duration> {
    let mut state: MutexGuard<'_, State> = state();
    if was_interrupted() {
        state.cancel.cancel();
        // A second signal is for those who will not wait.
        GUARD.idle.store(true, Ordering::SeqCst);
    } else if GUARD.idle.load(Ordering::SeqCst) {
        state.unwatched = true;
        return None;
    }
    if let Some(stop) = state.overrun()
        && let Some((_, last_words)) = state.backstop.take()
    {
        std::process::exit(last_words(stop) as i32);
    }
    Some(if state.ceiling.is_some() { MEMORY_PERIOD } else { PERIOD })
}

impl State {
    fn overrun(&mut self) -> Option<Stop> {
        let outcome: Result<(), Stop> = self.backstop.as_ref()?.0.poll();
        if self.ceiling.is_some_and(|ceiling| resident_bytes() > ceiling) {
            return Some(Stop::Memory);
        }
        outcome.err().filter(|_| self.stopped_at.get_or_insert_with(Instant::now).elapsed() >= GRACE)
    }
}

/// What Ctrl-C and SIGTERM cancel.
pub(super) fn interruption() -> Cancel {
    state().cancel.clone()
}

pub(super) fn was_interrupted() -> bool {
    GUARD.signal.load(Ordering::SeqCst) != 0
}

/// Lets a session go on after Ctrl-C has ended one check. SIGTERM is not forgiven.
pub(super) fn forgive_interruption() {
    let mut state: MutexGuard<'_, State> = state();
    if GUARD.signal.compare_exchange(SIGINT as usize, 0, Ordering::SeqCst, Ordering::SeqCst).is_ok() {
        state.cancel = Cancel::default();
        GUARD.idle.store(false, Ordering::SeqCst);
    }
}

/// Waits for something outside, during which a signal simply ends the process.
pub(super) fn while_idle<R>(wait: impl FnOnce() -> R) -> R {
    GUARD.idle.store(true, Ordering::SeqCst);
    if was_interrupted() {
        let _ = signal_hook::low_level::emulate_default_handler(GUARD.signal.load(Ordering::SeqCst) as i32);
    }
    let result: R = wait();
    GUARD.idle.store(false, Ordering::SeqCst);
    let was_let_go: bool = std::mem::take(&mut state().unwatched);
    if was_let_go {
        watch(look);
    }
    result
}

/// From now on, if work outlasts this budget or outgrows this many bytes, the process says its last words and exits.
pub(super) fn arm(budget: &Budget, memory: Option<u64>, last_words: impl FnOnce(Stop) -> Exit + Send + 'static) {
    let mut state: MutexGuard<'_, State> = state();
    state.backstop = Some((budget.clone(), Box::new(last_words)));
    state.stopped_at = None;
    state.ceiling = memory.map(ceiling);
}

/// The memory at which a run ends, though no search has noticed this limit.
pub(super) fn ceiling(limit: u64) -> u64 {
    limit + (limit as f64 * MEMORY_GRACE) as u64
}

/// Runs work that prints nothing. If it overruns, the process ends as undecided.
pub(super) fn bounded<R>(budget: &Budget, memory: Option<u64>, work: impl FnOnce() -> R) -> R {
    arm(budget, memory, |stop| Failure::from(stop).report());
    let result: R = work();
    disarm();
    result
}

/// Comes before an answer is printed, so that there is only one.
pub(super) fn disarm() {
    state().backstop = None;
}
