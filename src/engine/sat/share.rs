//! Several copies of one search on several threads. They trade their best clauses, and each keeps to a *cube* of
//! assumptions; one that has closed its cube is given half of another's.
//!
//! Cubes only steer. A closed cube becomes a clause, and the answer is always that of one copy, reached without a cube.

use super::{Lit, Sat};
use crate::engine::Effort;
use crate::evidence::Step;
use std::sync::{Mutex, PoisonError};

/// The steps between two visits to the exchange.
pub(crate) const SLICE: Effort = Effort(2_000);
/// Learned clauses of more glue stay with their finder.
const SHARED_GLUE: u32 = 5;

#[derive(Clone, Debug)]
struct Offer {
    lits: Box<[Lit]>,
    glue: u32,
}

/// What a copy has to offer.
#[derive(Clone, Debug, Default)]
pub(super) struct Outbox {
    /// The number of variables that all copies have in common; 0 for a search that is alone.
    common: usize,
    offers: Vec<Offer>,
}

#[derive(Clone, Default)]
struct Seat {
    cube: Option<Vec<Lit>>,
    inbox: Vec<Offer>,
    has_left: bool,
}

pub(crate) struct Exchange {
    seats: Mutex<Vec<Seat>>,
}

impl Exchange {
    pub(crate) fn new(copies: usize) -> Self {
        Self { seats: Mutex::new(vec![Seat::default(); copies]) }
    }

    /// Trades the clauses of the copy in this seat, and returns the cube for its next slice. `closed` is the core with
    /// which its last slice ended, if it did.
    pub(crate) fn visit(&self, seat: usize, sat: &mut Sat, closed: Option<&[Lit]>) -> Vec<Lit> {
        if let Some(core) = closed {
            let clause: Vec<Lit> = core.iter().map(|&lit| !lit).collect();
            sat.add_clause(&clause, Step::NONE);
            sat.offer(&clause, 0);
        }
        let mut seats = self.seats.lock().unwrap_or_else(PoisonError::into_inner);
        let offers: Vec<Offer> = std::mem::take(&mut sat.outbox.offers);
        for (_, other) in seats.iter_mut().enumerate().filter(|(at, other)| *at != seat && !other.has_left) {
            other.inbox.extend_from_slice(&offers);
        }
        seats[seat].cube.take_if(|_| closed.is_some());
        if seats.iter().all(|seat| seat.cube.is_none()) {
            seats[seat].cube = Some(vec![]);
        }
        let idle: Option<usize> = seats.iter().position(|other| other.cube.is_none() && !other.has_left);
        if let (Some(idle), Some(cube)) = (idle, &mut seats[seat].cube)
            && let Some(lit) = sat.splitting_literal(cube)
        {
            let other_half: Vec<Lit> = [&cube[..], &[!lit]].concat();
            cube.push(lit);
            seats[idle].cube = Some(other_half);
        }
        let (cube, inbox) = (seats[seat].cube.clone(), std::mem::take(&mut seats[seat].inbox));
        drop(seats);
        inbox.iter().for_each(|offer| sat.add_learned(&offer.lits, offer.glue));
        cube.unwrap_or_default()
    }

    /// The copy in this seat visits no more.
    pub(crate) fn leave(&self, seat: usize) {
        self.seats.lock().unwrap_or_else(PoisonError::into_inner)[seat] = Seat { has_left: true, ..Seat::default() };
    }
}

impl Sat {
    /// Declares that every copy has the variables that this one has now. No proof may be under way.
    pub(crate) fn start_sharing(&mut self) {
        self.outbox.common = self.atoms.len();
    }

    /// For a copy that is about to take a clause which does not follow.
    pub(crate) fn stop_offering(&mut self) {
        self.outbox.common = 0;
    }

    /// Passes a clause that follows on to the other copies, if there are any. With a glue of 0 they keep it for good.
    pub(crate) fn offer(&mut self, lits: &[Lit], glue: u32) {
        let Outbox { common, offers } = &mut self.outbox;
        if *common > 0 && glue <= SHARED_GLUE && lits.iter().all(|lit| lit.var().index() < *common) {
            offers.push(Offer { lits: lits.into(), glue });
        }
    }

    /// The most active common variable that the cube leaves open.
    fn splitting_literal(&self, cube: &[Lit]) -> Option<Lit> {
        let open = (1..self.outbox.common).map(|at| Lit::new(super::Var::at(at), self.phases[at])).filter(|&lit| {
            let is_forced: bool = self.value(lit).is_some() && self.level_of(lit) as usize <= self.assumed_levels();
            !is_forced && !cube.contains(&lit) && !cube.contains(&!lit)
        });
        let best: Lit =
            open.reduce(|best, lit| if self.activities.before(lit.var(), best.var()) { lit } else { best })?;
        self.was_in_conflict(best.var()).then_some(best)
    }
}
