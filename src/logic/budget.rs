//! The limits on time and memory. The watchdog raises a flag, so a poll is one load.

use super::watchdog::{resident_bytes, watch};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::{Duration, Instant};

const WATCH_PERIOD: Duration = Duration::from_millis(5);

/// Why work was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Timeout = 1,
    Memory = 2,
    Cancelled = 3,
}

/// Stops, from any thread, every budget made with it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cancel(Arc<AtomicU8>);

impl Cancel {
    pub(crate) fn cancel(&self) {
        self.raise(Stop::Cancelled);
    }

    /// The first cause stays.
    fn raise(&self, stop: Stop) {
        let _ = self.0.compare_exchange(0, stop as u8, Ordering::Relaxed, Ordering::Relaxed);
    }

    #[inline]
    fn poll(&self) -> Result<(), Stop> {
        match self.0.load(Ordering::Relaxed) {
            0 => Ok(()),
            1 => Err(Stop::Timeout),
            2 => Err(Stop::Memory),
            _ => Err(Stop::Cancelled),
        }
    }
}

/// Clones share one flag. The default has no limit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Budget {
    own: Cancel,
    outer: Vec<Cancel>,
    deadline: Option<Instant>,
}

impl Budget {
    /// Starts the clock. `memory` bounds the resident bytes of the whole process.
    pub(crate) fn start(time: Option<Duration>, memory: Option<u64>, cancel: &Cancel) -> Self {
        let deadline: Option<Instant> = time.and_then(|time| Instant::now().checked_add(time));
        let budget = Self { own: Cancel::default(), outer: vec![cancel.clone()], deadline };
        if deadline.is_some() || memory.is_some() {
            let flag = Arc::downgrade(&budget.own.0);
            let duty = move || -> Option<Duration> {
                let flag = Cancel(flag.upgrade()?);
                if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                    flag.raise(Stop::Timeout);
                } else if memory.is_some_and(|limit| resident_bytes() > limit) {
                    flag.raise(Stop::Memory);
                }
                flag.poll().is_ok().then_some(WATCH_PERIOD)
            };
            if !watch(duty) {
                budget.own.raise(Stop::Memory);
            }
        }
        budget
    }

    /// A budget that ends with this one, or sooner through the handle: for the losers of a race.
    pub(crate) fn child(&self) -> (Self, Cancel) {
        let own = Cancel::default();
        let outer: Vec<Cancel> = self.outer.iter().chain([&self.own]).cloned().collect();
        (Self { own: own.clone(), outer, deadline: self.deadline }, own)
    }

    #[inline]
    pub(crate) fn poll(&self) -> Result<(), Stop> {
        self.outer.iter().try_for_each(Cancel::poll)?;
        self.own.poll()
    }

    /// The time left, to pass on to a subprocess. No choice in a search may depend on it.
    pub(crate) fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}
