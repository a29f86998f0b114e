//! The families of problems of [BDD] section 4 and [REW] section 4. An invalid instance has one small fault.

use super::vocabulary::{Arrays, Offsets, Records, Vocabulary};
use crate::evidence::Context;
use crate::logic::{Language, Problem, Sort, Stop, Term};
use crate::program::{ListFamily, list_obligation};
use fastrand::Rng;

/// The number of slots of a circular queue.
const SLOTS: usize = 3;

/// The fields of a queue.
const ITEMS: usize = 0;
const FRONT: usize = 1;
const BACK: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Family {
    /// Search finds a value in a list of N cells exactly if it is there
    Search,
    /// Delete leaves no cell with the value in a list of N cells
    Delete,
    /// N writes at distinct indices commute
    Storecomm,
    /// N swaps give the same array whichever side of each comes first
    Swap,
    /// Two arrays that are equal after exchanging N elements were equal before
    Storeinv,
    /// Counting up from one end of N cells agrees with counting down from the other
    Ios,
    /// A queue gives back N elements in their order
    Queue,
    /// A queue of three slots overwrites its front as N more elements arrive
    CircularQueue,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instance {
    pub(crate) family: Family,
    /// At least 1.
    pub(crate) size: usize,
    pub(crate) invalid: bool,
    pub(crate) seed: u64,
    pub(crate) language: Language,
}

impl Instance {
    pub(crate) fn generate(self, cx: &mut Context) -> Result<Problem, Stop> {
        let Self { size, invalid, .. } = self;
        let mut rng = Rng::with_seed(self.seed);
        let family: fn(&mut Vocabulary<'_>, usize, bool, &mut Rng) -> Term = match self.family {
            Family::Search => return list_obligation(&mut cx.terms, &cx.budget, ListFamily::Search, size, invalid),
            Family::Delete => return list_obligation(&mut cx.terms, &cx.budget, ListFamily::Delete, size, invalid),
            Family::Storecomm => storecomm,
            Family::Swap => swap,
            Family::Storeinv => storeinv,
            Family::Ios => ios,
            Family::Queue => queue,
            Family::CircularQueue => circular_queue,
        };
        let mut words = Vocabulary::new(&mut cx.terms, self.language);
        let question: Term = family(&mut words, size, invalid, &mut rng);
        Ok(words.ask(question))
    }
}

fn plain_arrays(words: &mut Vocabulary<'_>) -> Arrays {
    let (index, element) = (words.sort("index"), words.sort("element"));
    words.arrays(index, element)
}

/// The fault: one write of the second order goes to an index of its own.
fn storecomm(words: &mut Vocabulary<'_>, size: usize, invalid: bool, rng: &mut Rng) -> Term {
    let arrays: Arrays = plain_arrays(words);
    let indices: Vec<Term> = words.constants("i", size + usize::from(invalid), arrays.index);
    let elements: Vec<Term> = words.constants("e", size, arrays.element);
    let distinct: Term = words.terms.distinct(&indices);
    words.assume(distinct);
    let (start, astray) = (words.constant("a", arrays.sort), rng.usize(..size));
    let [left, right] = [false, invalid].map(|faulty| {
        let mut order: Vec<usize> = (0..size).collect();
        rng.shuffle(&mut order);
        order.into_iter().fold(start, |array, n| {
            words.write(array, indices[if faulty && n == astray { size } else { n }], elements[n])
        })
    });
    words.agree(arrays, left, right)
}

/// The fault: the last swap of the second array has another partner.
fn swap(words: &mut Vocabulary<'_>, size: usize, invalid: bool, rng: &mut Rng) -> Term {
    let arrays: Arrays = plain_arrays(words);
    let count: usize = size.max(2);
    let indices: Vec<Term> = words.constants("i", count + 1, arrays.index);
    let mut sides: [Term; 2] = [words.constant("a", arrays.sort); 2];
    for round in 1..=size {
        let first: usize = rng.usize(..count);
        let second: usize = (first + rng.usize(1..count)) % count;
        let partner: usize = if invalid && round == size { count } else { second };
        for (array, (i, j)) in sides.iter_mut().zip([(first, second), (partner, first)]) {
            let [at_i, at_j] = [i, j].map(|n| words.read(arrays, *array, indices[n]));
            let half: Term = words.write(*array, indices[i], at_j);
            *array = words.write(half, indices[j], at_i);
        }
    }
    words.agree(arrays, sides[0], sides[1])
}

/// The fault: the last element that the first array receives lands at another index.
fn storeinv(words: &mut Vocabulary<'_>, size: usize, invalid: bool, _: &mut Rng) -> Term {
    let arrays: Arrays = plain_arrays(words);
    let indices: Vec<Term> = words.constants("i", size + 1, arrays.index);
    let start: [Term; 2] = ["a", "b"].map(|name| words.constant(name, arrays.sort));
    let [mut left, mut right] = start;
    for round in 0..size {
        let [from_left, from_right] = [left, right].map(|array| words.read(arrays, array, indices[round]));
        left = words.write(left, indices[round + usize::from(invalid && round + 1 == size)], from_right);
        right = words.write(right, indices[round], from_left);
    }
    let equal: Term = words.terms.eq(left, right);
    words.assume(equal);
    words.agree(arrays, start[0], start[1])
}

/// The fault: the claimed distance between the two ends is one too large.
fn ios(words: &mut Vocabulary<'_>, size: usize, invalid: bool, _: &mut Rng) -> Term {
    let size = size as i64;
    let offsets: Offsets = words.offsets(size + 2, false);
    let arrays: Arrays = words.arrays(offsets.sort, offsets.sort);
    let (array, first) = (words.constant("a", arrays.sort), words.constant("i", offsets.sort));
    let last: Term = words.shift(offsets, first, size);
    let [low, high] = [first, last].map(|index| words.read(arrays, array, index));
    let (mut up, mut down) = (array, array);
    for step in 1..=size {
        let [ahead, behind, more, less] = [(first, step), (first, size - step), (low, step), (high, -step)]
            .map(|(term, by)| words.shift(offsets, term, by));
        (up, down) = (words.write(up, ahead, more), words.write(down, behind, less));
    }
    let equal: Term = words.terms.eq(up, down);
    words.assume(equal);
    let claimed: Term = words.shift(offsets, low, size + i64::from(invalid));
    words.terms.eq(high, claimed)
}

/// Every third element that arrives, one leaves. The fault: the wrong element is claimed to be in front.
fn queue(words: &mut Vocabulary<'_>, size: usize, invalid: bool, _: &mut Rng) -> Term {
    let offsets: Offsets = words.offsets(size as i64 + 1, false);
    let mut queue = Queue::empty(words, offsets);
    let elements: Vec<Term> = words.constants("e", size + 1, queue.arrays.element);
    for (count, &element) in (1..).zip(&elements[..size]) {
        queue.enqueue(words, element);
        if count % 3 == 0 {
            queue.advance(words, FRONT);
        }
    }
    queue.has_in_front(words, elements[size / 3 + usize::from(invalid)])
}

/// The fault is that of [`queue`].
fn circular_queue(words: &mut Vocabulary<'_>, size: usize, invalid: bool, _: &mut Rng) -> Term {
    let offsets: Offsets = words.offsets(SLOTS as i64, true);
    let mut queue = Queue::empty(words, offsets);
    let elements: Vec<Term> = words.constants("e", size + 2, queue.arrays.element);
    for &element in &elements[..=size] {
        queue.enqueue(words, element);
    }
    queue.has_in_front(words, elements[size - size % SLOTS + usize::from(invalid)])
}

struct Queue {
    offsets: Offsets,
    arrays: Arrays,
    records: Records,
    state: Term,
}

impl Queue {
    fn empty(words: &mut Vocabulary<'_>, offsets: Offsets) -> Self {
        let element: Sort = words.sort("element");
        let arrays: Arrays = words.arrays(offsets.sort, element);
        let fields: [(&str, Sort); 3] = [("items", arrays.sort), ("front", offsets.sort), ("back", offsets.sort)];
        let records: Records = words.records("queue", &fields);
        let mut state: Term = words.constant("q", records.sort);
        let back: Term = words.field(&records, state, BACK);
        let slot: Term = words.shift(offsets, back, 0);
        for end in [FRONT, BACK] {
            state = words.update(&records, state, end, slot);
        }
        Self { offsets, arrays, records, state }
    }

    fn enqueue(&mut self, words: &mut Vocabulary<'_>, element: Term) {
        let [items, back] = [ITEMS, BACK].map(|field| words.field(&self.records, self.state, field));
        let items: Term = words.write(items, back, element);
        self.state = words.update(&self.records, self.state, ITEMS, items);
        self.advance(words, BACK);
    }

    fn advance(&mut self, words: &mut Vocabulary<'_>, end: usize) {
        let slot: Term = words.field(&self.records, self.state, end);
        let next: Term = words.shift(self.offsets, slot, 1);
        self.state = words.update(&self.records, self.state, end, next);
    }

    fn has_in_front(&self, words: &mut Vocabulary<'_>, element: Term) -> Term {
        let [items, front] = [ITEMS, FRONT].map(|field| words.field(&self.records, self.state, field));
        let first: Term = words.read(self.arrays, items, front);
        words.terms.eq(first, element)
    }
}
