//! Variable activities (VSIDS) and the binary heap that orders decisions. Older variables win ties.

use super::Var;

const DECAY: f64 = 0.95;
const RESCALE_ABOVE: f64 = 1e100;
const ABSENT: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct Activities {
    scores: Vec<f64>,
    heap: Vec<Var>,
    positions: Vec<u32>,
    increment: f64,
}

impl Default for Activities {
    fn default() -> Self {
        Self { scores: vec![], heap: vec![], positions: vec![], increment: 1.0 }
    }
}

impl Activities {
    pub(super) fn add(&mut self, var: Var) {
        self.scores.push(0.0);
        self.positions.push(ABSENT);
        self.insert(var);
    }

    pub(super) fn is_active(&self, var: Var) -> bool {
        self.scores[var.index()] > 0.0
    }

    #[inline]
    pub(super) fn insert(&mut self, var: Var) {
        if self.positions[var.index()] == ABSENT {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1);
        }
    }

    pub(super) fn pop(&mut self) -> Option<Var> {
        let last: Var = self.heap.pop()?;
        let top: Var = self.heap.first().copied().unwrap_or(last);
        self.positions[top.index()] = ABSENT;
        if top != last {
            self.sift_down(last);
        }
        Some(top)
    }

    pub(super) fn bump(&mut self, var: Var) {
        self.scores[var.index()] += self.increment;
        if self.positions[var.index()] != ABSENT {
            self.sift_up(self.positions[var.index()] as usize);
        }
    }

    pub(super) fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            self.scores.iter_mut().for_each(|score| *score /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    #[inline]
    pub(super) fn before(&self, a: Var, b: Var) -> bool {
        let (left, right) = (self.scores[a.index()], self.scores[b.index()]);
        left > right || (left == right && a < b)
    }

    #[inline]
    fn place(&mut self, var: Var, position: usize) {
        self.heap[position] = var;
        self.positions[var.index()] = position as u32;
    }

    fn sift_up(&mut self, mut position: usize) {
        let var: Var = self.heap[position];
        while position > 0 && self.before(var, self.heap[(position - 1) / 2]) {
            self.place(self.heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(var, position);
    }

    fn sift_down(&mut self, var: Var) {
        let mut position: usize = 0;
        while 2 * position + 1 < self.heap.len() {
            let mut child: usize = 2 * position + 1;
            if child + 1 < self.heap.len() && self.before(self.heap[child + 1], self.heap[child]) {
                child += 1;
            }
            if !self.before(self.heap[child], var) {
                break;
            }
            self.place(self.heap[child], position);
            position = child;
        }
        self.place(var, position);
    }
}
